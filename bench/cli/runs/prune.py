"""`relaybench prune`"""

import argparse
import contextlib
import os
import re
import shutil
from datetime import datetime
from pathlib import Path

from bench.cli import PASSED
from bench.cli.common.console import warn
from bench.cli.common.options import add_runs_folder, duration, whole_number
from bench.cli.runs.leftovers import foreign_file
from reports import RunFolderError
from reports.analysis import Entry, find_runs
from reports.results import printable
from reports.store import RESULTS, Summary, everything_in, held, is_link, refuse_if_running


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_runs_folder(parser)
    add = parser.add_argument
    add(
        "--older-than",
        type=_age,
        metavar="AGE",
        help="delete the runs that are older than this, such as 30d",
    )
    add(
        "--keep",
        type=whole_number,
        metavar="N",
        help="keep the newest N runs, whatever the other options say; given alone, it deletes the"
        " rest",
    )
    add(
        "--max-size",
        type=_size,
        metavar="SIZE",
        help="delete the oldest runs until the rest fit in this size, such as 20GB, but never the"
        " newest",
    )
    add(
        "-n", "--dry-run", action="store_true", help="say what would be deleted, and delete nothing"
    )


def run(args: argparse.Namespace) -> int:
    if args.older_than is None and args.keep is None and args.max_size is None:
        choices = "--older-than, --keep or --max-size"
        raise RunFolderError(f"{args.folder}: say which runs to delete: {choices}")
    entries = find_runs(args.folder, warn)
    sizes = {e.folder: _bytes_in(e.folder) if args.max_size else 0 for e in entries}
    total, deleted = sum(sizes.values()), 0
    keeper = _Keeper(args.folder, entries)
    candidates = entries[: max(len(entries) - (args.keep or 0), 0)]
    # Each run that is spared may spare its baseline, and so the choice is made again.
    while keeper.spare_any(doomed := _doomed(candidates, args, sizes, keeper)):
        pass
    for entry in doomed:
        try:
            if not args.dry_run:
                _delete(entry.folder)
        except RunFolderError as reason:
            warn(f"kept {reason}")
            continue
        total, deleted = total - sizes[entry.folder], deleted + 1
        print(f"{'would delete' if args.dry_run else 'deleted'} {printable(str(entry.folder))}")
    print(f"{deleted} of {len(entries)} runs {'would be ' if args.dry_run else ''}deleted")
    if args.max_size and total > args.max_size:
        warn(f"the runs that must be kept take {total / 1e6:,.1f} MB, which is over --max-size")
    return PASSED


class _Keeper:
    """Which runs must stay, whatever their age and size."""

    def __init__(self, parent: Path, entries: list[Entry]) -> None:
        self._entries = entries
        self.spared: set[Path] = set()
        self._baselines: set[Path] = set()
        self._free: set[Path] = set()
        # A run of a few chosen cases does not stand in for the last whole one.
        passed = {(e.summary.bench, False): e for e in entries if e.summary.verdict == "pass"}
        passed |= {
            (e.summary.bench, True): e
            for e in entries
            if e.summary.verdict == "pass" and not e.summary.narrowed
        }
        self._last_passed = {entry.folder for entry in passed.values()}
        self._linked = {os.path.realpath(path) for path in parent.iterdir() if is_link(path)}

    def spare_any(self, doomed: list[Entry]) -> bool:
        """Spares those that must stay, and says so. False if all may go."""
        before = len(self.spared)
        for entry in doomed:
            try:
                self._refuse_if_needed(entry.folder)
            except RunFolderError as reason:
                self._spare(entry, str(reason))
        # Not the baselines of baselines: with each night held against the last, none could go.
        gone = {entry.folder for entry in doomed} - self.spared | self._baselines
        kept = [e.summary for e in self._entries if e.folder not in gone and e.summary.baseline]
        for entry in doomed:
            if entry.folder not in self.spared and any(_is_baseline(entry, run) for run in kept):
                self._baselines.add(entry.folder)
                self._spare(entry, f"{entry.folder}: it is the baseline of a run that is kept")
        return len(self.spared) > before

    def _spare(self, entry: Entry, reason: str) -> None:
        self.spared.add(entry.folder)
        warn(f"kept {reason}")

    def _refuse_if_needed(self, folder: Path) -> None:
        if folder in self._free:
            return
        refuse_if_running(folder)
        if foreign := foreign_file(folder):
            raise RunFolderError(f"{folder}: it holds {foreign}, which is no part of a run")
        if folder in self._last_passed:
            raise RunFolderError(f"{folder}: it is the last run that passed on its bench")
        if os.path.realpath(folder) in self._linked:
            raise RunFolderError(f"{folder}: a link beside it leads to it")
        self._free.add(folder)


def _doomed(
    candidates: list[Entry], args: argparse.Namespace, sizes: dict[Path, int], keeper: _Keeper
) -> list[Entry]:
    now, total, doomed = datetime.now().astimezone(), sum(sizes.values()), []
    for entry in candidates:
        age = (now - entry.summary.time).total_seconds()
        old = args.max_size is None if args.older_than is None else age > args.older_than
        over = args.max_size is not None and total > args.max_size
        if entry.folder not in keeper.spared and (old or (over and entry.folder != [*sizes][-1])):
            doomed.append(entry)
            total -= sizes[entry.folder]
    return doomed


def _is_baseline(entry: Entry, run: Summary) -> bool:
    """By its start, which moves with it. An older run has only the path, whose last part does."""
    parts = [part for part in re.split(r"[/\\]", run.baseline) if part != RESULTS]
    if run.baseline_started:
        return run.baseline_started == entry.summary.started
    return parts[-1:] == [entry.folder.name]


def _bytes_in(folder: Path) -> int:
    total = 0
    for path in everything_in(folder):
        with contextlib.suppress(OSError):  # a running run replaces its files
            total += 0 if path.is_dir() else path.lstat().st_size
    return total


def _size(text: str) -> float:
    match = re.fullmatch(r"(\d+\.?\d*) ?(?:([kmgt])(i?)b?|b)", text.strip().lower())
    if not match or not float(match[1]):
        raise argparse.ArgumentTypeError(f"'{text}' is not a size, such as 500 MB or 20 GiB")
    return float(match[1]) * float((1024 if match[3] else 1000) ** " kmgt".index(match[2] or " "))


def _age(text: str) -> float:
    if not text.strip()[-1:].isalpha():
        raise argparse.ArgumentTypeError(f"'{text}' needs a unit, as in 30d or 12h")
    return duration(text)


def _delete(folder: Path) -> None:
    """results.json goes last, so that a pruning that is cut short can be finished."""
    with held(folder):
        for path in folder.iterdir():
            if path.is_dir() and not is_link(path):
                shutil.rmtree(path)
        (folder / RESULTS).unlink()
    shutil.rmtree(folder)
