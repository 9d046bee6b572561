"""The `states` model: a sequence of phasor states with DC and harmonics."""

import cmath
import difflib
import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, islice
from typing import Annotated, Any, Self

import numpy as np
from pydantic import ConfigDict, Field, model_validator

from scenarios.models.base import Circuit
from scenarios.models.parts.clock import Clock
from scenarios.models.parts.interrupted import Interrupted
from scenarios.models.parts.keys import LARGEST, RMS_ALONE, Angle, ByOrder, Sinusoid, Span, in_ms
from scenarios.models.parts.stimulus import C, Context, F, Stimulus, phasor_truths, stretches
from scenarios.parsing.errors import Invalid, quoted, under
from scenarios.parsing.schema import Section, find_key, validate
from scenarios.parsing.units import PERCENT, Count, Quantity, Text, base_unit

_UNIT_BY_INITIAL = {"i": "A", "u": "V", "v": "V"}
_NOTHING = Quantity(0.0)
_MOST_WARNINGS = 5
_NUMBER = re.compile(r"[+-]?[\d.]+(e[+-]?\d+)? ?[umk]?[AV]?$", re.IGNORECASE)


class StateHarmonic(Sinusoid):
    rms: Quantity
    angle: Angle = 0.0


class StateSignal(Sinusoid):
    rms: Quantity = _NOTHING
    angle: Angle = 0.0
    ramp_to: Quantity | None = None
    steps: Annotated[Count, Field(ge=2, le=100_000)] | None = None
    dc: Quantity = _NOTHING
    tau: Span | None = None
    harmonics: ByOrder[StateHarmonic] = Field({})
    unit: Text | None = None


class State(Section):
    """A duration, perhaps a name for its start, and every other key a signal."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Annotated[StateSignal, RMS_ALONE]] = Field(init=False)

    duration: Span
    name: Text | None = None

    @model_validator(mode="before")
    @classmethod
    def _check_names(cls, raw: Any) -> Any:
        seen = set()
        for key in raw if isinstance(raw, dict) else ():
            name = str(key).casefold()
            if _is_misspelt_duration(name):
                raise Invalid(f"unknown key {quoted(key)}; did you mean 'duration'?", key)
            if name in StateSignal.model_fields:
                raise Invalid(f"'{name}' belongs to a signal, as in ia: {{{name}: ...}}", key)
            if not name.isidentifier():
                reason = "a signal's name is letters, digits and _, and starts with a letter"
                raise Invalid(f"{reason}, unlike {quoted(key)}", key)
            if name in seen:
                raise Invalid(f"{quoted(key)} repeats a signal of this state", key)
            seen.add(name)
        return raw

    @model_validator(mode="wrap")
    @classmethod
    def _keep_a_signal_called_name(cls, raw: Any, build: Callable[[Any], Self]) -> Self:
        """Format 1 allows one. Its value is a mapping or a number, which no state's name is."""
        key = find_key("name", raw) if isinstance(raw, dict) else None
        if key is None or not (isinstance(raw[key], dict) or _NUMBER.match(str(raw[key]))):
            return build(raw)
        state = build({each: value for each, value in raw.items() if each != key})
        written = raw[key] if isinstance(raw[key], dict) else {"rms": raw[key]}
        state.__pydantic_extra__[key] = validate(StateSignal, written, key)
        return state


@lru_cache(maxsize=64)
def _is_misspelt_duration(name: str) -> bool:
    return name != "duration" and bool(difflib.get_close_matches(name, ["duration"], cutoff=0.75))


class States(Circuit):
    states: tuple[State, ...] = Field(min_length=1, max_length=10_000)

    def generate(self, context: Context) -> Stimulus:
        names: dict[str, str] = {}
        units: dict[str, str] = {}
        waves: list[dict[str, _Wave]] = []
        for number, state in enumerate(self.states):
            waves.append({})
            for written, signal in state.__pydantic_extra__.items():
                name = names.setdefault(written.casefold(), written)
                with under("states", number, written):
                    if name not in units:
                        units[name] = _unit(name, signal, context.units)
                    waves[-1][name] = _wave(signal, units[name], state.duration)
        if not units:
            raise Invalid("no state has a signal; add one, as in ia: {rms: 1 A}", "states")
        durations = [state.duration for state in self.states]
        sequence = _Sequence(self.clock(context), durations, waves, units)
        sequence.events = self._events(sequence.starts)
        sequence.warnings = tuple(islice(self._surprises(context), _MOST_WARNINGS))
        if self.breaker:
            return Interrupted(sequence, self.clock(context), self.breaker, context.orders)
        return sequence

    def _events(self, starts: Sequence[float]) -> dict[str, float]:
        events = {f"state{number}": start for number, start in enumerate(starts, 1)}
        for number, (state, start) in enumerate(zip(self.states, starts, strict=True)):
            if state.name is None:
                continue
            name, keys = state.name.casefold(), ("states", number, "name")
            if not name.isidentifier():
                reason = "a state's name is letters, digits and _, and starts with a letter"
                raise Invalid(f"{reason}, unlike {quoted(state.name)}", *keys)
            if events.setdefault(name, start) != start:
                raise Invalid(f"{quoted(state.name)} names another state already", *keys)
        if len(starts) > 1:
            events.setdefault("fault", starts[1])
        return events

    def _surprises(self, context: Context) -> Iterator[str]:
        interval = 1 / (context.frequency * context.samples_per_cycle)
        for number, state in enumerate(self.states):
            if state.duration < 0.99 * interval:
                yield (
                    f"states.{number}: it lasts {in_ms(state.duration)}, so it can fall between "
                    f"two of the relay's samples, which are {in_ms(interval)} apart"
                )
            for name, signal in state.__pydantic_extra__.items():
                for order, harmonic in signal.harmonics.items():
                    if doubt := _doubt(harmonic.rms, signal):
                        yield f"states.{number}.{name}.harmonics.{order:g}: {doubt}"


def _doubt(size: Quantity, signal: StateSignal) -> str | None:
    """Why a harmonic may not have the size that was meant."""
    rms = signal.rms.value
    if size.unit is None and size.value > rms > 0:
        return f"{size.value:g} is an rms above the fundamental's; write its unit, or a % sign"
    if size.unit != PERCENT or not size.value:
        return None
    if signal.ramp_to is not None and signal.ramp_to.value != rms:
        return (
            f"its rms stays at {size.value * rms:g} while the fundamental ramps; a percentage "
            "under the source's own 'harmonics' follows a ramp"
        )
    return None if rms else "a percentage of an rms of 0 is zero; give the size a unit"


@dataclass(frozen=True)
class _Wave:
    """One signal in one state. Angles are in radians."""

    duration: float
    rms: float
    last_rms: float
    steps: int | None
    angle: float
    dc: float
    tau: float
    harmonics: tuple[tuple[float, float, float], ...]

    def level(self, elapsed: F) -> F | float:
        if self.last_rms == self.rms:
            return self.rms
        done = elapsed / self.duration
        if self.steps:
            done = np.floor(done * self.steps + 1e-9) / (self.steps - 1)
        return self.rms + (self.last_rms - self.rms) * np.minimum(np.maximum(done, 0.0), 1.0)

    def values(self, elapsed: F, phase: F) -> F:
        total = np.cos(phase + self.angle)
        total *= self.level(elapsed)
        for order, rms, angle in self.harmonics:
            total += rms * np.cos(order * phase + angle)
        total *= math.sqrt(2)
        if self.dc:
            total += self.dc * np.exp(-np.maximum(elapsed, 0.0) / self.tau)
        return total


class _Sequence(Stimulus):
    def __init__(
        self,
        clock: Clock,
        durations: Sequence[float],
        waves: Sequence[Mapping[str, _Wave]],
        units: Mapping[str, str],
    ) -> None:
        # Rounding keeps 100 ms + 200 ms equal to 300 ms.
        *self.starts, self.duration = (round(t, 12) for t in accumulate(durations, initial=0.0))
        self._clock = clock
        self._waves = waves
        self.units = units
        self.truths = phasor_truths(units)
        steady = all(not wave.dc and wave.last_rms == wave.rms for wave in waves[0].values())
        self.onset = durations[0] if steady else 0.0

    def sample(self, signals: Sequence[str], times: F) -> dict[str, F]:
        values = {name: np.zeros(len(times)) for name in signals}
        phase = self._clock.phase(times)
        for number, part in stretches(self.starts, times):
            elapsed = times[part] - self.starts[number]
            for name, wave in self._waves[number].items():
                if name in values:
                    values[name][part] = wave.values(elapsed, phase[part])
        return values

    def truth(self, name: str, times: F) -> F:
        signal, _, quantity = name.partition(".")
        phasors: C = np.zeros(len(times), complex)
        for number, part in stretches(self.starts, times):
            if wave := self._waves[number].get(signal):
                level = wave.level(times[part] - self.starts[number])
                phasors[part] = level * cmath.rect(1.0, wave.angle)
        return self._clock.describe(quantity, phasors, times)


def _unit(name: str, signal: StateSignal, stated: Mapping[str, str]) -> str:
    if signal.unit:
        return base_unit(signal.unit)
    unit = {key.casefold(): unit for key, unit in stated.items()}.get(name.casefold())
    if unit is None:
        unit = _UNIT_BY_INITIAL.get(name.casefold()[0]) or signal.rms.unit or signal.dc.unit
    if unit is None or unit == PERCENT:
        raise Invalid(
            f"the unit of {quoted(name)} is unknown; start its name with i, u or v, "
            "or write its value with a unit"
        )
    return unit


def _wave(signal: StateSignal, unit: str, duration: float) -> _Wave:
    def value(quantity: Quantity, *keys: str, least: float = 0.0) -> float:
        with under(*keys):
            number = quantity.to(unit)
        if not least <= number <= LARGEST:
            raise Invalid(f"this must be from {least:g} to {LARGEST:g}, not {number:g}", *keys)
        return number

    if signal.unit and signal.unit.casefold() != unit.casefold():
        raise Invalid(f"write this signal's unit as '{unit}', in every state", "unit")
    if signal.steps and signal.ramp_to is None:
        raise Invalid("'steps' divides a ramp, so it needs 'ramp_to'", "steps")
    if signal.tau is not None and "dc" not in signal.model_fields_set:
        raise Invalid("'tau' is the decay of the offset, so it needs 'dc'", "tau")
    rms = value(signal.rms, "rms")
    harmonics = []
    for order, harmonic in signal.harmonics.items():
        size = harmonic.rms
        if size.unit == PERCENT:
            size = Quantity(size.value * rms)
        angle = math.radians(harmonic.angle)
        harmonics.append((order, value(size, "harmonics", f"{order:g}"), angle))
    return _Wave(
        duration=duration,
        rms=rms,
        last_rms=rms if signal.ramp_to is None else value(signal.ramp_to, "ramp_to"),
        steps=signal.steps,
        angle=math.radians(signal.angle),
        dc=value(signal.dc, "dc", least=-LARGEST),
        tau=signal.tau or math.inf,
        harmonics=tuple(harmonics),
    )
