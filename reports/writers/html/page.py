"""The whole document, written a piece at a time."""

import base64
import hashlib
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from reports.results.record import Run
from reports.store.folder import draft_of
from reports.writers.html.bench import bench_section
from reports.writers.html.cases import (
    baseline_section,
    cases_section,
    failures_section,
    packed_details,
)
from reports.writers.html.cover import cover_section
from reports.writers.html.curves import pack_curves
from reports.writers.html.markup import Markup, data_block, tag
from reports.writers.html.sheets import sheets_section
from reports.writers.html.sweeps import sweeps_section
from reports.writers.html.verdict import headline, moment, verdict_section
from reports.writers.tables import Sheet, sheets_of

REPORT = "report.html"
SIZE_BUDGET = 22_000_000

_ASSETS = Path(__file__).parent
_SCRIPTS = ("chart.js", "unpack.js", "waveforms.js", "sweeps.js", "page.js")
_LEAST_SHARE_FOR_PLOTS = 0.1


def write_report(folder: Path, run: Run, budget: int = SIZE_BUDGET) -> None:
    """Plots are thinned to keep the file near `budget` bytes. Checks are never left out."""
    write_page(folder, run, sheets_of(run), map(packed_details, run.cases), budget)


def write_page(
    folder: Path,
    run: Run,
    sheets: Sequence[Sheet],
    details: Iterable[str],
    budget: int = SIZE_BUDGET,
) -> None:
    """As `write_report`, for a caller that has made the sheets and each case's details."""
    draft = draft_of(folder / REPORT)
    try:
        with draft.open("wb") as file:
            file.writelines(piece.encode() for piece in _document(folder, run, sheets))
            for number, packed in enumerate(details):
                file.write(b"\n" + data_block(f"details-{number}", packed).encode())
            room = max(budget - file.tell(), int(_LEAST_SHARE_FOR_PLOTS * budget))
            for number, curves in enumerate(pack_curves(folder, run.cases, room)):
                file.write(data_block(f"curves-{number}", curves).encode())
            file.write(b"</body></html>\n")
        draft.replace(folder / REPORT)
    finally:
        draft.unlink(missing_ok=True)


def _document(folder: Path, run: Run, sheets: Sequence[Sheet]) -> Iterator[str]:
    yield f'<!DOCTYPE html>\n<html lang="en">{_head(run)}<body>\n'
    sections: dict[str, Markup | Iterator[str]] = {
        "verdict": verdict_section(run),
        "cover": cover_section(run, sheets),
        "failures": failures_section(run),
        "baseline": baseline_section(run),
        "tests": sheets_section(folder, sheets, run.bench.get("relay", {})) if sheets else Markup(),
        "sweeps": sweeps_section(run),
        "cases": cases_section(run),
        "bench": bench_section(run),
    }
    links = [tag("a", name.title(), href=f"#{name}") for name, body in sections.items() if body]
    state = tag("b", _state(run), class_=run.verdict)
    yield tag("nav", state, *links, tag("button", "Print", id="print"), class_="screen")
    if run.virtual:
        yield tag("div", "VIRTUAL BENCH", class_="watermark", aria_hidden="true")
    title = tag("header", tag("h1", "Relay test report"), tag("p", moment(run.started)))
    yield f"<main>{title}"
    for body in sections.values():
        yield from [body] if isinstance(body, str) else body
    yield "</main>"


def _state(run: Run) -> str:
    return f"{headline(run)}{' · virtual bench, no hardware' if run.virtual else ''}"


def _head(run: Run) -> Markup:
    script = "\n".join((_ASSETS / name).read_text(encoding="utf-8") for name in _SCRIPTS)
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    # The browser itself then refuses any other script, and any request.
    policy = f"default-src 'none'; script-src 'sha256-{digest}'; style-src 'unsafe-inline'"
    margins = (
        f"@page {{ @top-right {{ content: {_css_string(_state(run))} }}"
        f" @bottom-left {{ content: {_css_string(f'Run of {moment(run.started)}')} }} }}"
    )
    return tag(
        "head",
        Markup('<meta charset="utf-8">'),
        Markup(f'<meta http-equiv="Content-Security-Policy" content="{policy}; img-src data:">'),
        Markup('<meta name="viewport" content="width=device-width, initial-scale=1">'),
        Markup('<link rel="icon" href="data:,">'),
        tag("title", f"{_state(run)} · relay test report of {moment(run.started)}"),
        tag("style", Markup((_ASSETS / "report.css").read_text(encoding="utf-8") + margins)),
        tag("script", Markup(script), type="module"),
    )


def _css_string(text: str) -> str:
    return '"' + "".join(f"\\{ord(character):x} " for character in text) + '"'
