"""Where each expectation wants an output to be, for the report to draw behind it."""

from __future__ import annotations

import numpy as np

from reports.store.plots import Zone
from scenarios import Case
from scenarios.cases.expectations import Expectation

_POINTS = 100
_AROUND_A_LABEL = 0.25
_BELOW = ("near", "stays", "settles", "undershoots", "above")
_ABOVE = ("near", "stays", "settles", "overshoots", "below")


def zones_of(output: str, case: Case) -> tuple[Zone, ...]:
    return tuple(_zone(each, case) for each in case.expectations if each.output == output)


def _zone(expectation: Expectation, case: Case) -> Zone:
    kind, start, end = expectation.kind, expectation.start, expectation.end
    if kind == "rises":
        start, end = expectation.after or start, expectation.before or end
    elif kind == "settles":
        start = expectation.before or start
    # A phasor's parts are plotted as the board gives them, and judged turned to scenario time 0.
    if kind not in _BELOW + _ABOVE or case.chain.outputs[expectation.output].harmonic:
        return Zone(expectation.text, start, end)
    if isinstance(expectation.target, str):
        target = case.stimulus.truth(expectation.target, np.linspace(start, end, _POINTS))
        target = target if np.ptp(target) else target[:1]
    else:
        target = np.array([expectation.target])
    within = _AROUND_A_LABEL if kind == "stays" else expectation.within or 0.0
    allowance = within * (np.abs(target) if expectation.relative else 1)
    low = (target - allowance).tolist() if kind in _BELOW else []
    high = (target + allowance).tolist() if kind in _ABOVE else []
    return Zone(expectation.text, start, end, low, high)
