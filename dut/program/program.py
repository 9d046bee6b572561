"""What the virtual bench needs of a relay that runs on the PC."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Codes = NDArray[np.uint16]


class ProgramError(Exception):
    """It does not build, or cannot be started. That is bad input, and the text says why."""


@dataclass(frozen=True)
class Answer:
    """What it did in one life. Times are in seconds, and 0 is the first of the shot's codes.

    `levels` has each change of a contact as (time, level), by its place in the `@` line from 1 or
    by its pin. A contact's first entry is its first level, and a pin that was never driven has
    none. `lines` has each printed line, at the time that it ended. `ready` is when its start-up
    was over, if it can tell. `failure` says how it crashed, hung, stopped answering or flooded.
    """

    levels: Mapping[int, Sequence[tuple[float, bool]]]
    lines: Sequence[tuple[float, str]]
    ready: float | None = None
    failure: str = ""


class Program(ABC):
    """It is given ADC codes at `rate`. If it is `steady`, those are its very samples."""

    rate: float
    steady: bool

    @abstractmethod
    def build(self, again: bool = False) -> str:
        """Returns an id that changes with its source. `again` says that this run has built it
        already, in another process. Raises ProgramError."""

    @abstractmethod
    def run(self, idle: Codes, wait: float, codes: Codes) -> Answer:
        """Starts it anew, gives it `idle` over and over for `wait` seconds, and then `codes`.
        Both have a row for each input. Raises ProgramError."""
