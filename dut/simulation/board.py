"""The real firmware, running on the PC behind a port that a client opens like any other."""

import contextlib
import socket
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from dut.build.targets import launch
from dut.errors import BoardError
from dut.protocol.framing import DELIMITER, unframe
from dut.protocol.messages import Kind
from dut.serial.splitter import Splitter
from dut.simulation.endpoints import Endpoint, PtyEndpoint, TcpEndpoint
from dut.simulation.probe import Probe
from dut.simulation.process import (
    ADC_BITS,
    ADC_INPUTS,
    SAMPLES_A_REQUEST,
    FirmwareDied,
    FirmwareProcess,
    Pins,
    Sampling,
)

Codes = NDArray[np.uint16]

_REALTIME_STEP_SECONDS = 0.002
_SHORTEN = bytes([Kind.SHORTEN])  # follows the first COBS code of its frame


class SimulatedBoard:
    """Serves `image` on `port`: loopback TCP, or with `realtime` a pty paced by the clock.

    `acquire(sample_rate, count)` gives a capture's codes, a row for each ADC input. It is called
    in a thread of its own once the start has been acknowledged, and may block. If the same capture
    is started again meanwhile, that call serves it. `tamper` gets each frame for the PC, with its
    delimiter, and returns what is sent instead. Firmware that crashes, or is stuck for `patience`
    seconds, is reset as by a watchdog, and the PC is told the cause.
    """

    def __init__(
        self,
        image: Path,
        acquire: Callable[[float, int], Codes],
        baud: int = 1_000_000,
        realtime: bool = False,
        tamper: Callable[[bytes], bytes] | None = None,
        patience: float = 3.0,
    ) -> None:
        self._command, self._patience = launch(image, patience)
        self._acquire = acquire
        self._baud = baud
        self._realtime = realtime
        self._tamper = tamper
        self._splitter = Splitter(DELIMITER)
        self.probe = Probe()
        self._lock = threading.Lock()
        self._closed = threading.Event()
        # Both are compared by identity: each start makes a new object.
        self._capture: Sampling | None = None
        self._acquiring: Sampling | None = None
        self._endpoint: Endpoint = PtyEndpoint(baud) if realtime else TcpEndpoint()
        self.port = self._endpoint.name
        try:
            self._power_on("power on")
        except BaseException:
            self._endpoint.close()
            raise
        self._interrupt, self._interrupter = socket.socketpair()
        self._server = threading.Thread(target=self._serve, name="simulated board", daemon=True)
        self._server.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """To a client, this is the cable being pulled."""
        if self._closed.is_set():
            return
        self._closed.set()
        self._interrupter.close()
        self._server.join()
        with self._lock:
            self._capture = None
            self._firmware.close()
            self._endpoint.close()
        self._interrupt.close()

    def reset(self, cause: str = "reset button") -> None:
        with self._lock:
            self._restart(cause)

    def overrun(self, ticks: int = 1) -> None:
        """Makes the next samples miss their deadline, as on a chip that is too slow."""
        with self._lock:
            self._act_on(self._firmware.overrun(ticks))

    def _power_on(self, cause: str) -> None:
        self.probe.power_on()
        self._firmware = FirmwareProcess(self._command, self._patience)
        try:
            self._act_on(self._firmware.power_on(self._baud, cause))
        except BaseException:
            self._firmware.close()
            raise

    def _restart(self, cause: str) -> None:
        self._capture = None
        self._firmware.close()
        if not self._closed.is_set():
            with contextlib.suppress(BoardError):  # then it stays dead, and the PC hears silence
                self._power_on(cause)

    def _serve(self) -> None:
        while (data := self._endpoint.read(self._interrupt)) is not None:
            if not self._realtime:
                data = _without_shortening(data)
            with self._lock:
                try:
                    self._act_on(self._firmware.receive(data))
                except FirmwareDied as error:
                    self._restart(str(error))

    def _act_on(self, pins: Pins) -> None:
        self.probe.note(pins.trips, bool(pins.started))
        data = bytes(pins.uart)
        if self._tamper is not None:
            frames = self._splitter.feed(data)
            data = b"".join([self._tamper(frame + DELIMITER) for frame in frames])
        if data:
            self._endpoint.write(data)
        if pins.started or pins.stopped:
            self._capture = pins.started
        if pins.started and pins.started != self._acquiring:
            self._acquiring = pins.started
            threading.Thread(target=self._sample, args=[pins.started], daemon=True).start()

    def _sample(self, wanted: Sampling) -> None:
        self.began = began = time.monotonic()
        try:
            codes, failure = _checked(self._acquire(*wanted), wanted.samples), ""
        except Exception as error:  # the caller's code; unreported, it would look like silence
            failure = f"the simulated ADC got no codes: {error or type(error).__name__}"
        with self._lock:
            if self._acquiring is not wanted:
                return
            self._acquiring, capture = None, self._capture
            if capture is None or capture != wanted:
                return
            if failure:
                self._restart(failure)
                return
            self.probe.codes = codes
        self._play(capture, codes, began)

    def _play(self, capture: Sampling, codes: Codes, began: float) -> None:
        step = SAMPLES_A_REQUEST
        if self._realtime:
            step = min(step, 1 + int(capture.rate * _REALTIME_STEP_SECONDS))
        for first in range(0, capture.samples, step):
            if self._realtime:
                due = began + min(first + step, capture.samples) / capture.rate
                self._closed.wait(due - time.monotonic())
            with self._lock:
                if self._capture is not capture:
                    return
                try:
                    self._act_on(self._firmware.convert(codes[:, first : first + step]))
                except FirmwareDied as error:
                    self._restart(str(error))


def _without_shortening(data: bytes) -> bytes:
    """With no clock a capture takes no time, so SHORTEN is too late. Where it happened to land
    would otherwise decide the capture's length, and a run would not repeat."""
    pieces = data.split(DELIMITER)
    return DELIMITER.join([p for p in pieces if p[1:2] != _SHORTEN or not unframe(p)])


def _checked(codes: Codes, samples: int) -> Codes:
    if codes.shape != (ADC_INPUTS, samples):
        raise ValueError(f"their shape is {codes.shape}, and not {(ADC_INPUTS, samples)}")
    if codes.min() < 0 or codes.max() >= 1 << ADC_BITS:
        raise ValueError(f"they do not fit {ADC_BITS} bits")
    return codes
