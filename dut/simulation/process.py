"""The firmware as a child process, with its pins as records on stdin and stdout."""

import contextlib
import re
import signal
import struct
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dut.errors import BoardError, LinkLost
from dut.protocol.messages import pack_text

ADC_INPUTS = 8
ADC_BITS = 12
SAMPLES_A_REQUEST = 1024

_HEADER = struct.Struct("<cH")
_LONGEST_ANSWER = 1 << 23
_POWER_ON_SECONDS = 20.0
_DIAGNOSIS = re.compile(r"runtime error|SUMMARY|Assertion")


class FirmwareDied(LinkLost):
    """The process crashed or hung, and is gone."""


class Sampling(NamedTuple):
    rate: float
    samples: int


@dataclass
class Pins:
    """What the firmware did in answer to one request. `trips` holds (samples done, state)."""

    uart: bytearray = field(default_factory=bytearray)
    started: Sampling | None = None
    stopped: bool = False
    trips: list[tuple[int, bool]] = field(default_factory=list)


class FirmwareProcess:
    """Each call waits for the firmware to finish, or kills it after `patience` seconds."""

    def __init__(self, command: Sequence[str], patience: float) -> None:
        self._patience = patience
        self._deadline: float | None = None
        self._hung = False
        self._closed = threading.Event()
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 (it lives until close)
        try:
            self._process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._errors,
                # Ctrl-C is for the bench, which then ends the firmware in good order.
                start_new_session=sys.platform != "win32",
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        except OSError as error:
            self._errors.close()
            raise BoardError(f"cannot run the firmware {command[0]}: {error.strerror}") from None
        assert self._process.stdin is not None and self._process.stdout is not None
        self._input, self._output = self._process.stdin, self._process.stdout
        threading.Thread(target=self._watch, name="firmware watchdog", daemon=True).start()

    def power_on(self, baud: int, reset_cause: str) -> Pins:
        body = struct.pack("<I", min(baud, 0xFFFFFFFF)) + pack_text(reset_cause)
        return self._request(b"P", body, _POWER_ON_SECONDS)

    def receive(self, data: bytes) -> Pins:
        """Bytes for the UART, at most 65535."""
        return self._request(b"U", data, self._patience)

    def convert(self, codes: NDArray[np.uint16]) -> Pins:
        """An ADC tick for each column, at most SAMPLES_A_REQUEST."""
        return self._request(b"A", codes.T.astype("<u2").tobytes(), self._patience)

    def overrun(self, ticks: int) -> Pins:
        """The next ticks find the sample before them unfinished."""
        return self._request(b"O", struct.pack("<I", ticks), self._patience)

    def close(self) -> None:
        self._closed.set()
        self._process.kill()
        self._process.wait()
        for stream in (self._input, self._output, self._errors):
            with contextlib.suppress(OSError):
                stream.close()

    def _watch(self) -> None:
        # Pipes have no timeout on Windows, so a blocked read is ended by killing the writer.
        while not self._closed.wait(self._patience / 4):
            deadline = self._deadline
            if deadline is not None and time.monotonic() > deadline:
                self._hung = True
                self._process.kill()

    def _request(self, kind: bytes, body: bytes, patience: float) -> Pins:
        if self._closed.is_set():
            raise FirmwareDied("the firmware is not running")
        self._deadline = time.monotonic() + patience
        try:
            self._input.write(_HEADER.pack(kind, len(body)) + body)
            self._input.flush()
            return self._read_answer()
        except (OSError, struct.error):
            raise FirmwareDied(self._cause_of_death(patience)) from None
        finally:
            self._deadline = None

    def _read_answer(self) -> Pins:
        pins = Pins()
        while len(pins.uart) < _LONGEST_ANSWER:
            kind, length = _HEADER.unpack(self._output.read(_HEADER.size))
            if kind not in b"DUSXT":
                break
            body = self._output.read(length)
            if kind == b"D":
                return pins
            if kind == b"U":
                pins.uart += body
            elif kind == b"S":
                clock_hz, divider, samples = struct.unpack("<3I", body)
                pins.started = Sampling(clock_hz / max(divider, 1), samples)
            elif kind == b"X":
                pins.started, pins.stopped = None, True
            else:
                samples, state = struct.unpack("<2I", body)
                pins.trips.append((samples, bool(state)))
        raise FirmwareDied("the firmware wrote to stdout, which carries its pins; print to stderr")

    def _cause_of_death(self, patience: float) -> str:
        status = self._process.wait()
        if self._hung:
            return f"the firmware hung, and was stopped after {patience:g} s"
        self._errors.seek(max(0, self._errors.seek(0, 2) - (1 << 16)))
        lines = self._errors.read().decode(errors="replace").splitlines()
        how = signal.strsignal(-status) if status < 0 else f"exit status {status}"
        return f"the firmware crashed: {next(filter(_DIAGNOSIS.search, lines), how)}"
