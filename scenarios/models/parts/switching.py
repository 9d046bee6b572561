"""A network through a sequence of switchings, with arcs that last until a current zero."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from scenarios.models.parts.network import Drive, Network, Response
from scenarios.models.parts.stimulus import F

_SHARES = np.linspace(0.0, 1.0, 257)  # of a stretch, at which a zero is looked for
_REFINEMENTS = 3  # to picoseconds, since a capacitance discharges into an arc in nanoseconds
_SEARCH_CYCLES = 200  # a current with no zero in this long is never interrupted
_NO_CURRENT = 1e-7  # of the largest branch current so far


@dataclass(frozen=True)
class Event:
    """A branch closes at once, and opens only at a zero of its current or once it is cut off."""

    time: float
    close: tuple[int, ...] = ()
    """It also calls off each opening that is still awaited, of these or `behind` them."""
    interrupt: tuple[int, ...] = ()
    """Each opens at its next current zero."""
    cut_off: tuple[int, ...] = ()
    """These open at once. `behind` must part them from every source and every signal."""
    behind: frozenset[int] = frozenset()
    """Nothing opens unless all of these are open."""
    drive: Drive | None = None


@dataclass(frozen=True)
class Stage:
    opened: frozenset[int]
    response: Response


def run(network: Network, first: Stage, events: Iterable[Event]) -> list[Stage]:
    """Every stage from `first` on, in order of time."""
    stages = [first]
    awaited: set[tuple[int, frozenset[int]]] = set()

    def switch(time: float, opened: frozenset[int], drive: Drive | None = None) -> None:
        before = stages[-1].response
        if drive or opened != stages[-1].opened:
            stages.append(Stage(opened, network.solve(opened, drive or before.drive, time, before)))

    def quench(since: float, until: float) -> None:
        while True:
            opened = stages[-1].opened
            arcing = {branch for branch, behind in awaited if behind <= opened} - opened
            zero = _next_zero(network, stages, sorted(arcing), since, until) if arcing else None
            if zero is None:
                return
            since, branch = zero
            switch(since, opened | {branch})

    now = 0.0
    for event in sorted(events, key=lambda event: event.time):
        quench(now, event.time)
        now = event.time
        if event.behind <= stages[-1].opened:
            switch(now, stages[-1].opened.union(event.cut_off))
        switch(now, stages[-1].opened.difference(event.close), event.drive)
        awaited = {
            (branch, behind)
            for branch, behind in awaited
            if (behind | {branch}).isdisjoint(event.close)
        } | {(branch, event.behind) for branch in event.interrupt}
    quench(now, math.inf)
    return stages


def first_zero(current: Callable[[F], F], since: float, until: float, period: float) -> float:
    """When `current` first reaches zero from `since` on, or infinity if not before `until`."""
    for cycle in range(_SEARCH_CYCLES):
        low = since + cycle * period
        if low >= until:
            break
        high = min(low + period, until)
        for refinement in range(_REFINEMENTS + 1):
            times = low + (high - low) * _SHARES
            times[-1] = high
            values = current(times)
            crossed = (values[0] * values <= 0).nonzero()[0]
            if not len(crossed):
                break
            after = crossed[0]
            if after == 0:
                return low
            low, high = float(times[after - 1]), float(times[after])
            if refinement == _REFINEMENTS:
                share = values[after - 1] / (values[after - 1] - values[after])
                return low + (high - low) * float(share)
    return math.inf


def _next_zero(
    network: Network, stages: list[Stage], arcing: list[int], since: float, until: float
) -> tuple[float, int] | None:
    response = stages[-1].response
    largest = max(np.abs(stage.response.forced[: network.branches]).max() for stage in stages)
    floor = _NO_CURRENT * max(largest, 1e-3)
    period = math.tau / response.drive.omega
    found = None
    for branch in arcing:

        def current(times: F, branch: int = branch) -> F:
            values: F = response.values([branch], times)[0]
            return values if abs(values[0]) > floor else np.zeros_like(values)

        time = first_zero(current, since, until, period)
        if time < math.inf:
            until, found = time, (time, branch)
    return found
