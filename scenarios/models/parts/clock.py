"""The system's true frequency, steady or ramping."""

import math
from dataclasses import dataclass

import numpy as np

from scenarios.models.parts.stimulus import C, F


@dataclass(frozen=True)
class Clock:
    """The frequency is `first` up to `start`, then ramps to `last` over `span`.

    Circuits are solved at the first frequency, in a steady time that runs ahead or behind as
    the ramp gains or loses cycles.
    """

    nominal: float
    first: float
    last: float
    start: float = 0.0
    span: float = 1.0

    @property
    def omega(self) -> float:
        return math.tau * self.first

    def frequency(self, time: float) -> float:
        done = min(max((time - self.start) / self.span, 0.0), 1.0)
        return self.first + (self.last - self.first) * done

    def steady(self, times: F) -> F:
        if self.last == self.first:
            return times
        elapsed = np.maximum(times - self.start, 0.0)
        ramping = np.minimum(elapsed, self.span)
        gained = ramping**2 / (2 * self.span) + elapsed - ramping
        steady: F = times + gained * (self.last / self.first - 1)
        return steady

    def instant(self, time: float) -> float:
        """`steady` of one time."""
        return float(time if self.last == self.first else self.steady(np.array([time]))[0])

    def time_of(self, steady: float) -> float:
        """The inverse of `instant`."""
        gain, ahead = self.last / self.first - 1, steady - self.start
        if not gain or ahead <= 0:
            return steady
        ramp = self.span * (1 + gain / 2)
        if ahead >= ramp:
            return self.start + self.span + (ahead - ramp) / (1 + gain)
        return self.start + 2 * ahead / (1 + math.sqrt(1 + 2 * gain * ahead / self.span))

    def phase(self, times: F) -> F:
        """Radians turned since time 0."""
        return self.omega * self.steady(times)

    def describe(self, part: str, phasors: C, times: F) -> F:
        """The `rms` or `angle` of phasors, the angle against a cosine at nominal frequency."""
        if part == "rms":
            return np.abs(phasors)
        drift = self.phase(times) - math.tau * self.nominal * times
        return 180.0 - (180.0 - np.degrees(np.angle(phasors) + drift)) % 360.0
