"""Estimators that take the signal for a pure sine at the nominal frequency."""

import math
from collections.abc import Callable

import numpy as np

from reference.algorithm import Algorithm, Output, Sampling, Setting, Settings, Traces
from reference.estimators.parts.limits import require_multiple
from reference.estimators.parts.phasor import (
    SAMPLES,
    Complexes,
    Phasor,
    check_harmonic,
    phasor_fir,
    phasor_outputs,
)
from reference.trace import ROUNDING, Samples, Trace
from reference.windows import absolute, delay, difference, finite_bound, fir

_CORRECT_GAIN = Setting(
    "correct_gain",
    "Remove the textbook form's error at the nominal frequency.",
    "flag",
    default=False,
)


def _two_point(inputs: Traces, settings: Settings, sampling: Sampling) -> Traces:
    x, quarter = inputs["x"], sampling.samples_per_cycle // 4
    value = np.asarray((x.value + 1j * delay(x.value, quarter)) / math.sqrt(2), np.complex128)
    inherited = finite_bound(x)
    radius = np.sqrt((inherited**2 + delay(inherited, quarter) ** 2) / 2)
    newest = Phasor(value, radius + 2 * ROUNDING * (np.abs(value) + radius))
    return newest.turned_back(1, sampling).traces()


def _derivative(theta: float, correct: bool) -> Complexes:
    level, slope = (math.cos(theta / 2), 2 * math.sin(theta / 2)) if correct else (1.0, theta)
    return np.array([0.5 / level - 1j / slope, 0.5 / level + 1j / slope])


def _central_slope(theta: float, correct: bool) -> Complexes:
    tap = 0.5j / (math.sin(theta) if correct else theta)
    return np.array([-tap, 0, tap])


def _mann_morrison(theta: float, correct: bool) -> Complexes:
    return _central_slope(theta, correct) + np.array([0, 1, 0], np.complex128)


def _prodar70(theta: float, correct: bool) -> Complexes:
    step = 2 * math.sin(theta / 2) if correct else theta
    return _central_slope(theta, correct) + np.array([-1, 2, -1], np.complex128) / step**2


def _short_window(
    name: str, summary: str, length: int, form: Callable[[float, bool], Complexes]
) -> Algorithm:
    """`form` gives the taps of the peak phasor that is valid at the middle of the window."""

    def evaluate(inputs: Traces, settings: Settings, sampling: Sampling) -> Traces:
        to_newest = np.exp(0.5j * (length - 1) * sampling.theta) / math.sqrt(2)
        taps = form(sampling.theta, settings["correct_gain"]) * to_newest
        return phasor_fir(inputs["x"], taps, 1, sampling).traces()

    return Algorithm(
        name,
        summary,
        SAMPLES,
        (_CORRECT_GAIN,),
        phasor_outputs(),
        evaluate,
        window=lambda settings, sampling: length,
        check=check_harmonic,
        multiplications=lambda settings, sampling: 2 * length + 4,
    )


def _plain_sum(sizes: Trace, taps: Samples) -> Traces:
    """Summed in one part, so that a term may meet every addition."""
    return {"rms": fir(sizes, taps, len(taps) * ROUNDING * taps)}


def _half_cycle_integral(inputs: Traces, settings: Settings, sampling: Sampling) -> Traces:
    taps = np.full(sampling.samples_per_cycle // 2 + 1, sampling.theta / math.sqrt(8))
    taps[[0, -1]] /= 2
    return _plain_sum(absolute(inputs["x"]), taps)


def _half_cycle_difference(inputs: Traces, settings: Settings, sampling: Sampling) -> Traces:
    taps = np.full(sampling.samples_per_cycle // 2, 1 / math.sqrt(8))
    return _plain_sum(absolute(difference(inputs["x"], 1)), taps)


def _half_cycle(
    name: str, summary: str, evaluate: Callable[[Traces, Settings, Sampling], Traces]
) -> Algorithm:
    return Algorithm(
        name,
        summary,
        SAMPLES,
        (),
        (Output("rms"),),
        evaluate,
        window=lambda settings, sampling: sampling.samples_per_cycle // 2 + 1,
        check=lambda settings, sampling: require_multiple(
            2, "the window is half a cycle", sampling
        ),
        multiplications=lambda settings, sampling: 1,
    )


SINE_MODEL = (
    Algorithm(
        "two_point",
        "Phasor of a pure sine from two samples a quarter of a cycle apart.",
        SAMPLES,
        (),
        phasor_outputs(),
        _two_point,
        window=lambda settings, sampling: sampling.samples_per_cycle // 4 + 1,
        check=lambda settings, sampling: require_multiple(
            4, "the two points are a quarter of a cycle apart", sampling
        ),
        multiplications=lambda settings, sampling: 6,
    ),
    _short_window(
        "derivative",
        "Phasor of a pure sine from the mean and slope of two samples.",
        2,
        _derivative,
    ),
    _short_window(
        "mann_morrison",
        "Phasor of a pure sine from a sample and the slope across it.",
        3,
        _mann_morrison,
    ),
    _short_window(
        "prodar70",
        "Phasor of a pure sine from its first and second differences. Blind to constant DC.",
        3,
        _prodar70,
    ),
    _half_cycle(
        "half_cycle_integral",
        "The rms of a pure sine from the area under half a cycle of |x|.",
        _half_cycle_integral,
    ),
    _half_cycle(
        "half_cycle_difference",
        "The rms of a pure sine from how far it travels in half a cycle. Blind to constant DC.",
        _half_cycle_difference,
    ),
)
