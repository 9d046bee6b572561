"""A float64 result together with what a correct float32 implementation may give instead."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Samples = NDArray[np.float64]

ROUNDING = 2.0**-24
"""The largest relative error of one float32 operation."""


@dataclass(frozen=True)
class Trace:
    """One value a sample, and the range from `low` to `high` that rounding can explain.

    A sample that cannot be judged has an infinite range. `value` itself is always finite.
    """

    value: Samples
    low: Samples
    high: Samples

    @classmethod
    def exact(cls, value: ArrayLike) -> Trace:
        samples = np.asarray(value, dtype=np.float64)
        return cls(samples, samples, samples)

    @classmethod
    def within(cls, value: Samples, bound: Samples | float) -> Trace:
        return cls(value, value - bound, value + bound)

    @property
    def bound(self) -> Samples:
        """The distance from the value to the further edge of its range."""
        return np.maximum(self.high - self.value, self.value - self.low)


class Bare(Trace):
    """Values whose range nobody will read, so that what follows from them need not work one out.

    Only `Chain.values` brings one into a chain, and it hands back no range. Code that knows
    nothing of this class sees an exact trace.
    """

    @classmethod
    def of(cls, value: Samples) -> Bare:
        return cls(value, value, value)
