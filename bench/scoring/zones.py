"""Where each expectation wants an output to be, for the report and `preview` to draw."""

import math

import numpy as np

from reference import Samples
from reports.store import Zone
from scenarios import Case
from scenarios.cases import Expectation

_POINTS = 100
_AROUND_A_LABEL = 0.25
_BELOW = ("near", "tve", "stays", "settles", "undershoots", "above")
_ABOVE = ("near", "tve", "stays", "settles", "overshoots", "below")


def zones_of(output: str, case: Case) -> tuple[Zone, ...]:
    return tuple(
        _zone(each, case) for each in case.expectations if each.output == output and not each.unmet
    )


def window_of(expectation: Expectation) -> tuple[float, float]:
    start, end = expectation.start, expectation.end
    if expectation.is_change:
        return expectation.after or start, expectation.before or end
    if expectation.kind == "settles":
        return expectation.before or start, end
    return start, end


def limits_of(expectation: Expectation, case: Case, times: Samples) -> tuple[Samples, Samples]:
    """The least and the most that is allowed at these times. An open side is infinite."""
    kind = expectation.kind
    if isinstance(expectation.target, str):
        target = case.stimulus.truth(expectation.target, times)
    else:
        target = np.full(len(times), expectation.target or 0.0)
    allowance = _AROUND_A_LABEL if kind == "stays" else expectation.limit.around(target)
    low = target - (allowance if kind in _BELOW else np.inf)
    return low, target + (allowance if kind in _ABOVE else np.inf)


def _zone(expectation: Expectation, case: Case) -> Zone:
    start, end = window_of(expectation)
    # A phasor's parts are plotted as the board gives them, and judged turned to scenario time 0.
    if expectation.kind not in _BELOW + _ABOVE or case.nodes[expectation.output].harmonic:
        return Zone(expectation.text, start, end)
    moves = isinstance(expectation.target, str)
    times = np.linspace(start, end, _POINTS) if moves else np.array([start])
    low, high = limits_of(expectation, case, times)
    return Zone(expectation.text, start, end, _edge(low), _edge(high))


def _edge(limit: Samples) -> list[float]:
    """No value for an open side, and one for a constant."""
    values: list[float] = limit.tolist()
    if all(map(math.isinf, values)):
        return []
    return values[:1] if values.count(values[0]) == len(values) else values
