"""The course of a capture, which is the same for every kind of board."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple, Self

from dut.capture import MOST_SAMPLES, Capture
from dut.errors import BoardError
from dut.relay import Ending, Observation, Offer, Relay
from dut.serial.port import Port
from dut.serial.recorder import Recorder
from dut.setup import BoardInfo, Setup

_SPARE_SAMPLES = 4


class Reception(NamedTuple):
    """A capture on its way in. `opening` came before the recorder took over the port."""

    opening: bytes
    recorder: Recorder
    patience: float
    assemble: Callable[[bytes, str], Capture]


class Client(ABC):
    """Configure, start, collect. `timeout` bounds each command, and each silence in a capture."""

    info: BoardInfo

    def __init__(self, port: Port, timeout: float) -> None:
        self._port = port
        self._timeout = timeout
        self._setup: Setup | None = None
        self._reception: Reception | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._abandon_capture()
        self._port.close()

    def configure(self, setup: Setup) -> None:
        self._abandon_capture()
        self._setup = None
        self._configure(setup)
        self._setup = setup

    def start(self, samples: int) -> None:
        """Returns once the capture has begun. A thread then keeps the port drained."""
        if self._setup is None:
            raise BoardError("configure the board before starting a capture")
        if not 1 <= samples <= MOST_SAMPLES:
            raise BoardError(f"a capture has 1 to {MOST_SAMPLES:,} samples, not {samples:,}")
        self._abandon_capture()
        self._reception = self._start(self._setup, samples)

    def end_early(self, ending: Ending) -> None:  # noqa: B027 (not every board can)
        """Offers the capture that has been started a sooner end."""

    def collect(self) -> Capture:
        """Waits for the capture's end. Trouble comes back in `Capture.link`, with the data."""
        if self._reception is None:
            raise BoardError("start a capture before collecting it")
        opening, recorder, patience, assemble = self._reception
        problem = recorder.wait(patience)
        self._reception = None
        return assemble(opening + recorder.data, problem)

    def _abandon_capture(self) -> None:
        if self._reception is not None:
            self._reception.recorder.stop()
            self._reception = None

    @abstractmethod
    def _configure(self, setup: Setup) -> None: ...

    @abstractmethod
    def _start(self, setup: Setup, samples: int) -> Reception: ...


class ClientRelay(Relay):
    """A relay that sends its own samples, through the client that `connect` opens."""

    _client: Client

    def __init__(self, offer: Offer, connect: Callable[[], Client]) -> None:
        self.offer, self._connect = offer, connect

    def open(self) -> BoardInfo:
        self._client = self._connect()
        return self._client.info

    def make_ready(self, setup: Setup) -> None:
        self._client.configure(setup)
        self._rate = setup.chain.sampling.rate

    def start(self, seconds: float) -> None:
        self._client.start(math.ceil(seconds * self._rate) + _SPARE_SAMPLES)

    def end_early(self, ending: Ending) -> None:
        self._client.end_early(ending)

    def observe(self) -> Observation:
        capture = self._client.collect()
        return Observation(capture.link, capture)

    def close(self) -> None:
        self._client.close()
