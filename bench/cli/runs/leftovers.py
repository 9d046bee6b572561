"""Telling what a run left in its folder from what a user has put there."""

import contextlib
import re
from pathlib import Path

from bench.stands.stored import texts_in
from reports import open_run
from reports.results import is_case_of
from reports.store import ARCHIVE, FORMAT_1_PLOTS, case_folder_name, everything_in, is_link
from reports.writers import CONTENTS
from scenarios import InputError
from scenarios.parsing import read_tree

_OF_A_CASE = re.compile(
    rf"{re.escape(ARCHIVE)}|shot-\d+\.log|retry-\d+\.serial"
    rf"|shot-\d+\.(npz|serial)|scpi\.log|{re.escape(FORMAT_1_PLOTS)}"  # of format 1
)
_FOLDERS = re.compile(r"cases|scenarios(/[0-9a-f]{16}(/[0-9a-f]{12})?)?")
_AT_THE_TOP = {*CONTENTS, *(f".{name}.new" for name in CONTENTS), ".running"}
_OF_FILE_BROWSERS = (".DS_Store", "Thumbs.db")
_COMTRADE = (".cfg", ".dat")


def foreign_file(folder: Path) -> Path | None:
    """The first thing in a run folder, at any depth, that the run did not write."""
    run = open_run(folder)
    ids = {*run.planned, *(case.id for case in run.cases)}
    cases = {folder / case_folder_name(name) for name in ids}
    copies: set[Path] = set()
    for path in everything_in(folder):
        place = path.relative_to(folder)
        if is_link(path):
            return place
        if path.is_dir():
            ours = path in cases or bool(_FOLDERS.fullmatch(place.as_posix()))
            if ours and place.parent == Path("scenarios"):
                copies |= _copies(path, ids)
        elif path.parent in cases:
            ours = bool(_OF_A_CASE.fullmatch(path.name))
        else:
            ours = _record(path) in copies or place.as_posix() in _AT_THE_TOP
        if not ours and path.name not in _OF_FILE_BROWSERS:
            return place
    return None


def _copies(folder: Path, ids: set[str]) -> set[Path]:
    """The run's scenarios in this folder, and the records that they name."""
    copies = set()
    for path in folder.glob("*.yaml"):
        if path.is_file() and not path.is_symlink() and any(is_case_of(path.stem, i) for i in ids):
            copies.add(path)
            with contextlib.suppress(InputError):  # a full disk may have left half of it
                copies |= {_record(folder / text) for text in texts_in(read_tree(path))}
    return copies


def _record(path: Path) -> Path:
    """One name for both files of a COMTRADE record."""
    if path.suffix.lower() not in _COMTRADE:
        return path
    return path.with_name(f"{path.stem.casefold()}.cfg")
