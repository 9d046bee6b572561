"""A run folder may come from anywhere, so nothing in it is followed to another place."""

import os
import stat
from collections.abc import Iterator
from pathlib import Path


class RunFolderError(Exception):
    """A path cannot be used as a run folder. The message names it."""


def refuse_link(path: Path) -> None:
    """Passes a plain file, a plain folder, or nothing. A pipe would never end."""
    try:
        status = path.lstat()
    except (OSError, ValueError):
        return
    if _is_link(status):
        raise RunFolderError(f"{path}: this is a link, and none in a run folder is followed")
    if not (stat.S_ISREG(status.st_mode) or stat.S_ISDIR(status.st_mode)):
        raise RunFolderError(f"{path}: this is neither a file nor a folder")


def refuse_links(*paths: Path) -> None:
    """In these, and in all that is under them."""
    for path in paths:
        refuse_link(path)
        for each in everything_in(path):
            refuse_link(each)


def everything_in(folder: Path) -> Iterator[Path]:
    """Each folder before its contents. Links are given, and not entered."""
    for parent, folders, files in os.walk(folder):
        yield from (Path(parent, name) for name in sorted([*folders, *files]))
        folders[:] = [name for name in folders if not _is_link(Path(parent, name).lstat())]


def is_link(path: Path) -> bool:
    """Also a junction, the link to a folder that Windows lets anybody make."""
    try:
        return _is_link(path.lstat())
    except OSError:
        return False


def _is_link(status: os.stat_result) -> bool:
    junction = getattr(status, "st_reparse_tag", 0) == getattr(
        stat, "IO_REPARSE_TAG_MOUNT_POINT", 1
    )
    return stat.S_ISLNK(status.st_mode) or junction
