"""The run folder: written as each case ends, and readable wherever the run stopped."""

from __future__ import annotations

import hashlib
import itertools
import json
import re
import time
from datetime import datetime
from pathlib import Path

from reports.junit import junit_case, junit_document
from reports.results import FORMAT, CaseResult, Run

RESULTS = "results.json"
_JOURNAL = "journal.jsonl"
_CHEAP_SECONDS = 0.005


class RunFolderError(Exception):
    """A path cannot be used as a run folder. The message names it."""


def create_run_folder(out: Path | None) -> Path:
    """`out`, which must be new or empty, or else a new dated folder under `runs`."""
    try:
        if out is None:
            return _create_dated(Path("runs"))
        out.mkdir(parents=True, exist_ok=True)
        if any(out.iterdir()):
            raise RunFolderError(f"{out}: not empty, and an earlier run is never overwritten")
    except (FileExistsError, NotADirectoryError, PermissionError) as error:
        raise RunFolderError(f"{error.filename}: cannot hold a run: {error.strerror}") from None
    return out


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


def case_folder_name(case_id: str) -> str:
    """A relative path that is safe on every file system, and distinct for every id."""
    readable = re.sub(r"[^A-Za-z0-9=_-]+", "_", case_id).strip("_")[:60]
    digest = hashlib.sha256(case_id.encode(errors="replace")).hexdigest()[:10]
    return f"cases/{readable}-{digest}"


class RunWriter:
    """Each case goes at once into a journal, and results.json and junit.xml follow it.

    They are rewritten whole, so in a long run they are let fall behind by a few cases.
    """

    def __init__(self, folder: Path, run: Run) -> None:
        self.folder = folder
        self.run = run
        self._json = [json.dumps(case.to_json()) for case in run.cases]
        self._xml = [junit_case(case) for case in run.cases]
        self._next_write = 0.0
        self.write()
        (folder / _JOURNAL).unlink(missing_ok=True)

    def add(self, case: CaseResult) -> None:
        line = json.dumps(case.to_json(), allow_nan=False)
        self.run.cases.append(case)
        self._json.append(line)
        self._xml.append(junit_case(case))
        with (self.folder / _JOURNAL).open("a", encoding="utf-8") as journal:
            journal.write(line + "\n")
        if time.monotonic() >= self._next_write:
            self.write()

    def finish(self) -> None:
        order = {name: place for place, name in enumerate(self.run.planned)}
        rows = sorted(
            zip(self.run.cases, self._json, self._xml, strict=True),
            key=lambda row: order.get(row[0].id, len(order)),
        )
        self.run.cases = [case for case, _, _ in rows]
        self._json, self._xml = [row[1] for row in rows], [row[2] for row in rows]
        self.run.finished = True
        self.write()
        (self.folder / _JOURNAL).unlink(missing_ok=True)

    def write(self) -> None:
        began = time.monotonic()
        header = json.dumps(self.run.header(), indent=1).removesuffix("\n}")
        cases = ",\n".join(self._json)
        replace_file(self.folder / RESULTS, f'{header},\n "cases": [\n{cases}\n]}}\n')
        replace_file(self.folder / "junit.xml", junit_document(self.run, self._xml))
        cost = time.monotonic() - began
        self._next_write = began + (50 * cost if cost > _CHEAP_SECONDS else 0)


def replace_file(path: Path, text: str) -> None:
    """A reader sees the old file or the new one, never a part."""
    draft = path.with_name(f".{path.name}.new")
    try:
        draft.write_text(text, encoding="utf-8")
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def open_run(folder: Path) -> Run:
    """Read a run folder, with every case that ended, even if the run was killed."""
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
    except (ValueError, KeyError, TypeError) as error:
        raise RunFolderError(f"{path}: damaged, or not written by relaybench: {error}") from None
    return run


def _journal_beyond(journal: Path, known: set[str]) -> list[CaseResult]:
    if not journal.exists():
        return []
    *whole_lines, _cut_short = journal.read_text(encoding="utf-8").split("\n")
    cases = [CaseResult.from_json(json.loads(line)) for line in whole_lines]
    return [case for case in cases if case.id not in known]
