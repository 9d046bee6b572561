"""Checks of when something changes, or at what level."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from bench.scoring.firmware import label
from bench.scoring.protection.timeline import Timeline
from bench.scoring.protection.trial import UNSOUND, Trial, amended, banded, noted
from reports import Check
from reports.results import quantity
from scenarios.cases import Expectation, Timing


def arrived(expectation: Expectation, timeline: Timeline) -> NDArray[np.bool_]:
    """At each sample, whether the decision is where its change takes it."""
    values = timeline.output(expectation.output)
    if expectation.kind == "becomes":
        return np.asarray(values == timeline.true_value(expectation.target, timeline.times))
    return np.asarray((values != 0) == (expectation.kind in ("rises", "picks_up")))


def change(trial: Trial) -> Check:
    """`rises`, `falls` and `becomes`."""
    expectation, timing = trial.expectation, trial.expectation.timing
    edge = _first_edge(trial)
    if isinstance(edge, str):
        return _untimed(trial, edge, timing)
    time = float(trial.timeline.times[edge])
    lasted, ended = _lasted(trial.timeline, expectation.output, edge)
    check = amended(_timed(trial, time, timing, _verb(trial)), lasted=lasted)
    length = quantity(lasted, "s")
    if check.verdict == "pass" and lasted < timing.hold - trial.timeline.blur:
        unseen = f"{UNSOUND}: the scenario ends {length} after the change, too soon to see it hold"
        fault = f"it lasts only {length} after it {_verb(trial)}" if ended else unseen
        margin = lasted / timing.hold - 1 if ended else None
        message = f"{fault}; expected: {expectation.text}"
        return amended(check, verdict="fail", margin=margin, message=message)
    if check.margin is not None and timing.hold and ended:
        check = amended(check, margin=min(check.margin, max(lasted / timing.hold - 1, 0)))
    if check.verdict == "fail" and timing.origin and time < timing.since:
        check = noted(check, f"that is before {timing.origin}, and only 'from' passes over it")
    remarkable = check.verdict == "fail" or lasted < 1 / trial.timeline.case.frequency
    return noted(check, f"it lasted {length}") if ended and remarkable else check


def settles(trial: Trial) -> Check:
    target, timing = trial.target, Timing(high=trial.expectation.before)
    outside = np.flatnonzero(~(np.abs(trial.error(target)) <= trial.allowance(target)))
    settled = int(outside[-1]) + 1 if len(outside) else 0
    if settled == len(target):
        return _untimed(trial, "it never settles", timing)
    return _timed(trial, float(trial.times[settled]), timing, "settles")


def level_at_edge(trial: Trial) -> Check:
    """The true value of a ramp at the moment that a decision picks up or drops out."""
    expectation, timeline = trial.expectation, trial.timeline
    unit = timeline.case.stimulus.truths[str(expectation.at)]
    edge, near = _first_edge(trial), float(expectation.target or 0)
    allowed = expectation.limit.at(near)
    band = near, near - allowed, near + allowed
    if isinstance(edge, str):
        return banded(trial.verdict(edge, None, None, unit, None), None, *band)
    time = timeline.times[edge : edge + 1]
    level = float(timeline.true_value(expectation.at, time)[0])
    error = level - near
    fault = "" if abs(error) <= allowed else f"it operates at {quantity(level, unit)}"
    limit = near + np.copysign(allowed, error)
    margin = 1 - abs(error) / allowed if allowed else None
    around = timeline.true_value(expectation.at, timeline.times[max(edge - 1, 0) : edge + 2])
    step = float(np.abs(np.diff(around)).max())
    return banded(trial.verdict(fault, level, limit, unit, time[0], margin, step), level, *band)


def _verb(trial: Trial) -> str:
    kind, target = trial.expectation.kind, trial.expectation.target
    if kind != "becomes":
        return {"picks_up": "rises", "drops_out": "falls"}.get(kind, kind)
    labels = trial.timeline.case.nodes[trial.expectation.output].output.labels
    return f"becomes {label(target, labels) if isinstance(target, float) else target}"


def _first_edge(trial: Trial) -> int | str:
    """The sample of the capture where a decision first makes its change, or why there is none."""
    expectation, timeline = trial.expectation, trial.timeline
    there = arrived(expectation, timeline)
    start = int(timeline.times.searchsorted(expectation.start - timeline.blur))
    operation = expectation.is_operation or expectation.kind == "picks_up"
    at_rest = not timeline.output(expectation.output)[start - 1]
    if operation and expectation.start == 0 and there[start - 1] and not at_rest:
        return "it had risen before time 0, while the first state was held; begin with a quiet one"
    state = there[start - 1 : trial.window.stop]
    edges = start + (state[1:] > state[:-1]).nonzero()[0]
    never = f"it never {_verb(trial)}"
    if len(edges) == 0:
        return f"{never}: it is so all through the window" if state.all() else never
    if not expectation.at:
        return int(edges[0])
    for first, end in pairwise(_turns(trial)):
        here = edges[(edges >= first) & (edges < end)]
        # On the leg that makes the opposite change, such an edge is only its chatter.
        if len(here) and not (there[first - 1] and (not there[end - 1] or edges[-1] >= end)):
            return int(here[0])
    return f"{never} but as it chatters on the way to the opposite change; ramp back as well"


def _turns(trial: Trial) -> list[int]:
    """The samples between which the ramp goes one way. A level stretch ends the leg before it."""
    timeline = trial.timeline
    first, end = timeline.times.searchsorted([-timeline.blur, timeline.case.duration])
    levels = timeline.true_value(trial.expectation.at, timeline.times[first:end])
    change = np.diff(levels)
    moving = np.flatnonzero(np.abs(change) > 1e-12 * np.abs(levels).max())
    turns = moving[1:][np.diff(np.sign(change[moving])) != 0]
    return [int(first), *(first + 1 + turns).tolist(), int(end)]


def _lasted(timeline: Timeline, output: str, edge: int) -> tuple[float, bool]:
    """How long the value was kept, and whether that ended. What follows the scenario's end is the
    fade-out and the marker, and counts for nothing."""
    times, end = timeline.times, timeline.case.duration
    values = timeline.output(output)[edge : times.searchsorted(end)]
    others = (values != values[:1]).nonzero()[0]
    until = times[edge + others[0]] if len(others) else min(end, times[-1])
    return max(float(until - times[edge]), 0.0), bool(len(others))


def _limits(expectation: Expectation) -> tuple[float, float]:
    return expectation.after or expectation.start, expectation.before or expectation.end


def _untimed(trial: Trial, fault: str, timing: Timing) -> Check:
    check = trial.verdict(fault, None, _limits(trial.expectation)[1] - timing.since, "s", None)
    return _with_band(check, timing)


def _timed(trial: Trial, time: float, timing: Timing, what: str) -> Check:
    earliest, latest = _limits(trial.expectation)
    early = time < earliest - trial.timeline.blur
    fault = f"it {what} too {'early' if early else 'late'}" if early or time > latest else ""
    if fault and timing.origin and time >= timing.since:
        fault += f" ({quantity(time - timing.since, 's')} after {timing.origin})"
    # A limit that was not stated, or that is the origin itself, is no side to keep away from.
    sides = [time - earliest] * (early or bool(timing.low))
    sides += [latest - time] * (timing.high is not None or not sides)
    room = max(latest - earliest, trial.period) / (1 + bool(timing.low and timing.high))
    margin = min(sides) / room
    if timing.near is not None and timing.high is not None and not early:
        margin = 1 - abs(time - timing.since - timing.near) / (timing.high - timing.near)
    limit = (earliest if early else latest) - timing.since
    margin = min(margin, -np.finfo(float).eps) if fault else min(max(margin, 0), 1)
    check = trial.verdict(fault, time - timing.since, limit, "s", time, margin, trial.period)
    return _with_band(check, timing)


def _with_band(check: Check, timing: Timing) -> Check:
    check = banded(check, check.value, timing.near, timing.low, timing.high)
    return amended(check, since=timing.since)
