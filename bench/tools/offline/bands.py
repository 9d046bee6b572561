"""A scenario's expectations as bands to draw behind the outputs."""

from __future__ import annotations

import numpy as np

from bench.tools.offline.plots import Band
from reference.trace import Samples
from scenarios import Case
from scenarios.cases.expectations import Expectation

_HALF_LANE = 0.25  # of the distance between a decision's labels


def expected_bands(case: Case, times: Samples) -> dict[str, list[tuple[str, Band | None]]]:
    """By output, each expectation in words, with its band if it has one."""
    bands: dict[str, list[tuple[str, Band | None]]] = {}
    for expectation in case.expectations:
        output = expectation.output + (".rms" if expectation.kind == "tve" else "")
        bands.setdefault(output, []).append((expectation.text, _band(expectation, case, times)))
    for entries in bands.values():
        _intersect([band for _, band in entries if band])
    return bands


def _band(expectation: Expectation, case: Case, times: Samples) -> Band | None:
    start, end = expectation.start, expectation.end
    if isinstance(expectation.target, str):
        target = case.stimulus.truth(expectation.target, times)
    else:
        target = np.full(len(times), expectation.target or 0.0)
    within = (expectation.within or 0.0) * (np.abs(target) if expectation.relative else 1.0)
    match expectation.kind:
        case "near" | "tve":
            low, high = target - within, target + within
        case "settles":
            low, high, start = target - within, target + within, expectation.before or start
        case "above" | "undershoots":
            low, high = target - within, target + np.inf
        case "below" | "overshoots":
            low, high = target - np.inf, target + within
        case "stays":
            low, high = target - _HALF_LANE, target + _HALF_LANE
        case "rises":
            low, high = target - np.inf, target + np.inf
            start, end = expectation.after or start, expectation.before or end
        case _:
            return None
    inside = (times >= start - 1e-9) & (times <= end + 1e-9)
    return Band(np.where(inside, low, np.nan), np.where(inside, high, np.nan))


def _intersect(bands: list[Band]) -> None:
    """Where bands overlap in time, all of them hold: only what they share is allowed."""
    if not bands:
        return
    low = np.fmax.reduce([band.low for band in bands])
    high = np.maximum(np.fmin.reduce([band.high for band in bands]), low)
    for band in bands:
        inside = ~np.isnan(band.low)
        band.low[inside], band.high[inside] = low[inside], high[inside]
