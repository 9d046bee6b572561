"""Percentage differential protection of one phase of a transformer, with inrush restraint."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from reference.algorithm import (
    INPUT_UNIT,
    Algorithm,
    BlockError,
    Caution,
    Input,
    Needs,
    Output,
    Sampling,
    Setting,
    Settings,
    Traces,
    Wired,
    unless,
)
from reference.elements.dead_angle import (
    GAP_SETTINGS,
    check_gap,
    gap_window,
    idle_gap_keys,
    measure_gap,
)
from reference.elements.decisions import (
    JUST_UNDER,
    SMALLEST_LEVEL,
    above,
    count_setting,
    is_set,
    largest,
    level,
    minus,
    negated,
    plus,
    scaled,
    share_of,
    smallest,
    timed,
)
from reference.estimators.fourier import sliding_sums
from reference.trace import Trace


def _one_slope(bias: Trace, settings: Settings) -> Trace:
    return scaled(bias, settings["slope"])


def _two_slopes(bias: Trace, settings: Settings) -> Trace:
    """slope·min(bias, knee) + second_slope·max(bias − knee, 0), which has no step at the knee."""
    knee = level(settings["knee"])
    beyond = largest(minus(bias, knee), Trace.exact([0.0]))
    return plus(
        scaled(smallest(bias, knee), settings["slope"]), scaled(beyond, settings["second_slope"])
    )


def _evaluate(
    needed: Callable[[Trace, Settings], Trace],
    inputs: Traces,
    settings: Settings,
    sampling: Sampling,
) -> Traces:
    """`needed` gives the operate current that a bias calls for."""

    def rms(x: Trace, *harmonics: int) -> list[Trace]:
        return [p.rms for p in sliding_sums(x, sampling.samples_per_cycle, harmonics, sampling)]

    nothing = Trace.exact(np.zeros_like(inputs["i1"].value))
    if "i2" in inputs:
        current = plus(inputs["i1"], inputs["i2"])
        operate, second = rms(current, 1, 2)
        bias = scaled(plus(*rms(inputs["i1"], 1), *rms(inputs["i2"], 1)), 0.5)
    else:
        current = inputs["i1"]
        operate, second = rms(current, 1, 2)
        bias = scaled(operate, 0.5)
    picked = above(operate, largest(level(settings["pickup"]), needed(bias, settings)))

    harmonic = share_of(second, operate, settings["pickup"])
    gap = restrained = nothing
    if settings["restraint"] == "second_harmonic":
        restrained = above(harmonic, level(settings["ratio"]))
    elif settings["restraint"] == "dead_angle":
        # The quiet before an event counts as a gap, so inrush is restrained from its first sample.
        gap = measure_gap(current, settings, sampling)["angle"]
        restrained = above(gap, level(settings["angle"] * JUST_UNDER, 2))

    blocked = largest(restrained, is_set(inputs["block"])) if "block" in inputs else restrained
    trip = timed(smallest(picked, negated(blocked)), 0, sampling, settings["count"])
    if settings["high_set"]:
        trip = largest(trip, above(operate, level(settings["high_set"])))
    return {
        "trip": trip,
        "pickup": picked,
        "inrush": smallest(picked, restrained),
        "operate": operate,
        "bias": bias,
        "second_harmonic": harmonic,
        "dead_angle": gap,
    }


def _window(settings: Settings, sampling: Sampling) -> int:
    if settings["restraint"] == "dead_angle":
        return gap_window(settings, sampling)
    return sampling.samples_per_cycle


def _check(settings: Settings, sampling: Sampling) -> list[Caution]:
    if sampling.samples_per_cycle <= 4:
        raise BlockError(None, "the second harmonic needs over 4 samples a cycle")
    if 0 < settings["high_set"] <= settings["pickup"]:
        raise BlockError("high_set", "high_set must be above pickup, or 0 to leave it out")
    return check_gap(settings, sampling) if settings["restraint"] == "dead_angle" else []


def _idle_outputs(settings: Settings, wired: Wired) -> Needs:
    restraint = settings["restraint"]
    return {
        **unless(restraint == "dead_angle", "'restraint: dead_angle'", "dead_angle"),
        **unless(restraint != "none", "a restraint", "inrush"),
    }


def _idle_keys(settings: Settings, wired: Wired) -> Needs:
    restraint, gap_keys = settings["restraint"], (setting.name for setting in GAP_SETTINGS)
    return {
        **idle_gap_keys(settings, wired),
        **unless(restraint == "dead_angle", "'restraint: dead_angle'", "angle", *gap_keys),
        **unless(restraint == "second_harmonic", "'restraint: second_harmonic'", "ratio"),
        # The bias of one current is half of it, and a slope is below 2.
        **unless("i2" in wired, "the input 'i2'", "slope"),
    }


TRANSFORMER_DIFFERENTIAL = Algorithm(
    "transformer_differential",
    "Trips on the sum of a transformer's currents, unless it looks like inrush.",
    (Input("i1"), Input("i2", optional=True), Input("block", "decision", optional=True)),
    (
        Setting(
            "pickup", "The least operate current, rms.", unit=INPUT_UNIT, minimum=SMALLEST_LEVEL
        ),
        Setting(
            "slope",
            "The share of the bias that it must also pass.",
            default=0.3,
            minimum=0,
            maximum=1.9,
        ),
        Setting(
            "restraint",
            "How inrush is recognised.",
            "choice",
            default="second_harmonic",
            choices=("second_harmonic", "dead_angle", "none"),
        ),
        Setting(
            "ratio", "The second harmonic that restrains.", default=0.15, minimum=0.01, maximum=1
        ),
        Setting(
            "angle",
            "The dead angle that restrains.",
            unit="deg",
            default=60.0,
            minimum=1,
            maximum=360,
        ),
        Setting(
            "high_set",
            "An operate current that trips at once, unrestrained; 0 leaves it out.",
            unit=INPUT_UNIT,
            default=0.0,
            minimum=0,
        ),
        count_setting(
            "Unrestrained samples running that make a trip.",
            lambda sampling: max(sampling.samples_per_cycle // 4, 1),
        ),
        *GAP_SETTINGS,
    ),
    (
        Output("trip", "decision"),
        Output("pickup", "decision"),
        Output("inrush", "decision"),
        Output("operate"),
        Output("bias"),
        Output("second_harmonic", unit=""),
        Output("dead_angle", unit="deg"),
    ),
    partial(_evaluate, _one_slope),
    window=_window,
    memory=lambda settings, sampling: _window(settings, sampling) + settings["count"],
    check=_check,
    idle_outputs=_idle_outputs,
    idle_keys=_idle_keys,
)

DUAL_SLOPE_DIFFERENTIAL = replace(
    TRANSFORMER_DIFFERENTIAL,
    name="dual_slope_differential",
    summary="The transformer differential, with a second slope against CT saturation.",
    inputs=(Input("i1"), Input("i2"), Input("block", "decision", optional=True)),
    settings=(
        *TRANSFORMER_DIFFERENTIAL.settings,
        Setting(
            "knee",
            "The bias at which the second slope begins.",
            unit=INPUT_UNIT,
            minimum=SMALLEST_LEVEL,
        ),
        Setting("second_slope", "The slope beyond the knee.", default=0.7, minimum=0, maximum=1.9),
    ),
    evaluate=partial(_evaluate, _two_slopes),
    idle_keys=lambda settings, wired: {
        **_idle_keys(settings, wired),
        **unless(settings["second_slope"] != settings["slope"], "two different slopes", "knee"),
    },
)
