"""The file that a user attaches to a bug report: one JSON object a line, written as things happen.

Each has a `kind`. Lines are flushed at once, so the file is of use after a hang or a kill.
"""

import contextlib
import json
import platform
import time
import traceback
from collections.abc import Callable, Iterator, Mapping
from datetime import datetime
from importlib import metadata
from pathlib import Path

from instruments import tapped
from scenarios import InputError

Record = Callable[[Mapping[str, object]], None]

_FORMAT = 1
_FIRST_KIND = "relaybench doctor"
_PACKAGES = ("relaybench", "numpy", "pyvisa", "pyvisa-py", "pyserial", "pyusb", "libusb-package")


@contextlib.contextmanager
def recording(path: Path | None) -> Iterator[Record]:
    """Record the versions, all traffic with generators, what the block adds, and how it ends."""
    if path is None:
        yield lambda event: None
        return
    began = time.monotonic()
    failures: list[OSError] = []

    def record(event: Mapping[str, object]) -> None:
        line = json.dumps({**event, "at": round(time.monotonic() - began, 4)}, default=str)
        try:
            file.write(line.encode() + b"\n")
        except OSError as error:  # a full disk must not stop the work while outputs are on
            failures.append(error)

    try:
        if path.is_file() and not _may_replace(path):
            raise InputError(path, None, "exists, and doctor did not write it; choose another name")
        file = path.open("wb", buffering=0)
    except OSError as error:
        raise _unwritable(path, error) from None
    with file, tapped(record):
        started = datetime.now().astimezone().isoformat(timespec="seconds")
        record(
            {"kind": _FIRST_KIND, "format": _FORMAT, "started": started, "versions": _versions()}
        )
        try:
            yield record
        except BaseException as error:
            record({"kind": "stopped", "text": "".join(traceback.format_exception(error))})
            raise
        record({"kind": "finished"})
    if failures:
        raise _unwritable(path, failures[0])


def _may_replace(path: Path) -> bool:
    with path.open("rb") as file:
        start = file.read(100)
    return not start or start.startswith(json.dumps({"kind": _FIRST_KIND})[:-1].encode())


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(path, None, f"cannot be written: {error.strerror}")


def _versions() -> dict[str, str]:
    versions = {"python": platform.python_version(), "system": platform.platform()}
    for package in _PACKAGES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return versions
