"""The curves behind a case's verdict, as the run folder stores them for the report."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

_FILE = "plots.npz"


@dataclass(frozen=True)
class Plot:
    """Against scenario time: a signal as captured and as intended, or an output as the board gave
    it and as the reference does. `labels` names the values of a decision."""

    kind: Literal["signal", "output"]
    name: str
    unit: str
    times: NDArray[np.float64]
    actual: NDArray[np.float64]
    expected: NDArray[np.float64]
    labels: tuple[str, ...] = ()


def save_plots(case_folder: Path, plots: Sequence[Plot]) -> None:
    if not plots:
        return
    index = [[plot.kind, plot.name, plot.unit, plot.labels, len(plot.times)] for plot in plots]
    curves = np.hstack([(plot.times, plot.actual, plot.expected) for plot in plots])
    np.savez(case_folder / _FILE, index=json.dumps(index), curves=curves.astype(np.float32))


def load_plots(case_folder: Path) -> list[Plot]:
    if not (case_folder / _FILE).exists():
        return []
    with np.load(case_folder / _FILE) as stored:
        index, curves = json.loads(str(stored["index"])), stored["curves"].astype(np.float64)
    plots, start = [], 0
    for kind, name, unit, labels, length in index:
        times, actual, expected = curves[:, start : start + length]
        plots.append(Plot(kind, name, unit, times, actual, expected, tuple(labels)))
        start += length
    return plots
