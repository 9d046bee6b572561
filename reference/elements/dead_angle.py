"""The gap in an inrush current: the longest stretch of a cycle in which it hardly moves."""

from collections.abc import Iterator, Sequence

import numpy as np

from reference.algorithm import (
    INPUT_UNIT,
    Algorithm,
    BlockError,
    Caution,
    Input,
    Output,
    Sampling,
    Setting,
    Settings,
    Traces,
    Wired,
    unless,
)
from reference.elements.decisions import rising, scaled
from reference.elements.runs import Flags, Flatness, longest_ring_run
from reference.estimators.derivative import LS_DERIVATIVE, default_points, parabola_derivative
from reference.estimators.filters import lowpass
from reference.trace import Bare, Trace
from reference.windows import absolute, difference, moving_max

_CUTOFF_HARMONIC = 6
_SLOW_SHARE = 0.47  # of the steepest slope; a sine is slower for 56°, which is short of a gap


def _default_points(sampling: Sampling) -> int:
    """Past 64 samples a cycle, seven points span too little of it to smooth the noise."""
    return max(default_points(sampling), sampling.samples_per_cycle // 18 * 2 + 1)


GAP_SETTINGS = (
    Setting(
        "threshold",
        "A sample is dead when its slope is at most this share of the cycle's steepest.",
        default=0.2,
        minimum=0.01,
        maximum=0.99,
    ),
    Setting(
        "method",
        "How the slope is found.",
        "choice",
        default="least_squares",
        choices=("least_squares", "difference", "lowpass"),
    ),
    Setting(
        "points", "Samples in the least-squares fit.", "integer", default=_default_points, minimum=3
    ),
    Setting(
        "reverse_current",
        "Also count slow, straight stretches, such as a saturated CT's reverse current.",
        "flag",
        default=False,
    ),
)


def _lowpass_taps(sampling: Sampling) -> int:
    return sampling.samples_per_cycle // 8 * 2 + 1


def _derivatives(x: Trace, settings: Settings, sampling: Sampling) -> Iterator[Trace]:
    """The slope per second, and then the second derivative in any scale."""
    if settings["method"] == "least_squares":
        yield from (parabola_derivative(x, order, settings["points"], sampling) for order in (1, 2))
        return
    if settings["method"] == "lowpass":
        x = lowpass(x, _CUTOFF_HARMONIC * sampling.frequency, _lowpass_taps(sampling), sampling)
    slope = scaled(difference(x, 1), sampling.rate, 3)
    yield slope
    yield difference(slope, 1)


def _level(size: Trace, share: float, cycle: int) -> Trace:
    return scaled(rising(lambda edge: moving_max(edge, cycle), size), share)


def _flatness(size: Trace, level: Trace, cycle: int) -> Flatness:
    """Three rows: as computed, as steep as rounding allows, and as flat as it allows.

    Slopes of a few ADC codes are often exactly `threshold` of the largest. The firmware may then
    give either answer for that cycle. A `Bare` size has only the first row.
    """
    if isinstance(size, Bare):
        return np.concatenate([np.zeros(cycle - 1), size.value])[None], level.value[None]
    sizes = np.zeros((3, cycle - 1 + len(size.value)))
    sizes[:, cycle - 1 :] = size.value, size.high, size.low
    return sizes, np.array([level.value, level.low, level.high])


def _is_dead(flags: Sequence[Flags]) -> Flags:
    """Flat; or, where a reverse current counts, both slow and straight."""
    flat, *reverse = flags
    return flat | (reverse[0] & reverse[1]) if reverse else flat


def measure_gap(x: Trace, settings: Settings, sampling: Sampling) -> Traces:
    cycle = sampling.samples_per_cycle
    derivatives = map(absolute, _derivatives(x, settings, sampling))
    slope = next(derivatives)
    level = _level(slope, settings["threshold"], cycle)
    tests = [_flatness(slope, level, cycle)]
    if settings["reverse_current"]:
        bend = next(derivatives)
        tests.append(_flatness(slope, _level(slope, _SLOW_SHARE, cycle), cycle))
        tests.append(_flatness(bend, _level(bend, settings["threshold"], cycle), cycle))
    ring = longest_ring_run(tests, _is_dead, cycle).astype(np.float64)
    samples = Bare.of(ring[0]) if isinstance(slope, Bare) else Trace(*ring)
    return {"angle": scaled(samples, 360 / cycle), "level": level}


def gap_window(settings: Settings, sampling: Sampling) -> int:
    if settings["method"] == "least_squares":
        return int(sampling.samples_per_cycle + settings["points"] - 1)
    taps = _lowpass_taps(sampling) if settings["method"] == "lowpass" else 1
    return int(sampling.samples_per_cycle + taps + settings["reverse_current"])


def check_gap(settings: Settings, sampling: Sampling) -> list[Caution]:
    if settings["method"] == "least_squares":
        return LS_DERIVATIVE.check(settings, sampling)
    if settings["method"] == "lowpass" and sampling.samples_per_cycle <= 2 * _CUTOFF_HARMONIC:
        raise BlockError(
            "method", "lowpass cuts at the 6th harmonic, which needs over 12 samples a cycle"
        )
    return []


def idle_gap_keys(settings: Settings, wired: Wired) -> dict[str, str]:
    fitted = settings["method"] == "least_squares"
    # At such a threshold every slow sample is dead already.
    strict = settings["threshold"] < _SLOW_SHARE
    return unless(fitted, "'method: least_squares'", "points") | unless(
        strict, f"a threshold below {_SLOW_SHARE}", "reverse_current"
    )


DEAD_ANGLE = Algorithm(
    "dead_angle",
    "The longest gap in the last cycle: about 23° for a sine, over 60° for inrush.",
    (Input("x"),),
    GAP_SETTINGS,
    # A width from 0 to 360°, so a number: as an angle, 360° would equal 0°.
    (Output("angle", unit="deg"), Output("level", unit=f"{INPUT_UNIT}/s")),
    lambda inputs, settings, sampling: measure_gap(inputs["x"], settings, sampling),
    window=gap_window,
    check=check_gap,
    idle_keys=idle_gap_keys,
)
