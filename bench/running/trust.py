"""Which benches and firmware trees this user has named, so that a run folder need not be believed.

A folder may come from anywhere. A bench file can run code and contact addresses, and a firmware
tree is built and run, so a folder's word alone never chooses either.
"""

import contextlib
import hashlib
import os
from pathlib import Path

import platformdirs


def remember(bench: Path | None, firmware: Path | None) -> None:
    with contextlib.suppress(OSError):  # the user then names them again
        mark = _mark(bench, firmware)
        mark.parent.mkdir(parents=True, exist_ok=True)
        mark.touch()


def is_known(bench: Path | None, firmware: Path | None) -> bool:
    """Whether this user has run just this pair. None is what relaybench ships."""
    with contextlib.suppress(OSError, ValueError):
        return not (bench or firmware) or _mark(bench, firmware).exists()
    return False


def _mark(bench: Path | None, firmware: Path | None) -> Path:
    home = os.environ.get("RELAYBENCH_STATE") or platformdirs.user_state_dir("relaybench")
    pair = repr([path and str(path.resolve()) for path in (bench, firmware)])
    return Path(home, "named", hashlib.sha256(pair.encode()).hexdigest())
