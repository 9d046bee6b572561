"""The one interface to a relay of any kind, and what it gives back."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dut.capture import Capture, LinkHealth
from dut.setup import BoardInfo, Setup
from reference import Samples

SeenBy = Literal["relay", "witness", "nobody"]
Line = tuple[float, str]
DECISION = "decision"
PIN = "trip"
"""The contact that a relay with our blocks raises while any block trips."""


class FixedInput(NamedTuple):
    """The relay reads (volts - zero) * per_volt, in `unit` if that is known."""

    adc_input: int
    zero: float
    per_volt: float
    unit: str | None


@dataclass(frozen=True)
class Offer:
    """What a relay can do, as far as is known before it is opened. By default it takes its wiring,
    rate and blocks from each case, and sends its samples and whichever outputs it is asked for.

    Names are in lower case. `inputs` is by signal, and `outputs` are sent at every sample. `timed`
    has what comes only now and then: DECISION, or the unit of readings if that is known.
    `seen_by` says whose ADC shows the wires: the relay's, a witness's, or nobody's. That ADC sees
    `gain` * (the volts at the relay's input) + `offset`, and its inputs in `taken` carry contacts.
    If the relay's own codes are known beside a witness's, each is `step` volts.
    Without `at_rest`, a shot finds the relay as the last one left it, and without `phase_known`
    the origin of its phasors' angles is unknown.
    """

    inputs: Mapping[str, FixedInput] = field(default_factory=dict)
    sample_rate: float | None = None
    outputs: Container[str] | None = None
    at_rest: bool = True
    phase_known: bool = True
    adc_bits: int = 12
    adc_reference: float = 3.0
    timed: Mapping[str, str | None] = field(default_factory=dict)
    seen_by: SeenBy = "relay"
    gain: float = 1.0
    offset: float = 0.0
    taken: frozenset[int] = frozenset()
    step: float = 0.0


class Timed(NamedTuple):
    """Values at rising times, each of which is known to `doubt` seconds either way."""

    times: Samples
    values: Samples
    doubt: float = 0.0

    @classmethod
    def of(cls, pairs: Sequence[tuple[float, float]], doubt: float = 0.0) -> Timed:
        times, values = np.array(pairs, dtype=np.float64).reshape(-1, 2).T
        return cls(times, values, doubt)

    @property
    def is_printed(self) -> bool:
        """A printed decision has no level that was seen: it is taken to be down until its line."""
        return bool(np.isneginf(self.times[:1]).any())

    def at(self, times: Samples) -> Samples:
        """The last value up to each time, and the first before that."""
        return self.values[np.maximum(np.searchsorted(self.times, times, "right") - 1, 0)]


@dataclass(frozen=True)
class Observation:
    """All that was seen of a relay in one shot. Scoring reads nothing else.

    `samples` are the relay's own, and `witness` those of its wires as another saw them; with
    `in_step`, the two began at one instant on one clock. `edges` has each decision's first level
    and its changes. They, `readings` and the printed `lines` are timed from the witness's first
    sample, or else from the order to fire, which was carried out within `fired_by`.
    `failure` says how the relay crashed or hung, and `warnings` what is not known about it.
    """

    link: LinkHealth = LinkHealth()  # noqa: RUF009 (it is frozen)
    samples: Capture | None = None
    witness: Capture | None = None
    in_step: bool = False
    readings: Mapping[str, Timed] = field(default_factory=dict)
    edges: Mapping[str, Timed] = field(default_factory=dict)
    lines: Sequence[Line] = ()
    fired_by: float = 0.0
    failure: str = ""
    warnings: tuple[str, ...] = ()

    @property
    def facts(self) -> Capture:
        """The link's health and the cost of a sample, whether or not there are samples."""
        nothing = Capture(0.0, np.zeros((0, 0), np.uint16), {}, self.link)
        return replace(self.samples or nothing, link=self.link)

    def capture(self, seen_by: SeenBy) -> Capture | None:
        return {"relay": self.samples, "witness": self.witness}.get(seen_by)


class Ending(NamedTuple):
    """When a capture has all that is wanted, in seconds from its start, and not before `earliest`.

    `of` tells from the codes so far and their rate, or gives None. Another thread calls it.
    """

    earliest: float
    of: Callable[[NDArray[np.uint16], float], float | None]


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

    def end_early(self, ending: Ending) -> None:  # noqa: B027 (most kinds cannot)
        """Offers the shot that has been started a sooner end."""

    @abstractmethod
    def observe(self) -> Observation:
        """Waits out the shot. Trouble on the way comes back in `link`, with the data."""

    @abstractmethod
    def close(self) -> None: ...
