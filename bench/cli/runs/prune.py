"""`relaybench prune`"""

import argparse
import shutil
from datetime import datetime
from pathlib import Path

from bench.cli import PASSED
from bench.cli.common.console import warn
from bench.cli.common.options import add_runs_folder, duration, whole_number
from reports import RunFolderError
from reports.analysis import Entry, find_runs
from reports.results import printable
from reports.store import RESULTS, held, refuse_if_running
from reports.writers import CONTENTS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_runs_folder(parser)
    add = parser.add_argument
    add(
        "--older-than", type=_age, metavar="AGE", help="delete only runs older than this, as in 30d"
    )
    add("--keep", type=whole_number, metavar="N", help="keep the newest N runs, however old")
    add(
        "-n", "--dry-run", action="store_true", help="say what would be deleted, and delete nothing"
    )


def run(args: argparse.Namespace) -> int:
    if args.older_than is None and args.keep is None:
        raise RunFolderError(f"{args.folder}: say which runs to delete: --older-than or --keep")
    entries = find_runs(args.folder, warn)
    old = entries[: max(len(entries) - (args.keep or 0), 0)]
    if args.older_than is not None:
        now = datetime.now().astimezone()
        old = [e for e in old if (now - e.summary.time).total_seconds() > args.older_than]
    doomed = {entry.folder for entry in old}
    baselines = {e.summary.baseline for e in entries if e.folder not in doomed}
    deleted = 0
    for entry in old:
        try:
            _refuse_if_needed(entry, baselines)
            if not args.dry_run:
                _delete(entry.folder)
        except RunFolderError as reason:
            warn(f"kept {reason}")
            continue
        deleted += 1
        print(f"{'would delete' if args.dry_run else 'deleted'} {printable(str(entry.folder))}")
    print(f"{deleted} of {len(entries)} runs {'would be ' if args.dry_run else ''}deleted")
    return PASSED


def _age(text: str) -> float:
    if not text.strip()[-1:].isalpha():
        raise argparse.ArgumentTypeError(f"'{text}' needs a unit, as in 30d or 12h")
    return duration(text)


def _refuse_if_needed(entry: Entry, baselines: set[str]) -> None:
    folder = entry.folder
    refuse_if_running(folder)
    if {str(folder.resolve()), str(folder.resolve() / RESULTS)} & baselines:
        raise RunFolderError(f"{folder}: it is the baseline of a run that is kept")
    for path in sorted(folder.iterdir()):
        if path.name not in CONTENTS and not (path.name.startswith(".") and path.is_file()):
            raise RunFolderError(f"{folder}: it holds {path.name}, which is no part of a run")


def _delete(folder: Path) -> None:
    """results.json goes last, so that a pruning that is cut short can be finished."""
    with held(folder):
        for path in folder.iterdir():
            if path.is_dir() and not path.is_symlink():
                shutil.rmtree(path)
        (folder / RESULTS).unlink()
    shutil.rmtree(folder)
