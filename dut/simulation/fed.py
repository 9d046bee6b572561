"""A firmware image that is fed stored ADC codes, with no port and no clock in between."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from dut.errors import LinkLost
from dut.protocol.board import Board
from dut.protocol.messages import REPLY_HEADER, Command
from dut.relay import Observation
from dut.serial.port import Port
from dut.setup import Setup
from dut.simulation.probe import Probe
from dut.simulation.process import ADC_INPUTS, SAMPLES_A_REQUEST, FirmwareProcess, Pins

UNLIMITED_BAUD = 100_000_000
_PATIENCE = 3.0


class _Pins(Port):
    """Reading runs the firmware on `codes` until it sends. If it dies, the next write starts it."""

    def __init__(self, image: Path) -> None:
        self.name, self.baud, self._image = "the firmware", UNLIMITED_BAUD, image
        self.codes: Iterator[NDArray[np.uint16]] = iter(())
        self._process: FirmwareProcess | None = None
        self._sent = b""
        self.probe = Probe()

    def write(self, data: bytes) -> None:
        with self.closed_on_error():
            if self._process is None:
                self._process = FirmwareProcess([str(self._image)], _PATIENCE)
                self.probe = Probe()
                self._noted(self._process.power_on(self.baud, "power on"))
            self._sent += self._noted(self._process.receive(data))

    def read(self) -> bytes:
        with self.closed_on_error():
            data, self._sent = self._sent, b""
            while not data:
                if self._process is None or (codes := next(self.codes, None)) is None:
                    raise LinkLost("the firmware fell silent")
                data = self._noted(self._process.convert(codes))
            return data

    def _noted(self, pins: Pins) -> bytes:
        self.probe.note(pins.trips, bool(pins.started))
        return bytes(pins.uart)

    def close(self) -> None:
        process, self._process, self._sent = self._process, None, b""
        if process:
            process.close()


class FedBoard(Board):
    def __init__(self, image: Path) -> None:
        self._pins = _Pins(image)
        with self._pins.closed_on_error():
            super().__init__(self._pins, 2 * _PATIENCE)

    def play(self, setup: Setup, rows: NDArray[np.uint16], rate: float = 0.0) -> Observation:
        """`rows` has the codes of the setup's channels, taken at `rate` if not at its own."""
        count = rows.shape[1]
        codes = np.zeros((ADC_INPUTS, count), dtype=np.uint16)
        codes[[channel.adc_input for channel in setup.channels]] = rows
        self.configure(setup)
        starts = range(0, count, SAMPLES_A_REQUEST)
        self._pins.codes = (codes[:, first : first + SAMPLES_A_REQUEST] for first in starts)
        self.start(count)
        self._pins.probe.codes = codes
        capture = self.collect()
        capture = replace(capture, sample_rate=rate or capture.sample_rate)
        return self._pins.probe.beside(capture, setup)

    def statuses(self, commands: Iterable[Command]) -> list[int]:
        return [REPLY_HEADER.unpack_from(self._conversation.exchange(c))[2] for c in commands]
