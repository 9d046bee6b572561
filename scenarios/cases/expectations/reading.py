"""From an entry of `expect` to its checks."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from reference import Node
from scenarios.cases.expectations.changes import describe_change, placed, stated
from scenarios.cases.expectations.entries import Becoming, Change, Entry, Threshold, TruePhasor
from scenarios.cases.expectations.expectation import CHANGES, KINDS, Expectation, Kind, Subject
from scenarios.cases.expectations.moments import Moment, is_name, read_moment, span
from scenarios.cases.expectations.tolerance import Limit, read_limit, time_text
from scenarios.parsing.errors import Invalid, choose, quoted, under
from scenarios.parsing.schema import find_key, validate
from scenarios.parsing.tree import Place
from scenarios.parsing.units import PERCENT, Quantity, parse_flag

_ON_DECISIONS = ("stays", *CHANGES, "picks_up", "drops_out")
_NEED_WITHIN = ("near", "tve", "settles", "overshoots", "undershoots")
_NOTHING = 1e-9  # a solved circuit leaves rounding where a true value is zero
_MOST_PROBES = 500

_Moments = Mapping[str, Moment]


def read_expectations(raw: object, place: Place, subject: Subject) -> list[Expectation]:
    """The one or two checks of an entry. Raises Invalid."""
    entry = validate(Entry, raw)
    kinds = _kinds(entry)
    with under("output"):
        output, node = _output(entry.output, kinds[0], subject.nodes)
    moments = _moments(entry, kinds[0], subject)
    end = subject.stimulus.duration
    blanks = (
        Expectation(output, kind, 0.0, end, place.line, unit=node.unit, path=place.path)
        for kind in kinds
    )
    checks = [_stated(blank, entry, moments, node, subject) for blank in blanks]
    checks = [_in_this_shot(check, entry, moments, subject) for check in checks]
    numbers = [check.target for check in checks if isinstance(check.target, float)]
    if len(numbers) == 2 and numbers[0] >= numbers[1]:
        raise Invalid("no value is both above and below these; 'above' must be the less", "above")
    return [replace(check, text=_describe(check, node, entry, moments)) for check in checks]


def decision_output(name: str, nodes: Mapping[str, Node]) -> str:
    return _output(name, "rises", nodes)[0]


def _kinds(entry: Entry) -> list[Kind]:
    kinds = [kind for kind in KINDS if getattr(entry, kind) is not None]
    if not kinds:
        raise Invalid(f"this expects nothing; add one of: {', '.join(KINDS)}")
    change = next((kind for kind in kinds if kind in CHANGES), None)
    for key in ("near", "within", "before") if change else ():
        if getattr(entry, key) is not None:
            raise Invalid(f"'{key}' does not go beside '{change}'; put it inside '{change}'", key)
    if len(kinds) > 1 and kinds != ["above", "below"]:
        raise Invalid(f"'{kinds[0]}' and '{kinds[-1]}' each need an entry of their own", kinds[-1])
    if kinds[0] in _NEED_WITHIN and entry.within is None:
        raise Invalid(f"'{kinds[0]}' needs a limit, such as 'within: 2 %'", kinds[0])
    if kinds[0] not in _NEED_WITHIN and entry.within is not None:
        raise Invalid(f"'within' does not go beside '{kinds[0]}'", "within")
    if kinds[0] != "settles" and entry.before is not None:
        raise Invalid(f"'before' does not go beside '{kinds[0]}'; did you mean 'to'?", "before")
    return kinds


def _output(written: str, kind: Kind, nodes: Mapping[str, Node]) -> tuple[str, Node]:
    if kind == "tve":
        phasors = [name.removesuffix(".re") for name in nodes if name.endswith(".re")]
        name = choose(written, phasors, "phasor")
        return name, nodes[f"{name}.re"]
    name = choose(written, nodes, "output")
    node = nodes[name]
    if node.idle and kind != "stays":  # to show that it stays off is a test of the switch
        raise Invalid(f"{node.idle}, so nothing can be expected of it")
    if node.output.kind == "decision" and kind not in _ON_DECISIONS:
        raise Invalid(f"{name} is a decision, and '{kind}' needs a number; use 'stays' or 'rises'")
    if node.output.kind != "decision" and kind in _ON_DECISIONS:
        raise Invalid(f"{name} is a number, and this needs a decision, such as a trip")
    return name, node


def _moments(entry: Entry, kind: Kind, subject: Subject) -> _Moments:
    moments = {
        key: read_moment(written, subject.stimulus, key)
        for key, written in (("from", entry.start), ("to", entry.to))
    }
    if kind in CHANGES:
        with under(kind):
            moments["since"] = read_moment(getattr(entry, kind).since, subject.stimulus, "since")
    return {key: moment for key, moment in moments.items() if moment}


def _stated(
    check: Expectation, entry: Entry, moments: _Moments, node: Node, subject: Subject
) -> Expectation:
    """All that does not depend on its window."""
    value, truths = getattr(entry, check.kind), subject.stimulus.truths
    with under(check.kind):
        if check.kind in ("above", "below"):
            return replace(check, target=_target(value, check.unit, truths))
        if isinstance(value, Becoming):
            with under("value"):
                check = replace(check, target=_label(value.value, node.output.labels, truths))
        if isinstance(value, Change):
            return stated(check, value, moments.get("since"), subject)
        if isinstance(value, Threshold):
            return _threshold(check, value, truths)
        if check.kind == "stays":
            return replace(check, target=_label(value, node.output.labels, truths))
        if isinstance(value, TruePhasor):
            check = _phasor(check, value, truths)
        else:
            check = replace(check, target=_target(value, check.unit, truths))
    assert entry.within is not None
    if check.kind == "tve" and all(each.unit != PERCENT for each in entry.within):
        raise Invalid("a total vector error needs its limit in %", "within")
    return _limited(check, read_limit(entry.within, check.target, check.unit))


def _limited(check: Expectation, limit: Limit) -> Expectation:
    return replace(check, within=limit.within, relative=limit.relative, floor=limit.floor)


def _in_this_shot(
    check: Expectation, entry: Entry, moments: _Moments, subject: Subject
) -> Expectation:
    """A window that the relay's own doings spoil is its failure, and no fault of the file."""
    for moment in moments.values():
        if moment.time is None:
            return replace(check, unmet=f"the event '{moment.event}' never happened")
    later = [moment for moment in moments.values() if moment.later]
    try:
        return _windowed(check, entry, moments, subject)
    except Invalid as error:
        if not later:
            raise
        came = " and ".join(
            f"'{event}' at {time_text(subject.stimulus.events[event])}"
            for event in dict.fromkeys(moment.event for moment in later)
        )
        return replace(check, unmet=f"with {came}, {error.reason}")


def _windowed(check: Expectation, entry: Entry, moments: _Moments, subject: Subject) -> Expectation:
    times = {key: moment.time for key, moment in moments.items()}
    first, last = ((key, times.get(key)) for key in ("from", "to"))
    start, end = span(first, last, (check.start, check.end), subject)
    check = replace(check, start=start, end=end)
    if check.is_change:
        later = any(moment.later for moment in moments.values())
        with under(check.kind):
            return placed(check, times.get("since") or 0.0, later, subject)
    if check.kind == "settles":
        before = span(first, ("before", entry.before), (start, end), subject)[1]
        check = replace(check, before=before)
    if check.kind in _NEED_WITHIN:
        _refuse_vanishing(check, subject)
    return check


def _refuse_vanishing(check: Expectation, subject: Subject) -> None:
    """Where a true value is zero, a share of it is no limit, and its angle is anything."""
    is_share = check.relative and (check.kind == "tve" or not check.floor)
    if not isinstance(check.target, str) or not (is_share or check.unit == "deg"):
        return
    size = check.target.replace(".angle", ".rms")
    period = subject.period
    start = min(check.before or check.start, check.end - period)  # until then it may be settling
    count = min(round((check.end - start) / period), _MOST_PROBES)
    times = start + (np.arange(count) + 0.5) * (check.end - start) / count
    zero = times[np.abs(subject.stimulus.truth(size, times)) < _NOTHING]
    if len(zero):
        when = f"{size} is zero from about {zero[0] * 1e3:.0f} to {zero[-1] * 1e3:.0f} ms"
        cause = "a percentage of zero is zero" if check.relative else "has no angle there"
        amount = f"give the limit in {check.unit}, or " * (check.relative and check.kind != "tve")
        raise Invalid(f"{when}, and {cause}; {amount}leave that out with 'from' or 'to'", "within")


def _phasor(check: Expectation, phasor: TruePhasor, truths: Mapping[str, str]) -> Expectation:
    with under("rms"):
        rms = _target(phasor.rms, check.unit, truths)
        if not isinstance(rms, str) and rms <= 0:
            raise Invalid("a total vector error needs an rms value above zero")
    with under("angle"):
        return replace(check, target=rms, angle=_target(phasor.angle, "deg", truths))


def _threshold(check: Expectation, given: Threshold, truths: Mapping[str, str]) -> Expectation:
    at = choose(given.at, truths, "true value", "at")
    with under("near"):
        target = given.near.to(truths[at])
    check = replace(check, at=at, unit=truths[at], target=target)
    return _limited(check, read_limit(given.within, target, truths[at]))


def _target(text: str, unit: str, truths: Mapping[str, str]) -> float | str:
    if find_key(text, truths) is None and not is_name(text):
        return Quantity.parse(text).to(unit)
    name = choose(text, truths, "true value")
    if truths[name] != unit:
        raise Invalid(
            f"wrong unit: {name} is in {truths[name] or 'no unit'}, "
            f"and the output is in {unit or 'no unit'}"
        )
    return name


def _label(text: str, labels: tuple[str, ...], truths: Mapping[str, str]) -> float | str:
    if (label := find_key(text, labels)) is not None:
        return float(labels.index(label))
    if find_key(text, truths) is not None:
        return _target(text, "", truths)
    if labels == ("false", "true"):
        return float(parse_flag(text))
    names = [*labels, *(name for name, unit in truths.items() if not unit)]
    raise Invalid(f"the decision is never {quoted(text)}; use one of: {', '.join(names)}")


def _describe(check: Expectation, node: Node, entry: Entry, moments: _Moments) -> str:
    """The same in every shot of a closed loop."""
    target, limit = _amount(check.target, check.unit), check.limit.text(check.unit)
    if check.kind in ("stays", "becomes") and isinstance(check.target, float):
        target = node.output.labels[int(check.target)]
    fixed = not any(moment.later for moment in moments.values())
    before = check.before if fixed else entry.before
    in_time = "" if before is None else f" before {time_text(before)}"
    claim = {
        "near": f"within {limit} of {target}",
        "tve": f"within {limit} TVE of {target} at {_amount(check.angle, 'deg')}",
        "settles": f"settles within {limit} of {target}{in_time}",
        "overshoots": f"overshoots {target} by at most {limit}",
        "undershoots": f"undershoots {target} by at most {limit}",
        "picks_up": f"picks up with {check.at} within {limit} of {target}",
        "drops_out": f"drops out with {check.at} within {limit} of {target}",
    }.get(check.kind, f"{check.kind} {target}")
    if check.is_change:
        value = target if check.kind == "becomes" else ""
        claim = describe_change(check, getattr(entry, check.kind), value, fixed)
    start = f" from {moments['from'].text}" if "from" in moments else ""
    end = f" {'to' if start else 'until'} {moments['to'].text}" if "to" in moments else ""
    comma = "," if start and (check.is_change or check.kind == "settles") else ""
    return f"{check.output} {claim}{comma}{start}{end}"


def _amount(value: float | str | None, unit: str) -> str:
    return f"{value:g} {unit}".strip() if isinstance(value, float) else str(value)
