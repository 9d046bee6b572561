"""What came back from a board, and how far it can be trusted."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

MOST_SAMPLES = 10_000_000


@dataclass(frozen=True)
class Series:
    """An output's values, and the sample that each belongs to.

    `rounding` is how far printing may have moved each value. It is 0 with the wire protocol.
    """

    index: NDArray[np.int64]
    value: NDArray[np.float64]
    rounding: NDArray[np.float64] | float = 0.0


@dataclass(frozen=True)
class LinkHealth:
    """`damaged_frames` also counts doubled, misplaced and foreign frames.

    `dropped_frames` did not fit the board's queue, and `overruns` are its missed deadlines.
    `problem` says why the capture ended early. The last two tell of the time before the capture,
    and take nothing from it: commands that went unanswered at first, and frames that answered none.
    """

    damaged_frames: int = 0
    lost_samples: int = 0
    dropped_frames: int = 0
    overruns: int = 0
    resets: int = 0
    problem: str = ""
    repeated_commands: int = 0
    stray_frames: int = 0

    @property
    def clean(self) -> bool:
        return replace(self, repeated_commands=0, stray_frames=0) == LinkHealth()


@dataclass(frozen=True)
class Capture:
    """`codes` has a row for each channel, up to the last sample that came; a lost one reads 0.

    `sample_rate` is the board's true rate. `cost_unit` is "cycles", "instructions", or "" where
    the board does not measure the cost of a sample.
    """

    sample_rate: float
    codes: NDArray[np.uint16]
    outputs: dict[str, Series]
    link: LinkHealth
    worst_cost: int = 0
    mean_cost: float = 0.0
    cost_unit: str = ""
    raw: bytes = b""
