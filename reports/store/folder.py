"""The run folder: written as each case ends, and readable wherever the run stopped."""

import contextlib
import hashlib
import itertools
import json
import re
import sys
import time
from collections.abc import Iterable, Iterator
from datetime import datetime
from pathlib import Path

from reports.results.record import FORMAT, CaseResult, Run
from reports.store.links import RunFolderError as RunFolderError, refuse_link, refuse_links
from reports.store.summary import DAMAGE, SUMMARY, Summary, stored_summary

RESULTS = "results.json"
JOURNAL = "journal.jsonl"
_LOCK = ".running"
_READER_SECONDS = 5.0


def refuse_links_in_run(folder: Path) -> None:
    """Before a run's captures are read or added to. The user's own files there may be links."""
    refuse_links(folder / "cases", folder / "scenarios")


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

    refuse_link(folder / _LOCK)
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


def draft_of(path: Path) -> Path:
    """Where a file is written before it takes its place. Whatever lay there is removed."""
    draft = path.with_name(f".{path.name}.new")
    draft.unlink(missing_ok=True)
    return draft


def replace_file(path: Path, text: str | Iterable[str]) -> None:
    """A reader sees the old file or the new one, never a part."""
    draft = draft_of(path)
    try:
        with draft.open("w", encoding="utf-8") as file:
            file.writelines([text] if isinstance(text, str) else text)
        _take_place(draft, path)
    except OSError as error:
        error.filename = str(path)  # the user knows nothing of the draft
        raise
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _take_place(draft: Path, path: Path) -> None:
    """Windows replaces no file that is open, as in a virus scanner or another relaybench."""
    deadline = time.monotonic() + _READER_SECONDS
    while sys.platform == "win32" and time.monotonic() < deadline:
        with contextlib.suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(0.05)
    draft.replace(path)


def open_run(folder: Path | str) -> Run:
    """Read a run folder, with every case that ended, even if the run was killed."""
    folder = Path(folder)
    path = folder if folder.name == RESULTS else folder / RESULTS
    refuse_link(path)
    refuse_link(path.with_name(JOURNAL))
    try:
        data = json.loads(path.read_text(encoding="utf-8-sig"))
        if data["format"] > FORMAT:
            raise RunFolderError(
                f"{path}: format {data['format']} is newer than format {FORMAT}, the latest that"
                " this relaybench reads; upgrade relaybench"
            )
        run = Run.from_json(data)
        run.cases += _journal_beyond(path.with_name(JOURNAL), {case.id for case in run.cases})
    except OSError as error:
        raise RunFolderError(f"{folder}: not a run folder: {RESULTS}: {error.strerror}") from None
    except DAMAGE as error:
        raise _damaged(path, error) from None
    run.folder = path.parent
    return run


def open_summary(folder: Path) -> Summary:
    """As `open_run`, and far quicker where the run left a summary."""
    refuse_link(folder / RESULTS)
    refuse_link(folder / SUMMARY)
    try:
        return stored_summary(folder / RESULTS) or Summary.of(open_run(folder))
    except (ValueError, AttributeError, OverflowError) as error:
        raise _damaged(folder / RESULTS, error) from None


def _damaged(path: Path, error: Exception) -> RunFolderError:
    cause = f"it has no {error}" if isinstance(error, KeyError) else error
    return RunFolderError(f"{path}: damaged, or not written by relaybench: {cause}")


def _journal_beyond(journal: Path, known: set[str]) -> list[CaseResult]:
    if not journal.exists():
        return []
    *whole_lines, _cut_short = journal.read_text(encoding="utf-8").split("\n")
    cases = [CaseResult.from_json(json.loads(line)) for line in whole_lines]
    return [*{case.id: case for case in cases if case.id not in known}.values()]


def scenario_folder(run_folder: Path, scenario_hash: str) -> Path:
    return run_folder / "scenarios" / scenario_hash[:16]
