"""The derivatives of a parabola fitted to the last few samples, at the middle one."""

from functools import lru_cache

import numpy as np

from reference.algorithm import (
    INPUT_UNIT,
    Algorithm,
    BlockError,
    Caution,
    Output,
    Sampling,
    Setting,
    Settings,
    Traces,
)
from reference.estimators.parts.phasor import SAMPLES
from reference.trace import ROUNDING, Samples, Trace
from reference.windows import fir


def _most_points(sampling: Sampling) -> int:
    """The largest odd count that spans less than 60°; but a parabola needs three."""
    return max(3, (sampling.samples_per_cycle - 1) // 12 * 2 + 1)


def default_points(sampling: Sampling) -> int:
    return min(7, _most_points(sampling))


@lru_cache(maxsize=64)
def _design(points: int, rate: float) -> tuple[Samples, Samples]:
    offsets = points // 2 - np.arange(points, dtype=np.float64)
    bend = offsets**2 - np.mean(offsets**2)
    return rate * offsets / (offsets @ offsets), 2 * rate**2 * bend / (bend @ bend)


def parabola_derivative(x: Trace, order: int, points: int, sampling: Sampling) -> Trace:
    """Per second, or per second squared. The firmware knows the frequency only as a float32."""
    taps = _design(points, sampling.rate)[order - 1]
    return fir(x, taps, order * ROUNDING * np.abs(taps))


def _evaluate(inputs: Traces, settings: Settings, sampling: Sampling) -> Traces:
    x, points = inputs["x"], settings["points"]
    first, second = (parabola_derivative(x, order, points, sampling) for order in (1, 2))
    return {"first": first, "second": second}


def _check(settings: Settings, sampling: Sampling) -> list[Caution]:
    points, cycle = settings["points"], sampling.samples_per_cycle
    if points % 2 == 0:
        raise BlockError("points", f"points must be odd, to have a middle sample, not {points}")
    if points > _most_points(sampling):
        raise BlockError(
            "points",
            f"{points} points span {360 * (points - 1) / cycle:g}° at {cycle} samples a cycle, "
            f"and a parabola follows a sine for less than 60°: use at most "
            f"{_most_points(sampling)}",
        )
    return []


LS_DERIVATIVE = Algorithm(
    "ls_derivative",
    "First and second derivative of a parabola fitted to the last few samples.",
    SAMPLES,
    (
        Setting(
            "points",
            "How many samples: odd, and spanning less than 60°.",
            "integer",
            default=default_points,
            minimum=3,
        ),
    ),
    (Output("first", unit=f"{INPUT_UNIT}/s"), Output("second", unit=f"{INPUT_UNIT}/s^2")),
    _evaluate,
    window=lambda settings, sampling: settings["points"],
    check=_check,
    multiplications=lambda settings, sampling: 2 * settings["points"],
)
