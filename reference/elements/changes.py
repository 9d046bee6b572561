"""Sudden changes, found by comparing a signal with itself a cycle or half a cycle earlier."""

from reference.algorithm import (
    INPUT_UNIT,
    Algorithm,
    Input,
    Output,
    Sampling,
    Setting,
    Settings,
    Traces,
)
from reference.elements.decisions import (
    SMALLEST_LEVEL,
    above,
    count_setting,
    held,
    largest,
    level,
    minus,
    most_samples,
    permitted,
    plus,
    sample_count,
    time_setting,
    timed,
)
from reference.estimators.parts.limits import require_multiple
from reference.trace import Trace
from reference.windows import absolute, delayed, difference

PHASES = (Input("a"), Input("b"), Input("c"))
PICKUP = Setting(
    "pickup", "The change, as an instantaneous value.", unit=INPUT_UNIT, minimum=SMALLEST_LEVEL
)
START_COUNT = count_setting("Samples running above pickup that make a start.", 3)


def _growth(x: Trace, lag: int) -> Trace:
    """||x[k]| − |x[k − lag]||."""
    return absolute(difference(absolute(x), lag))


def superimposed_pairs(inputs: Traces, sampling: Sampling) -> list[Trace]:
    """The one-cycle change of a − b, b − c and c − a."""
    return [
        difference(minus(inputs[first], inputs[second]), sampling.samples_per_cycle)
        for first, second in ("ab", "bc", "ca")
    ]


def sudden_start(pairs: list[Trace], settings: Settings, sampling: Sampling) -> tuple[Trace, Trace]:
    """The start decision, and the largest two-cycle change that it rests on."""
    change = largest(*(_growth(pair, sampling.samples_per_cycle) for pair in pairs))
    return timed(above(change, level(settings["pickup"])), 0, sampling, settings["count"]), change


def _superimposed(inputs: Traces, settings: Settings, sampling: Sampling) -> Traces:
    change = difference(inputs["x"], sampling.samples_per_cycle)
    return {"y": change if settings["cycles"] == 1 else _growth(change, sampling.samples_per_cycle)}


def _start_element(inputs: Traces, settings: Settings, sampling: Sampling) -> Traces:
    start, change = sudden_start(superimposed_pairs(inputs, sampling), settings, sampling)
    return {"start": held(start, sample_count(settings["hold"], sampling)), "change": change}


def _open_phase_detector(inputs: Traces, settings: Settings, sampling: Sampling) -> Traces:
    half = sampling.samples_per_cycle // 2
    change = _growth(plus(inputs["x"], delayed(inputs["x"], half)), half)
    trip = timed(above(change, level(settings["pickup"])), 0, sampling, settings["count"])
    return {"trip": permitted(trip, inputs, "armed"), "change": change}


SUPERIMPOSED = Algorithm(
    "superimposed",
    "What a signal has gained since the cycle before.",
    (Input("x"),),
    (
        Setting(
            "cycles",
            "1 for the plain change; 2 for the change of its size, which stays small off nominal.",
            "integer",
            default=1,
            minimum=1,
            maximum=2,
        ),
    ),
    (Output("y"),),
    _superimposed,
    window=lambda settings, sampling: settings["cycles"] * sampling.samples_per_cycle + 1,
    multiplications=lambda settings, sampling: 0,
)

START_ELEMENT = Algorithm(
    "start_element",
    "Starts on a sudden change in any of the three phase differences.",
    PHASES,
    (PICKUP, START_COUNT, time_setting("hold", "How long the start outlasts the change.")),
    (Output("start", "decision"), Output("change")),
    _start_element,
    window=lambda settings, sampling: 2 * sampling.samples_per_cycle + 1,
    memory=lambda settings, sampling: (
        2 * sampling.samples_per_cycle
        + settings["count"]
        + most_samples(settings["hold"], sampling)
    ),
    multiplications=lambda settings, sampling: 0,
)

OPEN_PHASE_DETECTOR = Algorithm(
    "open_phase_detector",
    "Finds a second fault on the healthy phases while one pole is open.",
    (Input("x"), Input("armed", "decision", optional=True)),
    (PICKUP, count_setting("Samples running above pickup that make a trip.", 1)),
    (Output("trip", "decision"), Output("change")),
    _open_phase_detector,
    window=lambda settings, sampling: sampling.samples_per_cycle + 1,
    memory=lambda settings, sampling: sampling.samples_per_cycle + settings["count"],
    check=lambda settings, sampling: require_multiple(2, "it looks half a cycle back", sampling),
    multiplications=lambda settings, sampling: 0,
)
