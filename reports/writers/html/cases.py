"""The failures, the table of cases, and what the page shows when a case is opened."""

import json
import math
import zlib
from collections import Counter
from collections.abc import Iterable
from typing import Any

from reports.results.record import LAYERS, CaseResult, Check, Run, worst
from reports.results.wording import (
    LOOSENED,
    counted,
    is_loosening,
    known_note,
    margin_text,
    parameter_text,
    printable,
    quantity,
    sentence,
    unplayed_ids,
)
from reports.writers.html.curves import culprits
from reports.writers.html.markup import Markup, as_text, badge, section, tag

_FAILURES_OPEN = 20
_FILTERS = {
    "fail": "Failed",
    "known": "Known failures",
    "error": "Bench errors",
    "skip": "Skipped",
    "unplayed": "Not played",
    "pass": "Passed",
}


def finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


def least_margin(checks: Iterable[Check]) -> float | None:
    """None where a check with no margin failed: the others' would read as room to spare."""
    judged = [(finite(check.margin), check.verdict) for check in checks]
    least = min((margin for margin, _ in judged if margin is not None), default=None)
    broken = any(verdict in ("fail", "error") for _, verdict in judged)
    return None if broken and (least or 0) >= 0 else least


def case_link(number: int, case: CaseResult) -> Markup:
    return tag("a", case.id, href=f"#case-{number}", class_="id")


def failures_section(run: Run) -> Markup:
    failed = [(n, case) for n, case in enumerate(run.cases) if case.verdict in ("fail", "error")]
    if not failed:
        return Markup()
    failed.sort(key=lambda entry: entry[1].known)
    cards = [_failure(*entry, place < _FAILURES_OPEN) for place, entry in enumerate(failed)]
    hint = f"The first {_FAILURES_OPEN} are shown with their plots. Open any other to see its plot."
    return section(
        "failures",
        "Failures",
        tag("p", "Times here count from the scenario’s start.", class_="hint"),
        tag("p", hint, class_="hint") if len(failed) > _FAILURES_OPEN else "",
        _advice(run),
        *cards,
    )


def _advice(run: Run) -> Markup:
    if run.verdict == "pass":
        return Markup()
    from reports.writers.html.advice import advice_list  # a run that passes need not load it

    return advice_list(run)


def _failure(number: int, case: CaseResult, is_open: bool) -> Markup:
    problem = case.first_problem
    others = sum(check.verdict in ("fail", "error") for check in case.checks) - 1
    summary = tag(
        "summary",
        tag(
            "div",
            badge(case.outcome),
            tag("span", f"{problem.layer} layer", class_="layer") if problem else "",
            tag("span", case.id, class_="id"),
        ),
        tag("p", sentence(problem) if problem else case.reason),
        tag("p", known_note(case), class_="hint") if known_note(case) else "",
    )
    more = f"{counted(others, 'more check')} did not pass. " if others > 0 else ""
    # No one shot's waveform shows why a search failed.
    searched = problem and problem.expectation == case.setup.get("search", {}).get("expectation")
    more += "Its shots are drawn with its test. " if searched else ""
    link = tag("a", "All checks and plots of this case", href=f"#case-{number}", class_="screen")
    return tag(
        "details",
        summary,
        "" if searched else tag("div", data_draw="failure", data_case=number, class_="plots"),
        tag("p", more, link, class_="hint"),
        class_=f"failure {case.outcome}",
        open=is_open,
    )


def baseline_section(run: Run) -> Markup:
    loosened = [*filter(is_loosening, run.changes)]
    rows = [
        tag("li", tag("b", title), tag("span", text), class_=style)
        for title, style, texts in (
            ("Regression", "fail", run.regressions),
            ("Loosened", "skip", [text.removeprefix(f"{LOOSENED}: ") for text in loosened]),
            ("Change", "neutral", [text for text in run.changes if text not in loosened]),
        )
        for text in texts
    ]
    listed = tag("ul", *rows, class_="notices")
    return section("baseline", "Against the baseline", listed) if rows else Markup()


def cases_section(run: Run) -> Markup:
    unplayed = unplayed_ids(run)
    rows = [_row(number, case) for number, case in enumerate(run.cases)]
    rows += [_unplayed_row(name) for name in unplayed]
    head = tag("tr", *(tag("th", heading) for heading in ("case", "verdict", *LAYERS)))
    return section(
        "cases",
        "Cases",
        tag(
            "p",
            "Each layer shows its least margin: the share of its limit or bound left unused."
            " 100 % is perfect, and less than 0 fails.",
            tag("span", " Open a case for its checks and plots.", class_="screen"),
            class_="hint",
        ),
        _filters(run, len(unplayed)),
        tag("table", tag("thead", head), *rows, class_="cases"),
    )


def _filters(run: Run, unplayed: int) -> Markup:
    counts: Counter[str] = Counter(case.outcome for case in run.cases)
    counts["unplayed"] = unplayed
    buttons = [
        tag("button", f"{title} {counts[name]}", data_filter=name, aria_pressed="false")
        for name, title in _FILTERS.items()
        if counts[name]
    ]
    return tag(
        "div",
        tag("button", f"All {counts.total()}", data_filter="", aria_pressed="true"),
        *buttons,
        Markup('<input type="search" id="search" aria-label="Search the cases"'),
        Markup(' placeholder="Search names, tags and messages">'),
        tag("span", id="shown", role="status"),
        tag("button", "Open all checks", id="open-all"),
        class_="filters screen",
    )


def _row(number: int, case: CaseResult) -> Markup:
    problem = case.first_problem
    notes = [
        sentence(problem) if problem else case.reason,
        known_note(case),
        *(f"Retried: {why}" for why in case.retries),
        *(f"Warning: {warning}" for warning in case.warnings),
    ]
    name = tag(
        "td",
        tag("button", case.id, class_="id", aria_expanded="false"),
        *(tag("div", note, class_="note") for note in notes if note),
    )
    cells = [_layer_cell([c for c in case.checks if c.layer == layer]) for layer in LAYERS]
    broken = [f"{c.layer} {c.name}" for c in case.checks if c.verdict in ("fail", "error")]
    return tag(
        "tbody",
        tag("tr", name, tag("td", badge(case.outcome)), *cells),
        id=f"case-{number}",
        data_case=number,
        data_verdict=case.outcome,
        data_words=" ".join([*case.tags, *case.description.split()[:100], *broken[:20]]),
    )


def _unplayed_row(name: str) -> Markup:
    state = tag("td", tag("span", "not played", class_="badge error"), colspan=1 + len(LAYERS))
    row = tag("tr", tag("td", tag("span", name, class_="id")), state)
    return tag("tbody", row, data_verdict="unplayed", data_words="")


def _layer_cell(checks: list[Check]) -> Markup:
    verdict = worst(check.verdict for check in checks)
    least = least_margin(checks)
    if verdict == "skip":
        return tag("td", "–", class_="margin", title="not judged")
    if least is None or verdict != "pass":
        return tag("td", verdict, class_=f"margin {verdict}")
    return tag("td", margin_text(least), class_="margin bar", style=f"--left:{min(least, 1):.0%}")


def packed_details(case: CaseResult) -> str:
    details = json.dumps(_details(case), separators=(",", ":"), allow_nan=False)
    return as_text(zlib.compress(details.encode()))


def _details(case: CaseResult) -> dict[str, Any]:
    problem = case.first_problem
    cost = case.cost
    facts = {
        "Scenario": case.scenario,
        "Tags": ", ".join(case.tags),
        "Parameters": ", ".join(f"{k} = {parameter_text(v)}" for k, v in case.parameters.items()),
        "Signal": quantity(case.signal_seconds, "s") if case.signal_seconds else "",
        "Sample rate": f"{case.sample_rate:.6g} Sa/s" if case.sample_rate else "",
        "Cost a sample": cost and f"{cost['worst']} {cost['unit']} at worst",
        "Bench": case.bench,
        "Captures": case.folder,
    }
    return {
        "description": printable(" ".join(case.description.split())),
        "facts": {name: printable(str(value)) for name, value in facts.items() if value},
        "checks": {
            layer: [_check_row(check) for check in case.checks if check.layer == layer]
            for layer in LAYERS
        },
        "duration": case.setup.get("duration", case.signal_seconds),
        "problem": problem
        and {
            "time": finite(problem.time),
            "layer": problem.layer,
            "plots": culprits(problem),
            "expectation": printable(problem.expectation),
        },
    }


def _check_row(check: Check) -> list[str]:
    """Name, verdict, value, limit, margin, time and remark, less any empty ones at the end."""
    value = "" if check.value is None else quantity(check.value, check.unit)
    if check.uncertainty and value:
        value += f" ± {quantity(float(f'{check.uncertainty:.2g}'), check.unit)}"
    remark = check.message or check.expectation
    if check.unjudged:
        left_out = f"{counted(check.unjudged, 'sample')} not judged"
        remark = f"{remark}; {left_out}" if remark else left_out
    has_worst_sample = check.verdict != "pass" or check.value
    row = [
        printable(check.name),
        check.verdict,
        value,
        "" if check.limit is None else quantity(check.limit, check.unit),
        _margin(check),
        f"{check.time * 1e3:.2f} ms" if check.time is not None and has_worst_sample else "",
        remark and printable(remark),
    ]
    while not row[-1]:
        row.pop()
    return row


def _margin(check: Check) -> str:
    """A count that must be zero, or a wire that must be right, has no allowance to use up."""
    if check.margin is not None:
        return margin_text(check.margin)
    if check.verdict != "pass":
        return "" if check.verdict == "skip" else "none"
    if check.layer != "protection" and check.limit and check.value is not None:
        return margin_text(1 - abs(check.value / check.limit))
    return "exact"
