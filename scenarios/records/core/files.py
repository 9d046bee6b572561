"""Reading and writing a record's files, and the limits on their size."""

import errno
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from scenarios.parsing.encodings import decode_text
from scenarios.parsing.errors import InputError

MAX_BYTES = 200_000_000
MAX_CHANNELS = 5_000
MAX_SAMPLES = 5_000_000
MAX_VALUES = 30_000_000
LARGEST_VALUE = 1e30
_MAX_LINES = 6_000_000


def read_bytes(path: Path, limit: int = MAX_BYTES) -> bytes:
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError(path, None, "this is not a file")
        if status.st_size > limit:
            size = f"{status.st_size / 1e6:,.1f} MB"
            raise InputError(path, None, f"the file has {size}; the limit is {limit / 1e6:g} MB")
        return path.read_bytes()
    except OSError as error:
        raise InputError(path, None, f"cannot read the file: {error.strerror}") from None


def beside(path: Path, name: str) -> Path | None:
    """The file of this name, in any letter case, in the same folder."""
    if (wanted := path.with_name(name)).exists():
        return wanted
    return min((p for p in path.parent.iterdir() if p.name.lower() == name.lower()), default=None)


@contextmanager
def opened_for_writing(path: Path, mode: str) -> Iterator[IO[Any]]:
    """Makes the folder if need be. Text is UTF-8. A file that is not finished is removed.

    Raises InputError, but OSError for a full disk, which is no fault of the input.
    """
    encoding, newline = (None, None) if "b" in mode else ("utf-8", "")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        file = path.open(mode, encoding=encoding, newline=newline)
        with _removed_on_failure(path), file:
            yield file
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise OSError(error.errno, error.strerror, error.filename or str(path)) from None
        raise InputError(path, None, f"cannot write the file: {error.strerror}") from None


@contextmanager
def _removed_on_failure(path: Path) -> Iterator[None]:
    try:
        yield
    except BaseException:
        with suppress(OSError):
            if stat.S_ISREG(path.lstat().st_mode):  # never a device, or a link such as /dev/stdout
                path.unlink()
        raise


def to_text(path: Path, data: bytes, encoding: str | None) -> str:
    """The text with plain line feeds, and without the end-of-file mark of DOS."""
    # Counted before decoding, which takes seconds for a large file in a code page.
    lines = data.count(b"\n") or data.count(b"\r")
    if lines > _MAX_LINES:
        raise InputError(path, None, f"the file has {lines:,} lines; the limit is {_MAX_LINES:,}")
    try:
        text = decode_text(data, encoding)
    except ValueError as error:
        raise InputError(path, None, str(error)) from None
    # Before a line feed, any number of carriage returns is blank space at the end of the line.
    if text.count("\r") > 2 * text.count("\n"):
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.rstrip("\x1a\x00")


def check_size(path: Path, line: int | None, samples: int, channels: int) -> None:
    for count, limit, what in (
        (channels, MAX_CHANNELS, "channels"),
        (samples, MAX_SAMPLES, "samples"),
        (samples * channels, MAX_VALUES, "values (samples times channels)"),
    ):
        if count > limit:
            raise InputError(path, line, f"the record has {count:,} {what}; the limit is {limit:,}")
