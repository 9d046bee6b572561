"""What a board can do, and what it is asked to do."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from reference import ROUNDING, Chain, Trace


@dataclass(frozen=True)
class Limits:
    """The defaults are those of the shipped firmware."""

    blocks: int = 64
    outputs: int = 320
    streams: int = 320
    samples_per_cycle: int = 96
    command_bytes: int = 640


class Shape(NamedTuple):
    """How many floats an algorithm's C function takes and gives."""

    inputs: int
    settings: int
    outputs: int


@dataclass(frozen=True)
class BoardInfo:
    """`adc_reference` is in volts. `shapes` has an entry for each algorithm that states one.
    `witness` names the board that watches this one."""

    protocol: int
    build_id: str
    name: str
    inputs: int
    adc_bits: int
    adc_reference: float
    algorithms: tuple[str, ...]
    limits: Limits = Limits()
    shapes: Mapping[str, Shape] = field(default_factory=dict)
    witness: str = ""


@dataclass(frozen=True)
class Channel:
    """The board computes `signal = (code - zero_code) * units_per_code` in float32."""

    signal: str
    adc_input: int
    zero_code: float
    units_per_code: float

    def trace(self, codes: ArrayLike) -> Trace:
        """The signal for these ADC codes, with the rounding of a subtraction and a product."""
        zero, scale = float(np.float32(self.zero_code)), float(np.float32(self.units_per_code))
        value = (np.asarray(codes, dtype=np.float64) - zero) * scale
        return Trace.within(value, ROUNDING * (2 + ROUNDING) * np.abs(value))


@dataclass(frozen=True)
class Stream:
    """`output`, named `block.output`, is sent for the samples k with k % every == phase."""

    output: str
    every: int = 1
    phase: int = 0


@dataclass(frozen=True)
class Setup:
    """Every channel's code is sent at every sample. The chain may have no blocks."""

    chain: Chain
    channels: tuple[Channel, ...]
    streams: tuple[Stream, ...]
