"""Each test as a test set prints it: settings, injected quantities, and a row for each check."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from reports.results.record import CaseResult, Check, Run, worst
from reports.results.wording import known_note, quantity, sentence

SETTINGS, INJECTED, RANGES = "settings", "injected", "input range"
SHOWN_IN = {"s": (1e3, "ms"), "%": (1e2, "%"), "ppm": (1e6, "ppm")}

_TIME = r"\d[\d.]*(?:e[-+]?\d+)? m?s\b"
_LIMITS = re.compile(rf" (between {_TIME} and {_TIME}|(after|before) {_TIME})")
_NOMINAL_TIME = re.compile(rf" of {_TIME}")
_NOMINAL_LEVEL = re.compile(r"( with \S+ within .+ of )-?\d[\w.+-]*( (?!from|until)\w+)?")
_WINDOW = re.compile(r"\b(from|to|until) (\d[\d.]*(?:e[-+]?\d+)?) (m?s)\b")
_STATE = re.compile(r"source\.states\.(\d+)\.")


class Fact(NamedTuple):
    """Where a text belongs: in which `table`, to which block or state, and under which key."""

    table: str
    group: str
    key: str


class Row(NamedTuple):
    """Numbers are in `unit`, and times count from inception unless the `label` has a 'since'."""

    label: str
    verdict: str
    note: str = ""
    unit: str = ""
    nominal: float | None = None
    actual: float | None = None
    low: float | None = None
    high: float | None = None
    margin: float | None = None
    expectation: str = ""

    @property
    def deviation(self) -> float | None:
        return None if self.actual is None or self.nominal is None else self.actual - self.nominal


@dataclass(frozen=True)
class Entry:
    """A case, with its place in the run and the `facts` that its test's others do not share."""

    number: int
    case: CaseResult
    facts: Mapping[Fact, str]
    rows: Sequence[Row]

    @property
    def name(self) -> str:
        swept = self.case.id.removeprefix(self.case.scenario)
        return swept[1:-1] if swept.startswith("[") else swept


@dataclass(frozen=True)
class Sheet:
    """A test: the cases of one scenario, and the `facts` that they share."""

    name: str
    facts: Mapping[Fact, str]
    entries: Sequence[Entry]

    @property
    def outcome(self) -> str:
        cases = [entry.case for entry in self.entries]
        verdict = worst(case.verdict for case in cases if not case.known)
        known = verdict in ("pass", "skip") and any(case.known for case in cases)
        return "known" if known else verdict


def sheets_of(run: Run) -> list[Sheet]:
    numbers = defaultdict(list)
    for number, case in enumerate(run.cases):
        numbers[case.scenario or case.id].append(number)
    return [_sheet(name, {n: run.cases[n] for n in each}) for name, each in numbers.items()]


def _sheet(name: str, cases: Mapping[int, CaseResult]) -> Sheet:
    facts = {number: dict(_facts(case)) for number, case in cases.items()}
    first, *others = [each for each in facts.values() if each] or [{}]
    shared = {k: text for k, text in first.items() if all(o.get(k) == text for o in others)}
    entries = [
        Entry(n, case, {k: v for k, v in facts[n].items() if k not in shared}, list(_rows(case)))
        for n, case in cases.items()
    ]
    return Sheet(name, shared, entries)


def _facts(case: CaseResult) -> Iterator[tuple[Fact, str]]:
    for table in (SETTINGS, INJECTED):
        for group, texts in case.setup.get(table, {}).items():
            for key, text in texts.items():
                yield Fact(table, group, key), text
    for number, note in enumerate(case.setup.get("notes", ()), 1):
        yield Fact(INJECTED, f"record {number}", ""), note
    for signal, unit in case.setup.get("units", {}).items():
        scales = [s["full_scale"][signal] for s in case.shots if signal in s.get("full_scale", ())]
        if scales:
            ends = dict.fromkeys(f"±{quantity(end(scales), unit)}" for end in (min, max))
            yield Fact(RANGES, "", signal), " to ".join(ends)


def _rows(case: CaseResult) -> Iterator[Row]:
    """A case that did not pass always has a row that says so."""
    stated = [check for check in case.checks if check.expectation]
    for check in stated:
        yield _row(case, check)
    problem = case.first_problem
    if problem and not problem.expectation:
        note = "; ".join(filter(None, [sentence(problem), known_note(case)]))
        yield Row(f"{problem.layer} layer", "known" if case.known else problem.verdict, note)
    elif case.verdict == "skip" and not any(check.verdict == "skip" for check in stated):
        yield Row("not judged", "skip", case.reason)
    elif not stated:
        layers = dict.fromkeys(check.layer for check in case.checks if check.verdict == "pass")
        yield Row(f"no expectation; layers judged: {', '.join(layers)}", case.verdict)


def _row(case: CaseResult, check: Check) -> Row:
    inception, search = case.setup.get("inception", 0.0), case.setup.get("search", {})
    is_search = search.get("expectation") == check.expectation
    unit = search["unit"] if is_search else check.unit
    figures = [check.target, check.actual, check.low, check.high]
    if figures == [None] * 4 and check.unit != "samples" and check.limit:  # of a released run
        figures = [None, check.value, None, None]
    if check.since == 0 and " since " not in check.expectation:
        figures = [None if time is None else time - inception for time in figures]
    fault = check.message.partition("; expected")[0]
    if is_search:
        fault = fault.partition("full scale of its shots")[0].rstrip("; ")
    if check.verdict == "fail" and check.time is not None and check.since is None:
        fault += f", at {milliseconds(check.time - inception)}"
    known = case.known and check.verdict == "fail"
    note = "; ".join(filter(None, [fault, known_note(case) if known else ""]))
    label, verdict = _label(check, inception), "known" if known else check.verdict
    nominal, actual, low, high = figures
    return Row(
        label, verdict, note, unit, nominal, actual, low, high, check.margin, check.expectation
    )


def _label(check: Check, inception: float) -> str:
    """The expectation, less the figures that have a column, with its window from inception."""

    def from_inception(match: re.Match[str]) -> str:
        time = float(match[2]) * (1e-3 if match[3] == "ms" else 1)
        return f"{match[1]} {milliseconds(time - inception)}"

    text = check.expectation
    if check.since is not None:
        text = _NOMINAL_TIME.sub(" of nominal", _LIMITS.sub("", text, count=1), count=1)
    elif check.target is not None:
        text = _NOMINAL_LEVEL.sub(r"\1nominal", text, count=1)
        text = _STATE.sub(lambda match: f"state {int(match[1]) + 1} ", text)
    return _WINDOW.sub(from_inception, text) if inception else text


def milliseconds(seconds: float) -> str:
    return f"{round(seconds * 1e3, 2) + 0:.7g} ms".replace("-", "−")
