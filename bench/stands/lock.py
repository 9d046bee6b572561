"""One run to a bench. The operating system frees these locks when their holder dies."""

import contextlib
import hashlib
import tempfile
import time
from collections.abc import Iterable, Iterator
from pathlib import Path

from filelock import FileLock, Timeout


class BenchBusy(Exception):
    """Another run holds a device of this bench."""


@contextlib.contextmanager
def locked(devices: Iterable[str], wait: float) -> Iterator[None]:
    """Each device has its own lock, so two bench files that share a generator also take turns."""
    folder = Path(tempfile.gettempdir()) / "relaybench-locks"
    folder.mkdir(exist_ok=True)
    with contextlib.suppress(PermissionError):  # only its owner can, and already has
        folder.chmod(0o777)
    deadline = time.monotonic() + wait
    with contextlib.ExitStack() as held:
        # Taken in one order by everybody, so that no two runs each hold what the other wants.
        for identity, device in sorted({_identity(device): device for device in devices}.items()):
            lock = FileLock(folder / f"{identity}.lock", mode=0o666)
            try:
                held.enter_context(lock.acquire(timeout=max(deadline - time.monotonic(), 0)))
            except Timeout:
                raise BenchBusy(
                    f"{device} is in use by another run; gave up after {wait:g} s (lock_wait)"
                ) from None
        yield


def _identity(device: str) -> str:
    name = str(Path(device).resolve()) if device.startswith("/") else device
    name = name.casefold().replace("tcpip0::", "tcpip::").replace("usb0::", "usb::")
    return hashlib.sha256(name.encode()).hexdigest()[:20]
