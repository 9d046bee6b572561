"""A magnitude against a pickup level, with a definite or an inverse time."""

from dataclasses import replace
from typing import NamedTuple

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
    unless,
)
from reference.elements.decisions import (
    LONGEST_TIME,
    SMALLEST_LEVEL,
    above,
    latched,
    level,
    rising,
    rounded,
    run_length,
    sample_count,
    scaled,
    smallest,
    time_setting,
    timed,
    timer_memory,
)
from reference.trace import Samples, Trace


class Curve(NamedTuple):
    """t = tms·(k/(M^alpha − 1) + c) above pickup, and tms·reset_time/(1 − M²) below it."""

    k: float
    alpha: float
    c: float = 0.0
    reset_time: float = 0.0


CURVES = {
    "iec_inverse": Curve(0.14, 0.02),
    "iec_very_inverse": Curve(13.5, 1),
    "iec_extremely_inverse": Curve(80, 2),
    "iec_long_time_inverse": Curve(120, 1),
    "ieee_moderately_inverse": Curve(0.0515, 0.02, 0.114, 4.85),
    "ieee_very_inverse": Curve(19.61, 2, 0.491, 21.6),
    "ieee_extremely_inverse": Curve(28.2, 2, 0.1217, 29.1),
}

_LARGEST_MULTIPLE = 1000.0
_POWER_ROUNDINGS = 6  # a library's powf, and its exponent as a float32
_STEP_ROUNDINGS = 12  # four settings, the operations on them, and the compensated sum


def _evaluate(inputs: Traces, settings: Settings, sampling: Sampling) -> Traces:
    x, pickup = inputs["x"], settings["pickup"]
    picked = latched(above(x, level(pickup)), above(x, level(pickup * settings["reset_ratio"], 3)))
    trip = timed(picked, settings["delay"], sampling)
    if settings["curve"] == "definite":
        run, wait = run_length(picked), sample_count(settings["delay"], sampling)
        reciprocal = Trace(1 / (wait.value + 1), 1 / (wait.high + 1), 1 / (wait.low + 1))
        progress = rounded(rising(lambda n, step: np.minimum(n * step, 1), run, reciprocal), 4)
    else:
        travel = rising(_clamped_sum, _steps(x, picked, settings, sampling))
        # Only the sum's leading part is shown and compared, and it rounds up to 1 near the end.
        progress = rising(lambda edge: np.minimum(edge, 1), rounded(travel, 2))
        progress = replace(progress, low=np.where(travel.low == 1, 1.0, progress.low))
        trip = smallest(trip, rising(lambda edge: edge >= 1, progress))
    return {"trip": trip, "pickup": picked, "progress": progress}


def _steps(x: Trace, picked: Trace, settings: Settings, sampling: Sampling) -> Trace:
    """The share of the operate time that each sample adds, or of the reset time that it takes."""
    curve = CURVES[settings["curve"]]
    period = 1 / (sampling.rate * settings["tms"])
    multiple = rising(
        lambda edge: edge.clip(0.0, _LARGEST_MULTIPLE), scaled(x, 1 / settings["pickup"], 3)
    )
    power = rounded(rising(lambda m: m**curve.alpha, multiple), _POWER_ROUNDINGS)
    excess = rising(lambda edge: np.maximum(edge - 1, 0), power)
    forward = rising(lambda e: period * e / (curve.k + curve.c * e), excess)
    if settings["reset"] == "instant":
        back = Trace.exact([-2.0])
    else:
        speed = period / (settings["reset_time"] or curve.reset_time)
        square = rounded(rising(np.square, multiple), 1)
        back = rising(lambda edge: speed * np.minimum(edge - 1, 0), square)
    return rounded(rising(np.where, picked, forward, back), _STEP_ROUNDINGS)


def _clamped_sum(steps: Samples) -> Samples:
    """The running sum, held between 0 and 1 at every sample.

    A stretch of samples maps a sum s to clip(s + shift, low, high). Two such maps compose into a
    third, so doubling the stretches gives every prefix in log2(n) passes.
    """
    sums, (forward,) = np.zeros(len(steps)), (~(steps <= 0)).nonzero()
    if not len(forward):
        return sums
    shift = steps[forward[0] :].copy()  # the sum is 0 until then
    limits, span = np.array([[0.0], [1.0]]).repeat(len(shift), 1), 1
    low, high = limits
    while span < len(shift):
        late = shift[span:]
        moved = np.maximum(limits[:, :-span] + late, low[span:])
        limits[:, span:] = np.minimum(moved, high[span:], out=moved)
        shift[span:] = shift[:-span] + late
        span *= 2
    sums[forward[0] :] = shift.clip(low, high)
    return sums


def _recovery(settings: Settings, sampling: Sampling) -> int:
    if settings["reset"] == "instant":
        return 0
    seconds = settings["tms"] * (settings["reset_time"] or CURVES[settings["curve"]].reset_time)
    return int(seconds * sampling.rate) + 1


def _check(settings: Settings, sampling: Sampling) -> list[Caution]:
    name = settings["curve"]
    if name == "definite":
        for key, unused in (("tms", 1), ("reset", "instant")):
            if settings[key] != unused:
                raise BlockError(key, f"{key} needs an inverse curve; a definite time is 'delay'")
    if settings["reset"] == "instant":
        if settings["reset_time"]:
            raise BlockError("reset_time", "reset_time needs 'reset: inverse'")
    elif (settings["reset_time"] or CURVES[name].reset_time) < 1e-3:
        raise BlockError("reset", f"an inverse reset on {name} needs a reset_time of 1 ms or more")
    return []


OVERCURRENT = Algorithm(
    "overcurrent",
    "Trips on a current's magnitude, after a definite or an inverse time.",
    (Input("x", magnitude=True),),
    (
        Setting("pickup", "Picks up above this.", unit=INPUT_UNIT, minimum=SMALLEST_LEVEL),
        time_setting("delay", "The definite time, or an inverse curve's shortest time."),
        Setting(
            "reset_ratio",
            "Drops out at this share of pickup.",
            default=0.95,
            minimum=0.01,
            maximum=1,
        ),
        Setting(
            "curve", "The time curve.", "choice", default="definite", choices=("definite", *CURVES)
        ),
        Setting(
            "tms", "An inverse curve's time multiplier.", default=1.0, minimum=1e-3, maximum=100
        ),
        Setting(
            "reset",
            "How an inverse curve's progress falls after dropout.",
            "choice",
            default="instant",
            choices=("instant", "inverse"),
        ),
        Setting(
            "reset_time",
            "The inverse reset time at zero input and tms 1; 0 takes an IEEE curve's own.",
            unit="s",
            default=0.0,
            minimum=0,
            maximum=LONGEST_TIME,
        ),
    ),
    (Output("trip", "decision"), Output("pickup", "decision"), Output("progress", unit="")),
    _evaluate,
    memory=lambda settings, sampling: 1 + timer_memory(settings["delay"], sampling),
    recovery=_recovery,
    check=_check,
    idle_keys=lambda settings, wired: {
        **unless(settings["curve"] != "definite", "an inverse curve", "tms", "reset"),
        **unless(settings["reset"] == "inverse", "'reset: inverse'", "reset_time"),
    },
)

OVERVOLTAGE = replace(
    OVERCURRENT,
    name="overvoltage",
    summary="Trips on a voltage's magnitude, such as the neutral displacement of an open pole.",
)
