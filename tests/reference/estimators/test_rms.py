"""The true rms against closed forms, at any number of samples a cycle."""

import numpy as np
import pytest

from reference import ALGORITHMS, Chain, Sampling, Trace


def true_rms(x, cycle):
    chain = Chain(Sampling(cycle, 50.0), {"x": "A"})
    chain.add("meter", ALGORITHMS["true_rms"], {"x": "x"}, {})
    return chain.evaluate({"x": x if isinstance(x, Trace) else Trace.exact(x)})["meter.rms"]


@pytest.mark.parametrize("cycle", [4, 5, 7, 33, 200, 4001])
def test_dc_and_a_sine_add_in_squares_from_the_first_whole_cycle(cycle):
    x = 3 + 4 * np.sqrt(2) * np.cos(2 * np.pi * np.arange(3 * cycle + 2) / cycle + 0.4)
    rms = true_rms(x, cycle)
    assert rms.value[cycle - 1 :] == pytest.approx(5, rel=1e-12)
    assert rms.bound.max() < 2e-4


@pytest.mark.parametrize("count", [0, 1, 9, 10, 25])
def test_a_step_fills_the_window_a_sample_at_a_time(count):
    filled = np.minimum(np.arange(1, count + 1), 10) / 10
    assert true_rms(np.full(count, -2.0), 10).value == pytest.approx(2 * np.sqrt(filled))


def test_a_burst_and_a_sample_that_cannot_be_judged_are_gone_after_a_cycle():
    x, bound = np.r_[np.full(13, 1e9), np.full(40, 1e-6)], np.zeros(53)
    bound[12] = np.inf
    rms = true_rms(Trace.within(x, bound), 10)
    assert np.flatnonzero(np.isinf(rms.bound)).tolist() == list(range(12, 22))
    assert rms.value[22:] == pytest.approx(1e-6, rel=1e-12, abs=0)


def test_one_percent_off_nominal_ripples_by_half_a_percent():
    rms = true_rms(np.sqrt(2) * np.cos(2 * np.pi * 1.01 * np.arange(2000) / 400), 400)
    assert np.abs(rms.value[400:] - 1).max() == pytest.approx(0.005, rel=0.03)
