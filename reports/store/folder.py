"""The run folder: written as each case ends, and readable wherever the run stopped."""

from __future__ import annotations

import contextlib
import hashlib
import itertools
import json
import re
import time
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from reports.results.record import FORMAT, CaseResult, Run
from reports.store.summary import SUMMARY, Summary, stored_summary, summary_text
from reports.writers.junit import junit_case, junit_document

RESULTS = "results.json"
_JOURNAL = "journal.jsonl"
_LOCK = ".running"
_DERIVED = ("junit.xml", "report.html", SUMMARY)
CONTENTS = frozenset({RESULTS, _JOURNAL, *_DERIVED, "cases", "scenarios"})
"""What a run leaves in its folder, besides hidden files."""
_SHARE_OF_TIME = 0.02  # that rewriting the results may take


class RunFolderError(Exception):
    """A path cannot be used as a run folder. The message names it."""


def create_run_folder(out: Path | None, home: Path = Path()) -> Path:
    """`out`, which must be new or empty, or else a new dated folder under `runs` in `home`."""
    try:
        if out is None:
            return _create_dated(home / "runs")
        out.mkdir(parents=True, exist_ok=True)
        refuse_if_used(out)
    except (FileExistsError, NotADirectoryError, PermissionError) as error:
        raise RunFolderError(f"{error.filename}: cannot hold a run: {error.strerror}") from None
    return out


def refuse_if_used(out: Path) -> None:
    if out.is_dir() and any(out.iterdir()):
        raise RunFolderError(f"{out}: not empty, and an earlier run is never overwritten")


def _create_dated(parent: Path) -> Path:
    parent.mkdir(exist_ok=True)
    stamp = datetime.now().strftime("%Y-%m-%d_%H%M%S")
    for attempt in itertools.count(1):
        folder = parent / (stamp if attempt == 1 else f"{stamp}_{attempt}")
        try:
            folder.mkdir()
        except FileExistsError:
            continue
        break
    return folder


@contextlib.contextmanager
def held(folder: Path) -> Iterator[None]:
    """A run folder, for this process alone. The system lets go of it if the process dies."""
    from filelock import FileLock, Timeout

    lock = FileLock(folder / _LOCK)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise RunFolderError(f"{folder}: this run is still running") from None
    try:
        yield
    finally:
        with contextlib.suppress(OSError):  # Windows removes no open file
            (folder / _LOCK).unlink()
        lock.release()


def refuse_if_running(folder: Path) -> None:
    if (folder / _LOCK).exists():
        with held(folder):
            pass


def case_folder_name(case_id: str) -> str:
    """A relative path that is safe on every file system, and distinct for every id."""
    readable = re.sub(r"[^A-Za-z0-9=_-]+", "_", case_id).strip("_")[:60]
    digest = hashlib.sha256(case_id.encode(errors="replace")).hexdigest()[:10]
    return f"cases/{readable}-{digest}"


class RunWriter:
    """Each case goes at once into a journal, and results.json and junit.xml follow it.

    They are rewritten whole, so where cases come fast they are let fall behind by a few.
    """

    def __init__(self, folder: Path, run: Run) -> None:
        self.folder = folder
        self.run = run
        run.folder = folder
        self._json = [json.dumps(case.to_json()) for case in run.cases]
        self._xml = [junit_case(case) for case in run.cases]
        self._next_write = 0.0
        self._remove(*_DERIVED)  # of a run that is being resumed
        self.write()
        self._remove(_JOURNAL)

    def add(self, case: CaseResult) -> None:
        line = json.dumps(case.to_json(), allow_nan=False)
        self.run.cases.append(case)
        self._json.append(line)
        self._xml.append(junit_case(case))
        with (self.folder / _JOURNAL).open("a", encoding="utf-8") as journal:
            journal.write(line + "\n")
        if time.monotonic() >= self._next_write:
            self.write()

    def discard(self) -> None:
        """Takes back a run that was refused before it began."""
        self._remove(*_DERIVED, RESULTS)

    def finish(self) -> None:
        """Raises OSError, and then leaves no file that says that the run passed."""
        order = {name: place for place, name in enumerate(self.run.planned)}
        rows = sorted(
            zip(self.run.cases, self._json, self._xml, strict=True),
            key=lambda row: order.get(row[0].id, len(order)),
        )
        self.run.cases = [case for case, _, _ in rows]
        self._json, self._xml = [row[1] for row in rows], [row[2] for row in rows]
        self.run.finished = True
        try:
            self._write_last()
        except OSError as error:
            reason = f"the results could not all be written: {error.strerror or error}"
            self.run.problem = self.run.problem or reason
            self._remove(*_DERIVED)
            with contextlib.suppress(OSError):  # else the run stays on record as unfinished
                self.write()
            raise
        self._remove(_JOURNAL)

    def _write_last(self) -> None:
        from reports.writers.html import (
            write_report,  # it reads case folders, so it imports this module
        )

        write_report(self.folder, self.run)
        self.write()
        with contextlib.suppress(OSError):  # it only saves time
            replace_file(self.folder / SUMMARY, summary_text(self.run, self.folder / RESULTS))

    def _remove(self, *names: str) -> None:
        for name in names:
            (self.folder / name).unlink(missing_ok=True)

    def write(self) -> None:
        began = time.monotonic()
        header = json.dumps(self.run.header(), indent=1).removesuffix("\n}")
        cases = ",\n".join(self._json)
        # The record comes last: it must not say that the run ended well before all else is there.
        replace_file(self.folder / "junit.xml", junit_document(self.run, self._xml))
        replace_file(self.folder / RESULTS, f'{header},\n "cases": [\n{cases}\n]}}\n')
        cost = time.monotonic() - began
        self._next_write = began + cost / _SHARE_OF_TIME


def replace_file(path: Path, text: str) -> None:
    """A reader sees the old file or the new one, never a part."""
    draft = path.with_name(f".{path.name}.new")
    try:
        draft.write_text(text, encoding="utf-8")
        draft.replace(path)
    except OSError as error:
        error.filename = str(path)  # the user knows nothing of the draft
        raise
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def open_run(folder: Path | str) -> Run:
    """Read a run folder, with every case that ended, even if the run was killed."""
    folder = Path(folder)
    path = folder if folder.name == RESULTS else folder / RESULTS
    try:
        data = json.loads(path.read_text(encoding="utf-8-sig"))
        if data["format"] > FORMAT:
            raise RunFolderError(
                f"{path}: format {data['format']} is newer than format {FORMAT}, the latest that"
                " this relaybench reads; upgrade relaybench"
            )
        run = Run.from_json(data)
        run.cases += _journal_beyond(path.with_name(_JOURNAL), {case.id for case in run.cases})
    except OSError as error:
        raise RunFolderError(f"{folder}: not a run folder: {RESULTS}: {error.strerror}") from None
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise _damaged(path, error) from None
    run.folder = path.parent
    return run


def open_summary(folder: Path) -> Summary:
    """As `open_run`, and far quicker where the run left a summary."""
    try:
        return stored_summary(folder / RESULTS) or Summary.of(open_run(folder))
    except (ValueError, AttributeError) as error:
        raise _damaged(folder / RESULTS, error) from None


def _damaged(path: Path, error: Exception) -> RunFolderError:
    cause = f"it has no {error}" if isinstance(error, KeyError) else error
    return RunFolderError(f"{path}: damaged, or not written by relaybench: {cause}")


def _journal_beyond(journal: Path, known: set[str]) -> list[CaseResult]:
    if not journal.exists():
        return []
    *whole_lines, _cut_short = journal.read_text(encoding="utf-8").split("\n")
    cases = [CaseResult.from_json(json.loads(line)) for line in whole_lines]
    return [case for case in cases if case.id not in known]
