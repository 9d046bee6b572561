"""The curves behind a case's verdict, packed once, in the form that the report's script reads.

Deflated: a line of JSON with a heading for each plot, then their curves. A curve is float64, split
into eight planes of bytes. The first is less its previous sample and the second less the first,
byte by byte, which leaves most planes zero. Those are left out, and `planes` tells which remain.
"""

import json
import math
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reports.results.wording import printable
from reports.store.archive import ARCHIVE, add_files, open_archive

Values = NDArray[np.float64]

PLOTS = "plots.z"
FORMAT_1_PLOTS = "plots.bin"
_PARTS_OF_A_STEP = 32
_WHOLE_BYTES = 1.5 * 2**20  # added to a count of steps, it puts the point between two bytes
_FINE_BITS = 2**21 - 1  # below 1/256 of the last place of a float32
_ERROR_OF_A_DIFFERENCE = 0.01  # of the largest
_STEPS_IF_UNKNOWN = 4096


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

    With `readings`, `actual` is NaN but at the times when the relay gave one. `step` is what
    a code of the ADC stands for, if `actual` came from one.
    """

    kind: Literal["signal", "output"]
    name: str
    unit: str
    times: Values
    actual: Values
    expected: Values
    labels: tuple[str, ...] = ()
    zones: tuple[Zone, ...] = ()
    readings: bool = False
    step: float = 0.0


class Part(NamedTuple):
    """A plot, ready to be joined to others."""

    heading: dict[str, Any]
    planes: bytes


def save_plots(case_folder: Path, plots: Sequence[Plot]) -> None:
    if parts := [part_of(plot) for plot in plots if len(plot.times)]:
        add_files(case_folder, {PLOTS: pack(parts)})


def packed_plots(case_folder: Path) -> bytes:
    """Empty if the case has none. Raises one of BAD_ARCHIVE or DAMAGE."""
    if (case_folder / ARCHIVE).exists():
        with open_archive(case_folder) as archive:
            return archive.read(PLOTS) if PLOTS in archive.namelist() else b""
    if (case_folder / FORMAT_1_PLOTS).exists():
        return pack([part_of(plot) for plot in _format_1(case_folder / FORMAT_1_PLOTS)])
    return b""


def pack(parts: Sequence[Part]) -> bytes:
    headings = [part.heading for part in parts]
    line = json.dumps(headings, separators=(",", ":"), default=float, allow_nan=False)
    return zlib.compress(b"".join([line.encode(), b"\n", *(part.planes for part in parts)]), 4)


def part_of(plot: Plot) -> Part:
    heading = {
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
        "stride": 1,
        "step": plot.step,
        "alone": bool(np.isnan(plot.expected).all()),
        "readings": plot.readings,
    }
    return encode(heading, np.array([plot.actual, plot.expected], "<f8"))


def _short(limits: Sequence[float]) -> list[float]:
    return [float(f"{limit:.7g}") for limit in limits] if all(map(math.isfinite, limits)) else []


def encode(heading: dict[str, Any], curves: Values) -> Part:
    """With a `step`, a curve is `base` + `step` * what is stored."""
    step, base = heading["step"], 0.0
    with np.errstate(all="ignore"):
        if step and math.isfinite(origin := curves[0, 0] % step):
            parts = np.rint((curves - origin) * (_PARTS_OF_A_STEP / step))
            curves, base = parts / _PARTS_OF_A_STEP + _WHOLE_BYTES, origin - _WHOLE_BYTES * step
        else:
            curves, step = curves if heading["labels"] else _coarse(curves), 0.0
    planes = curves.view(np.uint8).reshape(len(curves), -1, 8).transpose(0, 2, 1).copy()
    planes[1] -= planes[0]
    planes[0, :, 1:] -= planes[0, :, :-1].copy()
    used = planes.any(axis=2)
    masks = np.packbits(used, axis=1, bitorder="little").ravel().tolist()
    stored = {"step": step, "base": base, "points": curves.shape[1], "planes": masks}
    return Part(heading | stored, planes[used].tobytes())


def _coarse(curves: Values) -> Values:
    """Less their finest bits, unless those are what the two curves differ in."""
    coarse = (curves.view("<i8") & ~_FINE_BITS).view("<f8")
    difference = curves[0] - curves[1]
    finite = np.isfinite(difference)
    error = np.abs(coarse[0] - coarse[1] - difference).max(initial=0, where=finite)
    largest = np.abs(difference).max(initial=0, where=finite)
    return coarse if error <= _ERROR_OF_A_DIFFERENCE * largest else curves


def unpack(packed: bytes) -> list[tuple[dict[str, Any], Values]]:
    """Each plot's heading and curves, as the report's script reads them."""
    line, _, body = zlib.decompress(packed).partition(b"\n")
    rest, plots = np.frombuffer(body, np.uint8), []
    for heading in json.loads(line):
        masks, points = np.array(heading["planes"], np.uint8), heading["points"]
        used = np.unpackbits(masks[:, None], axis=1, bitorder="little").astype(bool)
        stored, rest = np.split(rest, [used.sum() * points])
        stored = stored.reshape(used.sum(), points)
        planes = np.zeros((len(masks), 8, points), np.uint8)
        planes[used] = stored
        planes[0] = planes[0].cumsum(axis=1, dtype=np.uint8)
        planes[1] += planes[0]
        curves = planes.transpose(0, 2, 1).copy().view("<f8")[..., 0]
        step = heading["step"]
        plots.append((heading, heading["base"] + step * curves if step else curves))
    return plots


def _format_1(path: Path) -> list[Plot]:
    """A line of JSON, then each plot's two curves as float64."""
    heading, _, body = path.read_bytes().partition(b"\n")
    curves = np.frombuffer(body, "<f8")
    plots, start = [], 0
    for kind, name, unit, labels, zones, first, last, count, *readings in json.loads(heading):
        both = curves[start : start + 2 * count].reshape(2, count)
        drawn = np.linspace(first, last, count), both[0], both[1]
        step = float(np.ptp(both)) / _STEPS_IF_UNKNOWN if kind == "signal" else 0.0
        wanted = tuple(Zone(*zone) for zone in zones)
        plots.append(Plot(kind, name, unit, *drawn, tuple(labels), wanted, any(readings), step))
        start += 2 * count
    return plots
