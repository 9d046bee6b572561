"""A saturating current transformer: the IEEE PSRC calculator's model, on any current."""

import math
from collections.abc import Callable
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
_CURVE_CURRENTS = (1e-5, 1e5, 600)
_QUIET_FLUX = 0.7  # of the saturation flux
_SETTLING_CYCLES = 10


class CurrentTransformer(Section):
    """The defaults are those of the calculator's example."""

    signals: Several[Text] | None = None
    saturation_voltage: Annotated[Volts, Field(ge=0.1, le=1e5)] = 400.0
    slope: Annotated[Ratio, Field(ge=2, le=100)] = 22.0
    winding_r: Resistance = 0.0
    burden_r: Resistance = 4.0
    burden_x: Resistance = 2.0
    remanence: Annotated[Ratio, Field(ge=-1, le=1)] = 0.0

    def excitation(
        self, ideal: Callable[[F], F], times: F, clock: Clock, onset: float, duration: float
    ) -> F:
        """What the core takes from the `ideal` current, which is steady up to `onset`.

        The model has no hysteresis, so remanence would leak away. It is therefore held up to
        the onset, unless the steady current alone saturates the core.
        """
        omega, frequency = math.tau * clock.nominal, clock.first
        saturation = math.sqrt(2) * self.saturation_voltage / omega
        resistance, inductance = self.winding_r + self.burden_r, self.burden_x / omega
        # Into a resistive burden the current collapses within a few degrees, at about this rate.
        collapse = resistance / (inductance + saturation / (self.slope * 10 * _RATED_EXCITATION))
        wanted = min(4 * collapse / frequency, _MOST_STEPS / (duration * frequency))
        steps = int(np.clip(wanted, *_STEPS_PER_CYCLE))
        step = 1 / (frequency * steps)

        def linked(current: F) -> F:
            area: F = np.cumsum(current) - (current + current[0]) / 2
            return resistance * step * area + inductance * current

        def steady_flux(end: float) -> F:
            """The swing of flux over the cycle that leads up to `end`."""
            current = ideal(end + step * np.arange(-steps, 0))
            flux = linked(current - current.mean())
            return flux - float(flux.mean())

        start, before = onset, steady_flux(onset)
        if np.abs(before).max() > _QUIET_FLUX * saturation:
            cycles = math.ceil((onset - times.min(initial=0.0)) * frequency) + _SETTLING_CYCLES
            start = onset - cycles / frequency
            before = steady_flux(start)
        grid = start + step * np.arange(-1, max(times.max(initial=start) - start, 0.0) / step + 2)
        drive = linked(ideal(grid))
        drive += before[-1] + self.remanence * saturation - drive[0]
        curve = self._curve(saturation)
        held = core.current_of(np.array([self.remanence * saturation]), curve)[0]
        flux = drive + inductance * held
        if np.abs(flux).max() > curve[0][1]:  # below the first corner the core takes microamperes
            flux = core.excite(flux, step, curve, resistance, inductance)
        return np.interp(times, grid[1:], core.current_of(flux[1:], curve), left=0.0)

    def _curve(self, saturation: float) -> tuple[F, F]:
        """Corners of i = A·λ^S, where A makes a sine of the saturation voltage draw 10 A rms."""
        log_mean_square = math.lgamma(self.slope + 0.5) - math.lgamma(self.slope + 1)
        peak = _RATED_EXCITATION / math.sqrt(math.exp(log_mean_square) / math.sqrt(math.pi))
        currents = np.concatenate(([0.0], np.geomspace(*_CURVE_CURRENTS)))
        return saturation * (currents / peak) ** (1 / self.slope), currents
