"""Panels over one time axis, saved as a picture."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from reference import Samples
from scenarios import InputError
from scenarios.records import opened_for_writing

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_FORMATS = (".png", ".svg", ".pdf")
# Colours that stay apart for colour-blind readers (Okabe and Ito).
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#888888")
_BAND_COLOUR = "#009e73"
_LONGEST_LABEL = 40
_WIDEST_LINEAR_OHMS = 1000
_STYLE = {
    "text.parse_math": False,
    "text.usetex": False,
    "agg.path.chunksize": 10_000,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "svg.fonttype": "none",
}


@dataclass(frozen=True)
class Band:
    """Where a curve is expected. NaN leaves a time out, and an infinite edge is open."""

    low: Samples
    high: Samples


@dataclass(frozen=True)
class Panel:
    """Curves of one unit. With `labels` they are decisions, and their values index those."""

    unit: str
    curves: Mapping[str, Samples]
    labels: tuple[str, ...] = ()
    bands: Sequence[Band] = ()
    notes: Sequence[str] = ()


def check_plot_path(path: Path) -> None:
    if path.suffix.lower() not in _FORMATS:
        raise InputError(path, None, f"a plot's name must end in {' or '.join(_FORMATS)}")


@contextmanager
def picture(path: Path, title: str, height: float) -> Iterator[Figure]:
    """A page to draw on, saved at the end. Raises InputError. It needs no display."""
    check_plot_path(path)
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    with rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(11, height), dpi=110, layout="constrained")
        yield figure
        figure.suptitle(shortened(title, 120), x=0.01, ha="left", fontweight="bold")
        with opened_for_writing(path, "wb") as file:
            figure.savefig(file, format=path.suffix[1:].lower())


def save_plot(path: Path, title: str, times: Samples, panels: Sequence[Panel]) -> None:
    heights = [0.45 + 0.16 * len(panel.labels) if panel.labels else 1.7 for panel in panels]
    extra = sum(0.3 + 0.15 * len(panel.notes) for panel in panels)
    with picture(path, title, sum(heights) + extra + 0.8) as figure:
        column = figure.subplots(len(panels), sharex=True, squeeze=False, height_ratios=heights)
        for axes, panel in zip(column[:, 0], panels, strict=True):
            _draw(axes, times, panel)
        column[-1, 0].set_xlabel("time (s)")


def _draw(axes: Axes, times: Samples, panel: Panel) -> None:
    style = "steps-post" if panel.labels else "default"
    lines = [
        axes.plot(times, values, color=COLOURS[n % len(COLOURS)], lw=1.1, drawstyle=style)[0]
        for n, values in enumerate(panel.curves.values())
    ]
    names = [shortened(name, _LONGEST_LABEL) for name in panel.curves]
    axes.legend(lines, names, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    low, high = _limits(panel)
    # An impedance has no bound as its current vanishes, and would flatten the fault's.
    if panel.unit == "ohm" and high - low > _WIDEST_LINEAR_OHMS:
        axes.set_yscale("symlog", linthresh=1)
        axes.locator_params("y", numticks=7)
        axes.yaxis.set_major_formatter("{x:g}")
    for band in panel.bands:
        edges = np.clip(band.low, low, high), np.clip(band.high, low, high)
        axes.fill_between(times, *edges, color=_BAND_COLOUR, alpha=0.2, lw=0.6)
    if panel.labels:
        axes.set_yticks(range(len(panel.labels)), panel.labels)
    if panel.notes:
        notes = "\n".join(shortened(note, 130) for note in panel.notes)
        axes.set_title(notes, loc="left", fontsize=8, color="#00664a")
    axes.set_ylim(low, high)
    axes.set_ylabel(shortened(panel.unit, _LONGEST_LABEL))
    axes.margins(x=0)
    axes.grid(color="#e4e4e4")


def _limits(panel: Panel) -> tuple[float, float]:
    if panel.labels:
        return -0.3, len(panel.labels) - 0.7
    values = np.concatenate(list(panel.curves.values()))
    values = values[np.isfinite(values)]
    edges = [edge[np.isfinite(edge)] for band in panel.bands for edge in (band.low, band.high)]
    shown = np.concatenate([values, *edges])
    low, high = (float(shown.min()), float(shown.max())) if len(shown) else (0.0, 0.0)
    margin = max(0.08 * (high - low), 0.01 * max(abs(low), abs(high)), 1e-6)
    return low - margin, high + margin


def shortened(text: str, longest: int) -> str:
    shown = "".join(character if character.isprintable() else " " for character in text)
    return shown if len(shown) <= longest else shown[: longest - 1] + "…"
