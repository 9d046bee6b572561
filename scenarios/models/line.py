"""The `line_fault` and `open_phase` models: events on one line circuit."""

import cmath
import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Literal

import numpy as np

from scenarios.models.line_circuit import ROTATION, LineCircuit
from scenarios.models.line_events import Opening, Schedule
from scenarios.models.line_keys import FAULT_NAMES, PHASES, Fault, LineSystem, Trip
from scenarios.models.parts import switching
from scenarios.models.parts.breaker import Order, Stroke
from scenarios.models.parts.clock import Clock
from scenarios.models.parts.keys import Instant, Share, late_fault, require_inside
from scenarios.models.parts.network import Response
from scenarios.models.parts.stimulus import C, Context, F, Stimulus, phasor_truths, stretches
from scenarios.models.parts.switching import Event, Stage
from scenarios.parsing.errors import Invalid, fold

_TRIP_DELAY = 0.06
_CHUNK = 8192  # points at a time, which bounds the memory of the working arrays
_RESIDUALS = {
    "ir": dict.fromkeys(("ia", "ib", "ic"), 1.0),
    "ur": dict.fromkeys(("ua", "ub", "uc"), 1.0),
}


class LineFault(LineSystem):
    fault: Fault = Fault.model_construct()
    trip: Trip | None = None

    def generate(self, context: Context) -> Stimulus:
        openings = []
        if self.trip and self.breaker:
            raise Invalid("the 'breaker' opens when the relay trips, so leave out 'trip'", "trip")
        if self.trip:
            openings = [Opening(self.trip.at, self.trip.poles, self.trip.reclose_at)]
            openings[0].check(self.duration, "trip")
        return _Line(self, self.clock(context), self.fault, openings, context.orders, 0.0)


class OpenPhase(LineSystem):
    pole: Literal["A", "B", "C"] | None = None
    at: Instant | None = None
    reclose_at: Instant | None = None
    broken_at: Share | None = None
    fault: Fault | None = None

    def generate(self, context: Context) -> Stimulus:
        if self.broken_at is not None and self.reclose_at is not None:
            raise Invalid("a broken conductor cannot reclose", "reclose_at")
        clock = self.clock(context)
        if self.breaker and self.fault and self.broken_at is None:
            for key in sorted({"pole", "at", "reclose_at"} & self.model_fields_set):
                reason = f"the 'breaker' opens the pole when the relay trips, so leave out '{key}'"
                raise Invalid(reason, key)
            return _Line(self, clock, self.fault, [], context.orders, self.fault.at)
        if self.breaker and self.reclose_at is not None:
            raise Invalid("a 'breaker' recloses after its own 'dead_time'", "reclose_at")
        if self.breaker and self.breaker.dead_time and self.broken_at is None:
            reason = "a reclose would close the open pole too; give a 'fault', or 'broken_at'"
            raise Invalid(reason, "breaker", "dead_time")
        pole = self.pole or (self.fault.type[0] if self.fault else "A")
        at = self.at
        if at is None:
            at = self.fault.at + _TRIP_DELAY if self.fault else 0.1
        opening = Opening(at, pole, self.reclose_at, broken=self.broken_at is not None)
        opening.check(self.duration)
        return _Line(self, clock, self.fault, [opening], context.orders, at, self.broken_at)


class _Line(Stimulus):
    def __init__(
        self,
        system: LineSystem,
        clock: Clock,
        fault: Fault | None,
        openings: Sequence[Opening],
        orders: Sequence[Order],
        swing_at: float,
        breakage: float | None = None,
    ) -> None:
        named = {"fault": fault, "second_fault": system.second_fault}
        faults = {key: each for key, each in named.items() if each}
        self._faults = _checked(faults, system)
        self._clock = clock
        self._swing = system.swing
        self._swing_at = swing_at
        starts = [fault.at for fault in self._faults] + [opening.at for opening in openings]
        if system.swing:
            self._swing_at = swing_at if system.swing.at is None else system.swing.at
            require_inside(self._swing_at, system.duration, "swing", "at")
            starts.append(self._swing_at)
        self._circuit = circuit = LineCircuit(system, clock, self._faults, breakage)
        self._named_faults, self._openings = faults, openings
        self._schedule = self._schedule_with(())
        self._rows = dict(zip(_RESIDUALS["ir"], circuit.local_poles, strict=True))
        nodes = dict(zip(_RESIDUALS["ur"], circuit.bus, strict=True))
        if system.far_end == "unearthed_load":
            nodes["un"] = circuit.star
        self._rows |= {name: circuit.network.voltage_row(node) for name, node in nodes.items()}

        self.duration = system.duration
        self.onset = min(starts)
        self.events = {key: each.at for key, each in faults.items()}
        for opening in openings:
            self.events["open_phase" if system.breaker else "open"] = opening.at
            if opening.reclose_at is not None:
                self.events["reclose"] = opening.reclose_at
        if system.swing:
            self.events["swing"] = self._swing_at
        if breaker := system.breaker:
            answer = breaker.answer(orders, self.duration, self._interruptions)
            self.take(answer)
            made = [stroke for stroke in answer.strokes if stroke.pole not in breaker.fails]
            self._schedule = self._schedule_with(made)
            self.gaps = {
                f"i{pole.lower()}": [(s.interrupts, s.recloses) for s in made if s.pole == pole]
                for pole in PHASES
            }
        self.sums = _RESIDUALS
        self.units = {name: "A" if name[0] == "i" else "V" for name in [*self._rows, *self.sums]}
        self.truths = phasor_truths(self.units) | {"fault": ""}
        if self._faults:
            self.truths |= {"r": "ohm", "x": "ohm", "tau": "s"}
        for key, each in faults.items():
            self.warnings += tuple(late_fault(key, each.at, self.duration, clock.nominal))
        self.warnings += tuple(_harmonics_in_open_poles(system, openings))
        if not self._schedule.is_plain:
            self.warnings += tuple(self._schedule.surprises(self._stages, self.duration))

    def sample(self, signals: Sequence[str], times: F) -> dict[str, F]:
        parts = sorted({part for name in signals for part in self.sums.get(name, [name])})
        rows = [self._rows[part] for part in parts]
        values = np.empty((len(rows), len(times)))
        for _, response, stretch, steady in self._walk(times):
            values[:, stretch] = response.values(rows, steady)
        sampled = dict(zip(parts, values, strict=True))
        for name in self.sums.keys() & signals:
            sampled[name] = np.sum([sampled[part] for part in self.sums[name]], axis=0)
        return {name: sampled[name] for name in signals}

    def truth(self, name: str, times: F) -> F:
        signal, _, quantity = name.partition(".")
        if quantity:
            rows = [self._rows[part] for part in self.sums.get(signal, [signal])]
            phasors: C = np.empty(len(times), complex)
            for _, response, stretch, steady in self._walk(times):
                phasors[stretch] = response.envelope(rows, steady).sum(axis=0) / math.sqrt(2)
            return self._clock.describe(quantity, phasors, times)
        values = np.empty(len(times))
        if name == "fault":
            for opened, _, stretch, _ in self._walk(times):
                values[stretch] = self._fault_index(opened)
            return values
        for number, stretch in stretches([fault.at for fault in self._faults], times):
            fault = self._faults[number]
            reach = self._circuit.reach(fault)
            facts = {"r": reach.real, "x": reach.imag, "tau": self._circuit.time_constant(fault)}
            values[stretch] = facts[name]
        return values

    def _walk(self, times: F) -> Iterator[tuple[frozenset[int], Response, slice, F]]:
        steady = self._clock.steady(times)
        for number, stretch in stretches([s.response.start for s in self._stages], steady):
            stage = self._stages[number]
            for first in range(stretch.start, stretch.stop, _CHUNK):
                part = slice(first, min(first + _CHUNK, stretch.stop))
                yield stage.opened, stage.response, part, steady[part]

    @cached_property
    def _stages(self) -> list[Stage]:
        return self._solve(self._schedule)

    def _schedule_with(self, strokes: Sequence[Stroke]) -> Schedule:
        openings = [*self._openings, *map(_opening, strokes)]
        return Schedule(self._circuit, self._clock, self._named_faults, openings)

    def _interruptions(self, strokes: Sequence[Stroke]) -> list[float]:
        """Of the poles at the relay."""
        stages, clock = self._solve(self._schedule_with(strokes)), self._clock
        ends = [*(stage.response.start for stage in stages[1:]), math.inf]

        def stop(stroke: Stroke) -> float:
            pole, parts = self._circuit.local_poles[PHASES.index(stroke.pole)], stroke.parts
            for stage, end in zip(stages, ends, strict=True):
                if pole in stage.opened and end > clock.instant(parts):
                    return max(clock.time_of(stage.response.start), parts)
            return math.inf

        return list(map(stop, strokes))

    def _solve(self, schedule: Schedule) -> list[Stage]:
        circuit, instant = self._circuit, self._clock.instant
        turn = self._turn()
        events = list(schedule.events())
        opened = set(circuit.always_open).union(*(arcs.values() for arcs in circuit.arcs))
        if swing := self._swing:
            start = instant(self._swing_at)
            drive = circuit.swinging_drive(turn, swing.frequency, swing.amplitude, start)
            events.append(Event(start, drive=drive))
        steady = circuit.network.solve(opened, circuit.drive(turn), 0.0, None)
        return switching.run(circuit.network, Stage(frozenset(opened), steady), events)

    def _turn(self) -> complex:
        """Turns the whole system so that a fault meets its loop's voltage at the stated angle."""
        for fault in self._faults:
            if fault.angle is not None:
                first, *others = ROTATION[fault.phases]
                loop = first - others[0] if len(others) == 1 else first
                turned = self._clock.omega * self._clock.instant(fault.at) + cmath.phase(loop)
                return cmath.rect(1.0, math.radians(fault.angle - 90) - turned)
        return 1 + 0j

    def _fault_index(self, opened: frozenset[int]) -> int:
        """All that is burning on the phases that the relay's poles still feed."""
        letters: set[str] = set()
        for fault, arcs in zip(self._faults, self._circuit.arcs, strict=True):
            letters |= self._circuit.fed(fault, arcs.values(), opened)
        if letters >= set(PHASES):
            return FAULT_NAMES.index("ABC")
        return next((n for n, name in enumerate(FAULT_NAMES) if set(name) == letters), 0)


def _opening(stroke: Stroke) -> Opening:
    reclose_at = stroke.recloses if stroke.recloses < math.inf else None
    return Opening(stroke.parts, stroke.pole, reclose_at)


def _harmonics_in_open_poles(system: LineSystem, openings: Sequence[Opening]) -> Iterator[str]:
    opened = {f"i{letter.lower()}" for opening in openings for letter in opening.poles}
    for order, harmonic in system.harmonics.items():
        named = opened.intersection(map(fold, harmonic.signals or opened))
        if named and harmonic.rms.value and harmonic.rms.unit in ("A", None):
            yield f"harmonics.{order:g}: it flows on in an open pole; a percentage stops there"


def _checked(faults: Mapping[str, Fault], system: LineSystem) -> list[Fault]:
    for key, fault in faults.items():
        require_inside(fault.at, system.duration, key, "at")
        if fault.location > 1 and system.far_end == "open":
            raise Invalid("nothing lies beyond a line that is open at its far end", key, "location")
    if len(faults) == 2:
        first, second = faults.values()
        if second.at < first.at:
            raise Invalid("the second fault cannot come before the first", "second_fault", "at")
        if first.angle is not None and second.angle is not None:
            raise Invalid(
                "only one fault can have an angle: the other's follows from its time",
                "second_fault",
                "angle",
            )
    return list(faults.values())
