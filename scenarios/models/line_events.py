"""What switches on a line, and where the outcome is not what the keys suggest."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from scenarios.models.line_circuit import LineCircuit
from scenarios.models.line_keys import PHASES, Fault
from scenarios.models.parts.clock import Clock
from scenarios.models.parts.keys import in_ms, require_inside, unended_fault
from scenarios.models.parts.switching import Event, Stage
from scenarios.parsing.errors import Invalid

_UNSEEN = 1e-3  # of the largest current or voltage at the relay
_NO_CURRENT = 1e-6  # amperes


@dataclass(frozen=True)
class Opening:
    """Poles that open at both ends, or conductors that are `broken`."""

    at: float
    poles: str
    reclose_at: float | None
    broken: bool = False

    def check(self, duration: float, *keys: str) -> None:
        require_inside(self.at, duration, *keys, "at")
        if self.reclose_at is not None:
            require_inside(self.reclose_at, duration, *keys, "reclose_at")
            if self.reclose_at <= self.at:
                raise Invalid("the poles must open before they reclose", *keys, "reclose_at")

    @property
    def phases(self) -> list[int]:
        return [PHASES.index(letter) for letter in self.poles]


class Schedule:
    """The faults, by their keys, and any number of openings."""

    def __init__(
        self,
        circuit: LineCircuit,
        clock: Clock,
        faults: Mapping[str, Fault],
        openings: Sequence[Opening],
    ) -> None:
        self._circuit = circuit
        self._clock = clock
        self._faults = [
            (key, fault, tuple(arcs.values()))
            for (key, fault), arcs in zip(faults.items(), circuit.arcs, strict=True)
        ]
        self._openings = openings

    @property
    def is_plain(self) -> bool:
        """One fault that stays, so the outcome holds no surprise."""
        faults = [fault for _, fault, _ in self._faults]
        return not self._openings and len(faults) == 1 and faults[0].duration is None

    def events(self) -> Iterator[Event]:
        instant = self._clock.instant
        every_pole = frozenset(self._circuit.poles(range(len(PHASES))))
        for _, fault, arcs in self._faults:
            yield Event(instant(fault.at), close=arcs)
            if fault.duration is not None:
                yield Event(instant(fault.at + fault.duration), interrupt=arcs)
        for opening in self._openings:
            poles = self._circuit.poles(opening.phases, opening.broken)
            yield Event(instant(opening.at), interrupt=poles)
            if opening.reclose_at is not None:
                reclose = instant(opening.reclose_at)
                # The line's capacitance feeds an arc on dead phases up to the last cycle.
                for _, fault, arcs in self._passing(opening):
                    since = max(reclose - 1 / self._clock.first, instant(fault.at))
                    feeding = frozenset(self._circuit.poles(fault.phases))
                    yield Event(since, interrupt=arcs, behind=feeding)
                    # A current that only circles in a dead line dies away with no zero.
                    yield Event(reclose, cut_off=arcs, behind=every_pole)
                yield Event(reclose, close=poles)

    def surprises(self, stages: Sequence[Stage], duration: float) -> Iterator[str]:
        """Warnings, from the `stages` that the events led to."""
        played = self._before(stages, duration)
        for opening in self._openings:
            yield from self._unopened(opening, played, duration)
        for key, fault, arcs in self._faults:
            if not any(self._shows(fault, arcs, stage) for stage in played):
                yield (
                    f"{key}: the relay never sees this {fault.type} fault at {in_ms(fault.at)}; "
                    "its phases are open, or it changes no current or voltage by 0.1 %"
                )
            elif fault.duration is not None and not played[-1].opened.issuperset(arcs):
                yield unended_fault(key, duration)
        rows = list(self._circuit.local_poles)
        largest = max(np.abs(stage.response.forced[rows]).max() for stage in played)
        if not self._faults and largest < _NO_CURRENT:
            yield "no current flows, so the opening changes nothing; give the line a 'load'"

    def _passing(self, opening: Opening) -> Iterator[tuple[str, Fault, tuple[int, ...]]]:
        """The faults that the dead time of `opening` is to put out."""
        together = [each for each in self._openings if each.reclose_at == opening.reclose_at]
        dead = {phase for each in together for phase in each.phases}
        for key, fault, arcs in self._faults if opening is together[0] else ():
            tripped = set(fault.phases) <= dead and fault.on_the_line
            if tripped and not fault.permanent and fault.at < (opening.reclose_at or -math.inf):
                yield key, fault, arcs

    def _before(self, stages: Sequence[Stage], time: float) -> list[Stage]:
        end = self._clock.instant(time)
        return [stages[0], *(stage for stage in stages[1:] if stage.response.start < end)]

    def _unopened(self, opening: Opening, played: list[Stage], duration: float) -> Iterator[str]:
        end = opening.reclose_at or duration
        opened = self._before(played, end)[-1].opened
        circuit = self._circuit
        closed = [
            PHASES[phase]
            for phase in opening.phases
            if circuit.poles([phase], opening.broken)[0] not in opened
        ]
        if closed:
            limit = "the reclose" if opening.reclose_at else "the end of the source"
            yield (
                f"phase {', '.join(closed)} never opens: its current has no zero between "
                f"{in_ms(opening.at)} and {limit} at {in_ms(end)}"
            )
        for key, _, arcs in self._passing(opening):
            if not self._before(played, end + 1e-9)[-1].opened.issuperset(arcs):
                yield f"{key}: the dead time is too short to put it out, so it burns on"

    def _shows(self, fault: Fault, arcs: tuple[int, ...], stage: Stage) -> bool:
        """Whether the steady signals at the relay would differ in `stage` without this fault."""
        circuit, response = self._circuit, stage.response
        if not circuit.fed(fault, arcs, stage.opened):
            return False
        without = circuit.network.solve(stage.opened.union(arcs), response.drive, 0.0, None)
        for rows in (
            list(circuit.local_poles),
            list(map(circuit.network.voltage_row, circuit.bus)),
        ):
            change = np.abs(response.forced[rows] - without.forced[rows]).max()
            if change > _UNSEEN * np.abs(response.forced[rows]).max() + _NO_CURRENT:
                return True
        return False
