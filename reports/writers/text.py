"""What the terminal shows of a run. Users' text is never read as markup or control codes."""

import os
import sys
from collections import Counter
from collections.abc import Container, Iterable, Iterator, Sequence
from pathlib import Path

from reports.results.commands import typed
from reports.results.record import LAYERS, CaseResult, Run
from reports.results.wording import (
    counted,
    describe_case,
    is_loosening,
    known_note,
    mended_notes,
    printable,
    printable_lines,
    section_for,
    skipped_share,
    unmeasured,
    where_to_look,
)
from reports.store.folder import RESULTS

_STYLES = {
    "pass": "green",
    "fail": "bold red",
    "error": "bold magenta",
    "skip": "yellow",
    "known": "yellow",
}
_WIDEST_ID = 64

Span = str | tuple[str, str]  # text, perhaps with its style


def _show(*spans: Span) -> None:
    """A line. Only a terminal has styles, so a log need not wait for rich to load."""
    if sys.stdout.isatty() or os.environ.keys() & {"FORCE_COLOR", "TTY_COMPATIBLE"}:
        from rich.console import Console
        from rich.text import Text

        Console(highlight=False, soft_wrap=True).print(Text.assemble(*spans))
    else:
        print("".join(span if isinstance(span, str) else span[0] for span in spans), flush=True)


def headline(run: Run) -> str:
    return "NOTHING JUDGED" if run.verdict == "skip" else run.verdict.upper()


def show_run(folder: Path, run: Run, announced: Iterable[str] = ()) -> None:
    """A warning is shown once, unless it was `announced` before, and under each case that fails."""
    if run.cases:
        _show(*_table(run.cases, set(announced)))
    for line in (*unmeasured(run), *(f"warning: {w}" for w in run.bench.get("warnings", ()))):
        _show((printable(line), _STYLES["skip"]))
    show_differences(run.regressions, run.changes)
    for note in mended_notes(run):
        _show((printable(note), _STYLES["fail"]))
    if run.verdict != "pass":
        _show(where_to_look(section_for(run)))
    if run.problem:
        print(f"bench error: {printable_lines(run.problem)}", file=sys.stderr)
    counts: Counter[str] = Counter(case.outcome for case in run.cases)
    errors = "bench error" if counts["error"] == 1 else "bench errors"
    known = "known failure" if counts["known"] == 1 else "known failures"
    words = {"pass": "passed", "fail": "failed", "known": known, "error": errors, "skip": "skipped"}
    tally = [f"{counts[verdict]} {word}" for verdict, word in words.items() if counts[verdict]]
    if missing := len(run.planned) - len(run.cases):
        tally.append(f"{missing} not played")
    if run.request.get("baseline"):
        tally.append(
            counted(len(run.regressions), "regression") if run.regressions else "no regressions"
        )
    if loosened := sum(map(is_loosening, run.changes)):
        tally.append(f"{loosened} loosened")
    where = " on a virtual bench (no hardware)" if run.virtual else ""
    summary = f": {', '.join(tally)} in {run.wall_seconds:.1f} s{where}"
    _show((headline(run), _STYLES[run.verdict]), summary)
    if widened := run.bench.get("limits", {}).get("firmware"):
        _show(f"The firmware bound was widened by {widened:.3%} of full scale.")
    for line in _closing_lines(run, folder):
        _show(printable(line))


def _closing_lines(run: Run, folder: Path) -> Iterator[str]:
    if stored := run.bench.get("rescored_from"):
        yield f"Nothing was played: these are the captures of {stored}, from build {run.build}."
    elif stored := run.bench.get("replayed_from"):
        firmware = run.request.get("firmware") or "the shipped firmware"
        yield f"The ADC codes of {stored} were replayed through {firmware}, build {run.build}."
    elif 0 < len(run.cases) < len(run.planned):
        yield f"To play the rest: relaybench run --resume {typed(folder)}"
    written = (folder / RESULTS).exists()
    yield f"Results: {folder}" if written else f"No results could be written to {folder}"
    if share := skipped_share(run):
        yield f"{headline(run)} with {share}."


def show_differences(regressions: Sequence[str], changes: Sequence[str]) -> None:
    for change in sorted(changes, key=is_loosening):
        _show((printable(change), "bold yellow" if is_loosening(change) else ""))
    for regression in regressions:
        _show((f"regression: {printable(regression)}", _STYLES["fail"]))


def _table(cases: Sequence[CaseResult], announced: set[str]) -> Iterator[Span]:
    width = min(max(len("case"), *(len(printable(case.id)) for case in cases)), _WIDEST_ID)
    yield f"{'case':{width}}  verdict  {'  '.join(LAYERS)}\n", "bold"
    for case in cases:
        yield f"{printable(case.id):{width}}  "
        yield f"{case.outcome.upper():7}", _STYLES[case.outcome]
        for layer in LAYERS:
            verdict = case.layer_verdict(layer)
            cell = "-" if verdict == "skip" else verdict
            padded = cell if layer == LAYERS[-1] else cell.ljust(len(layer))
            yield f"  {padded}", "dim" if verdict in ("pass", "skip") else _STYLES[verdict]
        yield "".join(f"\n    {note}" for note in _notes(case, announced) if note) + "\n"
        announced.update(case.warnings)


def _notes(case: CaseResult, announced: Container[str]) -> Iterator[str]:
    yield describe_case(case)
    yield printable(known_note(case))
    yield from (f"retried: {printable(why)}" for why in case.retries)
    told = () if case.verdict == "fail" else announced
    yield from (f"warning: {printable(each)}" for each in case.warnings if each not in told)
    for check in case.checks:
        if (check.layer, check.name, check.verdict) == ("link", "cost", "skip"):
            yield f"its budget was {printable(check.message)}"
        elif check.verdict == "pass" and check.message:
            yield printable(f"note: {check.name}: {check.message}")
