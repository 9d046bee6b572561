"""The `inrush` and `transformer_fault` models."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from scenarios.models.base import Circuit
from scenarios.models.parts import core
from scenarios.models.parts.clock import Clock
from scenarios.models.parts.ct import CurrentTransformer
from scenarios.models.parts.interrupted import Interrupted
from scenarios.models.parts.keys import (
    RMS_ALONE,
    Angle,
    Current,
    Instant,
    Load,
    Several,
    Share,
    Span,
    in_ms,
    late_fault,
    require_inside,
    unended_fault,
)
from scenarios.models.parts.stimulus import C, Context, F, Stimulus, phasor_truths
from scenarios.models.parts.switching import first_zero
from scenarios.parsing.errors import Invalid, fold
from scenarios.parsing.schema import Section
from scenarios.parsing.units import Count, Ratio

_STEPS_PER_CYCLE = 256
_LEAST_INRUSH = 0.1  # of the rated peak
_DELTA_WEIGHT = 1 / math.sqrt(3)


class _Short(Section):
    rms: Current = 5.0
    x_over_r: Annotated[Ratio, Field(ge=0.01, le=1000)] = 10.0


class WindingFault(_Short):
    at: Instant | None = None
    phase: Literal["A", "B", "C", "ABC"] = "A"


class ZoneFault(_Short):
    type: Literal["internal", "through"] = "internal"
    at: Instant = 0.1
    angle: Angle = 0.0
    infeed: Share = 0.0
    duration: Span | None = None


class Inrush(Circuit):
    """Flux, voltage, current and impedance are in per unit of their rated peaks."""

    duration: Span = 0.3
    at: Instant = 0.04
    angle: Angle = 0.0
    phases: Count = 1
    rated: Current = 1.0
    voltage: Annotated[Ratio, Field(gt=0, le=3)] = 1.0
    residual_flux: Several[Annotated[Ratio, Field(ge=-3, le=3)]] = (0.6,)
    knee: Annotated[Ratio, Field(ge=0.1, le=3)] = 1.2
    saturated_reactance: Annotated[Ratio, Field(ge=0.01, le=10)] = 0.25
    resistance: Annotated[Ratio, Field(ge=0, le=1)] = 0.01
    magnetising: Annotated[Ratio, Field(ge=0, le=0.1)] = 0.002
    fault: WindingFault | None = None

    def generate(self, context: Context) -> Stimulus:
        require_inside(self.at, self.duration, "at")
        if self.phases not in (1, 3):
            raise Invalid(f"this must be 1 or 3, not {self.phases}", "phases")
        if len(self.residual_flux) not in (1, self.phases):
            raise Invalid("this needs one value, or one for each phase", "residual_flux")
        if max(map(abs, self.residual_flux)) > self.knee:
            raise Invalid(f"a core keeps no flux above its knee of {self.knee:g}", "residual_flux")
        if self.fault and self.fault.at is not None:
            require_inside(self.fault.at, self.duration, "fault", "at")
            if self.fault.at < self.at:
                raise Invalid("no fault current flows before the breaker closes", "fault", "at")
        if self.fault and self.phases == 1 and self.fault.phase != "A":
            raise Invalid("this needs 'phases: 3'", "fault", "phase")
        clock = self.clock(context)
        if self.breaker is None:
            return _Energising(self, clock)
        if self.breaker.dead_time:
            raise Invalid(
                "this model is energised only once; give the second closing a case of its own",
                "breaker",
                "dead_time",
            )
        # An offset flux never reverses the current, but a breaker chops that of an idle core.
        chopped = math.sqrt(2) * self.rated * self.knee * self.magnetising
        return Interrupted(_Energising(self, clock), clock, self.breaker, context.orders, chopped)


class TransformerFault(Circuit):
    duration: Span = 0.3
    load: Annotated[Load, RMS_ALONE] = Load.model_construct()
    mismatch: Annotated[Ratio, Field(ge=-0.5, le=0.5)] = 0.0
    fault: ZoneFault = ZoneFault.model_construct()

    def generate(self, context: Context) -> Stimulus:
        require_inside(self.fault.at, self.duration, "fault", "at")
        if self.fault.type == "through" and self.fault.infeed:
            raise Invalid("a through fault is fed from winding 1 alone", "fault", "infeed")
        clock = self.clock(context)
        windings = _TwoWindings(self, clock)
        if self.breaker is None:
            return windings
        tau = self.fault.x_over_r / (math.tau * clock.nominal)
        return Interrupted(windings, clock, self.breaker, context.orders, tau=tau)


@dataclass(frozen=True)
class _Surge:
    """The current of an R-L loop that closes at `start`, in steady time."""

    phasor: complex
    omega: float
    tau: float
    start: float
    end: float = math.inf

    @classmethod
    def of(cls, short: _Short, voltage: complex, clock: Clock, at: float) -> _Surge:
        tau = short.x_over_r / (math.tau * clock.nominal)
        phasor = cmath.rect(short.rms, cmath.phase(voltage) - math.atan(clock.omega * tau))
        return cls(phasor, clock.omega, tau, clock.instant(at))

    def flowing(self, steady: F) -> F:
        return ((steady >= self.start) & (steady < self.end)).astype(float)

    def values(self, steady: F) -> F:
        elapsed = np.maximum(steady - self.start, 0.0)
        angle = self.omega * self.start + cmath.phase(self.phasor)
        shape = np.cos(self.omega * elapsed + angle) - math.cos(angle) * np.exp(-elapsed / self.tau)
        return math.sqrt(2) * abs(self.phasor) * shape * self.flowing(steady)


def _voltage(angle: float, at: float, clock: Clock) -> complex:
    """The unit phasor that is `angle` degrees past its rising zero at time `at`."""
    return cmath.rect(1.0, math.radians(angle - 90) - clock.omega * clock.instant(at))


class _Energising(Stimulus):
    """Single-phase cores, each fed from its own phase to earth.

    With no hysteresis, the current steps to `residual_flux` times `magnetising` at the closing.
    """

    def __init__(self, keys: Inrush, clock: Clock) -> None:
        self._keys = keys
        self._clock = clock
        self.duration = keys.duration
        self.onset = keys.at
        self.events = {"close": keys.at}
        if keys.fault:
            self.events["fault"] = keys.at if keys.fault.at is None else keys.fault.at
        self._windings = ["i1"] if keys.phases == 1 else ["ia", "ib", "ic"]
        if keys.phases == 3:
            self.sums = {
                f"i{plus}{minus}": {f"i{plus}": _DELTA_WEIGHT, f"i{minus}": -_DELTA_WEIGHT}
                for plus, minus in ("ab", "bc", "ca")
            }
        self.units = dict.fromkeys([*self._windings, *self.sums], "A")
        self.truths = {f"{name}.flux": "" for name in self._windings}
        first = keys.residual_flux[0]
        given = len(keys.residual_flux) == 3
        self._residuals = keys.residual_flux if given else (first, -first / 2, -first / 2)
        unsaturated = keys.knee * keys.magnetising
        half = (
            np.array([0.0, keys.knee, keys.knee + keys.saturated_reactance]),
            np.array([0.0, unsaturated, unsaturated + 1.0]),
        )
        self._curve = core.both_ways(half, half)
        self.warnings = tuple(self._surprises())

    def sample(self, signals: Sequence[str], times: F) -> dict[str, F]:
        weights = {name: self.sums.get(name, {name: 1.0}) for name in signals}
        currents = {
            name: self._current(self._windings.index(name), times)
            for name in set().union(*weights.values())
        }
        return {
            name: np.sum([weight * currents[part] for part, weight in parts.items()], axis=0)
            for name, parts in weights.items()
        }

    def truth(self, name: str, times: F) -> F:
        return self._flux(self._windings.index(name.removesuffix(".flux")), times)

    def _surprises(self) -> Iterator[str]:
        keys, clock = self._keys, self._clock
        if keys.fault and keys.fault.rms:
            at = keys.at if keys.fault.at is None else keys.fault.at
            yield from late_fault("fault", at, keys.duration, clock.nominal)
        else:
            # The inrush only decays, so its first cycle has its peak.
            end = min(keys.at + 1 / clock.frequency(keys.at), keys.duration)
            times = np.linspace(keys.at, end, _STEPS_PER_CYCLE + 1)
            flux = max(np.abs(self._flux(n, times)).max() for n in range(keys.phases))
            peak = float(core.follow(np.array([flux]), *self._curve)[0])
            if peak < _LEAST_INRUSH or not keys.rated:
                cut = end == keys.duration
                advice = "a longer 'duration'" if cut else "another 'angle' or 'residual_flux'"
                yield (
                    f"closing at {keys.angle:g} deg and {in_ms(keys.at)} draws no inrush: the flux "
                    f"peaks at {flux:.2f} with the knee at {keys.knee:g}, and the current at "
                    f"{peak * math.sqrt(2) * keys.rated:.2g} A; give {advice}"
                )
        if keys.at and any(harmonic.rms.value for harmonic in keys.harmonics.values()):
            yield f"harmonics: they flow before the breaker closes at {in_ms(keys.at)} too"
        last = clock.frequency(keys.duration)
        if last < clock.first and keys.voltage * clock.nominal / last > keys.knee:
            yield (
                f"frequency_ramp: a real core would be overexcited at {last:g} Hz, but this one "
                "keeps the flux of its first frequency; use 'frequency' or 'voltage'"
            )

    def _current(self, phase: int, times: F) -> F:
        keys, clock = self._keys, self._clock
        current = core.follow(self._flux(phase, times), *self._curve)
        current *= math.sqrt(2) * keys.rated * (times >= keys.at)
        if keys.fault and "ABC"[phase] in keys.fault.phase:
            voltage = _voltage(keys.angle - 120 * phase, keys.at, clock)
            at = keys.at if keys.fault.at is None else keys.fault.at
            current += _Surge.of(keys.fault, voltage, clock, at).values(clock.steady(times))
        return current

    def _flux(self, phase: int, times: F) -> F:
        """What the source's voltage builds up, less what the resistance has taken."""
        keys, clock = self._keys, self._clock
        closing = math.radians(keys.angle - 120 * phase)
        speed = clock.first / clock.nominal

        def lossless(turned: F) -> F:
            swing = math.cos(closing) - np.cos(closing + turned)
            return self._residuals[phase] + keys.voltage / speed * swing

        turned = np.maximum(clock.phase(times) - clock.omega * clock.instant(keys.at), 0.0)
        step = math.tau / _STEPS_PER_CYCLE
        grid = step * np.arange(turned.max(initial=0.0) // step + 2, dtype=np.float64)
        drive = lossless(grid)
        lost = drive - core.excite(drive, step / speed, self._curve, keys.resistance)
        flux: F = lossless(turned) - np.interp(turned, grid, lost - lost[0])
        return flux


class _TwoWindings(Stimulus):
    """The fault's current laid over the load's. Both windings are positive inwards."""

    def __init__(self, keys: TransformerFault, clock: Clock) -> None:
        fault = keys.fault
        voltage = _voltage(fault.angle, fault.at, clock)
        self._clock = clock
        self._load = keys.load.phasor * voltage
        self._surge = surge = _Surge.of(fault, voltage, clock, fault.at)
        if fault.duration is not None:
            parting = clock.instant(fault.at + fault.duration)
            zero = first_zero(surge.values, parting, math.inf, 1 / clock.first)
            self._surge = replace(surge, end=zero)
        second = -1.0 if fault.type == "through" else fault.infeed
        gain = 1 + keys.mismatch
        # Each signal's shares of the load and of the fault current.
        self._shares = {
            "i1": (1.0, 1 - fault.infeed),
            "i2": (-gain, gain * second),
            "id": (1 - gain, 1 - fault.infeed + gain * second),
        }
        self.duration = keys.duration
        self.onset = fault.at
        self.events = {"fault": fault.at}
        self.sums = {"id": {"i1": 1.0, "i2": 1.0}}
        self.units = dict.fromkeys(self._shares, "A")
        self.truths = phasor_truths(self.units) | {"tau": "s"}
        self.warnings = tuple(self._surprises(keys))

    def sample(self, signals: Sequence[str], times: F) -> dict[str, F]:
        phase = self._clock.phase(times) + cmath.phase(self._load)
        load = math.sqrt(2) * abs(self._load) * np.cos(phase)
        fault = self._surge.values(self._clock.steady(times))
        return {n: self._shares[n][0] * load + self._shares[n][1] * fault for n in signals}

    def truth(self, name: str, times: F) -> F:
        if name == "tau":
            return np.full(len(times), self._surge.tau)
        signal, _, quantity = name.partition(".")
        of_load, of_fault = self._shares[signal]
        flowing = self._surge.flowing(self._clock.steady(times)).astype(complex)
        phasors: C = of_load * self._load + of_fault * self._surge.phasor * flowing
        return self._clock.describe(quantity, phasors, times)

    def _surprises(self, keys: TransformerFault) -> Iterator[str]:
        fault = keys.fault
        yield from late_fault("fault", fault.at, keys.duration, self._clock.nominal)
        if fault.duration is not None and self._surge.end >= self._clock.instant(keys.duration):
            yield unended_fault("fault", keys.duration)
        for order, harmonic in keys.harmonics.items():
            if harmonic.signals is None and harmonic.rms.value:
                yield (
                    f"harmonics.{order:g}: it flows into both windings, so it adds up in 'id' and "
                    "is no through current; name its 'signals'"
                )
        if fault.type == "through" and not keys.mismatch and _mirrored(keys.ct):
            yield (
                "ct: both windings have the same CT, so their errors cancel and 'id' stays zero; "
                "give one its own, as in 'signals: i2'"
            )


def _mirrored(cts: Sequence[CurrentTransformer]) -> bool:
    """Whether opposite currents in the two windings get opposite errors."""
    both = [ct for ct in cts for _ in set(map(fold, ct.signals or ("i1", "i2")))]
    if len(both) != 2:
        return False
    first, second = (vars(ct) | {"signals": None} for ct in both)
    return first == second | {"remanence": -both[1].remanence}
