"""Noise in a scenario steps once a sample, so at some trigger delays every sample is on a step."""

import numpy as np
import pytest
from scipy.signal import lfilter

from bench.planning.waveform import synthesize
from bench.running.selection import select_cases
from bench.scoring.alignment import align
from bench.stands.rig import Rig
from benchmarks import false_alarms
from tests.bench.harness import virtual_bench

RATE = 1920
DELAYS = 0.03 + np.linspace(0, 1 / RATE, 32, endpoint=False)
FINE = 16  # steps of the filter to a point of the waveform


@pytest.fixture(scope="module")
def shot():
    (case,) = select_cases(["common-mode-noise"])
    with virtual_bench() as virtual, Rig(virtual.bench) as rig:
        plan = rig.plan(case)
    return synthesize(case, plan), plan


@pytest.fixture(scope="module")
def captured(shot):
    """Stairs through an RC filter, with one clock for all and a code of noise."""
    waveform, plan = shot
    kept = np.exp(-2 * np.pi * plan.cutoff / (FINE * waveform.rate))
    volts = lfilter([1 - kept], [1, -kept], np.repeat(waveform.codes, FINE, axis=1))
    times = ((np.arange(volts.shape[1]) + 1) / FINE - 0.5) / waveform.rate
    middles = np.array([[wire.middle] for wire in plan.wires.values()])

    def capture(delay, seed):
        at = np.arange(int((waveform.duration + 0.04) * RATE)) / RATE - delay
        codes = np.array([np.interp(at, times, row) for row in volts]) + middles
        return np.rint(codes + np.random.default_rng(seed).normal(0, 1, codes.shape))

    return capture


@pytest.mark.parametrize("lab", [20032, 20060])
def test_a_fit_that_begins_far_off_shows_no_skew_and_no_drift(lab):
    """In these labs the marker leads the fit some 400 ppm astray, and its first steps are short."""
    assert false_alarms.examine_lab(lab, select_cases(["common-mode-noise"]), ()).alarms == []


def test_a_spike_is_known_for_one_however_rough_the_rest_is(shot, captured):
    for delay in DELAYS:
        codes = captured(delay, 0)
        calm = align(codes, RATE, *shot)
        place = int(calm.wires[1].leeway[:-5].argmin())
        codes[1, calm.span.start + place] += 20
        spiked = align(codes, RATE, *shot).wires[1]
        assert spiked.spikes.sum() == 1
        assert spiked.excess(3).max() <= 1
