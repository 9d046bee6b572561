"""What a source model is given, and what it hands back."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from types import MappingProxyType

import numpy as np
from numpy.typing import NDArray

from scenarios.models.parts.breaker import Answer, Order
from scenarios.parsing.errors import Invalid

F = NDArray[np.float64]
C = NDArray[np.complex128]
Gap = tuple[float, float]


@dataclass(frozen=True)
class Context:
    """The parts of a scenario outside `source` that a model needs."""

    frequency: float
    samples_per_cycle: int
    folder: Path = Path()
    seed: int = 0
    units: Mapping[str, str] = field(default_factory=dict)
    orders: tuple[Order, ...] = ()
    """The relay's trips, for the source's breaker to answer."""


class Stimulus(ABC):
    """Signals as functions of scenario time, in relay-side units."""

    duration: float
    units: Mapping[str, str]
    """Each signal's unit."""
    truths: Mapping[str, str] = MappingProxyType({})
    """Each true value's unit."""
    files: tuple[Path, ...] = ()
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    """What was understood of each record that is played, in one line."""
    onset: float = 0.0
    """Up to this time the signals repeat every cycle."""
    sums: Mapping[str, Mapping[str, float]] = MappingProxyType({})
    """Signals that are wired as a weighted sum of others, and so carry their errors."""
    events: Mapping[str, float] = MappingProxyType({})
    """When each named thing happens, for a time to count from."""
    later_events: tuple[str, ...] = ()
    """Names that are in `events` only once the breaker's answer to the relay has brought them."""
    answer: Answer | None = None
    """What the breaker does, if the source has one."""
    gaps: Mapping[str, Sequence[Gap]] = MappingProxyType({})
    """From when to when that breaker holds each current at zero."""

    @abstractmethod
    def sample(self, signals: Sequence[str], times: F) -> dict[str, F]:
        """The signals at evenly spaced, rising times.

        Before 0 the first state holds, and past `duration` the last carries on.
        """

    def truth(self, name: str, times: F) -> F:
        """One of `truths` at rising times."""
        raise KeyError(name)

    def take(self, answer: Answer) -> None:
        """Adds a breaker's events to the model's own."""
        if taken := sorted(set(self.events) & set(answer.possible_events)):
            raise Invalid(f"'{taken[0]}' is an event of the breaker; rename that state", "breaker")
        self.answer, self.later_events = answer, answer.possible_events
        self.events = {**self.events, **answer.events}
        self.onset = min([self.onset, *(stroke.parts for stroke in answer.strokes)])


def flowing(gaps: Sequence[Gap], times: F) -> F:
    """1 outside the gaps, and 0 in them."""
    live = np.ones(len(times))
    for start, end in gaps:
        live[(times >= start) & (times < end)] = 0.0
    return live


def stretches(starts: Sequence[float], times: F) -> Iterator[tuple[int, slice]]:
    """Each stretch that holds some of `times`, by number. The first reaches back for ever."""
    # The margin puts a sample that is on a boundary, but for rounding, into the later stretch.
    inner = times.searchsorted([start - 1e-12 for start in starts[1:]]).tolist()
    for number, (first, end) in enumerate(pairwise([0, *inner, len(times)])):
        if first != end:
            yield number, slice(first, end)


def phasor_truths(units: Mapping[str, str]) -> dict[str, str]:
    """The names and units of each signal's true fundamental."""
    return {f"{name}.rms": unit for name, unit in units.items()} | {
        f"{name}.angle": "deg" for name in units
    }
