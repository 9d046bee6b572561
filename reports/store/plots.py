"""The curves behind a case's verdict, as the run folder stores them for the report."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

# A line of JSON, then each plot's two curves. An .npz would take ten times as long to open.
PLOTS = "plots.bin"
_NUMBER = np.dtype("<f8")


class Zone(NamedTuple):
    """Where an expectation wants an output, from `start` to `end`. `low` and `high` are limits at
    evenly spaced times over that window; one value is a constant, and none is no limit."""

    expectation: str
    start: float
    end: float
    low: Sequence[float] = ()
    high: Sequence[float] = ()


@dataclass(frozen=True)
class Plot:
    """Against evenly spaced scenario times: a signal as captured and as intended, or an output as
    the board gave it and as the reference does. `labels` names the values of a decision.

    With `readings`, `actual` is NaN but at the times when the relay gave one.
    """

    kind: Literal["signal", "output"]
    name: str
    unit: str
    times: NDArray[np.float64]
    actual: NDArray[np.float64]
    expected: NDArray[np.float64]
    labels: tuple[str, ...] = ()
    zones: tuple[Zone, ...] = ()
    readings: bool = False


def save_plots(case_folder: Path, plots: Sequence[Plot]) -> None:
    plots = [plot for plot in plots if len(plot.times)]
    if not plots:
        return
    index = [
        [p.kind, p.name, p.unit, p.labels, p.zones, p.times[0], p.times[-1], len(p.times)]
        + [True] * p.readings
        for p in plots
    ]
    curves = np.concatenate([curve for p in plots for curve in (p.actual, p.expected)])
    heading = json.dumps(index, default=float).encode()
    (case_folder / PLOTS).write_bytes(heading + b"\n" + curves.astype(_NUMBER).tobytes())


def load_plots(case_folder: Path) -> list[Plot]:
    """Raises OSError if there are none, and ValueError if they are damaged."""
    heading, _, body = (case_folder / PLOTS).read_bytes().partition(b"\n")
    curves = np.frombuffer(body, _NUMBER)
    plots, start = [], 0
    for kind, name, unit, labels, zones, first, last, count, *readings in json.loads(heading):
        actual, expected = curves[start : start + 2 * count].reshape(2, count)
        times = first + (last - first) / max(count - 1, 1) * np.arange(count, dtype=np.float64)
        wanted = tuple(Zone(*zone) for zone in zones)
        curve = Plot(
            kind, name, unit, times, actual, expected, tuple(labels), wanted, any(readings)
        )
        plots.append(curve)
        start += 2 * count
    return plots
