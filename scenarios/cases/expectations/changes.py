"""`rises`, `falls` and `becomes`: when the change must come, and how that is said."""

from dataclasses import replace

from scenarios.cases.expectations.curves import A_P_B, DEFINITE, Curve
from scenarios.cases.expectations.entries import Change, StatedCurve
from scenarios.cases.expectations.expectation import Expectation, Subject, Timing
from scenarios.cases.expectations.moments import TIME_SLACK, Moment, span
from scenarios.cases.expectations.tolerance import read_limit, time_text
from scenarios.models import Stimulus
from scenarios.parsing.errors import Invalid, choose, under


def stated(
    check: Expectation, given: Change, since: Moment | None, subject: Subject
) -> Expectation:
    """What holds whenever its events come. Raises Invalid."""
    timing = Timing(0.0, since.text if since else "", given.after, given.before, hold=given.hold)
    if given.near is None:
        if given.within is not None:
            raise Invalid("'within' is a limit around 'near', which is missing", "within")
        if given.after is not None and given.before is not None and since:
            span(("after", given.after), ("before", given.before), (-1e30, 1e30), subject)
        return replace(check, timing=timing)
    for key in ("after", "before"):
        if getattr(given, key) is not None:
            raise Invalid("give 'near' and 'within', or 'after' and 'before', but not both", key)
    if given.within is None:
        raise Invalid("'near' needs a limit, such as 'within: [5 %, 30 ms]'", "near")
    with under("near"):
        if isinstance(given.near, StatedCurve):
            timing = replace(timing, curve=_curve(given.near, subject.stimulus))
        elif given.near < 0:
            raise Invalid("this counts from 'since', and cannot be negative")
        else:
            timing = replace(timing, near=given.near)
    within, relative, floor = read_limit(given.within, timing.near, "s")
    return replace(check, timing=timing, within=within, relative=relative, floor=floor)


def placed(check: Expectation, since: float, later: bool, subject: Subject) -> Expectation:
    """In the scenario's time. Raises Invalid.

    The relay decides when a `later` event comes, so a limit may then lie past the window's end.
    """
    stimulus = subject.stimulus
    span(("since", since), ("since", None), (0.0, stimulus.duration), subject)
    timing, wait = replace(check.timing, since=since), 0.0
    if timing.curve:
        # Once the breaker answers, the current says nothing of what the relay was timing.
        answers = (stimulus.events.get(name, 0.0) for name in stimulus.later_events)
        end = min((time for time in answers if time > since), default=stimulus.duration)
        with under("near"):
            wait, time, current = timing.curve.operate_time(stimulus, since, end)
        timing = replace(timing, near=wait + time, current=current)
    keys = ("after", "before") if timing.near is None else ("near", "within")
    if timing.near is not None:
        allowed = check.limit.at(timing.near - wait)
        # However wide the limit, a change before its cause is no answer to it.
        timing = replace(timing, low=max(timing.near - allowed, 0.0), high=timing.near + allowed)
    first, last = (None if each is None else since + each for each in (timing.low, timing.high))
    if first is None and timing.origin:
        first = max(since, check.start)
    if first is not None and (later or timing.near is not None):
        first = max(first, check.start)
    if last is not None and later:
        last = min(last, check.end)
    if last is not None and last > check.end + TIME_SLACK and (since or timing.near is not None):
        raise Invalid(
            f"the change may come as late as {time_text(last)} in the scenario's time, and the"
            f" window ends at {time_text(check.end)}; let it last longer",
            keys[1],
        )
    after, before = span((keys[0], first), (keys[1], last), (check.start, check.end), subject)
    if after + timing.hold > stimulus.duration + TIME_SLACK:
        ends = f"the scenario ends at {time_text(stimulus.duration)}"
        raise Invalid(f"{ends}, too soon to show this; let it last longer", "hold")
    return replace(check, timing=timing, after=after, before=before)


def describe_change(check: Expectation, given: Change, value: str, fixed: bool) -> str:
    """The window's own times are said only if it is `fixed`, and they count from 0."""
    timing = check.timing
    low, high = given.after, given.before
    if fixed and not timing.origin:
        low, high = check.after, check.before
    if given.near is not None:
        nominal = _curve_text(timing.curve) if timing.curve else time_text(timing.near or 0)
        when = f"within {check.limit.text('time')} of {nominal}"
    elif low is not None and high is not None:
        when = f"between {time_text(low)} and {time_text(high)}"
    else:
        sides = ("after", low), ("before", high)
        when = "".join(f"{key} {time_text(time)}" for key, time in sides if time is not None)
    since = timing.origin and f"since {timing.origin}"
    claim = " ".join(filter(None, (check.kind, value, when, since)))
    return claim + (f", and holds for {time_text(timing.hold)}" if timing.hold else "")


def _curve(given: StatedCurve, stimulus: Stimulus) -> Curve:
    name = choose(given.curve, (DEFINITE, *A_P_B), "curve", "curve")
    magnitudes = [each for each, unit in stimulus.truths.items() if unit not in ("", "deg")]
    current = choose(given.current, magnitudes, "true magnitude", "current")
    unit = stimulus.truths[current]
    with under("pickup"):
        if (pickup := given.pickup.to(unit)) <= 0:
            raise Invalid("a pickup must be above zero")
    if name == DEFINITE and given.tms is not None:
        raise Invalid("tms needs an inverse curve; a definite time is 'delay'", "tms")
    if name == DEFINITE and given.delay is None:
        raise Invalid("a definite time needs its 'delay'", "curve")
    return Curve(name, pickup, given.tms or 1.0, given.delay or 0.0, current, unit)


def _curve_text(curve: Curve) -> str:
    settings = [f"pickup {curve.pickup:g} {curve.unit}"]
    settings += [f"tms {curve.tms:g}"] * (curve.name != DEFINITE)
    settings += [f"delay {time_text(curve.delay)}"] * (curve.name == DEFINITE or curve.delay > 0)
    return f"{curve.name} at {curve.current} ({', '.join(settings)})"
