"""What a relay with its own settings gave: contacts, printed events and readings, each in time."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from bench.planning.plan import OwnPlan
from bench.scoring.protection import Timeline, banded, score_expectation
from dut import Observation, Timed
from dut.text import what_was_printed
from reference import Samples
from reports import Check
from reports.results import counted, quantity
from scenarios import Case
from scenarios.cases import Declared, Expectation

LEFT_OPEN = "left open"
_STEP = 0.0005  # at which a decision is looked at between its edges
_AFTER_THE_END = 0.01


def timeline_of(case: Case, name: str, timed: Timed, blur: float, shift: float = 0.0) -> Timeline:
    """An output in scenario time, had everything come `shift` later than it seemed to."""
    timed = timed._replace(times=timed.times + shift)
    if case.nodes[name].output.kind != "decision":
        gaps = np.diff(timed.times)
        period = float(np.median(gaps)) if len(gaps) else _STEP
        return Timeline(case, timed.times, blur, {name: timed.values}, period)
    end = case.duration + _AFTER_THE_END
    grid = np.arange(-_AFTER_THE_END, end, _STEP) + _STEP / 2
    times = np.union1d(grid, timed.times[(timed.times > grid[0]) & (timed.times < end)])
    return Timeline(case, times, blur, {name: timed.at(times)}, _STEP)


def score_timed(
    case: Case, expectation: Expectation, timed: Timed, blur: float, seen: Observation
) -> Check:
    name = expectation.output

    def judged(shift: float) -> Check:
        timeline = timeline_of(case, name, timed, blur, shift)
        window = timeline.window(expectation.start, expectation.end)
        if window.start == window.stop and not expectation.unmet:
            message = f"it gave no reading in the window{_unmatched(timed, seen)}"
            return Check("protection", name, "fail", message=message, expectation=expectation.text)
        timing = expectation.timing
        if timing.hold:  # each of its two edges is in doubt
            timing = replace(timing, hold=max(timing.hold + 2 * shift, 0))
        check = score_expectation(replace(expectation, timing=timing), timeline, None)
        # How far its times wander between shots is the relay's own affair, and not known.
        return replace(check, uncertainty=None)

    check = _whatever_the_doubt(judged, timed.doubt)
    if check.unit == "samples":  # of a grid of ours, which means nothing to the relay
        seconds = (check.value or 0) * _STEP
        message = check.message.replace(";", f" for {quantity(seconds, 's')} in all;", 1)
        check = replace(check, value=seconds, unit="s", message=message)
    if case.nodes[name].output.kind != "decision":
        return _with_note(check, _silence(timed, expectation.end))
    if timed.is_printed and not timed.values.any():
        return _with_note(check, _unmatched(Timed.of([]), seen))
    if timed.is_printed and _needs_its_end(expectation, check):
        message = f"{LEFT_OPEN}: nothing shows when a printed event ends; use a contact"
        return replace(check, verdict="skip", margin=None, lasted=None, message=message)
    return _with_note(
        replace(check, lasted=None) if timed.is_printed else check, _before_time_zero(timed, check)
    )


def score_readings(
    name: str,
    declared: Declared,
    timed: Timed,
    reference: Timed,
    exact: bool,
    case: Case,
    seen: Observation,
) -> Check:
    """Each reading against what the block gave at most `age` before. Unless the block ran on the
    relay's `exact` samples, it may have given anything between its values."""
    unit, period = declared.node.unit, float(reference.times[1] - reference.times[0])
    slack = period * (1e-3 if exact else 1)

    def judged(shift: float) -> Check:
        times = timed.times + shift
        inside = (times >= 0) & (times <= case.duration)
        if not inside.any():
            message = f"it gave no reading to score{_unmatched(timed, seen)}"
            return Check("firmware", name, "fail", message=message)
        times, values = times[inside], timed.values[inside]
        firsts = np.searchsorted(reference.times, times - declared.age - slack)
        lasts = np.searchsorted(reference.times, times + slack)
        spans = zip(values, np.minimum(firsts, lasts - 1), lasts, strict=True)
        nearest = np.array([_nearest(v, reference.values[a:b], exact) for v, a, b in spans])
        errors = np.nan_to_num(np.abs(values - nearest), nan=np.inf)
        limits = declared.limit.around(nearest)
        with np.errstate(divide="ignore", invalid="ignore"):
            used = np.where(errors == 0, 0, errors / limits)
        worst, missed = int(used.argmax()), int((used > 1).sum())
        shown = quantity(float(values[worst]), unit) if np.isfinite(values[worst]) else "no number"
        fault = (
            f"the relay read {shown} where {declared.reference}"
            f" gives {quantity(float(nearest[worst]), unit)}, and misses {missed} of"
            f" {counted(len(values), 'reading')}"
        )
        figures = float(errors[worst]), float(limits[worst]), unit, float(times[worst])
        check = Check("firmware", name, "pass", *figures, margin=1 - float(used[worst]))
        check = replace(
            check, judged=len(values), unjudged=0, expectation=reading_text(name, declared)
        )
        target, limit = nearest[worst], limits[worst]
        check = banded(check, values[worst], target, target - limit, target + limit)
        return replace(check, verdict="fail", message=fault) if missed else check

    return _with_note(_whatever_the_doubt(judged, timed.doubt), _silence(timed, case.duration))


def reading_text(name: str, declared: Declared) -> str:
    (within, relative, floor), unit = declared.limit, declared.node.unit
    limit = quantity(within, "%" if relative else unit)
    limit += f" or {quantity(floor, unit)}" if floor else ""
    age = f", at most {quantity(declared.age, 's')} old" if declared.age else ""
    return f"{name} within {limit} of {declared.reference}{age}"


def check_rest(plan: OwnPlan, case: Case, outputs: Mapping[str, Timed]) -> list[Check]:
    """A decision that was up from the very start to time 0 was not raised by this shot."""
    decisions = [name for name, node in case.nodes.items() if node.output.kind == "decision"]
    for name in () if plan.fresh else decisions:
        timed = outputs[name]
        if timed.values[: max(int(np.searchsorted(timed.times, 0)), 1)].all():
            message = (
                f"'{name}' was up before the shot began, and stayed up. If it latches, give"
                " boot.reset; if it is slow to drop, a longer relay.rest; if it is low when"
                " operated, invert"
            )
            return [Check("link", "at_rest", "error", message=message)]
    return []


def _nearest(value: float, candidates: Samples, exact: bool) -> float:
    if exact or not np.isfinite(value):
        return float(candidates[np.abs(candidates - np.nan_to_num(value)).argmin()])
    return float(np.clip(value, candidates.min(), candidates.max()))


def _whatever_the_doubt(judged: Callable[[float], Check], doubt: float) -> Check:
    """A verdict stands only if it is the same wherever, within their doubt, the times lie."""
    check = judged(0.0)
    ends = [judged(-doubt), judged(doubt)] if doubt else []
    known = f"its times are known to ±{quantity(doubt, 's')}"
    sides = {"too early" in each.message for each in (check, *ends)}
    if any(end.verdict != check.verdict for end in ends) or len(sides) > 1:
        advice = "widen its window, or time the relay more closely: best by a contact on a witness"
        return replace(
            check, verdict="skip", margin=None, message=f"{LEFT_OPEN}: {known}; {advice}"
        )
    if doubt > 0.001 and check.verdict == "pass":
        return _with_note(check, f"; {known}")
    return check


def _silence(readings: Timed, end: float) -> str:
    """Some relays stop printing once they trip, so this is no failure, but it must be seen."""
    gaps = np.diff(readings.times)
    if not len(gaps) or end - readings.times[-1] <= 3 * gaps.max() + readings.doubt:
        return ""
    last, rest = (quantity(float(t), "s") for t in (readings.times[-1], end - readings.times[-1]))
    return f"; its readings stop at {last}, and nothing is known of the last {rest}"


def _before_time_zero(decision: Timed, check: Check) -> str:
    """What the window does not show: a contact that is upside down, or a trip in the lead-in."""
    early = np.isfinite(decision.times) & (decision.times < 0)
    times, levels = decision.times[early], decision.values[early]
    if len(levels) and levels.all() and check.verdict == "fail":
        return "; it was up from the very start: if it is low when operated, it needs 'invert'"
    rises = np.flatnonzero(np.diff(levels) > 0) + 1
    if len(rises) and not levels[-1] and check.verdict == "pass":
        began, ended = (quantity(float(t), "s") for t in (times[rises[-1]], times[-1]))
        return f"; it was up in the lead-in, from {began} to {ended}"
    return ""


def _needs_its_end(expectation: Expectation, check: Check) -> bool:
    held = bool(expectation.timing.hold) and check.verdict == "pass"
    return held or (expectation.is_change and not expectation.is_operation)


def _with_note(check: Check, note: str) -> Check:
    fault, mark, expected = check.message.partition("; expected")
    return replace(check, message=f"{fault}{note}{mark}{expected}".removeprefix("; "))


def _unmatched(timed: Timed, seen: Observation) -> str:
    return (
        "" if len(timed.times) else f"; its pattern never matched: {what_was_printed(seen.lines)}"
    )
