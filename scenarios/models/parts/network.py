"""A linear network of coupled R-L-C branches, solved exactly between switchings.

A branch drops v = R·i + L·di/dt + H·w − e from its first node to its second, and dw/dt = Hᵀ·i,
where H·Hᵀ is the elastance. Loop currents y are scaled so that ½|y|² is their energy, as ½|w|²
is the capacitors'. The state matrix is then well conditioned, and the solution is the forced
sinusoids plus its modes.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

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
        terms = self.forced.take(rows, axis=0)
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
        for rate, weights in zip(self.rates.tolist(), self.modes.take(rows, 0).T, strict=True):
            lasts = _NEGLIGIBLE_DECAY / -rate.real if rate.real else np.inf
            if len(live := elapsed[: elapsed.searchsorted(lasts)]):
                column = weights[:, None]
                shape = _real_part(column, rate.imag * live) if rate.imag else column.real
                total[:, : len(live)] += shape * np.exp(rate.real * live)
        return total


def _real_part(phasors: C, phase: F) -> F:
    return phasors.real * np.cos(phase) - phasors.imag * np.sin(phase)


class Network:
    """It takes no more branches once it has been solved."""

    def __init__(self) -> None:
        self._nodes = 1
        self._ends: list[tuple[int, int]] = []
        self._groups: list[tuple[range, F | float, F | float, F | None]] = []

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
        group = range(self.branches, self.branches + len(first))
        self._ends += zip(first, second, strict=True)
        self._groups.append((group, resistance, inductance, elastance))
        return tuple(group)

    def solve(
        self, opened: Iterable[int], drive: Drive, start: float, before: Response | None
    ) -> Response:
        """Goes on from `before` with each loop's flux and each charge kept, or else is steady."""
        resistance, inductance, charging = self._matrices
        loops, potentials = _topology(self._nodes, tuple(self._ends), frozenset(opened))
        root = np.linalg.cholesky(loops.T @ inductance @ loops)
        loops = np.linalg.solve(root, loops.T).T
        count, charges = loops.shape[1], charging.shape[1]
        size = count + charges
        current = np.concatenate((loops, np.zeros((self.branches, charges))), axis=1)
        each = np.eye(size)
        charge = each[count:]
        drop = resistance @ current + charging @ charge
        system = np.concatenate((-loops.T @ drop, charging.T @ current - _LEAKAGE * charge))

        def rows(states: C, rates: C, emf: C | float) -> C:
            drops = drop @ states + inductance @ current @ states * rates - emf
            return np.concatenate((current @ states, potentials @ drops, charge @ states))

        orders = drive.lowest + np.arange(drive.emf.shape[1])
        spins = 1j * (drive.omega + drive.beat * orders)
        pushes = (current.T @ drive.emf).T[:, :, None]
        steady = np.linalg.solve(spins[:, None, None] * each - system, pushes)[:, :, 0].T
        forced = rows(steady.astype(complex), spins, drive.emf)
        if before is None or not size:
            return Response(start, drive, forced, np.zeros(0, complex), forced[:, :0])

        last = before.values(range(len(forced)), np.array([start]))[:, 0]
        fluxes = loops.T @ inductance @ last[: self.branches]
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

    @cached_property
    def _matrices(self) -> tuple[F, F, F]:
        """R, L and H."""
        each = np.eye(self.branches)
        resistance, inductance = _STRAY_OHMS * each, _STRAY_HENRIES * each
        charging = [np.zeros((self.branches, 0))]
        for group, ohms, henries, elastance in self._groups:
            own = slice(group.start, group.stop)
            for matrix, part in ((resistance, ohms), (inductance, henries)):
                if isinstance(part, np.ndarray):
                    matrix[own, own] += part
                elif part:
                    matrix[own, own] += part * each[own, own]
            if elastance is not None:
                charging.append(each[:, own] @ np.linalg.cholesky(elastance))
        return resistance, inductance, np.concatenate(charging, axis=1)


@lru_cache(maxsize=64)  # the cases of a sweep and the shots of a search differ only in values
def _topology(nodes: int, ends: tuple[tuple[int, int], ...], opened: frozenset[int]) -> tuple[F, F]:
    """The branch currents of each loop, and the node voltages of each branch drop."""
    closed = [branch for branch in range(len(ends)) if branch not in opened]
    incidence = np.zeros((nodes, len(closed)))
    for column, branch in enumerate(closed):
        first, second = ends[branch]
        incidence[first, column], incidence[second, column] = 1.0, -1.0
    left, sizes, right = np.linalg.svd(incidence[1:])
    rank = int(np.count_nonzero(sizes > 1e-9))
    loops = np.zeros((len(ends), len(closed) - rank))
    loops[closed] = right[rank:].T
    loops[np.abs(loops) < 1e-12] = 0.0  # a branch in no loop carries exactly nothing
    potentials = np.zeros((nodes - 1, len(ends)))
    potentials[:, closed] = left[:, :rank] / sizes[:rank] @ right[:rank]
    return loops, potentials
