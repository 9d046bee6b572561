"""The time that a stated curve gives for the injected current.

This is what an overcurrent element is held to, so it shares nothing with the reference's.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reference import Samples
from scenarios.models import Stimulus
from scenarios.parsing.errors import Invalid

DEFINITE = "definite"
# Seconds at a multiplier of 1 are A / (M^p - 1) + B, for M times pickup.
A_P_B = {
    "iec_inverse": (0.14, 0.02, 0.0),
    "iec_very_inverse": (13.5, 1.0, 0.0),
    "iec_extremely_inverse": (80.0, 2.0, 0.0),
    "iec_long_time_inverse": (120.0, 1.0, 0.0),
    "ieee_moderately_inverse": (0.0515, 0.02, 0.114),
    "ieee_very_inverse": (19.61, 2.0, 0.491),
    "ieee_extremely_inverse": (28.2, 2.0, 0.1217),
}
_STEP = 1e-4
_MOST_STEPS = 100_000


@dataclass(frozen=True)
class Curve:
    """`pickup` is in `unit`, as is the true value named by `current`. `delay` is the definite time,
    or the shortest time of an inverse curve."""

    name: str
    pickup: float
    tms: float
    delay: float
    current: str
    unit: str

    def time(self, currents: ArrayLike) -> Samples:
        """For each steady current. It is infinite up to pickup."""
        return np.maximum(self._travel_time(np.asarray(currents, np.float64)), self.delay)

    def operate_time(
        self, stimulus: Stimulus, start: float, end: float
    ) -> tuple[float, float, float | None]:
        """The wait from `start` until pickup, the time from there, and the current if it is steady
        throughout. The current at `end` is taken to carry on. Raises Invalid.

        Each moment does its share of the time that its own current would need.
        """
        count = int(np.clip(round((end - start) / _STEP), 1, _MOST_STEPS))
        step = max(end - start, _STEP) / count
        currents = stimulus.truth(self.current, start + (np.arange(count) + 0.5) * step)
        above = currents > self.pickup
        if not above.any():
            raise Invalid(
                f"{self.current} stays within the pickup, at {currents.max():g} {self.unit} or"
                " less, so the curve gives no time; expect 'stays: false'"
            )
        first = int(above.argmax())
        currents, travel = currents[first:], 0.0
        if self.name != DEFINITE:
            speeds = 1 / self._travel_time(currents)
            done = np.concatenate(([0], np.cumsum(speeds[:-1]) * step))
            last = int(np.searchsorted(done, 1)) - 1
            with np.errstate(divide="ignore"):
                travel = float(last * step + (1 - done[last]) / speeds[last])
        time = max(travel, self.delay)
        timed = currents[: max(int(min(time / step + 0.5, count)), 1)]
        if (timed <= self.pickup).any():
            lasts = step * int((timed <= self.pickup).argmax())
            raise Invalid(
                f"{self.current} is above the pickup for only {lasts * 1e3:.4g} ms, and the curve"
                " has not timed out by then; let it last longer"
            )
        steady = not first and np.ptp(timed) <= 1e-9 * timed[0]
        return first * step, time, float(timed[0]) if steady else None

    def _travel_time(self, currents: Samples) -> Samples:
        a, p, b = A_P_B.get(self.name, (0.0, 1.0, 0.0))
        above = currents > self.pickup
        with np.errstate(divide="ignore", over="ignore"):
            excess = np.expm1(p * np.log(np.where(above, currents / self.pickup, 2.0)))
            return np.where(above, self.tms * (a / excess + b), np.inf)
