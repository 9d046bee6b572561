"""The comparison of blocks as one picture: the table's figures as bars, and the curves behind."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from bench.tools.offline import trials
from bench.tools.offline.meters import Meter
from bench.tools.offline.plots import COLOURS, picture, shortened
from bench.tools.offline.trials import COSTS, ERRORS, Figure
from reference import Samples, Sampling
from reference.estimators import LEAST_SQUARES_NAMES, fit_sweep

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Styled = Sequence[tuple[Meter, dict[str, Any]]]

_LEAST_PERCENT = 0.01
_LEAST_GAIN = 1e-3
_HIGHEST_ORDER = 12
_DASHES = ("-", "-", (0, (7, 2)), (0, (5, 2)), (0, (3, 3)), (0, (6, 1.5)), (0, (1.5, 2.5)))
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_GREY = "#777777"


def save_comparison(
    path: Path, title: str, meters: Sequence[Meter], values: Mapping[str, Samples]
) -> None:
    """`values` has, by a figure's name, its value for each meter."""
    # Some blocks give the very same curve, and dashes let each show through the next.
    styled = [
        (meter, {"color": COLOURS[n % len(COLOURS)], "ls": _DASHES[n % len(_DASHES)], "lw": 1.4})
        for n, meter in enumerate(meters)
    ]
    read = [entry for entry in styled if entry[0].kind != "other"]
    fits = [entry for entry in styled if entry[0].block.algorithm.name in LEAST_SQUARES_NAMES]
    bars = 0.6 + 0.22 * len(meters)
    legend = 0.2 + 0.2 * math.ceil(len(read) / 3)
    heights = [2 * bars, *([legend, 5.6] if read else []), *([2.9] if fits else [])]
    with picture(path, title, sum(heights) + 0.4) as page:
        parts = page.subfigures(len(heights), height_ratios=heights, squeeze=False)[:, 0]
        for part, figures in zip(parts[0].subfigures(2), (COSTS, ERRORS), strict=True):
            for axes, figure in zip(
                part.subplots(1, len(figures), sharey=True), figures, strict=True
            ):
                _bars(axes, figure, values[figure.name], styled)
        if read:
            grid = parts[2].subplots(2, 2).ravel()
            for axes, draw in zip(grid, (_response, _settling, _decay, _off_nominal), strict=True):
                draw(axes, read, meters[0].chain.sampling)
            labels = [shortened(meter.label, 48) for meter, _ in read]
            parts[1].legend(grid[0].lines, labels, loc="center", ncols=3, frameon=False)
        if fits:
            _fits(parts[-1].subplots(1, 2), fits)


def _bars(axes: Axes, figure: Figure, values: Samples, styled: Styled) -> None:
    """Each bar carries its figure. One that dwarfs the others is cut short, and hatched."""
    sizes = np.nan_to_num(values * figure.scale)
    visible = np.sort(sizes[sizes >= _LEAST_PERCENT])
    longest = min(visible[-1], 20 * visible[(len(visible) - 1) // 2]) if len(visible) else 1.0
    colours = [style["color"] for _, style in styled]
    bars = axes.barh(range(len(sizes)), np.minimum(sizes, longest), 0.7, color=colours)
    for bar in (bars[n] for n in np.flatnonzero(sizes > longest)):
        bar.set(hatch="///", edgecolor="white", linewidth=0)
    axes.bar_label(bars, [figure.text(value) for value in values], padding=3, fontsize=8)
    axes.set_yticks(range(len(sizes)), [shortened(meter.label, 48) for meter, _ in styled])
    axes.set(xlim=(0, 1.6 * longest), ylim=(len(sizes) - 0.5, -0.5), xticks=[])
    axes.tick_params(left=False)
    axes.spines["bottom"].set_visible(False)
    unit = "error, %" if figure in ERRORS else figure.unit
    axes.set_title(f"{figure.heading}\n{unit}", loc="left", fontsize=9)


def _response(axes: Axes, styled: Styled, sampling: Sampling) -> None:
    highest = max(_HIGHEST_ORDER, *(meter.harmonic + 2 for meter, _ in styled))
    orders = np.arange(10 * min(2 * highest, sampling.samples_per_cycle) + 1) / 20
    _sweep(axes, styled, orders * sampling.frequency, orders, trials.response, 1)
    axes.set_xlim(0, orders[-1] * sampling.frequency)
    if any(meter.kind == "impedance" for meter, _ in styled):
        axes.text(0.02, 0.03, "an impedance block has none", color=_GREY, transform=axes.transAxes)
    _finish(axes, "Frequency response, at the worst phase", "frequency (Hz)", "gain", _LEAST_GAIN)


def _settling(axes: Axes, styled: Styled, sampling: Sampling) -> None:
    for meter, style in styled:
        gap = trials.switch_on(meter)[: meter.reach + 1]
        milliseconds = 1e3 * np.arange(1, len(gap) + 1) / sampling.rate
        axes.plot(milliseconds, np.maximum(100 * gap, 1e-12), drawstyle="steps-post", **style)
    axes.axhline(100 * trials.SETTLED, color=_GREY, lw=0.7)
    axes.set_xlim(0, 1.08 * axes.get_xlim()[1])
    _finish(axes, "Settling after a sine is switched on", "time (ms)", "still to go (%)", 0.1)


def _decay(axes: Axes, styled: Styled, sampling: Sampling) -> None:
    seconds = np.geomspace(0.005, 0.5, 25)
    _sweep(axes, styled, 1e3 * seconds, seconds, trials.dc_error, 100)
    axes.set_xscale("log")
    axes.set_xticks([5, 10, 20, 40, 100, 200, 500])
    axes.xaxis.set_major_formatter("{x:g}")
    _finish(axes, "A fully offset current", "time constant (ms)", "error (%)", _LEAST_PERCENT)


def _off_nominal(axes: Axes, styled: Styled, sampling: Sampling) -> None:
    speeds = np.linspace(0.9, 1.1, 41)
    _sweep(axes, styled, speeds * sampling.frequency, speeds, trials.error_at_speed, 100)
    _finish(axes, "Off nominal frequency", "frequency (Hz)", "error (%)", 0)


def _sweep(
    axes: Axes,
    styled: Styled,
    shown: Samples,
    points: Samples,
    trial: Callable[[Meter, float], float],
    scale: float,
) -> None:
    for meter, style in styled:
        found = np.array([trial(meter, point) for point in points])
        axes.plot(shown, np.maximum(scale * found, 1e-12), **style)


def _fits(pair: Sequence[Axes], styled: Styled) -> None:
    """A dot marks each block's own window."""
    for meter, style in styled:
        sweep = fit_sweep(meter.block.settings, meter.chain.sampling)
        largest = [max(found.largest_sine, found.largest_cosine) for found in sweep.values()]
        own = [n for n, window in enumerate(sweep) if window == meter.block.settings["window"]]
        for axes, curve in zip(pair, (largest, [f.condition for f in sweep.values()]), strict=True):
            axes.plot(list(sweep), curve, marker="o", markevery=own, **style)
    fourier = 2 / styled[0][0].chain.sampling.samples_per_cycle
    pair[0].axhline(fourier, color=_GREY, lw=0.7)
    place = pair[0].get_yaxis_transform()
    pair[0].text(
        0.01, 1.2 * fourier, "full-cycle Fourier", color=_GREY, va="bottom", transform=place
    )
    _finish(pair[0], "Least squares: largest coefficient", "window (samples)", "", fourier / 4)
    _finish(pair[1], "Least squares: condition number of AᵀA", "window (samples)", "", 0.5)


def _finish(axes: Axes, title: str, x_label: str, y_label: str, least: float) -> None:
    """A curve leaves the panel below `least`. The axis is logarithmic unless that is 0."""
    top = max(np.nan_to_num(line.get_ydata()).max(initial=0) for line in axes.lines)
    if least:
        axes.set_ylim(least, max(2 * top, 100 * least))
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter(_power_of_ten)
    else:
        axes.set_ylim(0, max(1.05 * top, 1))
    axes.minorticks_off()
    axes.set_title(title, loc="left", fontsize=10)
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.margins(x=0)
    axes.grid(color="#e4e4e4")


def _power_of_ten(value: float, position: float) -> str:
    if value < 1e4:
        return f"{value:g}"
    return "10" + str(round(math.log10(value))).translate(_SUPERSCRIPTS)
