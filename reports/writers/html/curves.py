"""The plots of every case, kept to a size budget. Failures get the detail first."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from reports.results.record import CaseResult, Check
from reports.results.wording import printable
from reports.store.archive import BAD_ARCHIVE
from reports.store.folder import case_folder_name
from reports.store.plots import Part, Values, encode, pack, packed_plots, unpack
from reports.store.summary import DAMAGE
from reports.writers.html.markup import as_text

Heading = dict[str, Any]

_BYTES_OF_A_CHARACTER = 3 / 4  # in base 64
_CHARACTERS_OF_A_BLOCK = 200
_MOST_FOR_A_CASE = 2_000_000 * _BYTES_OF_A_CHARACTER
_SHARE_OF_THE_URGENT = 0.8
_FEWEST_POINTS = 24
_UNREADABLE = (*BAD_ARCHIVE, *DAMAGE, LookupError, ArithmeticError)
_LEFT_OUT = "Plots were left out to keep this file small; relaybench export gives every sample."


def pack_curves(folder: Path, cases: Sequence[CaseResult], budget: int) -> Iterator[dict[str, Any]]:
    """For each case in turn, so that only one case's samples are in memory. Plots that fit go
    into the page as they are stored."""
    folders = [folder / case_folder_name(case.id) for case in cases]
    room = max(budget - _CHARACTERS_OF_A_BLOCK * len(cases), 0) * _BYTES_OF_A_CHARACTER
    urgent = [case.verdict != "pass" for case in cases]
    shares = _share(room, [_need(case_folder) for case_folder in folders], urgent)
    for case, case_folder, allowed in zip(cases, folders, shares, strict=True):
        try:
            packed, whole = packed_plots(case_folder), True
            if len(packed) > allowed:
                packed, whole = _reduced(packed, case.first_problem, allowed)
            yield {"packed": as_text(packed)} | ({} if whole else {"note": _LEFT_OUT})
        except _UNREADABLE:
            yield {"packed": "", "note": "This case's stored plots are damaged."}


def _need(case_folder: Path) -> float:
    try:
        return min(len(packed_plots(case_folder)), _MOST_FOR_A_CASE)
    except _UNREADABLE:
        return 0


def _share(budget: float, needs: Sequence[float], urgent: Sequence[bool]) -> list[float]:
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


def culprits(check: Check) -> list[str]:
    """The names of the plots that show what a check judged: signals, for the analog layer."""
    name = printable(check.name)
    analog = check.layer == "analog"
    return [name.rpartition(".")[0]] if analog else [name, f"{name}.re", f"{name}.im"]


def _reduced(packed: bytes, problem: Check | None, allowed: float) -> tuple[bytes, bool]:
    """Within `allowed` bytes, and whether every plot is still there."""
    plots = unpack(packed)
    names = culprits(problem) if problem else []
    parts = [encode(*plot) for plot in plots]
    needs = [len(pack([part])) for part in parts]
    shares = _share(allowed, needs, [heading["name"] in names for heading, _ in plots])
    fitted = (
        part if need <= share else _fitted(*plot, need, share)
        for plot, part, need, share in zip(plots, parts, needs, shares, strict=True)
    )
    kept = [part for part in fitted if part]
    return pack(kept) if kept else b"", len(kept) == len(plots)


def _fitted(heading: Heading, curves: Values, need: int, share: float) -> Part | None:
    """Thinned until it fits. The difference is then a curve of its own, with its own extremes."""
    if not heading["labels"] and not heading["alone"]:
        with np.errstate(invalid="ignore", over="ignore"):
            difference = curves[0] - curves[1]
            wrapped = (difference + 180) % 360 - 180 if heading["unit"] == "deg" else difference
        curves = np.array([*curves, wrapped])
    size, stride = need, 4
    while share > 0:
        stride = math.ceil(1.1 * stride * size / share)
        if 2 * curves.shape[1] / stride < _FEWEST_POINTS:
            break
        thinned = _thinned(curves, stride, heading["readings"])
        with np.errstate(over="ignore"):
            rounded = thinned.astype(np.float32).astype("<f8")
        part = encode(heading | {"stride": stride}, rounded)
        if (size := len(pack([part]))) <= share:
            return part
    return None


def _thinned(curves: Values, stride: int, sparse: bool) -> Values:
    """The least and the greatest of every `stride` samples, so that no spike is lost."""
    starts = np.arange(0, curves.shape[1], stride)
    ends = np.minimum(starts + stride, curves.shape[1]) - 1
    least, greatest = (np.fmin, np.fmax) if sparse else (np.minimum, np.maximum)
    low, high = least.reduceat(curves, starts, 1), greatest.reduceat(curves, starts, 1)
    rising = curves[:, starts] <= curves[:, ends]
    pairs = np.stack([np.where(rising, low, high), np.where(rising, high, low)], axis=2)
    return pairs.reshape(len(curves), -1)
