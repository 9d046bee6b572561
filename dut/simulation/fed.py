"""A firmware image that is fed stored ADC codes, with no port and no clock in between."""

import contextlib
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from dut.errors import LinkLost
from dut.protocol.board import RunBoard
from dut.protocol.messages import REPLY_HEADER, Command
from dut.relay import Observation
from dut.serial.port import Port
from dut.setup import Setup
from dut.simulation.probe import Probe
from dut.simulation.process import ADC_INPUTS, SAMPLES_A_REQUEST, FirmwareProcess, Pins

UNLIMITED_BAUD = 100_000_000
_PATIENCE = 3.0
_BYTES_A_REQUEST = 16_384

_Request = bytes | NDArray[np.uint16]


@dataclass
class Script:
    """The bytes and codes that a firmware was given, and the CRC and pin moves of its answer.
    `standing` is the setup that it was left with."""

    requests: list[_Request] = field(default_factory=list)
    crc: int = 0
    trips: list[tuple[int, bool]] = field(default_factory=list)
    standing: list[Command] = field(default_factory=list)

    def add(self, request: _Request, answer: Pins) -> None:
        self.crc = zlib.crc32(answer.uart, self.crc)
        # Commands are sent in batches, so the pin's moves between captures have no firm time.
        timed = not isinstance(request, bytes)
        self.trips += [(sample * timed, level) for sample, level in answer.trips]
        last = self.requests[-1] if self.requests else None
        if (
            isinstance(last, bytes)
            and isinstance(request, bytes)
            and len(last) + len(request) <= _BYTES_A_REQUEST
        ):
            self.requests[-1] = last + request
        else:
            self.requests.append(request)


class _Pins(Port):
    """Reading runs the firmware on `codes` until it sends. If it dies, the next write starts it."""

    def __init__(self, image: Path) -> None:
        self.name, self.baud, self._image = "the firmware", UNLIMITED_BAUD, image
        self.codes: Iterator[NDArray[np.uint16]] = iter(())
        self._process: FirmwareProcess | None = None
        self._sent = b""
        self.probe = Probe()
        self.script: Script | None = None

    def write(self, data: bytes) -> None:
        self._sent += self.give(data)

    def read(self) -> bytes:
        with self.closed_on_error():
            data, self._sent = self._sent, b""
            while not data:
                if self._process is None or (codes := next(self.codes, None)) is None:
                    raise LinkLost("the firmware fell silent")
                data = self.give(codes)
            return data

    def give(self, request: _Request) -> bytes:
        with self.closed_on_error():
            if self._process is None:
                self._process = FirmwareProcess([str(self._image)], _PATIENCE)
                self.probe = Probe()
                boot = self._noted(self._process.power_on(self.baud, "power on"))
                return boot + self.give(request)
            if isinstance(request, bytes):
                answer = self._process.receive(request)
            else:
                answer = self._process.convert(request)
            if self.script:
                self.script.add(request, answer)
            return self._noted(answer)

    def _noted(self, pins: Pins) -> bytes:
        self.probe.note(pins.trips, bool(pins.started))
        return bytes(pins.uart)

    def close(self) -> None:
        process, self._process, self._sent = self._process, None, b""
        if process:
            process.close()


class FedBoard(RunBoard):
    def __init__(self, image: Path) -> None:
        self._pins = _Pins(image)
        with self._pins.closed_on_error():
            super().__init__(self._pins, 2 * _PATIENCE)

    def play(self, setup: Setup, rows: NDArray[np.uint16], rate: float = 0.0) -> Observation:
        """`rows` has the codes of the setup's channels, taken at `rate` if not at its own."""
        self.configure(setup)
        return self.play_again(setup, rows, rate)

    def play_again(self, setup: Setup, rows: NDArray[np.uint16], rate: float = 0.0) -> Observation:
        """With the setup that the board already has."""
        count = rows.shape[1]
        codes = np.zeros((ADC_INPUTS, count), dtype=np.uint16)
        codes[[channel.adc_input for channel in setup.channels]] = rows
        starts = range(0, count, SAMPLES_A_REQUEST)
        self._pins.codes = (codes[:, first : first + SAMPLES_A_REQUEST] for first in starts)
        self.start(count)
        self._pins.probe.codes = codes
        capture = self.collect()
        capture = replace(capture, sample_rate=rate or capture.sample_rate)
        return self._pins.probe.beside(capture, setup)

    @contextlib.contextmanager
    def recording(self) -> Iterator[Script]:
        self._pins.script = script = Script()
        try:
            yield script
        finally:
            self._pins.script, script.standing = None, self._standing

    def repeats(self, script: Script) -> bool:
        """Whether it answers as the script's firmware did. Nothing is decoded, so this is fast."""
        with self.recording() as again:
            for request in script.requests:
                self._pins.give(request)
        self._standing = script.standing
        return (again.crc, again.trips) == (script.crc, script.trips)

    def statuses(self, commands: Iterable[Command]) -> list[int]:
        self._standing = []
        return [REPLY_HEADER.unpack_from(self._conversation.exchange(c))[2] for c in commands]
