"""Drains a port in the background, so that the system's small buffer never overflows."""

import threading
import time
from collections.abc import Callable

from dut.errors import BoardError
from dut.serial.port import Port

_SPARE_BYTES = 1 << 16


class Recorder:
    """Reads until `finished()`. `consume` takes the bytes, and says if they brought new samples."""

    def __init__(
        self,
        port: Port,
        consume: Callable[[bytes], bool],
        finished: Callable[[], bool],
        most_bytes: int,
    ) -> None:
        self.data = bytearray()
        self._port = port
        self._consume = consume
        self._finished = finished
        self._most_bytes = most_bytes + _SPARE_BYTES
        self._problem = ""
        self._progress_time = 0.0
        self._useless_bytes = 0
        self._stopping = False
        self._thread = threading.Thread(target=self._read, name="board reader", daemon=True)
        self._thread.start()

    def wait(self, patience: float) -> str:
        """Gives up after `patience` seconds without a new sample. Returns what went wrong."""
        called = time.monotonic()
        while self._thread.is_alive():
            left = max(called, self._progress_time) + patience - time.monotonic()
            if left <= 0:
                self.stop()
                return self._problem or self._stall(patience)
            self._thread.join(left)
        return self._problem

    def stop(self) -> None:
        self._stopping = True
        self._thread.join()

    def _stall(self, patience: float) -> str:
        if self._useless_bytes:
            return f"{self._port.name} sent bytes but no valid sample for {patience:.2g} s"
        return f"{self._port.name} was silent for {patience:.2g} s"

    def _read(self) -> None:
        while not (self._stopping or self._finished()):
            if len(self.data) > self._most_bytes:
                self._problem = f"{self._port.name} sent far more bytes than the capture holds"
                return
            try:
                data = self._port.read()
            except BoardError as error:
                self._problem = str(error)
                return
            self.data += data
            self._useless_bytes += len(data)
            if data and self._consume(data):
                self._progress_time = time.monotonic()
                self._useless_bytes = 0
