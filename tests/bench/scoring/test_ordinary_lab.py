"""Hum, crosstalk, spikes and free clocks: each is measured, and named when it is too large."""

import numpy as np
import pytest

from bench.tools.diagnosis import examine
from reports.analysis.compare import compare_runs
from tests.bench.harness import BALANCED, STEP_TRIPS, check, layers, play, play_on, virtual_bench

STEADY = BALANCED.split("expect")[0]
PER_CODE = 3 / 4096


def played_with(folder, scenario, change, **bench):
    """With `change(codes, times)` between the wires and the ADC."""

    def rewire(codes, rate):
        changed = change(codes.astype(float), np.arange(codes.shape[1]) / rate)
        return np.rint(changed).clip(0, 4095).astype(np.uint16)

    with virtual_bench(**bench) as virtual:
        virtual.rewire = rewire
        return play_on(virtual.bench, folder, scenario).cases[0]


@pytest.mark.parametrize(
    ("simulate", "name", "size", "advice"),
    [
        ({"faults": [{"input": 2, "hum": "30 mV"}]}, "ib.hum", 0.03, "shield"),
        ({"faults": [{"input": 3, "crosstalk": "2 %"}]}, "ic.crosstalk", 0.02, "part the two"),
        ({"faults": [{"input": 2, "spikes": 0.1}]}, "ib.spikes", None, "reseat"),
        ({"generator_clock_errors": [0, "300 ppm"]}, "ic.generator_clock", 300e-6, "10 MHz"),
    ],
    ids=["hum", "crosstalk", "spikes", "clocks"],
)
def test_each_flaw_is_named_by_a_case_and_by_doctor(tmp_path, simulate, name, size, advice):
    with virtual_bench(simulate={"generators": ["keysight"] * 2, **simulate}) as virtual:
        (case,) = play_on(virtual.bench, tmp_path, BALANCED).cases
        first, *_ = (finding for finding in examine(virtual.bench, None) if not finding.sound)
    assert layers(case) == ["pass", "fail", "pass", "skip"]
    assert case.first_problem.name == name
    assert size is None or case.first_problem.value == pytest.approx(size, rel=0.2)
    assert advice in first.text


@pytest.mark.parametrize("hertz", [50, 49.8, 60.1])
def test_hum_at_the_signals_own_frequency_is_not_taken_for_gain_or_skew(tmp_path, hertz):
    """Taken for the signal, 5 mV would be 0.4 % of gain or 12 µs, or some of each."""

    def hum(codes, times):
        codes[1] += 0.005 / PER_CODE * 2**0.5 * np.sin(2 * np.pi * hertz * times)
        return codes

    exact = dict.fromkeys(["gain", "skew", "cutoff", "nonlinearity", "hum", "crosstalk"], 0)
    case = played_with(tmp_path, STEADY, hum, simulate={"tolerances": exact})
    assert case.verdict == "pass"
    assert check(case, "analog", "ib.hum").value == pytest.approx(0.005, rel=0.12)
    assert abs(check(case, "analog", "ib.gain").value) < 0.001
    assert abs(check(case, "analog", "ib.skew").value) < 4e-6


def test_hum_that_lifts_the_peaks_to_the_rail_is_named_as_hum(tmp_path):
    """The peaks are about 205 codes short of the rail, and this hum has 222."""

    def hum(codes, times):
        codes[1] += 0.115 / PER_CODE * 2**0.5 * np.sin(2 * np.pi * 60 * times)
        assert codes[1].max() > 4095 or codes[1].min() < 0
        return codes

    assert played_with(tmp_path, STEADY, hum).first_problem.name == "ib.hum"


def test_a_mains_frequency_that_wanders_through_a_long_case_is_still_hum(tmp_path):
    def hum(codes, times):
        return codes + 0.004 / PER_CODE * 2**0.5 * np.sin(2 * np.pi * 50 * times + times**2 / 4)

    scenario = STEADY.replace("200 ms", "4 s").replace("cycle: 32", "cycle: 12")
    case = played_with(tmp_path, scenario, hum, simulate={"tolerances": {"hum": 0}})
    assert case.verdict == "pass"
    assert check(case, "analog", "ia.hum").value == pytest.approx(0.004, rel=0.2)


@pytest.mark.parametrize(
    ("where", "codes_off", "limits", "problem"),
    [
        ([200], 30, {}, None),
        ([200, 201], 30, {}, None),
        ([200, 201, 202], 30, {}, "ia.waveform"),
        ([200], 80, {}, "ia.waveform"),
        ([200], 80, {"spike_size": 100}, None),
        (range(150, 350, 20), 30, {}, "ia.spikes"),
        ([200], 30, {"spikes": 0}, "ia.spikes"),
    ],
    ids=str,
)
def test_a_rare_spike_is_told_from_a_loose_wire(tmp_path, where, codes_off, limits, problem):
    def strike(codes, times):
        codes[0, list(where)] += codes_off
        return codes

    simulate = {"tolerances": {"spikes": 0}}
    case = played_with(tmp_path, STEADY, strike, simulate=simulate, limits=limits)
    assert (case.first_problem and case.first_problem.name) == problem


@pytest.mark.parametrize("bit", [6, 9, 11])
def test_a_high_stuck_bit_is_named_though_it_spoils_the_fit(tmp_path, bit):
    case = play(tmp_path, STEADY, simulate={"faults": [{"input": 2, "stuck_bit": bit}]})
    assert case.first_problem.message == f"the ADC's bit {bit} never changes"


def test_gain_is_judged_where_the_neighbours_carry_the_very_same_signal(tmp_path):
    alike = STEADY.replace("-120 deg", "0 deg").replace("120 deg", "0 deg")
    assert check(play(tmp_path, alike), "analog", "ib.gain").verdict == "pass"
    case = play(tmp_path, alike, simulate={"faults": [{"input": 2, "gain": 0.98}]})
    assert case.first_problem.name == "ib.gain"


@pytest.mark.parametrize(
    ("fault", "drift"), [({}, None), ({"hum": "5.5 mV"}, "hum"), ({"gain": 1.005}, "gain")], ids=str
)
def test_another_night_is_no_drift_but_a_change_within_the_limits_is(tmp_path, fault, drift):
    runs = []
    for night, change in enumerate([{}, fault]):
        with virtual_bench(simulate={"faults": [{"input": 1, "hum": "1 mV", **change}]}) as virtual:
            virtual.begin_night(night)
            runs.append(play_on(virtual.bench, tmp_path, STEP_TRIPS.replace("100 ms", "300 ms")))
        runs[-1].bench["generators"] = []  # their ports are new each time
    found = [finding.text.partition(":")[0] for finding in compare_runs(*runs).regressions]
    assert found == ([f"ia.{drift}"] if drift else [])
