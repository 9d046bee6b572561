"""A record as its file holds it: sample times, channels and what the file says about them."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from scenarios.parsing.errors import quoted
from scenarios.records.core.channel_units import Side as Side
from scenarios.records.core.headings import split_heading

Samples = NDArray[np.float64]

_LOOK_ALIKES = str.maketrans("авсекмнортх", "abcekmhoptx")
_LISTED = 30
_FREQUENCY_MISMATCH = 0.05


@dataclass(frozen=True, eq=False)
class Channel:
    """`values` are a·x + b in `unit`, NaN where missing, and taken `skew` seconds late.

    `ratio` is the instrument transformer's (primary, secondary), and `side` the one stored.
    `doubt` says why values with no `unit` must not be taken for amperes or volts.
    """

    name: str
    unit: str
    values: Samples
    ratio: tuple[float, float] | None = None
    side: Side | None = None
    skew: float = 0.0
    phase: str = ""
    circuit: str = ""
    doubt: str = ""

    def on_side(self, side: Side | None) -> Channel:
        """With primary or secondary values. Raises ValueError if the ratio is unknown."""
        if side is None or side == self.side:
            return self
        if self.side is None or self.ratio is None:
            raise ValueError(
                f"the record gives no transformer ratio and side for {quoted(self.name)}, "
                f"so its {side} values are unknown"
            )
        primary, secondary = self.ratio
        factor = primary / secondary if side == "primary" else secondary / primary
        return replace(self, values=self.values * factor, side=side)


@dataclass(frozen=True, eq=False)
class StatusChannel:
    name: str
    values: NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Record:
    """`times` and `trigger` are seconds from the first sample, which was taken at `start`.

    `files` are those it was read from, and `lines` each sample's line if that is one text file.
    With `variable_step` it is a simulator's, whose long steps are no gaps.
    """

    times: Samples
    channels: tuple[Channel, ...]
    status: tuple[StatusChannel, ...] = ()
    frequency: float | None = None
    station: str = ""
    device: str = ""
    start: datetime | None = None
    trigger: float = 0.0
    warnings: tuple[str, ...] = ()
    files: tuple[Path, ...] = ()
    lines: NDArray[np.int64] | None = None
    variable_step: bool = False

    def channel(self, key: str | int) -> Channel:
        """A channel by name, or by its number from 1, analog ones first. Raises ValueError.

        A name wins over a number that reads the same; `#3` is always a number.
        """
        found = self._find(str(key).strip())
        if isinstance(found, Channel):
            return found
        return Channel(found.name, "", found.values.astype(np.float64))

    def only(self, keys: Iterable[str]) -> Record:
        """With just these channels. Raises ValueError."""
        found = [self._find(key.strip()) for key in keys]
        return replace(
            self,
            channels=tuple(entry for entry in found if isinstance(entry, Channel)),
            status=tuple(entry for entry in found if isinstance(entry, StatusChannel)),
        )

    def frequency_warnings(self, frequency: float) -> list[str]:
        """What to say on feeding the record to a relay of this nominal frequency."""
        if self.frequency is None or abs(self.frequency / frequency - 1) <= _FREQUENCY_MISMATCH:
            return []
        return [f"it was recorded at {self.frequency:g} Hz, and the relay is for {frequency:g} Hz"]

    def _find(self, text: str) -> Channel | StatusChannel:
        everything: list[Channel | StatusChannel] = [*self.channels, *self.status]
        for spelling in (str, _folded, lambda name: _folded(split_heading(name)[0])):
            wanted = text if spelling is str else _folded(text)
            found = [n for n, entry in enumerate(everything) if spelling(entry.name) == wanted]
            found = [n for n in found if n < len(self.channels)] or found
            if len(found) > 1:
                numbers = " and ".join(str(n + 1) for n in found[:_LISTED])
                raise ValueError(f"channels {numbers} share the name {quoted(text)}; give a number")
            if found:
                return everything[found[0]]
        number = re.fullmatch(r"#?([0-9]{1,9})", text)
        if number and 1 <= int(number[1]) <= len(everything):
            return everything[int(number[1]) - 1]
        raise ValueError(f"the record has no channel {quoted(text)}; {_hint(text, everything)}")


def _folded(name: str) -> str:
    return " ".join(name.casefold().split())


def _hint(text: str, channels: list[Channel | StatusChannel]) -> str:
    shapes = [_folded(channel.name[:100]).translate(_LOOK_ALIKES) for channel in channels]
    nearest = difflib.get_close_matches(_folded(text[:100]).translate(_LOOK_ALIKES), shapes, n=1)
    listed = ", ".join(f"{n} {quoted(entry.name)}" for n, entry in enumerate(channels[:_LISTED], 1))
    more = f" and {len(channels) - _LISTED} more" if len(channels) > _LISTED else ""
    if not nearest:
        return f"it has: {listed}{more}"
    index = shapes.index(nearest[0])
    return (
        f"did you mean {quoted(channels[index].name)}, number {index + 1}? It has: {listed}{more}"
    )
