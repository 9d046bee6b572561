"""Noise and harmonics that can be laid over any signal."""

from __future__ import annotations

import hashlib
import math
from typing import Annotated, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, Field, model_validator

from scenarios.models.parts.keys import LARGEST, Angle, Several, Sinusoid
from scenarios.models.parts.stimulus import F
from scenarios.parsing.errors import Invalid
from scenarios.parsing.schema import Section
from scenarios.parsing.units import Count, Flag, Quantity, Text

_LAG_BY_NAME = {f"{kind}{phase}": lag for kind in "iuv" for phase, lag in (("b", 120), ("c", 240))}
_UNIFORM_SPAN = math.sqrt(12)  # peak to peak, over rms


def _check_size(size: Quantity) -> Quantity:
    if not 0 <= size.value <= LARGEST:
        raise Invalid(f"this must be from 0 to {LARGEST:g}, not {size.value:g}")
    return size


_Size = Annotated[Quantity, AfterValidator(_check_size)]


class Harmonic(Sinusoid):
    rms: _Size
    angle: Angle = 0.0
    signals: Several[Text] | None = None

    def wave(self, order: float, signal: str, phase: F) -> F:
        """With an rms of 1. Phases B and C get it a third and two thirds of a cycle later."""
        lag = _LAG_BY_NAME.get(signal.casefold(), 0)
        return math.sqrt(2) * np.cos(order * phase + math.radians(self.angle - order * lag))


class Noise(Section):
    rms: _Size | None = None
    peak_to_peak: _Size | None = None
    distribution: Literal["gaussian", "uniform"] | None = None
    signals: Several[Text] | None = None
    common: Flag = False
    seed: Annotated[Count, Field(ge=0)] = 0

    @model_validator(mode="after")
    def _check_one_size(self) -> Noise:
        if (self.rms is None) == (self.peak_to_peak is None):
            raise Invalid("noise needs either 'rms' or 'peak_to_peak'")
        if self.peak_to_peak and self.distribution == "gaussian":
            raise Invalid("Gaussian noise has no peak; give its 'rms'", "peak_to_peak")
        return self

    @property
    def size(self) -> Quantity:
        return self.rms or self.peak_to_peak or Quantity(0.0)

    def wave(self, stream: str, times: F, relay_rate: float) -> F:
        """With a size of 1. Each value is held for one relay sample.

        Interpolated noise would be weaker between its points, and the board samples at instants
        of its own. A value depends only on the stream's name and the number of its sample.
        """
        slots = np.floor(times * relay_rate + 0.5 + 1e-6).astype(np.int64)
        numbers, places = np.unique(slots, return_inverse=True)
        first = _uniform(f"{self.seed} {stream} first", numbers)
        if self.peak_to_peak:
            values = first - 0.5
        elif self.distribution == "uniform":
            values = (first - 0.5) * _UNIFORM_SPAN
        else:
            second = _uniform(f"{self.seed} {stream} second", numbers)
            values = np.sqrt(-2 * np.log1p(-first)) * np.cos(math.tau * second)
        return values[places]


def _uniform(stream: str, numbers: NDArray[np.int64]) -> F:
    """SplitMix64 in [0, 1). Unlike NumPy's generators it can jump, and will never change."""
    key = int.from_bytes(hashlib.sha256(stream.encode()).digest()[:8], "little")
    bits = numbers.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(key)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        bits = (bits ^ (bits >> np.uint64(shift))) * np.uint64(factor)
    bits ^= bits >> np.uint64(31)
    return (bits >> np.uint64(11)).astype(np.float64) / 2.0**53
