"""What came back from a board, and how far it can be trusted."""

import re
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

MOST_SAMPLES = 10_000_000

# The words by which a reset's cause blames the firmware. docs/protocol.md lists them.
_CRASH = re.compile(
    r"crash|\bhung\b|\bhang|watch.?dog|wdt|wdg|stack.?overflow|panic|assert|lock.?up"
    r"|(hard|bus|usage|seg\w*).?fault|illegal|exception",
    re.IGNORECASE,
)
_RESTART = "the board restarted during the capture ("


def is_crash(cause: str) -> bool:
    """Whether the cause that a board gives for a reset is the firmware's own doing."""
    return not cause.startswith("the simulated ADC") and _CRASH.search(cause) is not None


def restart_problem(cause: str) -> str:
    return f"{_RESTART}{cause})"


def tells_of_crash(problem: str) -> bool:
    """The text is all that a stored capture keeps of it. A process on the PC dies with no reset."""
    if problem.startswith(_RESTART):
        return is_crash(problem.removeprefix(_RESTART))
    return problem.startswith(("the firmware crashed", "the firmware hung"))


def receive_advice(errors: int) -> str:
    return (
        f"the board counted errors in what it received ({errors}); check the cable, and try"
        " 'relay.stop_bits: 2' or a lower 'relay.baud' in the bench file"
    )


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
    `problem` says why the capture ended early. The last three tell of the time before the capture,
    and take nothing from it: commands that went unanswered at first, frames that answered none, and
    errors that the board counted in what it received.
    """

    damaged_frames: int = 0
    lost_samples: int = 0
    dropped_frames: int = 0
    overruns: int = 0
    resets: int = 0
    problem: str = ""
    repeated_commands: int = 0
    stray_frames: int = 0
    receive_errors: int = 0

    @property
    def clean(self) -> bool:
        return replace(self, repeated_commands=0, stray_frames=0, receive_errors=0) == LinkHealth()

    @property
    def crashed(self) -> bool:
        """The firmware crashed or hung, which is its failure and not the link's."""
        return tells_of_crash(self.problem)


class Field(NamedTuple):
    """An output takes `bits` in the samples k with k % every == phase."""

    output: str
    bits: int
    every: int
    phase: int


class Layout(NamedTuple):
    """What the wire protocol sends of a sample: a code for each signal, then the fields due."""

    signals: tuple[str, ...]
    fields: tuple[Field, ...]


@dataclass(frozen=True)
class Capture:
    """`codes` has a row for each channel, up to the last sample that came; a lost one reads 0.

    `sample_rate` is the board's true rate. `cost_unit` is "cycles", "instructions", or "" where
    the board does not measure the cost of a sample. With a `layout`, the samples were read from
    `raw` alone, and can be again.
    """

    sample_rate: float
    codes: NDArray[np.uint16]
    outputs: dict[str, Series]
    link: LinkHealth
    worst_cost: int = 0
    mean_cost: float = 0.0
    cost_unit: str = ""
    raw: bytes = b""
    layout: Layout | None = None
