"""The one interface to a relay of any kind, and what it gives back."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Container, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from dut.capture import Capture, LinkHealth
from dut.setup import BoardInfo, Setup


class FixedInput(NamedTuple):
    """The relay reads (volts - zero) * per_volt, in `unit` if that is known."""

    adc_input: int
    zero: float
    per_volt: float
    unit: str | None


@dataclass(frozen=True)
class Offer:
    """What a relay can do, as far as is known before it is opened. By default it takes its wiring,
    rate and blocks from each case, and sends whichever outputs it is asked for.

    `inputs` is by signal, in lower case. Without `at_rest`, a shot finds it as the last one left
    it, and without `phase_known` the origin of its phasors' angles is unknown.
    """

    inputs: Mapping[str, FixedInput] = field(default_factory=dict)
    sample_rate: float | None = None
    outputs: Container[str] | None = None
    at_rest: bool = True
    phase_known: bool = True
    adc_bits: int = 12
    adc_reference: float = 3.0


@dataclass(frozen=True)
class Observation:
    """All that was seen of a relay in one shot. Scoring reads nothing else."""

    link: LinkHealth
    samples: Capture

    @classmethod
    def of(cls, capture: Capture) -> Observation:
        return cls(capture.link, capture)


class Relay(ABC):
    """For each shot: make ready, start, observe. It can be opened again after it was closed.

    Each step raises BoardError, or LinkLost where opening it again may help.
    """

    offer: Offer

    @abstractmethod
    def open(self) -> BoardInfo: ...

    @abstractmethod
    def make_ready(self, setup: Setup) -> None: ...

    @abstractmethod
    def start(self, seconds: float) -> None:
        """Returns once it is watched, so that the generators can be fired."""

    @abstractmethod
    def observe(self) -> Observation:
        """Waits out the shot. Trouble on the way comes back in `link`, with the data."""

    @abstractmethod
    def close(self) -> None: ...
