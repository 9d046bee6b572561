"""The tests, each as a sheet that says on paper what was done and how it came out."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from pathlib import Path

from reports.results.wording import counted, margin_text
from reports.store.folder import case_folder_name
from reports.writers.html.characteristics import characteristics, search_strip
from reports.writers.html.markup import Markup, badge, escaped, join, section, table, tag
from reports.writers.tables import (
    INJECTED,
    RANGES,
    SETTINGS,
    SHOWN_IN,
    Entry,
    Fact,
    Row,
    Sheet,
    milliseconds,
)

_HEADINGS = ("check", "nominal", "actual", "deviation", "tolerance", "margin", "verdict")
_GUIDE = (
    "Times are in ms from inception, unless a check says “since”. Tolerance is the band that the"
    " actual value must lie in, and margin the share of it left unused: 100 % is perfect, and less"
    " than 0 fails. Of “5 % or 30 ms”, the greater holds. A search’s margin allows for its step."
    " A check over a stretch of time gives its worst sample. Sinusoids are given in"
    " rms, at the relay’s terminals, and a signal that a state does not name is zero."
    " An input’s range is the peak that fills its ADC."
)
_STATED = "“Stated” marks a characteristic that the scenario gives. It is drawn, not measured."
_NOT_STORED = (
    "Its settings, injected quantities and input ranges were not stored with its results;"
    " relaybench rescore takes them from the run folder."
)


def sheets_section(
    folder: Path, sheets: Sequence[Sheet], relay: Mapping[str, str]
) -> Iterator[str]:
    """As markup, a sheet at a time. `relay` says how each input and output of a relay with its own
    settings is read."""
    wiring = table(("input or output", "how it is read"), relay.items(), "wiring") if relay else ""
    opening = section("tests", "Tests", tag("p", _GUIDE, class_="hint"), wiring)
    yield str(opening).removesuffix("</section>")
    yield from (_sheet(folder, number, sheet) for number, sheet in enumerate(sheets, 1))
    yield "</section>"


def _sheet(folder: Path, number: int, sheet: Sheet) -> Markup:
    cases = [entry.case for entry in sheet.entries]
    heading = tag(
        "h3",
        tag("span", f"{number}. {sheet.name}"),
        badge(sheet.outcome),
        tag("small", counted(len(cases), "case")) if len(cases) > 1 else "",
    )
    description = tag("p", " ".join(cases[0].description.split()))
    return tag(
        "article",
        tag("div", heading, description, class_="title"),
        tag("div", _setup(folder, sheet), characteristics(sheet), class_="given"),
        _results(number, sheet),
        _events(sheet),
        id=f"test-{number}",
    )


def _setup(folder: Path, sheet: Sheet) -> Markup:
    described = [entry.case for entry in sheet.entries if entry.case.setup]
    if not described:
        was_played = any(entry.case.checks for entry in sheet.entries)
        return tag("p", _NOT_STORED, class_="hint") if was_played else Markup()
    lines = {name: list(_grouped(sheet.facts, name)) for name in (SETTINGS, INJECTED, RANGES)}
    varying = {fact.table for entry in sheet.entries for fact in entry.facts}
    for name in varying:
        lines[name].append(tag("small", "What differs between the cases is in the table."))
    if any(fact.group.endswith("(stated)") for fact in (*sheet.facts, *sheet.entries[0].facts)):
        lines[SETTINGS].append(tag("small", _STATED))
    if any(case.setup.get("own_relay") for case in described):
        stated = " The scenario takes them to be:" if lines[SETTINGS] else ""
        lines[SETTINGS].insert(0, Markup(f"The relay’s own, which the bench cannot read.{stated}"))
        lines["its output"] = list(_logs(folder, sheet))
    inceptions = sorted({case.setup.get("inception", 0.0) for case in described})
    span = " to ".join(dict.fromkeys(map(milliseconds, (inceptions[0], inceptions[-1]))))
    lines["inception"] = [escaped(f"{span} after the scenario’s start")] if inceptions[-1] else []
    pairs = (
        f"<dt>{name.capitalize()}</dt><dd><div>{'</div><div>'.join(texts)}</div></dd>"
        for name, texts in lines.items()
        if texts
    )
    return Markup(f'<dl class="setup">{"".join(pairs)}</dl>')


def _logs(folder: Path, sheet: Sheet) -> Iterator[str]:
    places = [case_folder_name(entry.case.id) for entry in sheet.entries]
    if logged := [place for place in places if any((folder / place).glob("shot-*.log"))]:
        others = ", and likewise for the other cases" if logged[1:] else ""
        yield escaped(f"What it printed is in {logged[0]}/shot-N.log{others}")


def _grouped(facts: Mapping[Fact, str], name: str) -> Iterator[str]:
    """As markup, a line for each block or state."""
    chosen = (item for item in facts.items() if item[0].table == name)
    for group, items in groupby(chosen, key=lambda item: item[0].group):
        texts = (escaped(f"{fact.key} {text}".strip()) for fact, text in items)
        yield f"<b>{escaped(group)}</b> <span>{',</span> <span>'.join(texts)}</span>"


def _results(test: int, sheet: Sheet) -> Markup:
    """One table, however many cases. It is long, so its markup is written directly."""
    is_sweep = len(sheet.entries) > 1
    labels = [row.label for entry in sheet.entries for row in entry.rows]
    shared = labels[0] if is_sweep and len(set(labels)) == 1 else ""
    bodies = []
    for number, entry in enumerate(sheet.entries, 1):
        rows = [_cells(entry, row, not shared) for row in entry.rows]
        case = _case_cell(number, entry) if is_sweep else ""
        bodies.append(f"<tbody><tr>{case}{'</tr><tr>'.join(rows)}</tr></tbody>")
    first, *others = ("case",) * is_sweep + _HEADINGS
    # The headings are repeated on each printed page, where the test's title is not.
    headings = "".join(f"<th>{name}</th>" for name in (f"test {test}: {first}", *others))
    caption = f"<caption>In each case: <b>{escaped(shared)}</b></caption>" if shared else ""
    head = f"{caption}<thead><tr>{headings}</tr></thead>"
    strips = any("search" in entry.case.setup for entry in sheet.entries)
    hint = "Along each search: ▲ a shot that operated, □ one that did not; the tolerance is shaded."
    return join(
        [
            Markup(f'<table class="results">{head}{"".join(bodies)}</table>'),
            tag("p", hint, class_="hint") if strips else "",
        ]
    )


def _case_cell(number: int, entry: Entry) -> str:
    differing = [line for name in (SETTINGS, INJECTED) for line in _grouped(entry.facts, name)]
    differing += [f"<b>range</b>{line}" for line in _grouped(entry.facts, RANGES)]
    link = f'<a href="#case-{entry.number}">{number}. {escaped(entry.name)}</a>'
    facts = f'<div class="note">{"; ".join(differing)}</div>'
    return f'<td class="case" rowspan="{len(entry.rows)}">{link}{facts}</td>'


def _cells(entry: Entry, row: Row, labelled: bool) -> str:
    check = escaped(row.label) if labelled else ""
    if row.expectation and row.expectation == entry.case.setup.get("search", {}).get("expectation"):
        check += str(search_strip(entry.case.shots, row))
    for note in (_place(entry, row), row.note):
        check += f'<div class="note">{escaped(note)}</div>' if note else ""
    nominal, actual, deviation, tolerance = _figures(row)
    if row.actual is None and row.expectation and row.verdict not in ("skip", "error"):
        missed = "not held" if " stays " in row.expectation else "none"
        actual = "held" if row.verdict == "pass" else missed
    margin = "–" if row.margin is None else margin_text(row.margin)
    figures = (nominal, actual, deviation, tolerance, margin)
    cells = "".join(f"<td>{escaped(figure)}</td>" for figure in figures)
    verdict = f'<span class="badge {row.verdict}">{row.verdict}</span>'
    return f"<td>{check}</td>{cells}<td>{verdict}</td>"


def _place(entry: Entry, row: Row) -> str:
    """Where in its plane a check lies, as its table's unit may be another."""
    setup = entry.case.setup
    shapes = dict(enumerate(setup.get("shapes", ())))
    for point in setup.get("points", ()):
        shape = shapes.get(point["shape"])
        if point["expectation"] == row.expectation and shape and shape["plane"] != "time":
            shots = () if "low" in point else point.get("shots")
            if place := point.get("at") or (shots and shots[0]):
                pairs = zip(shape["axes"], place[:2], strict=True)
                texts = (f"{name.partition(' ')[0]} {v:.4g} {unit}" for (name, unit), v in pairs)
                where = ", ".join(texts).replace("-", "−")
                return f"{'found' if 'at' in point else 'shot'} at {where}"
    return ""


def _figures(row: Row) -> tuple[str, str, str, str]:
    """Nominal, actual, deviation and tolerance, in one unit and to the same decimal place."""
    known = [abs(each) for each in (row.nominal, row.actual, row.low, row.high) if each]
    size = max(filter(math.isfinite, known), default=1.0)
    factor, unit = SHOWN_IN.get(row.unit, (1.0, row.unit))
    if row.unit in ("A", "V", "ohm") and size < 0.1:
        factor, unit = 1e3, f"m{unit}"
    width = abs(row.high - row.low) if row.high is not None and row.low is not None else 0
    finest = min(size / 1e3, width / 20 or math.inf) * factor
    places = 2 if row.unit == "s" else min(max(-math.floor(math.log10(finest)), 0), 12)

    def number(value: float, sign: str = "") -> str:
        form = f"{sign}.{places}f" if abs(value) < 1e9 else f"{sign}.4g"
        return format(round(value * factor, places) + 0, form).replace("-", "−")

    def figure(value: float | None, sign: str = "") -> str:
        return "–" if value is None else f"{number(value, sign)} {unit}".strip()

    deviation = figure(row.deviation, "+")
    is_share = row.unit not in ("deg", "%") and row.deviation is not None
    if is_share and row.nominal and abs(share := (row.deviation or 0) / abs(row.nominal)) < 10:
        deviation += f" ({share * 100:+.1f} %)".replace("-", "−")
    if row.low is None:
        tolerance = "–" if row.high is None else f"≤ {figure(row.high)}"
    elif row.high is None:
        tolerance = f"≥ {figure(row.low)}"
    else:
        tolerance = f"{number(row.low)} … {figure(row.high)}"
    return figure(row.nominal), figure(row.actual), deviation, tolerance


def _events(sheet: Sheet) -> Markup:
    """Each shot of a closed loop."""
    rows = []
    for number, entry in enumerate(sheet.entries, 1):
        inception = entry.case.setup.get("inception", 0.0)
        shots = [shot for shot in entry.case.shots if "events" in shot]
        for count, shot in enumerate(shots, 1):
            events = sorted(shot["events"].items(), key=lambda event: event[1])
            times = ", ".join(f"{name} {milliseconds(time - inception)}" for name, time in events)
            state = "settled: this shot is judged" if shot.get("settled") else "not settled"
            rows.append((str(number), str(count), times, state))
    headings = ("case", "shot", "events of the closed loop", "breaker and relay")
    return table(headings, rows, "events") if rows else Markup()
