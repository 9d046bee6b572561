"""Draws docs/pictures from the product: `python docs/scripts/pictures.py [FOLDER]`.

Lines differ in their dashes as well as their colour, so that a picture reads in grey.
"""

import cmath
import math
import re
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import yaml
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Arc, Polygon, Rectangle
from PIL import Image

sys.path.insert(0, str(Path(__file__).parents[2]))  # this source, not an installed copy

from bench.benchfile.schema import load_bench
from scenarios import Case, load_cases
from scenarios.cases import TimeCurve, of_block
from scenarios.cases.expectations.curves import A_P_B
from scenarios.models import SOURCES

DOCS = Path(__file__).parents[1]
WITNESS_BENCH = DOCS.parent / "examples/witness/bench.yaml"

Point = tuple[float, float]

STYLE: Any = {"font.size": 11, "axes.spines.top": False, "axes.spines.right": False}
BLUE, ORANGE, GREY, PALE = "#17479e", "#c85a00", "#666666", "#e3ebf7"
LINES = ((BLUE, "-"), (ORANGE, "--"), ("black", ":"), (GREY, "-."))
SAMPLES_A_SECOND = 20_000
# The signals of each panel, from the top. A model that is not here gets a panel for each unit.
PANELS = {
    "line_fault": (("ia", "ib", "ic"), ("ua", "ub", "uc")),
    "open_phase": (("ia", "ib", "ic"), ("ua", "ub", "uc")),
    "transformer_fault": (("i1", "i2"), ("id",)),
}
# A scenario must have a relay, and this one fits every source.
ANY_RELAY = {
    "relay": {"outputs": {"trip": "decision"}},
    "expect": [{"output": "trip", "stays": False}],
}
CHANNELS_A_GENERATOR = 2


def new_figure(height: float) -> Figure:
    """800 pixels wide."""
    return Figure(figsize=(8, height), dpi=100, layout="constrained")


def save(figure: Figure, path: Path) -> None:
    """With few colours, which keeps the file small."""
    figure.savefig(path)
    with Image.open(path) as drawn:
        image = drawn.convert("RGB")
    image.quantize(64, Image.Quantize.MAXCOVERAGE).save(path, optimize=True)


def case_of(**sections: object) -> Case:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "picture.yaml")
        scenario = {"frequency": "50 Hz", **sections}
        path.write_text(yaml.safe_dump(scenario, sort_keys=False), encoding="utf-8")
        return load_cases(path)[0]


def note(axes: Axes, text: str, point: Point, place: Point) -> None:
    arrow = {"arrowstyle": "->", "color": GREY}
    axes.annotate(text, point, place, ha="center", va="center", arrowprops=arrow)


# Source models


def documented_source(model: str) -> Any:
    page = (DOCS / "models.md").read_text(encoding="utf-8")
    for example in re.findall(r"```yaml\n(.*?)```", page, re.DOTALL):
        if re.search(rf"\bmodel: {model}\b", example):
            return yaml.safe_load(example)["source"]
    raise SystemExit(f"docs/models.md has no example with 'model: {model}'")


def source_picture(model: str) -> Figure:
    stimulus = case_of(source=documented_source(model), **ANY_RELAY).stimulus
    units = stimulus.units
    by_unit = [[n for n in units if units[n] == unit] for unit in dict.fromkeys(units.values())]
    panels: Sequence[Sequence[str]] = PANELS.get(model, by_unit)
    times = np.arange(0, stimulus.duration, 1 / SAMPLES_A_SECOND)
    signals = stimulus.sample([name for names in panels for name in names], times)

    figure = new_figure(1.2 + 1.7 * len(panels))
    column = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    for axes, names in zip(column, panels, strict=True):
        for name, (colour, dashes) in zip(names, LINES[: len(names)], strict=True):
            axes.plot(1e3 * times, signals[name], color=colour, ls=dashes, lw=1.3, label=name)
        unit = units[names[0]]
        axes.set_ylabel(f"{'voltage' if unit == 'V' else 'current'}, {unit}")
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
        axes.grid(axis="y", color="#dddddd")
        for time in stimulus.events.values():
            axes.axvline(1e3 * time, color=GREY, lw=0.8, zorder=0)
    column[-1].set(xlabel="time, ms", xlim=(0, 1e3 * stimulus.duration))

    events: dict[float, list[str]] = {}
    for name, time in stimulus.events.items():
        events.setdefault(round(1e3 * time, 3), []).append(name)
    top = column[0].secondary_xaxis("top")
    top.set_xticks(list(events), [", ".join(names) for names in events.values()])
    return figure


# Characteristics

STEADY = {"model": "states", "states": [{"duration": "1 s", "i1": "1 A", "i2": "1 A", "u": "9 V"}]}
PHASORS = {
    "current": {"algorithm": "fourier_full", "x": "i1"},
    "voltage": {"algorithm": "fourier_full", "x": "u"},
    "z": {"algorithm": "impedance", "u": "voltage", "i": "current"},
}


def characteristic(algorithm: str, **settings: object) -> Any:
    """The line that the report draws for this block's trip."""
    blocks = PHASORS | {"element": {"algorithm": algorithm, **settings}}
    case = case_of(source=STEADY, relay={"samples_per_cycle": 32, "blocks": blocks})
    return of_block(case.chain, "element.trip")


def overcurrent_picture() -> Figure:
    figure = new_figure(4.8)
    multiples = np.geomspace(1.1, 20, 200)
    for axes, family in zip(figure.subplots(1, 2, sharey=True), ("iec", "ieee"), strict=True):
        names = [name for name in A_P_B if name.startswith(f"{family}_")]
        for name, (colour, dashes) in zip(names, LINES[: len(names)], strict=True):
            shape: TimeCurve = characteristic("overcurrent", x="current.rms", pickup=1, curve=name)
            axes.loglog(multiples, shape.curve.time(multiples), color=colour, ls=dashes, label=name)
        axes.set(xlim=(1, 20), ylim=(0.1, 1000), xlabel="current, in multiples of pickup")
        axes.set_xticks([1, 2, 5, 10, 20], ["1", "2", "5", "10", "20"])
        axes.set_yticks([0.1, 1, 10, 100, 1000], ["0.1", "1", "10", "100", "1000"])
        axes.grid(color="#dddddd")
        axes.legend(title="curve", loc="upper right", fontsize=10, framealpha=1)
    figure.axes[0].set_ylabel("operate time, s (with tms: 1)")
    return figure


def differential_picture() -> Figure:
    settings = {"i1": "i1", "i2": "i2", "pickup": 0.5, "slope": 0.3, "high_set": 5}
    one = characteristic("transformer_differential", **settings)
    two = characteristic("dual_slope_differential", **settings, knee=4, second_slope=0.7)
    figure = new_figure(4.4)
    axes = figure.subplots()
    bias, operate = np.transpose(two.line())
    axes.fill_between(bias, operate, 6, color=PALE)
    axes.plot(bias, operate, color=BLUE, lw=2, label="dual_slope_differential")
    axes.plot(*np.transpose(one.line()), color=ORANGE, ls="--", label="transformer_differential")
    axes.axhline(two.high_set, color=GREY, ls=":")

    def at(current: float) -> Point:
        return current, float(np.interp(current, bias, operate))

    note(axes, f"pickup: {two.pickup:g} A", at(0.8), (1.1, 1.4))
    note(axes, f"slope: {100 * two.slope:g} %", at(2.8), (3.7, 0.3))
    note(axes, f"knee: {two.knee:g} A", at(two.knee), (3.6, 2.1))
    note(axes, f"second_slope: {100 * two.second_slope:g} %", at(7), (5.2, 4.0))
    axes.text(0.2, two.high_set + 0.1, f"high_set: {two.high_set:g} A")
    axes.text(1.2, 3.2, "operates", color=BLUE, weight="bold")
    axes.set(xlim=(0, 12), ylim=(0, 6))
    axes.set(xlabel="bias = (|i1| + |i2|) / 2, A", ylabel="operate = |i1 + i2|, A")
    axes.legend(loc="lower right", frameon=False)
    return figure


def distance_picture() -> Figure:
    reach, resistance, angle = 8, 5, 75
    zone = {"reach": reach, "angle": angle}
    mho = characteristic("mho", u="voltage", i="current", **zone)
    box = characteristic("distance", r="z.r", x="z.x", resistance=resistance, **zone)
    figure = new_figure(4.2)
    left, right = figure.subplots(1, 2, sharey=True)
    along = cmath.rect(1, math.radians(angle))
    for axes, shape, title in ((left, mho, "mho"), (right, box, "distance")):
        axes.add_patch(Polygon(shape.line(), facecolor=PALE, edgecolor=BLUE, lw=2))
        axes.axhline(0, color=GREY, lw=0.8)
        axes.axvline(0, color=GREY, lw=0.8)
        axes.add_patch(Arc((0, 0), 3, 3, theta2=angle))
        axes.text(0.9, 1.7, f"angle: {angle}°", fontsize=10)
        axes.set(xlim=(-5, 8), ylim=(-2, 10), aspect="equal", xlabel="R, Ω", title=title)
    left.set_ylabel("X, Ω")

    def span(axes: Axes, start: complex, end: complex) -> None:
        arrow = {"arrowstyle": "<->", "shrinkA": 0, "shrinkB": 0}
        axes.annotate("", (end.real, end.imag), (start.real, start.imag), arrowprops=arrow)

    span(left, 0, reach * along)
    left.text(1.5, 4.2, f"reach: {reach} Ω", fontsize=10)
    right.plot([0, 10 * along.real], [0, 10 * along.imag], color=GREY, ls="--", lw=1)
    span(right, -4.3, complex(-4.3, reach))
    right.text(-4.1, 1, f"reach: {reach} Ω", rotation=90, fontsize=10)
    span(right, 5.5 * along, 5.5 * along + resistance)
    right.text(4.1, 5.6, f"resistance:\n{resistance} Ω", ha="center", fontsize=10)
    return figure


# Wiring


class Schematic:
    """Symbols on a sheet that is 80 units wide. Wires that cross are joined only at a dot."""

    def __init__(self, height: float) -> None:
        self.figure = Figure(figsize=(8, height / 10), dpi=100)
        self.axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, 80), ylim=(0, height))
        self.axes.set_axis_off()

    def text(self, x: float, y: float, text: str, align: str = "center", **style: Any) -> None:
        self.axes.text(x, y, text, ha=align, va="center", fontsize=10, **style)

    def wire(self, *points: Point, colour: str = "black", dashes: str = "-") -> None:
        self.axes.plot(*zip(*points, strict=True), color=colour, ls=dashes, lw=1.4, zorder=2)

    def dot(self, x: float, y: float, colour: str = "black") -> None:
        self.axes.plot(x, y, "o", color=colour, ms=5)

    def box(self, x: float, y: float, width: float, height: float) -> None:
        self.axes.add_patch(Rectangle((x, y), width, height, fc=PALE, ec=GREY))

    def part(self, x: float, y: float, width: float, height: float) -> None:
        """By its centre. It hides the wire that it lies on."""
        corner = (x - width / 2, y - height / 2)
        self.axes.add_patch(Rectangle(corner, width, height, fc="white", ec="black", zorder=2.5))

    def ground(self, x: float, y: float) -> None:
        self.wire((x, y), (x, y - 1))
        for depth, half in ((1, 1.1), (1.5, 0.7), (2, 0.3)):
            self.wire((x - half, y - depth), (x + half, y - depth))

    def diode(self, x: float, y: float) -> None:
        """With its cathode on top."""
        corners = [(x - 0.9, y - 0.7), (x + 0.9, y - 0.7), (x, y + 0.7)]
        self.axes.add_patch(Polygon(corners, color="black"))
        self.wire((x - 0.9, y + 0.8), (x + 0.9, y + 0.8))


def wiring_picture() -> Figure:
    bench = load_bench(str(WITNESS_BENCH))
    assert bench.witness is not None
    sheet = Schematic(66)
    sheet.box(64, 41, 14, 23)
    sheet.text(71, 62, "your relay", weight="bold")
    sheet.ground(76, 41)
    sheet.box(24, 21, 54, 7)
    sheet.text(51, 23, "witness", weight="bold")
    sheet.ground(76, 21)

    tops = [64 - 13.5 * n for n in range(len(bench.generators))]
    for number, top in enumerate(tops, 1):
        sheet.box(6, top - 9, 14, 9)
        sheet.text(7, top - 1.5, f"generator {number}", "left", weight="bold")
        sheet.ground(18, top - 9)
        sheet.wire((6, top - 5), (3, top - 5), (3, 28), colour=GREY, dashes="--")
        if number > 1:
            arrow = {"arrowstyle": "->", "shrinkA": 0, "shrinkB": 0}
            sheet.axes.annotate("", (8, top), (8, top + 4.5), arrowprops=arrow)
            sheet.text(8.7, top + 2.3, "trigger", "left")
    sheet.box(1, 21, 10, 7)
    sheet.text(6, 24.5, "PC", weight="bold")
    sheet.text(4, 34, "LAN or USB", "left")
    sheet.wire((11, 24.5), (24, 24.5), colour=GREY, dashes="--")
    sheet.text(17.5, 26, "serial")

    for n, (signal, place) in enumerate(bench.relay.inputs.items()):
        generator, channel = divmod(place.input - 1, CHANNELS_A_GENERATOR)
        source, y, tap = tops[generator] - 4.5 - 3 * channel, 59.5 - 3 * n, 30 + 8 * n
        sheet.text(19.5, source, f"CH{channel + 1}", "right")
        sheet.wire((20, source), (25, source), (25, y), (64, y), colour=BLUE)
        sheet.text(60, y + 1.1, signal, color=BLUE)
        sheet.text(64.5, y, f"input {place.input}", "left")
        sheet.dot(tap, y, BLUE)
        sheet.wire((tap, y), (tap, 28), colour=BLUE)
        sheet.part(tap, 37, 6, 4)
        sheet.text(tap, 37, "filter")
        sheet.text(tap, 26.7, f"input {place.input}")

    ((name, contact),) = bench.relay.contacts.items()
    sheet.text(71, 48.5, f"{name}: a dry\ncontact")
    sheet.wire((67, 44), (54, 44), (54, 28))
    sheet.wire((67, 44), (70.2, 45.6))
    sheet.wire((70.5, 44), (72, 44), (72, 39), (66, 39), (66, 28))
    sheet.part(54, 37, 1.5, 4)
    sheet.text(55.3, 37, "1 kΩ", "left")
    sheet.text(54, 26.7, "3.3 V")
    sheet.text(66, 26.7, f"input {contact.input}")
    sheet.dot(66, 33)
    sheet.wire((66, 33), (76, 33))
    sheet.part(71, 33, 4, 1.5)
    sheet.text(71, 35, "10 kΩ")
    sheet.ground(76, 33)

    draw_filter(sheet, bench.witness.gain)
    advice = "Join all grounds.\n\nNever wire a CT, a VT,\nthe mains or a trip circuit."
    sheet.text(58, 9, advice, "left")
    return sheet.figure


def draw_filter(sheet: Schematic, gain: float) -> None:
    sheet.axes.add_patch(Rectangle((1, 1), 54, 17, fill=False, ec=GREY))
    sheet.text(2, 16, "each filter", "left", weight="bold")
    sheet.text(2, 10, "signal", "left")
    sheet.wire((7, 10), (47, 10), colour=BLUE)
    sheet.text(47.5, 10, "witness\ninput", "left")
    sheet.part(12, 10, 4, 1.5)
    sheet.text(12, 12, "1 kΩ")
    for x in (17, 27, 37):
        sheet.dot(x, 10)
        sheet.ground(x, 4)
    sheet.wire((17, 10), (17, 7.2))
    sheet.wire((17, 6.4), (17, 4))
    for y in (7.2, 6.4):
        sheet.wire((15.7, y), (18.3, y))
    sheet.text(18.8, 6.8, "15 nF", "left")
    sheet.wire((27, 10), (27, 4))
    sheet.part(27, 6.6, 1.5, 4)
    sheet.text(28.3, 6.8, f"{gain / (1 - gain):.2g} kΩ", "left")
    sheet.text(27, 12, f"for gain: {gain:g}")
    sheet.wire((37, 15.3), (37, 4))
    sheet.text(35.3, 16.5, "witness's 3.3 V", "left")
    for y in (12.8, 6.8):
        sheet.diode(37, y)
        sheet.text(38.6, y, "Schottky", "left")


def pictures() -> Iterator[tuple[str, Figure]]:
    yield "wiring-witness", wiring_picture()
    yield "characteristic-overcurrent", overcurrent_picture()
    yield "characteristic-differential", differential_picture()
    yield "characteristic-distance", distance_picture()
    for model in SOURCES:
        if model != "record":  # it looks like whatever was recorded
            yield f"source-{model}", source_picture(model)


if __name__ == "__main__":
    target = Path(sys.argv[1]) if sys.argv[1:] else DOCS / "pictures"
    target.mkdir(exist_ok=True)
    with matplotlib.rc_context(STYLE):
        for name, figure in pictures():
            save(figure, target / f"{name}.png")
