"""A saturating current transformer: the IEEE PSRC calculator's model, on any current."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Annotated

import numpy as np
from pydantic import Field

from scenarios.models.parts import core
from scenarios.models.parts.clock import Clock
from scenarios.models.parts.keys import Resistance, Several
from scenarios.models.parts.stimulus import F
from scenarios.parsing.schema import Section
from scenarios.parsing.units import Ratio, Text, Volts

_STEPS_PER_CYCLE = (512, 4096)  # the least and the most
_MOST_STEPS = 4e6  # beyond which a long scenario is not refined
_RATED_EXCITATION = 10.0  # rms amperes at the saturation voltage
_LEAST_CURRENT = 1e-5  # at the curve's first corner
_CURVE_CURRENTS = (1e5, 600)  # its last, and how many
_QUIET_FLUX = 0.7  # of the saturation flux
_QUIET_CURRENT = 0.012  # what the default slope draws there; a lower slope draws it sooner
_SETTLING_CYCLES = 10
_SURVEY_STEPS = 64  # a cycle


class CurrentTransformer(Section):
    """The defaults are those of the calculator's example."""

    signals: Several[Text] | None = None
    saturation_voltage: Annotated[Volts, Field(ge=0.1, le=1e5)] = 400.0
    slope: Annotated[Ratio, Field(ge=2, le=100)] = 22.0
    winding_r: Resistance = 0.0
    burden_r: Resistance = 4.0
    burden_x: Resistance = 2.0
    remanence: Annotated[Ratio, Field(ge=-1, le=1)] = 0.0


class Core:
    """One CT's core under the `ideal` current, which is steady up to `onset`.

    Fluxes are shares of the peak flux at the saturation voltage. The calculator's curve has no
    hysteresis, and would turn remanence into a current that takes it away. So the remanent side of
    the curve starts from zero at the highest flux that the core holds before the onset.
    """

    def __init__(
        self,
        keys: CurrentTransformer,
        ideal: Callable[[F], F],
        clock: Clock,
        onset: float,
        duration: float,
    ) -> None:
        self.keys = keys
        self._ideal = ideal
        self._frequency = clock.first
        self._onset = onset
        self._duration = duration
        omega = math.tau * clock.nominal
        saturation = math.sqrt(2) * keys.saturation_voltage / omega
        self._resistance = (keys.winding_r + keys.burden_r) / saturation
        self._inductance = keys.burden_x / omega / saturation
        # Into a resistive burden the current collapses within a few degrees, at about this rate.
        collapse = self._resistance / (self._inductance + 1 / (keys.slope * 10 * _RATED_EXCITATION))
        wanted = min(4 * collapse / clock.first, _MOST_STEPS / (duration * clock.first))
        self._steps = int(np.clip(wanted, *_STEPS_PER_CYCLE))
        # i = A·λ^S, where A makes a sine of the saturation voltage draw 10 A rms.
        log_mean_square = math.lgamma(keys.slope + 0.5) - math.lgamma(keys.slope + 1)
        self._gain = _RATED_EXCITATION / math.sqrt(math.exp(log_mean_square) / math.sqrt(math.pi))
        self.quiet_flux = min(_QUIET_FLUX, (_QUIET_CURRENT / self._gain) ** (1 / keys.slope))
        """Up to this flux the core takes next to nothing."""

    @cached_property
    def swing(self) -> float:
        """The peak flux that the current before the onset makes alone."""
        return float(np.abs(self._steady_flux(self._onset, self._steps)).max())

    @property
    def remanence(self) -> float:
        """As much of the stated remanence as that current leaves in the core."""
        room = 0.0 if self.swing > self.quiet_flux else 1 - self.swing
        return min(max(self.keys.remanence, -room), room)

    def unsaturated_peak(self) -> float:
        """The largest flux over the scenario, if the core took no current."""
        _, flux = self._drive(self._onset, self._duration, _SURVEY_STEPS)
        return max(float(np.abs(flux).max()), abs(self.remanence) + self.swing)

    def excitation(self, times: F) -> F:
        """What the core takes from the ideal current."""
        start = self._onset
        if self.swing > self.quiet_flux:
            cycles = math.ceil((start - times.min(initial=0.0)) * self._frequency)
            start -= (cycles + _SETTLING_CYCLES) / self._frequency
        grid, flux = self._drive(start, times.max(initial=start), self._steps)
        curve = self._curve()
        if np.abs(core.follow(np.array([flux.min(), flux.max()]), *curve)).max() > _LEAST_CURRENT:
            step = 1 / (self._frequency * self._steps)
            flux = core.excite(flux, step, curve, self._resistance, self._inductance)
        return np.interp(times, grid[1:], core.follow(flux[1:], *curve), left=0.0)

    def _drive(self, start: float, end: float, steps: int) -> tuple[F, F]:
        """Times from one step before `start`, and the flux that the burden asks for at them."""
        step = 1 / (self._frequency * steps)
        grid = start + step * np.arange(-1, max(end - start, 0.0) / step + 2)
        flux = self._linked(self._ideal(grid), step)
        return grid, flux + (self._steady_flux(start, steps)[-1] + self.remanence - flux[0])

    def _steady_flux(self, end: float, steps: int) -> F:
        """The swing of flux over the cycle that leads up to `end`."""
        step = 1 / (self._frequency * steps)
        current = self._ideal(end + step * np.arange(-steps, 0))
        flux = self._linked(current - current.mean(), step)
        return flux - float(flux.mean())

    def _linked(self, current: F, step: float) -> F:
        area: F = np.cumsum(current) - (current + current[0]) / 2
        return self._resistance * step * area + self._inductance * current

    def _curve(self) -> core.Curve:
        currents = np.concatenate(([0.0], np.geomspace(_LEAST_CURRENT, *_CURVE_CURRENTS)))
        fluxes = (currents / self._gain) ** (1 / self.keys.slope)
        plain = fluxes, currents
        if not self.remanence:
            return core.both_ways(plain, plain)
        held = abs(self.remanence) + self.swing
        beyond = fluxes > held * (1 + 1e-9)
        remanent = (
            np.concatenate(([0.0, held], fluxes[beyond])),
            np.concatenate(([0.0, 0.0], currents[beyond] - np.interp(held, fluxes, currents))),
        )
        if self.remanence > 0:
            return core.both_ways(remanent, plain)
        return core.both_ways(plain, remanent)
