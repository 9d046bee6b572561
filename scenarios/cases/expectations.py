"""What a scenario expects of the relay's outputs."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, get_args

import numpy as np
from pydantic import Field, field_validator

from reference import Node
from scenarios.models import Stimulus
from scenarios.parsing.errors import Invalid, choose, quoted, under
from scenarios.parsing.schema import Section, find_key, validate
from scenarios.parsing.tree import Place
from scenarios.parsing.units import FLAGS, PERCENT, Quantity, Seconds, Text, Tolerance, parse_flag

Kind = Literal[
    "near",
    "above",
    "below",
    "stays",
    "rises",
    "tve",
    "settles",
    "overshoots",
    "undershoots",
    "picks_up",
    "drops_out",
]
KINDS: tuple[Kind, ...] = get_args(Kind)
_ON_DECISIONS = ("stays", "rises", "picks_up", "drops_out")
_NEED_WITHIN = ("near", "tve", "settles", "overshoots", "undershoots")
_TIME_SLACK = 1e-9  # a sum of durations is not exact
_NOTHING = 1e-9  # a solved circuit leaves rounding where a true value is zero
_MOST_PROBES = 500


@dataclass(frozen=True)
class Expectation:
    """One check of `output` over scenario time `start` to `end`, written at `path` and `line`.

    `target` is a number in `unit`, a label's index, or the name of a true value. `within` is in
    `unit` too, or a share of the target if `relative`. `after` and `before` bound the time of
    `rises`, and `before` that of `settles`. For `tve`, `output` is a phasor, `target` its rms
    value and `angle` its angle. For `picks_up` and `drops_out`, `at` names the true value that is
    compared with `target`, and `unit` is that value's.
    """

    output: str
    kind: Kind
    start: float
    end: float
    line: int
    text: str = ""
    target: float | str | None = None
    within: float | None = None
    relative: bool = False
    after: float | None = None
    before: float | None = None
    angle: float | str | None = None
    at: str | None = None
    unit: str = ""
    path: Path | None = None


class Rise(Section):
    after: Seconds | None = None
    before: Seconds | None = None


class TruePhasor(Section):
    rms: Text
    angle: Text


class Threshold(Section):
    at: Text
    near: Quantity
    within: Tolerance


class Entry(Section):
    """One entry of `expect`."""

    output: Text
    start: Seconds | None = Field(None, alias="from")
    to: Seconds | None = None
    near: Text | None = None
    within: Tolerance | None = None
    above: Text | None = None
    below: Text | None = None
    stays: Text | None = None
    rises: Rise | None = None
    tve: TruePhasor | None = None
    settles: Text | None = None
    before: Seconds | None = None
    overshoots: Text | None = None
    undershoots: Text | None = None
    picks_up: Threshold | None = None
    drops_out: Threshold | None = None

    @field_validator("rises", mode="before")
    @classmethod
    def _any_time(cls, raw: object) -> object:
        if isinstance(raw, str) and FLAGS.get(raw.casefold()):
            return {}
        if isinstance(raw, str):
            raise Invalid("write {after: TIME, before: TIME}, or true for any time")
        return raw


@dataclass(frozen=True)
class Subject:
    """What expectations can speak of."""

    nodes: Mapping[str, Node]
    period: float
    stimulus: Stimulus


def read_expectations(raw: object, place: Place, subject: Subject) -> list[Expectation]:
    """The one or two checks of an entry. Raises Invalid."""
    entry = validate(Entry, raw)
    kinds = _kinds(entry)
    with under("output"):
        output, node = _output(entry.output, kinds[0], subject.nodes)
    whole = (0.0, subject.stimulus.duration)
    start, end = _span(("from", entry.start), ("to", entry.to), whole, "scenario", subject)
    blank = Expectation(output, kinds[0], start, end, place.line, unit=node.unit, path=place.path)
    checks = [_complete(replace(blank, kind=kind), entry, node, subject) for kind in kinds]
    numbers = [check.target for check in checks if isinstance(check.target, float)]
    if len(numbers) == 2 and numbers[0] >= numbers[1]:
        raise Invalid("no value is both above and below these; 'above' must be the less", "above")
    return [replace(check, text=_describe(check, node, entry)) for check in checks]


def decision_output(name: str, nodes: Mapping[str, Node]) -> str:
    return _output(name, "rises", nodes)[0]


def tolerance(within: Quantity, target: float | str | None, unit: str) -> tuple[float, bool]:
    """The limit, and whether it is a share of the target."""
    with under("within"):
        if within.value < 0:
            raise Invalid("a limit cannot be negative")
        if within.unit != PERCENT:
            return within.to(unit), False
        if unit == "deg":
            raise Invalid("a percentage of an angle means nothing; give the limit in deg")
        if target == 0:
            raise Invalid(f"a percentage of zero is zero; give the limit in {unit or 'numbers'}")
        return within.value, True


def _kinds(entry: Entry) -> list[Kind]:
    kinds = [kind for kind in KINDS if getattr(entry, kind) is not None]
    if not kinds:
        raise Invalid(f"this expects nothing; add one of: {', '.join(KINDS)}")
    if len(kinds) > 1 and kinds != ["above", "below"]:
        raise Invalid(f"'{kinds[0]}' and '{kinds[-1]}' each need an entry of their own", kinds[-1])
    if kinds[0] in _NEED_WITHIN and entry.within is None:
        raise Invalid(f"'{kinds[0]}' needs a limit, such as 'within: 2 %'", kinds[0])
    if kinds[0] not in _NEED_WITHIN and entry.within is not None:
        raise Invalid(f"'within' does not go beside '{kinds[0]}'", "within")
    if kinds[0] != "settles" and entry.before is not None:
        hint = "put it inside 'rises'" if kinds[0] == "rises" else "did you mean 'to'?"
        raise Invalid(f"'before' does not go beside '{kinds[0]}'; {hint}", "before")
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


def _span(
    first: tuple[str, float | None],
    last: tuple[str, float | None],
    outer: tuple[float, float],
    outer_name: str,
    subject: Subject,
) -> tuple[float, float]:
    """Two optional times, by their keys, as a stretch of `outer` that holds a sample."""
    low, high = outer
    for key, time in (first, last):
        if time is not None and not low - _TIME_SLACK <= time <= high + _TIME_SLACK:
            raise Invalid(
                f"{_time(time)} is outside the {outer_name}, "
                f"which runs from {_time(low)} to {_time(high)}",
                key,
            )
    start = low if first[1] is None else max(first[1], low)
    end = high if last[1] is None else min(last[1], high)
    # The board's clock runs free, so only a whole period is sure to hold a sample.
    period = subject.period
    if end - start < period - _TIME_SLACK:
        raise Invalid(
            f"the window from {_time(start)} to {_time(end)} holds no sample for certain; "
            f"it must last at least one sample period, {_time(period)}",
            last[0] if first[1] is None else first[0],
        )
    return start, end


def _complete(check: Expectation, entry: Entry, node: Node, subject: Subject) -> Expectation:
    value = getattr(entry, check.kind)
    window, truths = (check.start, check.end), subject.stimulus.truths
    window_name = "scenario" if window == (0, subject.stimulus.duration) else "expectation's window"
    with under(check.kind):
        if check.kind in ("above", "below"):
            return replace(check, target=_target(value, check.unit, truths))
        if isinstance(value, Rise):
            times = ("after", value.after), ("before", value.before)
            after, before = _span(*times, window, window_name, subject)
            return replace(check, after=after, before=before)
        if isinstance(value, Threshold):
            return _threshold(check, value, truths)
        if check.kind == "stays":
            return replace(check, target=_label(value, node.output.labels, truths))
        if isinstance(value, TruePhasor):
            check = _phasor(check, value, truths)
        else:
            check = replace(check, target=_target(value, check.unit, truths))
    assert entry.within is not None
    if check.kind == "tve" and entry.within.unit != PERCENT:
        raise Invalid("a total vector error needs its limit in %", "within")
    within, relative = tolerance(entry.within, check.target, check.unit)
    if check.kind == "settles":
        times = ("from", entry.start), ("before", entry.before)
        check = replace(check, before=_span(*times, window, window_name, subject)[1])
    check = replace(check, within=within, relative=relative)
    _refuse_vanishing(check, subject)
    return check


def _refuse_vanishing(check: Expectation, subject: Subject) -> None:
    """Where a true value is zero, a share of it is no limit, and its angle is anything."""
    if not isinstance(check.target, str) or not (check.relative or check.unit == "deg"):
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
    within, relative = tolerance(given.within, target, truths[at])
    return replace(check, at=at, unit=truths[at], target=target, within=within, relative=relative)


def _target(text: str, unit: str, truths: Mapping[str, str]) -> float | str:
    if find_key(text, truths) is None and (
        not text[0].isalpha() or text.casefold() in ("nan", "inf", "infinity")
    ):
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


def _describe(check: Expectation, node: Node, entry: Entry) -> str:
    target = _amount(check.target, check.unit)
    limit = _amount(100 * (check.within or 0), "%")
    limit = limit if check.relative else _amount(check.within, check.unit)
    if check.kind == "stays" and isinstance(check.target, float):
        target = node.output.labels[int(check.target)]
    before = _time(check.before or 0)
    claim = {
        "near": f"within {limit} of {target}",
        "rises": f"rises between {_time(check.after or 0)} and {before}",
        "tve": f"within {limit} TVE of {target} at {_amount(check.angle, 'deg')}",
        "settles": f"settles within {limit} of {target} before {before}",
        "overshoots": f"overshoots {target} by at most {limit}",
        "undershoots": f"undershoots {target} by at most {limit}",
        "picks_up": f"picks up with {check.at} within {limit} of {target}",
        "drops_out": f"drops out with {check.at} within {limit} of {target}",
    }.get(check.kind, f"{check.kind} {target}")
    start = "" if entry.start is None else f" from {_time(check.start)}"
    end = "" if entry.to is None else f" {'to' if start else 'until'} {_time(check.end)}"
    return f"{check.output} {claim}{',' if start and check.before else ''}{start}{end}"


def _amount(value: float | str | None, unit: str) -> str:
    return f"{value:g} {unit}".strip() if isinstance(value, float) else str(value)


def _time(seconds: float) -> str:
    return f"{seconds * 1e3:g} ms" if abs(seconds) < 1 else f"{seconds:g} s"
