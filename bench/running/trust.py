"""Which runs this user began, so that a run folder need not be believed.

A folder may come from anywhere. A bench file can run code, start a program and contact addresses,
and a firmware tree is built and run, so a folder's word alone never chooses either. The record is
of one run with what it ran: to have run a path once vouches for no other folder that names it.
"""

import contextlib
import hashlib
import os
from collections.abc import Sequence
from pathlib import Path

import platformdirs


def remember(started: str, code: Sequence[Path | None]) -> None:
    if any(code):
        with contextlib.suppress(OSError):  # the user then names them again
            mark = _mark(started, code)
            mark.parent.mkdir(parents=True, exist_ok=True)
            mark.touch()


def is_own(started: str, code: Sequence[Path | None]) -> bool:
    with contextlib.suppress(OSError):
        return _mark(started, code).exists()
    return False


def _mark(started: str, code: Sequence[Path | None]) -> Path:
    home = os.environ.get("RELAYBENCH_STATE") or platformdirs.user_state_dir("relaybench")
    facts = ascii([started, *(path and str(path) for path in code)])
    return Path(home, "begun", hashlib.sha256(facts.encode()).hexdigest())
