"""results.csv: the cover and the tables of the printed report, for a spreadsheet."""

import csv
import io
import math
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache

from reports.results.record import Run
from reports.results.wording import printable, unplayed_ids
from reports.writers.tables import SHOWN_IN, Fact, Row, Sheet

CSV = "results.csv"

Cells = list[str | float]
_WORDS = ("test", "case", "table", "name", "text", "verdict")
_FIGURES = ("nominal", "actual", "deviation", "low", "high")
_HEADINGS = (*_WORDS, "unit", *_FIGURES, "margin %")
_PIECE = 16_000  # characters


def csv_document(run: Run, sheets: Sequence[Sheet]) -> Iterator[str]:
    """In pieces. The byte order mark tells Excel that it is UTF-8."""
    yield "\ufeff"
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    writer.writerow(_HEADINGS)
    for cells in _lines(run, sheets):
        guarded = [_as_text(cell) if cell and isinstance(cell, str) else cell for cell in cells]
        writer.writerow(guarded + [""] * (len(_HEADINGS) - len(cells)))
        if text.tell() > _PIECE:
            yield text.getvalue()
            text.seek(0)
            text.truncate()
    yield text.getvalue()


@lru_cache(maxsize=256)  # most cells repeat one above them
def _as_text(text: str) -> str:
    """A spreadsheet would run these as formulas."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _lines(run: Run, sheets: Sequence[Sheet]) -> Iterator[Cells]:
    yield ["", "", "run", "verdict", run.problem, run.verdict]
    for name, text in _cover(run):
        if text:
            yield ["", "", "run", name, text]
    for sheet in sheets:
        yield from _facts(sheet.name, "", sheet.facts)
        for entry in sheet.entries:
            yield from _facts(sheet.name, entry.case.id, entry.facts)
            for row in entry.rows:
                yield [sheet.name, entry.case.id, "check", *_cells(row)]
    for name in unplayed_ids(run):
        yield ["", name, "check", "not played", "", "error"]


def _cover(run: Run) -> Iterator[tuple[str, str]]:
    yield "started", run.started
    yield "bench", "virtual, no hardware" if run.virtual else run.bench.get("name", "")
    yield "firmware build", run.build
    named = run.cover | {"operator": run.operator, "serial_number": run.serial_number}
    yield from ((k.replace("_", " "), text) for k, text in named.items() if isinstance(text, str))
    yield from ((f"setting {k}", text) for k, text in run.cover.get("settings", {}).items())
    for instrument in run.cover.get("instruments", ()):
        yield "instrument", ", ".join(f"{key} {text}" for key, text in instrument.items())
    yield from run.bench.get("relay", {}).items()
    yield from (("regression", text) for text in run.regressions)
    yield from (("change", text) for text in run.changes)


def _facts(test: str, case: str, facts: Mapping[Fact, str]) -> Iterator[Cells]:
    for (table, group, key), text in facts.items():
        yield [test, case, table, f"{group} {key}".strip(" ="), text]


def _cells(row: Row) -> Cells:
    factor, unit = SHOWN_IN.get(row.unit, (1, row.unit))
    figures = (_number(getattr(row, name), factor) for name in _FIGURES)
    return [row.label, row.note, row.verdict, unit, *figures, _number(row.margin, 100)]


def _number(value: float | None, factor: float) -> str | float:
    return "" if value is None or not math.isfinite(value) else float(f"{value * factor:.7g}")
