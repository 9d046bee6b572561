"""The three planes: where a set of phasors lies in each, and the nominal line."""

import cmath
import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from scenarios.cases.expectations import Curve

Point = tuple[float, float]
Phasors = Mapping[str, complex]
Sum = tuple[tuple[str, complex], ...]
"""Signals, each with its weight."""
Bias = Literal["mean", "largest", "sum"]

_BIAS_TEXTS = {"mean": "(|i1| + |i2|) / 2", "largest": "max(|i1|, |i2|)", "sum": "|i1| + |i2|"}
_ROUND_A_CIRCLE = 48


def total(terms: Sum, phasors: Phasors) -> complex:
    return sum((weight * phasors[name] for name, weight in terms), 0j)


@dataclass(frozen=True)
class Zone:
    """It operates while `u` / `i` is inside the `corners`."""

    title: str
    u: Sum
    i: Sum
    corners: tuple[complex, ...]

    plane = "impedance"
    axes = (("R", "ohm"), ("X", "ohm"))

    @property
    def signals(self) -> set[str]:
        return {name for name, _ in (*self.u, *self.i)}

    def place(self, phasors: Phasors) -> Point | None:
        voltage, current = total(self.u, phasors), total(self.i, phasors)
        if abs(current) <= 1e-9 * abs(voltage):
            return None
        return (voltage / current).real, (voltage / current).imag

    def line(self) -> list[Point]:
        return [(corner.real, corner.imag) for corner in self.corners]


def circle(reach: float, angle: float, offset: float = 0.0) -> tuple[complex, ...]:
    """Its diameter runs from `offset` behind the origin to `reach`, along `angle`."""
    along = cmath.rect(1, math.radians(angle))
    centre, radius = along * (reach - offset) / 2, along * (reach + offset) / 2
    turns = (n / _ROUND_A_CIRCLE for n in range(_ROUND_A_CIRCLE))
    return tuple(centre + radius * cmath.rect(1, math.tau * turn) for turn in turns)


@dataclass(frozen=True)
class Slopes:
    """It operates above `pickup` and above the slopes, which meet at `knee`, or above `high_set`.

    The first slope runs through the origin, or else begins at the restraint current `start`.
    """

    title: str
    i1: Sum
    i2: Sum
    unit: str
    pickup: float
    slope: float
    knee: float | None = None
    second_slope: float = 0.0
    high_set: float = 0.0
    bias: Bias = "mean"
    start: float | None = None

    plane = "differential"

    @property
    def axes(self) -> tuple[tuple[str, str], tuple[str, str]]:
        return (f"restraint {_BIAS_TEXTS[self.bias]}", self.unit), ("operate |i1 + i2|", self.unit)

    @property
    def signals(self) -> set[str]:
        return {name for name, _ in (*self.i1, *self.i2)}

    def place(self, phasors: Phasors) -> Point | None:
        one, other = total(self.i1, phasors), total(self.i2, phasors)
        both = abs(one) + abs(other)
        bias = {"mean": both / 2, "largest": max(abs(one), abs(other)), "sum": both}[self.bias]
        return bias, abs(one + other)

    def line(self) -> list[Point]:
        """Its corners, and an end beyond any current that is played."""
        far = 1e4 * max(self.pickup, self.knee or 0, self.high_set, self.start or 0)
        corners = {0.0, self.start or 0.0, self.knee or 0.0, far}
        for left, right in pairwise(sorted(corners)):
            low, high = self._sloped(left), self._sloped(right)
            for level in (self.pickup, self.high_set):
                if low < level < high:
                    corners.add(left + (right - left) * (level - low) / (high - low))
        ceiling = self.high_set or math.inf
        return [(x, min(max(self._sloped(x), self.pickup), ceiling)) for x in sorted(corners)]

    def _sloped(self, bias: float) -> float:
        first = bias if self.knee is None else min(bias, self.knee)
        beyond = self.second_slope * (bias - first)
        if self.start is None:
            return self.slope * first + beyond
        return self.pickup + self.slope * max(first - self.start, 0) + beyond


@dataclass(frozen=True)
class TimeCurve:
    """The time is measured, so phasors give only the current."""

    curve: Curve
    current: Sum = ()

    plane = "time"

    @property
    def title(self) -> str:
        name, pickup, tms = self.curve.name, self.curve.pickup, self.curve.tms
        return f"{name}, pickup {pickup:g} {self.curve.unit}" + f", tms {tms:g}" * (
            name != "definite"
        )

    @property
    def axes(self) -> tuple[tuple[str, str], tuple[str, str]]:
        return (self.curve.current, self.curve.unit), ("operate time", "s")

    @property
    def signals(self) -> set[str]:
        return {name for name, _ in self.current}

    def place(self, phasors: Phasors) -> Point | None:
        return abs(total(self.current, phasors)), 0.0

    def line(self) -> list[Point]:
        currents = self.curve.pickup * (1 + np.geomspace(0.02, 200, 41))
        return list(zip(currents.tolist(), self.curve.time(currents).tolist(), strict=True))


Characteristic = Zone | Slopes | TimeCurve
