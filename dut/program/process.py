"""Runs a process that is not ours to its end, and leaves nothing of it behind."""

import contextlib
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from dut.program.program import ProgramError

OUTPUT_LIMIT = 16 << 20
"""Bytes that one life may print, beyond what its answers take."""

_BUILD_SECONDS = 600
_MESSAGE_LINES = 30
_TAIL_BYTES, _TAIL_LINES = 2000, 12
_LOOK_SECONDS = 0.05
_DRAIN_SECONDS = 2.0
_CAUSES = {
    "SIGSEGV": "a bad memory access",
    "SIGBUS": "a bad memory access",
    "SIGFPE": "an integer division by zero",
    "SIGILL": "an illegal instruction",
    "SIGABRT": "an abort",
}
_WINDOWS_SIGNALS = {
    0xC0000005: "SIGSEGV",
    0xC00000FD: "SIGSEGV",
    0xC0000094: "SIGFPE",
    0xC000001D: "SIGILL",
}
_WINDOWS_DLL_MISSING = (0xC0000135, 0xC0000139)


@dataclass(frozen=True)
class Ending:
    """`trouble` completes "the program ...", and is empty if it ended by itself with status 0."""

    output: bytes
    errors: str
    trouble: str
    flooded: bool


def converse(
    command: Sequence[str],
    folder: Path,
    feed: Iterable[bytes],
    patience: Callable[[], float],
    progress: Callable[[bytes], bool],
    limit: int = OUTPUT_LIMIT,
    merge_errors: bool = False,
) -> Ending:
    """It has hung once `patience()` seconds pass in which it takes none of `feed` and prints
    nothing that `progress` accepts. Raises ProgramError if it cannot be started."""
    with _started(command, folder, merge_errors) as process:
        pipes = _Pipes(process, feed, progress, limit)
        trouble = _watch(process, pipes, patience)
    pipes.drain()
    if pipes.size > limit:
        trouble = f"flooded its output, and was stopped at the limit of {limit >> 20} MiB"
    errors = pipes.tail.decode(errors="replace").strip().splitlines()[-_TAIL_LINES:]
    trouble = trouble or _explain(process.returncode)
    return Ending(b"".join(pipes.output), "\n".join(errors), trouble, pipes.size > limit)


def build_step(command: Sequence[str], folder: Path) -> str:
    """Nothing if it succeeds, or else what it said."""
    ending = converse(
        command, folder, (), lambda: _BUILD_SECONDS, lambda _: False, merge_errors=True
    )
    if not ending.trouble:
        return ""
    lines = ending.output.decode(errors="replace").splitlines()
    if len(lines) > _MESSAGE_LINES:  # the error may come after pages of warnings
        first = next((n for n, line in enumerate(lines) if "error:" in line.lower()), len(lines))
        lines = lines[max(0, min(first - 3, len(lines) - _MESSAGE_LINES)) :][:_MESSAGE_LINES]
    return "\n".join([*(line[:400] for line in lines), f"{Path(command[0]).name} {ending.trouble}"])


@contextlib.contextmanager
def building(lock: Path) -> Iterator[None]:
    """Keeps other processes from the same build."""
    import filelock  # slow to import

    try:
        lock.parent.mkdir(parents=True, exist_ok=True)
        with filelock.FileLock(lock, timeout=_BUILD_SECONDS):
            yield
    except filelock.Timeout:
        raise ProgramError("another build of the same program has not finished") from None
    except OSError as error:
        raise ProgramError(
            f"cannot build in {lock.parent} ({error}); RELAYBENCH_CACHE can name another folder"
        ) from None


class _Pipes:
    """A thread for each pipe, so that none can wait for another."""

    def __init__(
        self,
        process: subprocess.Popen[bytes],
        feed: Iterable[bytes],
        progress: Callable[[bytes], bool],
        limit: int,
    ) -> None:
        self.output: list[bytes] = []
        self.tail = b""
        self.steps = 0
        self.limit = limit
        self._sizes = [0, 0]
        self._progress = progress
        self._readers = [
            threading.Thread(target=self._read, args=(pipe, place), daemon=True)
            for place, pipe in enumerate((process.stdout, process.stderr))
            if pipe
        ]
        writer = threading.Thread(target=self._write, args=(process.stdin, feed), daemon=True)
        for thread in (*self._readers, writer):
            thread.start()

    @property
    def size(self) -> int:
        return sum(self._sizes)

    def drain(self) -> None:
        """A child that left the process group may hold the pipes for ever."""
        deadline = time.monotonic() + _DRAIN_SECONDS
        for reader in self._readers:
            reader.join(max(0.0, deadline - time.monotonic()))

    def _write(self, pipe: IO[bytes], feed: Iterable[bytes]) -> None:
        with contextlib.suppress(OSError), pipe:  # it stopped reading: its answers will show that
            for chunk in feed:
                rest = memoryview(chunk)
                while rest:
                    rest = rest[os.write(pipe.fileno(), rest) :]
                self.steps += 1

    def _read(self, pipe: IO[bytes], place: int) -> None:
        with pipe:
            while self.size <= self.limit and (chunk := pipe.read(1 << 16)):
                self._sizes[place] += len(chunk)
                if place:
                    self.tail = (self.tail + chunk)[-_TAIL_BYTES:]
                else:
                    self.output.append(chunk)
                    self.steps += self._progress(chunk)


def _watch(process: subprocess.Popen[bytes], pipes: _Pipes, patience: Callable[[], float]) -> str:
    steps, since = -1, 0.0
    while pipes.size <= pipes.limit:
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(_LOOK_SECONDS)
            break
        now = time.monotonic() - _kept_waiting(process.pid)
        if pipes.steps != steps:
            steps, since = pipes.steps, now
        elif now - since > patience():
            return f"hung, and was stopped after {patience():.3g} s without progress"
    return ""


def _kept_waiting(pid: int) -> float:
    """Seconds that a busy PC has denied it a processor, where the system tells."""
    try:
        return int(Path(f"/proc/{pid}/schedstat").read_bytes().split()[1]) / 1e9
    except (OSError, IndexError, ValueError):
        return 0.0


def _explain(status: int) -> str:
    if status in _WINDOWS_DLL_MISSING:
        return "did not start: a DLL that it needs is not on the PATH, or another version is"
    name = _WINDOWS_SIGNALS.get(status, "")
    if status < 0:
        name = next((each.name for each in signal.Signals if each == -status), f"signal {-status}")
    if name:
        return f"crashed with {_CAUSES.get(name, 'a signal')} ({name})"
    return f"ended with exit status {status}" if status else ""


@contextlib.contextmanager
def _started(
    command: Sequence[str], folder: Path, merge_errors: bool
) -> Iterator[subprocess.Popen[bytes]]:
    try:
        process = subprocess.Popen(
            command,
            bufsize=0,
            cwd=folder,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT if merge_errors else subprocess.PIPE,
            # Ctrl-C is for the bench: a program that died of it would fail its case.
            start_new_session=sys.platform != "win32",
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise ProgramError(f"cannot start {command[0]} in {folder}: {cause}") from None
    try:
        with _family(process.pid):
            yield process
    finally:
        process.kill()
        process.wait()


if sys.platform == "win32":
    import ctypes
    from ctypes.wintypes import HANDLE

    _SET_QUOTA_AND_TERMINATE = 0x0101

    @contextlib.contextmanager
    def _family(pid: int) -> Iterator[None]:
        """A job holds the children also after their parent has gone."""
        kernel = ctypes.WinDLL("kernel32")
        kernel.CreateJobObjectW.restype = kernel.OpenProcess.restype = HANDLE
        job = HANDLE(kernel.CreateJobObjectW(None, None))
        parent = HANDLE(kernel.OpenProcess(_SET_QUOTA_AND_TERMINATE, False, pid))
        kernel.AssignProcessToJobObject(job, parent)
        try:
            yield
        finally:
            kernel.TerminateJobObject(job, 1)
            kernel.CloseHandle(parent)
            kernel.CloseHandle(job)

else:

    @contextlib.contextmanager
    def _family(pid: int) -> Iterator[None]:
        try:
            yield
        finally:
            with contextlib.suppress(ProcessLookupError, PermissionError):  # none is left
                os.killpg(pid, signal.SIGKILL)
