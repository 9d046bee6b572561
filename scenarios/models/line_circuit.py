"""The three-phase circuit of a line between two sources.

local EMF ─ Z ─ bus ─ relay, poles ─ sections of line ─ poles ─ Z ─ remote EMF ─ star point

For a fault beyond the line's end, more of the same line follows the far poles.
"""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from scenarios.models.line_keys import PHASES, Fault, Infeed, LineSystem
from scenarios.models.parts.clock import Clock
from scenarios.models.parts.network import EARTH, Drive, Network
from scenarios.models.parts.stimulus import C, F
from scenarios.parsing.errors import Invalid

ROTATION = np.exp(-2j * np.pi / 3 * np.arange(3))
_EARTHS = (EARTH,) * 3
_UNCOUPLED = np.eye(3)
_SWING_POINTS = 64


class LineCircuit:
    """`breakage` is where the conductors can part, as a share of the line."""

    def __init__(
        self, system: LineSystem, clock: Clock, faults: Sequence[Fault], breakage: float | None
    ) -> None:
        self._system = system
        self._clock = clock
        self._nominal = math.tau * clock.nominal
        self._line = system.line.sequences(10.0, 3.0)
        self._local = self._infeed(system.local, 5.0)
        self._remote = self._infeed(system.remote, 10.0)
        self._length = max([1.0, *(fault.location for fault in faults)])
        self._local_emf, self._remote_emf = self._load_flow()

        self.network = network = Network()
        self.bus, near, far, (self.star,) = (network.add_nodes(n) for n in (3, 3, 3, 1))
        self._local_source = self._impedance(_EARTHS, self.bus, self._local)
        self.local_poles = network.connect(self.bus, near)
        self._capacitance(near)
        taps = {}
        reached = 0.0
        self.conductors: tuple[int, ...] = ()
        points = sorted({1.0, breakage or 0.0, *(fault.location for fault in faults)})
        for point in (point for point in points if point <= 1):
            if point > reached:
                previous, near = near, network.add_nodes(3)
                self._impedance(previous, near, self._line, point - reached)
            taps[point], reached = near, point
            if point == breakage:
                previous, near = near, network.add_nodes(3)
                self.conductors = network.connect(previous, near)
        self._capacitance(near)
        self.remote_poles = network.connect(near, far)
        for point in (point for point in points if point > 1):
            previous, far = far, network.add_nodes(3)
            self._impedance(previous, far, self._line, point - reached)
            taps[point], reached = far, point
        self._remote_source = self._impedance((self.star,) * 3, far, self._remote)
        earthing = network.connect([self.star], [EARTH])
        self.arcs = [
            self._arcs(fault, self.bus if fault.behind else taps[fault.location])
            for fault in faults
        ]
        self.always_open = {"open": self.remote_poles, "unearthed_load": earthing}.get(
            system.far_end, ()
        )

    def poles(self, phases: Sequence[int], broken: bool = False) -> tuple[int, ...]:
        """The branches that open these phases, the one nearest the relay first."""
        places = [self.conductors] if broken else [self.local_poles, self.remote_poles]
        return tuple(
            place[phase] for place in places if place != self.always_open for phase in phases
        )

    def fed(self, fault: Fault, arcs: Iterable[int], opened: frozenset[int]) -> set[str]:
        """The letters of as much of the fault as burns on phases that the relay's poles feed."""
        letters = {
            PHASES[phase]
            for phase, branch in zip(fault.phases, arcs, strict=True)
            if branch not in opened and (fault.behind or self.local_poles[phase] not in opened)
        } | set("G" * fault.earthed)
        return letters if len(letters) > 1 else set()

    def drive(self, turn: complex) -> Drive:
        """The steady EMFs, with phase A's bus voltage at the angle of `turn`."""
        return Drive(self._emf(turn, np.ones(1, complex), 0), self._clock.omega)

    def swinging_drive(
        self, turn: complex, frequency: float, amplitude: float | None, start: float
    ) -> Drive:
        """The remote EMF falls behind: by amplitude·sin, as its sidebands, or else for ever."""
        if amplitude is None:
            lowest, bands = -1, np.array([1, 0], complex)
        else:
            lag = math.radians(amplitude) * np.sin(
                np.arange(_SWING_POINTS) / _SWING_POINTS * math.tau
            )
            spectrum = np.fft.fft(np.exp(-1j * lag)) / _SWING_POINTS
            lowest = -int(np.flatnonzero(np.abs(spectrum[: _SWING_POINTS // 2]) > 1e-8)[-1])
            bands = spectrum[np.arange(lowest, 1 - lowest)]
        emf = self._emf(turn, bands, -lowest)
        return Drive(emf, self._clock.omega, lowest, math.tau * frequency, start)

    def reach(self, fault: Fault) -> complex:
        """The line's positive-sequence impedance from the relay to the fault."""
        return 0j if fault.behind else fault.location * self._line[0]

    def time_constant(self, fault: Fault) -> float:
        """X/(ω·R) of the fault's loop, by symmetrical components with no capacitance.

        All poles count as closed, and two phases and earth as the loop between the phases. The
        offset itself has several time constants if the impedances differ in angle.
        """
        place = 0.0 if fault.behind else fault.location
        unfed = {"open": (0, 1), "unearthed_load": (1,)}.get(self._system.far_end, ())
        seen = []
        for sequence, line in enumerate(self._line):
            near = self._local[sequence] + place * line
            far = self._remote[sequence] + (self._length - place) * line
            seen.append(near if sequence in unfed else near * far / (near + far))
        positive, zero = seen
        if len(fault.phases) == 1:
            loop = 2 * positive + zero + 3 * fault.resistance
        else:
            loop = positive + _arc_resistance(fault)
        return loop.imag / max(loop.real, 1e-6) / self._nominal

    def _infeed(self, infeed: Infeed, usual_x1: float) -> tuple[complex, complex]:
        if infeed.ratio is None:
            return infeed.sequences(usual_x1, 1.0)
        return infeed.ratio * self._line[0], infeed.ratio * self._line[1]

    def _load_flow(self) -> tuple[complex, complex]:
        """The EMFs that give the stated voltage and load at the relay. Sizes a passive load."""
        system = self._system
        speed = self._clock.first / self._clock.nominal

        def actual(impedance: complex) -> complex:
            return complex(impedance.real, impedance.imag * speed)

        line = actual(self._line[0])
        shunt = 0j
        if system.line.xc1 is not None:
            shunt = 1 / (2 * system.line.xc1 * (system.line.damping * self._nominal - 1j / speed))
        current = system.load.phasor
        if system.far_end == "open":
            if "load" in system.model_fields_set and current:
                raise Invalid("a line that is open at its far end carries no load", "load")
            current = system.voltage * shunt * (1 + 1 / (1 + line * shunt))
        through = current - system.voltage * shunt
        far_voltage = system.voltage - line * through
        delivered = through - far_voltage * shunt
        far_voltage -= (self._length - 1) * line * delivered
        local = system.voltage + actual(self._local[0]) * current
        if system.far_end == "source":
            return local, far_voltage - actual(self._remote[0]) * delivered
        for key in {"remote", "swing"} & system.model_fields_set:
            raise Invalid(f"'{key}' needs a source at the far end", key)
        if system.far_end != "open":
            load = far_voltage / delivered if abs(delivered) > 1e-6 * system.voltage else -1 + 0j
            if load.real < 0 or load.imag < 0:
                raise Invalid(
                    "no load of resistance and inductance draws this current through the line; "
                    "it must be above zero, and lag by more than the line alone makes it",
                    "load",
                )
            self._remote = (complex(load.real, load.imag / speed),) * 2
        return local, 0j

    def _emf(self, turn: complex, remote_bands: C, carrier: int) -> C:
        peak = math.sqrt(2) * turn * ROTATION
        emf = np.zeros((self.network.branches, len(remote_bands)), complex)
        emf[self._local_source, carrier] = self._local_emf * peak
        emf[self._remote_source, :] = self._remote_emf * np.outer(peak, remote_bands)
        return emf

    def _impedance(
        self,
        first: Sequence[int],
        second: Sequence[int],
        sequences: tuple[complex, complex],
        share: float = 1.0,
    ) -> tuple[int, ...]:
        positive, zero = sequences
        resistance = share * _coupled(positive.real, zero.real)
        inductance = share * _coupled(positive.imag, zero.imag) / self._nominal
        return self.network.connect(first, second, resistance, inductance)

    def _capacitance(self, nodes: Sequence[int]) -> None:
        """Half of the line's, behind the resistance that damps its ringing."""
        line = self._system.line
        if line.xc1 is not None:
            elastance = 2 * self._nominal * _coupled(line.xc1, line.xc0 or 1.5 * line.xc1)
            self.network.connect(nodes, _EARTHS, line.damping * elastance, elastance=elastance)

    def _arcs(self, fault: Fault, nodes: Sequence[int]) -> dict[int, int]:
        """The branch from each faulted phase to the fault's star point."""
        star = self.network.add_nodes(1)
        if fault.earthed:
            self.network.connect(star, [EARTH], fault.resistance)
        faulted = [nodes[phase] for phase in fault.phases]
        branches = self.network.connect(faulted, star * len(faulted), _arc_resistance(fault))
        return dict(zip(fault.phases, branches, strict=True))


def _arc_resistance(fault: Fault) -> float:
    if fault.earthed:
        return 0.0
    return fault.resistance / 2 if len(fault.phases) == 2 else fault.resistance


def _coupled(positive: float, zero: float) -> F:
    """The phase matrix of a transposed element."""
    return positive * _UNCOUPLED + (zero - positive) / 3
