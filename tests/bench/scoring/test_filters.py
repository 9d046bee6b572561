"""The scorer's filter and the virtual bench's share no code. Each is held to its closed form."""

import numpy as np
import pytest
from scipy.signal import butter, freqs

from bench.benchfile.simulation import Simulation
from bench.scoring.anti_alias import filtered
from bench.virtual.front_end import FrontEndModel
from instruments.emulators import OutputState

RATE, HERTZ, CUTOFF = 25_450, 150, 300
TIMES = np.arange(RATE // 2) / RATE
SINE = np.sin(2 * np.pi * HERTZ * TIMES)


@pytest.mark.parametrize("order", [1, 2, 3, 8])
def test_the_known_filter_is_a_butterworth(order):
    _, (response,) = freqs(*butter(order, CUTOFF, analog=True), [HERTZ])
    steady = abs(response) * np.sin(2 * np.pi * HERTZ * TIMES + np.angle(response))
    (output,) = filtered(SINE[None], RATE, CUTOFF, order)
    np.testing.assert_allclose(output[RATE // 4 :], steady[RATE // 4 :], atol=2e-4)


@pytest.mark.parametrize("stairs", [False, True])
def test_the_virtual_front_end_is_an_rc_filter_before_a_12_bit_adc(stairs):
    errors = ("gain", "offset", "skew", "clock", "cutoff", "noise", "nonlinearity")
    errors += ("hum", "spikes", "jitter")
    model = FrontEndModel(Simulation(tolerances=dict.fromkeys(errors, 0)), CUTOFF, seed=0)
    output = OutputState(True, 1.5 + SINE, RATE, 1.5, stairs, "armed")
    codes = model.convert({1: output}, {1: 0.0}, 1600, 700, np.random.default_rng(0))[0]

    response = 1 / (1 + 1j * HERTZ / CUTOFF)
    times = np.arange(700) / 1600 - stairs * 0.5 / RATE
    volts = 1.5 + abs(response) * np.sin(2 * np.pi * HERTZ * times + np.angle(response))
    np.testing.assert_allclose(codes[100:], volts[100:] * 4096 / 3, atol=1.2)
