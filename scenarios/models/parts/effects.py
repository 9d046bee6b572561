"""What happens to a model's signals on their way to the relay."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from scenarios.models.parts.clock import Clock
from scenarios.models.parts.ct import Core, CurrentTransformer
from scenarios.models.parts.disturbances import Harmonic, Noise
from scenarios.models.parts.stimulus import Context, F, Stimulus, flowing
from scenarios.parsing.errors import Invalid, choose
from scenarios.parsing.units import PERCENT, Quantity

_PEAK_POINTS_PER_CYCLE = 128
_RETIMING_POINTS_PER_CYCLE = 1024
_SURVEYED_CYCLES = 3000  # a longer scenario is not searched for idle effects, to load quickly


class Wrapper(Stimulus):
    def __init__(self, inner: Stimulus, clock: Clock) -> None:
        self._inner = inner
        self._clock = clock
        self.duration, self.onset = inner.duration, inner.onset
        self.units, self.truths, self.sums = inner.units, inner.truths, inner.sums
        self.files, self.warnings, self.notes = inner.files, inner.warnings, inner.notes
        self.events, self.later_events = inner.events, inner.later_events
        self.answer, self.gaps = inner.answer, inner.gaps


class Retimed(Wrapper):
    """Signals of nominal frequency, played faster or slower. Their events move with them."""

    def __init__(self, inner: Stimulus, clock: Clock) -> None:
        super().__init__(inner, clock)
        moments = np.linspace(0.0, 2 * inner.duration, 4097)
        marks = (inner.onset, inner.duration, *inner.events.values())
        moved = np.interp(marks, self._played(moments), moments).tolist()
        self.onset, self.duration = moved[:2]
        self.events = dict(zip(inner.events, moved[2:], strict=True))

    def sample(self, signals: Sequence[str], times: F) -> dict[str, F]:
        played = self._played(times)
        if self._clock.first == self._clock.last or len(times) < 2:
            return self._inner.sample(signals, played)
        rate = self._clock.nominal * _RETIMING_POINTS_PER_CYCLE
        grid = np.arange(math.floor(played[0] * rate), math.ceil(played[-1] * rate) + 1) / rate
        fine = self._inner.sample(signals, grid)
        return {name: np.interp(played, grid, values) for name, values in fine.items()}

    def truth(self, name: str, times: F) -> F:
        return self._inner.truth(name, self._played(times))

    def _played(self, times: F) -> F:
        return self._clock.phase(times) / (math.tau * self._clock.nominal)


class Conditioned(Wrapper):
    """Harmonics, then the CTs, then noise. The true values stay those of the clean signals."""

    def __init__(
        self,
        inner: Stimulus,
        clock: Clock,
        context: Context,
        harmonics: Mapping[float, Harmonic],
        cts: Sequence[CurrentTransformer],
        noises: Sequence[Noise],
    ) -> None:
        super().__init__(inner, clock)
        self._context = context
        self._peaks: dict[str, float] = {}
        self._harmonics = [
            (order, each, self._targets(each.signals, each.rms.unit, "harmonics", f"{order:g}"))
            for order, each in harmonics.items()
        ]
        self._noises = [
            (each, self._targets(each.signals, each.size.unit, "noise", number))
            for number, each in enumerate(noises)
        ]
        self._cts: dict[str, Core] = {}
        for number, ct in enumerate(cts):
            for name in self._targets(ct.signals, "A", "ct", number):
                if name in self._cts:
                    raise Invalid(
                        f"'{name}' has a CT already; give each its 'signals'", "ct", number
                    )
                ideal = partial(self._ideal, name)
                self._cts[name] = Core(ct, ideal, clock, self.onset, self.duration)
        self.warnings = (*self.warnings, *self._lost_remanence())
        if self.duration * clock.nominal <= _SURVEYED_CYCLES:
            self.warnings = (*self.warnings, *self._idle_cts(), *self._idle_shares())

    def sample(self, signals: Sequence[str], times: F) -> dict[str, F]:
        weights = {name: self.sums.get(name, {name: 1.0}) for name in signals}
        parts = self._distorted(sorted(set().union(*weights.values())), times)
        for name in parts:
            if ct := self._cts.get(name):
                parts[name] = parts[name] - ct.excitation(times)
            parts[name] = parts[name] + self._noise(name, times)
        return {
            name: np.sum([weight * parts[part] for part, weight in shares.items()], axis=0)
            for name, shares in weights.items()
        }

    def truth(self, name: str, times: F) -> F:
        return self._inner.truth(name, times)

    def _lost_remanence(self) -> Iterator[str]:
        for name, ct in self._cts.items():
            if ct.keys.remanence and abs(ct.keys.remanence - ct.remanence) > 0.005:
                yield (
                    f"ct: before any event '{name}' alone drives its CT to {100 * ct.swing:.0f} % "
                    f"of the saturation flux, which leaves {100 * abs(ct.remanence):.0f} % of "
                    f"remanence, not {100 * abs(ct.keys.remanence):g} %"
                )

    def _idle_cts(self) -> Iterator[str]:
        peaks = []
        for ct in self._cts.values():
            peaks.append(ct.unsaturated_peak())
            if peaks[-1] > ct.quiet_flux:
                return
        if peaks:
            yield (
                f"ct: no CT saturates, as the flux peaks at {100 * max(peaks):.0f} % of the "
                "saturation flux; give a lower 'saturation_voltage' or more burden"
            )

    def _idle_shares(self) -> Iterator[str]:
        sizes = [(f"harmonics.{order:g}", h.rms, names) for order, h, names in self._harmonics]
        sizes += [("noise", noise.size, names) for noise, names in self._noises]
        for key, size, names in sizes:
            if size.unit == PERCENT and size.value and not any(map(self._peak, names)):
                yield f"{key}: a percentage of {', '.join(names)} is zero; give the size a unit"

    def _targets(
        self, named: Sequence[str] | None, unit: str | None, *keys: str | int
    ) -> list[str]:
        """The signals that an effect in `unit` acts on: those named, or all that it fits."""
        if unit == "" and "" not in self.units.values():
            raise Invalid("there is no base for 'pu' here; give this size a unit or a %", *keys)
        wired = [name for name in self.units if name not in self.sums]
        fitting = [name for name in wired if unit in (None, PERCENT, self.units[name])]
        if named is None and not fitting:
            raise Invalid(f"the source has no signal in {unit}", *keys)
        chosen = [choose(name, self.units, "signal", *keys, "signals") for name in named or fitting]
        for name in chosen:
            if name in self.sums:
                parts = ", ".join(self.sums[name])
                raise Invalid(f"'{name}' is wired from {parts}; name those", *keys, "signals")
            if name not in fitting:
                raise Invalid(f"'{name}' is in {self.units[name]}, not {unit}", *keys, "signals")
        if unit is None and len({self.units[name] for name in chosen}) > 1:
            raise Invalid("the signals differ in unit, so give this size a unit or a %", *keys)
        return list(dict.fromkeys(chosen))

    def _ideal(self, name: str, times: F) -> F:
        return self._distorted([name], times)[name]

    def _distorted(self, signals: Sequence[str], times: F) -> dict[str, F]:
        values = self._inner.sample(signals, times)
        for name in signals:
            acting = [(order, each) for order, each, names in self._harmonics if name in names]
            relative = any(each.rms.unit == PERCENT for _, each in acting)
            fundamental = self._fundamental(name, times) if relative else 1.0
            for order, each in acting:
                rms = each.rms.value * (fundamental if each.rms.unit == PERCENT else 1.0)
                wave = each.wave(order, name, self._clock.phase(times))
                if gaps := self.gaps.get(name):
                    wave = wave * flowing(gaps, times)
                values[name] = values[name] + rms * wave
        return values

    def _fundamental(self, name: str, times: F) -> F | float:
        if f"{name}.rms" in self.truths:
            return self._inner.truth(f"{name}.rms", times)
        return self._peak(name) / math.sqrt(2)

    def _noise(self, name: str, times: F) -> F | float:
        context = self._context
        total: F | float = 0.0
        for number, (noise, names) in enumerate(self._noises):
            if name in names:
                stream = f"{context.seed} {number} {'' if noise.common else name}"
                wave = noise.wave(stream, times, context.frequency * context.samples_per_cycle)
                alike = [other for other in names if self.units[other] == self.units[name]]
                total = total + self._amount(noise.size, alike if noise.common else [name]) * wave
        return total

    def _amount(self, size: Quantity, names: Sequence[str]) -> float:
        return size.value * (max(map(self._peak, names)) if size.unit == PERCENT else 1.0)

    def _peak(self, name: str) -> float:
        """Of the clean signal, over the whole scenario."""
        if name not in self._peaks:
            count = math.ceil(self.duration * self._clock.nominal * _PEAK_POINTS_PER_CYCLE) + 1
            values = self._inner.sample([name], np.linspace(0.0, self.duration, count))[name]
            self._peaks[name] = float(np.abs(values).max())
        return self._peaks[name]
