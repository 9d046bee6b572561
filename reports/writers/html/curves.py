"""The plots of every case, packed into a size budget. Failures get the detail first."""

import base64
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reports.results.record import CaseResult, Check
from reports.results.wording import printable
from reports.store.folder import case_folder_name
from reports.store.plots import PLOTS, Plot, load_plots

Values = NDArray[np.float64]

_MOST_FOR_A_CASE = 2_000_000
_SHARE_OF_THE_URGENT = 0.8
_BYTES_OF_A_HEADING = 350
_BYTES_OF_A_LIMIT = 11
_FEWEST_POINTS = 24
_MISSING = 0xFFFF


def _plots_of(check: Check, plots: Sequence[Plot]) -> list[int]:
    """Which plots show what a check judged."""
    signals = [n for n, plot in enumerate(plots) if plot.kind == "signal"]
    if check.layer == "analog":
        return [n for n in signals if plots[n].name == check.name.rpartition(".")[0]] or signals
    names = (check.name, f"{check.name}.re", f"{check.name}.im")
    return [n for n, plot in enumerate(plots) if plot.kind == "output" and plot.name in names]


def pack_curves(folder: Path, cases: Sequence[CaseResult], budget: int) -> Iterator[dict[str, Any]]:
    """For each case in turn, so that only one case's samples are in memory."""
    folders = [folder / case_folder_name(case.id) for case in cases]
    needs = [_need(case_folder) for case_folder in folders]
    urgent = [case.verdict != "pass" for case in cases]
    for case, case_folder, need, allowed in zip(
        cases, folders, needs, _share(budget, needs, urgent), strict=True
    ):
        try:
            yield _pack_case(case, load_plots(case_folder), allowed) if need else {"plots": []}
        except (OSError, ValueError, TypeError, LookupError, AttributeError, ArithmeticError):
            yield {"plots": [], "note": f"This case's {PLOTS} is damaged."}


def _need(case_folder: Path) -> int:
    """A little more than the case's plots take in full, judged by the size of their file."""
    try:
        return min(math.ceil(1.2 * (case_folder / PLOTS).stat().st_size) + 2000, _MOST_FOR_A_CASE)
    except OSError:
        return 0


def _share(budget: float, needs: Sequence[int], urgent: Sequence[bool]) -> list[float]:
    """The urgent go first. Within each group, what a small need leaves over goes to the rest."""
    shares = [0.0] * len(needs)
    others = sum(need for need, first in zip(needs, urgent, strict=True) if not first)
    kept_back = min(others, (1 - _SHARE_OF_THE_URGENT) * budget)
    for group, reserve in ((True, kept_back), (False, 0)):
        members = sorted((need, n) for n, need in enumerate(needs) if urgent[n] == group)
        for served, (need, n) in enumerate(members):
            shares[n] = min(need, (budget - reserve) / (len(members) - served))
            budget -= shares[n]
    return shares


def _pack_case(case: CaseResult, plots: Sequence[Plot], allowed: float) -> dict[str, Any]:
    problem = case.first_problem
    culprits = _plots_of(problem, plots) if problem else []
    needs = [math.ceil(_overhead(plot) + len(plot.times) * _point_bytes(plot)) for plot in plots]
    shares = _share(allowed, needs, [n in culprits for n in range(len(plots))])
    packed = []
    for n, (plot, share) in enumerate(zip(plots, shares, strict=True)):
        points = (share - _overhead(plot)) / _point_bytes(plot)
        if share >= needs[n] or points >= _FEWEST_POINTS:
            stride = 1 if share >= needs[n] else math.ceil(len(plot.times) / (points // 2))
            packed.append(_pack_plot(plot, stride) | {"culprit": n in culprits})
    if len(packed) == len(plots):
        return {"plots": packed}
    note = "Plots were left out to keep this file small; relaybench export gives every sample."
    return {"plots": packed, "note": note}


def _is_unbounded(plot: Plot) -> bool:
    """An output can span many decades. A signal or a decision loses nothing in 16 bits."""
    return plot.kind == "output" and not plot.labels


def _point_bytes(plot: Plot) -> float:
    return (2 if plot.labels else 3) * (4 if _is_unbounded(plot) else 2) * 4 / 3


def _overhead(plot: Plot) -> int:
    words = [plot.name, *plot.labels, *(zone.expectation for zone in plot.zones)]
    limits = sum(len(zone.low) + len(zone.high) + 4 for zone in plot.zones)
    return _BYTES_OF_A_HEADING + sum(map(len, words)) + _BYTES_OF_A_LIMIT * limits


def _pack_plot(plot: Plot, stride: int) -> dict[str, Any]:
    encode = _as_floats if _is_unbounded(plot) else _as_steps
    with np.errstate(invalid="ignore", over="ignore"):
        curves = [plot.actual, plot.expected]
        alone = bool(np.isnan(plot.expected).all())
        if not plot.labels and not alone:
            difference = plot.actual - plot.expected
            curves.append((difference + 180) % 360 - 180 if plot.unit == "deg" else difference)
        encoded = encode(_thinned(np.array(curves), stride, plot.readings))
    return {
        "kind": plot.kind,
        "name": printable(plot.name),
        "unit": printable(plot.unit),
        "labels": [printable(label) for label in plot.labels],
        "zones": [
            [printable(zone.expectation), zone.start, zone.end, _short(zone.low), _short(zone.high)]
            for zone in plot.zones
        ],
        "first": round(float(plot.times[0]), 9),
        "last": round(float(plot.times[-1]), 9),
        "samples": len(plot.times),
        "stride": stride,
        "curves": encoded,
        **{name: True for name, holds in (("alone", alone), ("readings", plot.readings)) if holds},
    }


def _short(limits: Sequence[float]) -> list[float]:
    return [float(f"{limit:.7g}") for limit in limits] if all(map(math.isfinite, limits)) else []


def _thinned(curves: Values, stride: int, sparse: bool) -> Values:
    """The least and the greatest of every `stride` samples, so that no spike is lost."""
    if stride == 1:
        return curves
    starts = np.arange(0, curves.shape[1], stride)
    ends = np.minimum(starts + stride, curves.shape[1]) - 1
    least, greatest = (np.fmin, np.fmax) if sparse else (np.minimum, np.maximum)
    low, high = least.reduceat(curves, starts, 1), greatest.reduceat(curves, starts, 1)
    rising = curves[:, starts] <= curves[:, ends]
    pairs = np.stack([np.where(rising, low, high), np.where(rising, high, low)], axis=2)
    return pairs.reshape(len(curves), -1)


def _as_floats(curves: Values) -> list[list[str | float]]:
    return [[_base64(row)] for row in curves.astype("<f4")]


def _as_steps(curves: Values) -> list[list[str | float]]:
    """Each curve as 16-bit steps, then the value of step 0 and the size of a step."""
    finite = np.isfinite(curves)
    filled = np.where(finite, curves, 0)
    low = filled.min(axis=1, keepdims=True)
    step = np.maximum(filled.max(axis=1, keepdims=True) - low, 1e-30) / (_MISSING - 1)
    steps = np.where(finite, np.rint((filled - low) / step), _MISSING).astype("<u2")
    return [[_base64(row), float(low[n, 0]), float(step[n, 0])] for n, row in enumerate(steps)]


def _base64(row: NDArray[Any]) -> str:
    return base64.b64encode(row.tobytes()).decode("ascii")
