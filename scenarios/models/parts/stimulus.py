"""What a source model is given, and what it hands back."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from types import MappingProxyType

import numpy as np
from numpy.typing import NDArray

F = NDArray[np.float64]
C = NDArray[np.complex128]


@dataclass(frozen=True)
class Context:
    """The parts of a scenario outside `source` that a model needs."""

    frequency: float
    samples_per_cycle: int
    folder: Path = Path()
    seed: int = 0
    units: Mapping[str, str] = field(default_factory=dict)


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

    @abstractmethod
    def sample(self, signals: Sequence[str], times: F) -> dict[str, F]:
        """The signals at evenly spaced, rising times.

        Before 0 the first state holds, and past `duration` the last carries on.
        """

    def truth(self, name: str, times: F) -> F:
        """One of `truths` at rising times."""
        raise KeyError(name)


def stretches(starts: Sequence[float], times: F) -> Iterator[tuple[int, slice]]:
    """Each stretch that holds some of `times`, by number. The first reaches back for ever."""
    # The margin puts a sample that is on a boundary, but for rounding, into the later stretch.
    inner = np.searchsorted(times, np.asarray(starts[1:]) - 1e-12)
    edges = np.concatenate(([0], inner, [len(times)]))
    for number in np.flatnonzero(np.diff(edges)):
        yield int(number), slice(edges[number], edges[number + 1])


def phasor_truths(units: Mapping[str, str]) -> dict[str, str]:
    """The names and units of each signal's true fundamental."""
    return {f"{name}.rms": unit for name, unit in units.items()} | {
        f"{name}.angle": "deg" for name in units
    }
