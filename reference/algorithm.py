"""What the catalogue knows about an algorithm: its inputs, settings, outputs and reference."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from reference.trace import Trace

SettingValue = bool | int | float | complex | str
Settings = Mapping[str, Any]
Traces = Mapping[str, Trace]
Wired = Collection[str]
Needs = Mapping[str, str]
"""For each idle part of a block, what would put it to work, such as "'dc: ramp'"."""

INPUT_UNIT = "input"
"""Stands, in a unit, for the unit of the block's first input: `input`, or `input/s`."""


class BlockError(ValueError):
    """A block cannot work as given. `key` is the input or setting at fault, if there is one."""

    def __init__(self, key: str | None, reason: str) -> None:
        super().__init__(reason)
        self.key = key


@dataclass(frozen=True)
class Sampling:
    samples_per_cycle: int
    frequency: float

    @property
    def rate(self) -> float:
        return self.samples_per_cycle * self.frequency

    @property
    def theta(self) -> float:
        """Radians a sample at the nominal frequency."""
        return 2 * math.pi / self.samples_per_cycle


@dataclass(frozen=True)
class Input:
    """A phasor input `u` reaches the reference as `u.re` and `u.im`. `unit`, if set, is needed.

    A `magnitude` that is wired straight to a signal draws a warning.
    """

    name: str
    kind: Literal["number", "phasor", "decision"] = "number"
    optional: bool = False
    unit: str | None = None
    magnitude: bool = False

    @property
    def places(self) -> tuple[str, ...]:
        """Its keys among the inputs of `evaluate`, in the firmware's order."""
        return (f"{self.name}.re", f"{self.name}.im") if self.kind == "phasor" else (self.name,)


@dataclass(frozen=True)
class Setting:
    """Numbers are in SI units or degrees; unit "" is a plain ratio. No default means required."""

    name: str
    summary: str
    kind: Literal["integer", "number", "complex", "choice", "flag"] = "number"
    unit: str = ""
    default: SettingValue | Callable[[Sampling], SettingValue] | None = None
    choices: tuple[str, ...] = ()
    minimum: float = -math.inf
    maximum: float = math.inf


@dataclass(frozen=True)
class Output:
    """An `angle` wraps at 360 degrees. A `decision` is the index of one of its `labels`.

    A phasor is the outputs `re`, `im`, `rms` and `angle`. A block with several names each with a
    prefix, as in `positive.re`. They turn with the sample counter, unlike any other `angle`.
    """

    name: str
    kind: Literal["number", "angle", "decision"] = "number"
    unit: str = INPUT_UNIT
    labels: tuple[str, ...] = ("false", "true")


@dataclass(frozen=True)
class Caution:
    """A setting that float64 can compute but that is unwise, or means nothing in float32."""

    key: str
    reason: str
    unfit_for_firmware: bool = False


@dataclass(frozen=True)
class Algorithm:
    """A catalogue entry. The firmware takes inputs, settings and outputs in the order given here.

    `evaluate` takes every sample before the first as zero, as the firmware does after a reset.
    `window` counts the samples that the first meaningful output needs. `memory` counts those
    after which an old input has no effect left, where that is longer. `recovery` counts the samples
    of no input that undo what it has accumulated. `check` raises BlockError for settings that
    cannot work, and returns its cautions about the rest.

    Given the settings and the names of the wired inputs, `idle_outputs` names the outputs that
    are not computed, and `idle_keys` the settings and inputs that have no effect.
    """

    name: str
    summary: str
    inputs: Sequence[Input]
    settings: Sequence[Setting]
    outputs: Sequence[Output]
    evaluate: Callable[[Traces, Settings, Sampling], Traces]
    window: Callable[[Settings, Sampling], int] = lambda settings, sampling: 1
    memory: Callable[[Settings, Sampling], int] = lambda settings, sampling: 0
    recovery: Callable[[Settings, Sampling], int] = lambda settings, sampling: 0
    check: Callable[[Settings, Sampling], list[Caution]] = lambda settings, sampling: []
    multiplications: Callable[[Settings, Sampling], int] | None = None
    idle_outputs: Callable[[Settings, Wired], Needs] = lambda settings, wired: {}
    idle_keys: Callable[[Settings, Wired], Needs] = lambda settings, wired: {}


def unless(at_work: object, need: str, *names: str) -> dict[str, str]:
    """These parts are idle for want of `need`, unless they are `at_work`."""
    return {} if at_work else dict.fromkeys(names, need)
