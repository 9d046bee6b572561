"""Names the faulted phases from the sizes of the superimposed phase-difference currents."""

import numpy as np

from reference.algorithm import Algorithm, Output, Sampling, Setting, Settings, Traces
from reference.elements.changes import PHASES, PICKUP, START_COUNT, sudden_start, superimposed_pairs
from reference.elements.decisions import (
    above,
    held,
    largest,
    level,
    most_samples,
    negated,
    plus,
    sample_count,
    scaled,
    smallest,
    time_setting,
)
from reference.estimators.fourier import FOURIER_HALF, sliding_sum
from reference.trace import Trace
from reference.windows import delayed, difference

FAULTS = ("none", "AG", "BG", "CG", "AB", "BC", "CA", "ABG", "BCG", "CAG", "ABC")
_PAIRS = ("ab", "bc", "ca")

# The smallest size over the largest is 0 for one phase, 0.5 to 0.6 for two, and 1 for three.
_NEAR_ZERO = 0.25
_ALIKE = 0.7
_LEAST_SHARE_OF_PICKUP = 0.5


def _decision_lag(settings: Settings, sampling: Sampling) -> int:
    """Samples from the start until the sizes rest on the fault alone."""
    cycle = sampling.samples_per_cycle
    return int(max(cycle // 4 + cycle // 2 - settings["count"], 0))


def _size(change: Trace, sampling: Sampling) -> Trace:
    """A quarter-cycle difference takes out most of the DC offset; its gain makes the rms a peak."""
    alternating = difference(change, sampling.samples_per_cycle // 4)
    return sliding_sum(alternating, sampling.samples_per_cycle // 2, 1, sampling).rms


def _evaluate(inputs: Traces, settings: Settings, sampling: Sampling) -> Traces:
    cycle = sampling.samples_per_cycle
    pairs = superimposed_pairs(inputs, sampling)
    residual = difference(plus(plus(inputs["a"], inputs["b"]), inputs["c"]), cycle)
    sizes = {
        name: _size(change, sampling)
        for name, change in zip((*_PAIRS, "residual"), (*pairs, residual), strict=True)
    }
    start, _ = sudden_start(pairs, settings, sampling)
    onset = smallest(start, negated(delayed(held(start, Trace.exact([cycle - 1])), 1)))
    due = delayed(onset, _decision_lag(settings, sampling))
    return {"fault": _kept_answers(due, sizes, settings, sampling), **sizes}


def _answer(sizes: Traces, settings: Settings) -> tuple[int, bool]:
    """The fault's index for the sizes at one sample, and whether rounding could change it."""
    comparisons: list[Trace] = []

    def exceeds(x: Trace, limit: Trace) -> bool:
        comparisons.append(above(x, limit))
        return bool(comparisons[-1].value[0])

    def stands_out(pair: str, sign: int) -> str:
        for other in set(_PAIRS) - {pair}:
            exceeds(*(sizes[pair], sizes[other])[::sign])
        return pair.upper()

    order = sorted(_PAIRS, key=lambda pair: sizes[pair].value[0])
    most, least = (pick(*(sizes[pair] for pair in _PAIRS)) for pick in (largest, smallest))
    if not exceeds(most, level(_LEAST_SHARE_OF_PICKUP * settings["pickup"])):
        name = "none"
    elif exceeds(least, scaled(most, _ALIKE)):
        name = "ABC"
    elif exceeds(least, scaled(most, _NEAR_ZERO)):
        grounded = exceeds(sizes["residual"], scaled(most, settings["ground_ratio"]))
        name = stands_out(order[-1], 1) + "G" * grounded
    else:
        (phase,) = set("ABC") - set(stands_out(order[0], -1))
        name = phase + "G"
    return FAULTS.index(name), any(each.low[0] != each.high[0] for each in comparisons)


def _kept_answers(due: Trace, sizes: Traces, settings: Settings, sampling: Sampling) -> Trace:
    """Each answer, kept for the hold time. One that falls due during a hold is dropped."""
    hold = sample_count(settings["hold"], sampling)
    length, shortest, longest = (int(edge[0]) + 1 for edge in (hold.value, hold.low, hold.high))
    fault = np.zeros_like(due.value)
    doubt = np.zeros(len(fault), bool)
    for k in np.flatnonzero(due.high):
        if fault[k] and not doubt[k]:
            continue
        if doubt[k] and not due.value[k]:
            doubt[k : k + longest] = True
            continue
        now = {
            name: type(size)(size.value[k : k + 1], size.low[k : k + 1], size.high[k : k + 1])
            for name, size in sizes.items()
        }
        answer, uncertain = _answer(now, settings)
        if due.value[k] and not fault[k]:
            fault[k : k + length] = answer
        if uncertain or (answer and (doubt[k] or not due.low[k])):
            doubt[k : k + longest] = True
        elif answer:
            doubt[k + shortest : k + longest] = True
    return Trace.within(fault, np.where(doubt, np.inf, 0.0))


def _window(settings: Settings, sampling: Sampling) -> int:
    return 2 * sampling.samples_per_cycle + 1


def _memory(settings: Settings, sampling: Sampling) -> int:
    answer = _decision_lag(settings, sampling) + most_samples(settings["hold"], sampling)
    start = _window(settings, sampling) + int(settings["count"])
    return start + max(answer, sampling.samples_per_cycle)


PHASE_SELECTOR = Algorithm(
    "phase_selector",
    "Names the type of a fault within a cycle of its start.",
    PHASES,
    (
        PICKUP,
        START_COUNT,
        time_setting("hold", "How long the answer is kept.", 0.1),
        Setting(
            "ground_ratio",
            "The residual, over the largest size, above which a two-phase fault is to ground.",
            default=0.05,
            minimum=0.001,
            maximum=1,
        ),
    ),
    (Output("fault", "decision", labels=FAULTS), *map(Output, (*_PAIRS, "residual"))),
    _evaluate,
    window=_window,
    memory=_memory,
    check=lambda settings, sampling: FOURIER_HALF.check({"harmonic": 1}, sampling),
)
