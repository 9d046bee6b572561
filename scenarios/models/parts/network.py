"""A linear network of coupled R-L-C branches, solved exactly between switchings.

A branch drops v = R·i + L·di/dt + H·w − e from its first node to its second, and dw/dt = Hᵀ·i,
where H·Hᵀ is the elastance. Loop currents y are scaled so that ½|y|² is their energy, as ½|w|²
is the capacitors'. The state matrix is then well conditioned, and the solution is the forced
sinusoids plus its modes.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from scenarios.models.parts.stimulus import C, F

EARTH = 0

# What a closed switch has. With these every loop has a state, so none needs a case of its own.
_STRAY_OHMS = 1e-6
_STRAY_HENRIES = 3e-9
_LEAKAGE = 0.01  # of trapped charge, a second
_NEGLIGIBLE_DECAY = 25.0  # time constants


@dataclass(frozen=True)
class Drive:
    """The EMFs: Re Σ emf[:, k]·e^(jωt)·z^(lowest + k), where z = e^(j·beat·(t − origin))."""

    emf: C
    omega: float
    lowest: int = 0
    beat: float = 0.0
    origin: float = 0.0


@dataclass(frozen=True)
class Response:
    """The network from `start` on, with one set of branches closed.

    Rows are each branch's current, each node's voltage, then the capacitors' states.
    """

    start: float
    drive: Drive
    forced: C
    rates: C
    modes: C

    def envelope(self, rows: Sequence[int], times: F) -> C:
        """The forced part as peak phasors. It has one column if they are constant."""
        terms = self.forced[list(rows)]
        total = terms[:, -1:]
        if self.drive.beat:
            turn = np.exp(1j * self.drive.beat * (times - self.drive.origin))
            for column in range(terms.shape[1] - 2, -1, -1):
                total = total * turn + terms[:, column, None]
            total = total * turn**self.drive.lowest
        return total

    def values(self, rows: Sequence[int], times: F) -> F:
        total = _real_part(self.envelope(rows, times), self.drive.omega * times)
        elapsed = np.maximum(times - self.start, 0.0)
        for rate, weights in zip(self.rates, self.modes[list(rows)].T, strict=True):
            live = elapsed[: np.searchsorted(-rate.real * elapsed, _NEGLIGIBLE_DECAY)]
            column = weights[:, None]
            shape = _real_part(column, rate.imag * live) if rate.imag else column.real
            total[:, : len(live)] += shape * np.exp(rate.real * live)
        return total


def _real_part(phasors: C, phase: F) -> F:
    return phasors.real * np.cos(phase) - phasors.imag * np.sin(phase)


class Network:
    def __init__(self) -> None:
        self._nodes = 1
        self._ends: list[tuple[int, int]] = []
        self._resistance = np.zeros((0, 0))
        self._inductance = np.zeros((0, 0))
        self._charging = np.zeros((0, 0))

    @property
    def branches(self) -> int:
        return len(self._ends)

    def voltage_row(self, node: int) -> int:
        return self.branches + node - 1

    def add_nodes(self, count: int) -> tuple[int, ...]:
        self._nodes += count
        return tuple(range(self._nodes - count, self._nodes))

    def connect(
        self,
        first: Sequence[int],
        second: Sequence[int],
        resistance: F | float = 0.0,
        inductance: F | float = 0.0,
        elastance: F | None = None,
    ) -> tuple[int, ...]:
        """Adds a group of coupled branches. A plain number applies to each, uncoupled."""
        count = len(first)
        each = np.eye(count)
        self._ends += zip(first, second, strict=True)
        self._resistance = _extend(self._resistance, np.dot(each, resistance) + _STRAY_OHMS * each)
        self._inductance = _extend(
            self._inductance, np.dot(each, inductance) + _STRAY_HENRIES * each
        )
        root = np.zeros((count, 0)) if elastance is None else np.linalg.cholesky(elastance)
        self._charging = _extend(self._charging, root.astype(float))
        return tuple(range(self.branches - count, self.branches))

    def solve(
        self, opened: Iterable[int], drive: Drive, start: float, before: Response | None
    ) -> Response:
        """Goes on from `before` with each loop's flux and each charge kept, or else is steady."""
        closed = sorted(set(range(self.branches)) - set(opened))
        loops, potentials = self._topology(closed)
        count, charges = loops.shape[1], self._charging.shape[1]
        size = count + charges
        current = np.hstack((loops, np.zeros((self.branches, charges))))
        charge = np.eye(size)[count:]
        drop = self._resistance @ current + self._charging @ charge
        system = np.vstack((-loops.T @ drop, self._charging.T @ current - _LEAKAGE * charge))

        def rows(states: C, rates: C, emf: C | float) -> C:
            drops = drop @ states + self._inductance @ current @ states * rates - emf
            return np.vstack((current @ states, potentials @ drops, charge @ states))

        orders = drive.lowest + np.arange(drive.emf.shape[1])
        spins = 1j * (drive.omega + drive.beat * orders)
        pushes = (current.T @ drive.emf).T[:, :, None]
        steady = np.linalg.solve(spins[:, None, None] * np.eye(size) - system, pushes)[:, :, 0].T
        forced = rows(steady.astype(complex), spins, drive.emf)
        if before is None or not size:
            return Response(start, drive, forced, np.zeros(0, complex), forced[:, :0])

        last = before.values(range(len(forced)), np.array([start]))[:, 0]
        fluxes = loops.T @ self._inductance @ last[: self.branches]
        turned = np.exp(spins * start - 1j * drive.beat * orders * drive.origin)
        surplus = np.concatenate((fluxes, last[len(last) - charges :])) - (steady @ turned).real
        found = np.linalg.eig(system) if charges else np.linalg.eigh(system)
        rates, shapes = found[0].astype(complex), found[1].astype(complex)
        rates.real = np.minimum(rates.real, 0.0)  # a passive network grows only by rounding
        modes = rows(shapes * np.linalg.solve(shapes, surplus), rates, 0.0)
        # One of a conjugate pair, doubled, stands for both.
        modes *= np.where(rates.imag > 0, 2.0, 1.0)
        kept = rates.imag >= 0
        return Response(start, drive, forced, rates[kept], modes[:, kept])

    def _topology(self, closed: Sequence[int]) -> tuple[F, F]:
        """The branch currents of each scaled loop, and the node voltages of each branch drop."""
        incidence = np.zeros((self._nodes, len(closed)))
        for column, branch in enumerate(closed):
            incidence[self._ends[branch], column] = 1.0, -1.0
        left, sizes, right = np.linalg.svd(incidence[1:])
        rank = int(np.count_nonzero(sizes > 1e-9))
        loops = np.zeros((self.branches, len(closed) - rank))
        loops[closed] = right[rank:].T
        loops[np.abs(loops) < 1e-12] = 0.0  # a branch in no loop carries exactly nothing
        root = np.linalg.cholesky(loops.T @ self._inductance @ loops)
        potentials = np.zeros((self._nodes - 1, self.branches))
        potentials[:, closed] = left[:, :rank] / sizes[:rank] @ right[:rank]
        return np.linalg.solve(root, loops.T).T.astype(float), potentials


def _extend(matrix: F, block: F) -> F:
    rows, columns = matrix.shape
    larger = np.zeros((rows + block.shape[0], columns + block.shape[1]))
    larger[:rows, :columns] = matrix
    larger[rows:, columns:] = block
    return larger
