"""`relaybench history`"""

import argparse
from collections import defaultdict
from collections.abc import Iterator, Sequence

from bench.cli import PASSED
from bench.cli.common.console import warn
from bench.cli.common.options import add_runs_folder, whole_number
from reports import RunFolderError, open_run
from reports.analysis import Entry, Failing, History, find_runs, histories
from reports.results import counted, describe_case, mended_notes, printable

_SHOWN = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_runs_folder(parser)
    add = parser.add_argument
    add("--last", type=whole_number, default=0, metavar="N", help="look at the newest N runs only")
    add("--all", action="store_true", help=f"show each list whole, not only {_SHOWN} lines of it")


def run(args: argparse.Namespace) -> int:
    entries = find_runs(args.folder, warn)[-args.last :]
    if not entries:
        raise RunFolderError(f"{args.folder}: there is no run in this folder")
    for history in histories(entries):
        for line in _lines(history, None if args.all else _SHOWN):
            print(printable(line))
    return PASSED


def _lines(history: History, most: int | None) -> Iterator[str]:
    runs = history.runs[-most:] if most else history.runs
    shown = f", the last {len(runs)} shown" if len(runs) < len(history.runs) else ""
    yield f"Bench {history.bench or 'unknown'}: {counted(len(history.runs), 'run')}{shown}"
    yield from _table(runs)

    trouble = _trouble(runs[-1])
    yield from _section(f"The last run, {runs[-1].folder.name}, did not pass", trouble, most)
    yield from _regressed(history.runs)
    by_onset = defaultdict(list)
    for failing in history.failing:
        by_onset[_onset(failing)].append(failing.case + " (known)" * failing.known)
    for onset, cases in by_onset.items():
        yield from _section(f"Failing {onset}", cases, most)
    flaky = [f"{f.case}: failed in {f.failures} of {f.judged} runs" for f in history.flaky]
    yield from _section("Flaky", flaky, most)
    trends = [
        f"{t.case}: {'shrinking' if t.change < 0 else 'growing'}, from {t.margins[0]:.0%} to"
        f" {t.margins[-1]:.0%} in {len(t.margins)} runs"
        for t in history.trends
    ]
    yield from _section("Trends of the margin", trends, most)
    if not (trouble or by_onset or flaky or trends):
        yield from ("", "No case is failing or flaky, and no margin has a trend.")
    yield ""


def _trouble(entry: Entry) -> list[str]:
    """Why a run did not pass, where no failed case tells."""
    summary = entry.summary
    if summary.verdict == "pass" or (summary.verdict == "fail" and "f" in summary.verdicts):
        return []
    run = open_run(entry.folder)
    lines = [
        *run.problem.splitlines(),
        *([] if run.finished else ["it is still running, or was killed"]),
        *(f"{case.id}: {describe_case(case)}" for case in run.cases if case.verdict == "error"),
        *(f"regression: {text}" for text in run.regressions),
        *mended_notes(run),
    ]
    return lines or ["no case was judged" if run.verdict == "skip" else "not every case was played"]


def _regressed(runs: Sequence[Entry]) -> Iterator[str]:
    """Since when the runs have been worse than their baseline, where no failed case tells."""
    held = [run for run in runs if run.summary.baseline and run.summary.verdict in ("pass", "fail")]
    first = len(held)
    while (
        first and held[first - 1].summary.regressed and "f" not in held[first - 1].summary.verdicts
    ):
        first -= 1
    if first < len(held):
        good = [run for run in held[:first] if not run.summary.regressed]
        onset = _onset(Failing("", held[first], good[-1] if good else None, edited=False))
        yield from ("", f"Worse than the baseline {onset}")


def _table(runs: Sequence[Entry]) -> Iterator[str]:
    rows: list[tuple[str, ...]] = [
        ("run", "started", "build", "verdict", "passed", "failed", "errors", "skipped", "known")
    ]
    for entry in runs:
        summary = entry.summary
        counts = (str(summary.verdicts.count(letter)) for letter in "pfesk")
        facts = f"{summary.time:%Y-%m-%d %H:%M}", summary.build or "-", summary.verdict.upper()
        rows.append((entry.folder.name, *facts, *counts))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  ".join(map(str.ljust, row, widths)).rstrip()


def _onset(failing: Failing) -> str:
    bad, good = failing.first_bad, failing.last_good
    since = f"since {bad.folder.name}"
    if good is None:
        return f"{since}, and never passed: first bad build {bad.summary.build}"
    last = f"last good run {good.folder.name}"
    edited = ", and the scenario changed" if failing.edited else ""
    if bad.summary.build == good.summary.build:
        return f"{since}, on the same build {bad.summary.build} as the {last}{edited}"
    return f"{since}: first bad build {bad.summary.build} ({last}, {good.summary.build}){edited}"


def _section(title: str, lines: Sequence[str], most: int | None) -> Iterator[str]:
    if lines:
        yield from ("", title, *(f"  {line}" for line in lines[:most]))
    if most and len(lines) > most:
        yield f"  and {len(lines) - most} more (--all)"
