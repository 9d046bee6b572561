"""The folder that keeps built objects and images, and forgets those that are no longer used."""

import contextlib
import os
import re
import shutil
import time
from pathlib import Path

import platformdirs

WORKSPACE_PREFIX = "building-"

_KEPT_SECONDS = 30 * 86400
# The user chooses the folder, so nothing is deleted that a build would not have named so.
_MADE_BY_A_BUILD = re.compile(r"[0-9a-f]{32}(\.o|-[\w.-]+)")


def users_cache() -> Path:
    return Path(os.environ.get("RELAYBENCH_CACHE") or platformdirs.user_cache_dir("relaybench"))


def reuse(path: Path) -> bool:
    """Whether it is there. If so, it counts as used now."""
    try:
        os.utime(path)
    except OSError:
        return path.exists()  # a read-only cache still serves
    return True


def prune(folder: Path) -> None:
    """Deletes what has not been used for a month, and the workspaces of builds that were killed."""
    oldest = time.time() - _KEPT_SECONDS
    for path in folder.iterdir():
        with contextlib.suppress(OSError):  # another process is pruning too, or owns it
            if path.lstat().st_mtime >= oldest:
                continue
            if path.name.startswith(WORKSPACE_PREFIX):
                shutil.rmtree(path)
            elif _MADE_BY_A_BUILD.fullmatch(path.name):
                path.unlink()
