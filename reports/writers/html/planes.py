"""The geometry of a characteristic: what to show of its plane, and its band of tolerance."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

Point = Sequence[float]
Json = Mapping[str, Any]

_WIDEST_GAP = math.radians(100)  # between two tests of a zone, for a band to join them
_FURTHEST = 3  # sizes of a zone, for a shot to be in its picture


class Axis(NamedTuple):
    low: float
    high: float
    log: bool = False

    def share(self, value: float) -> float:
        """From 0 at `low` to 1 at `high`."""
        if not self.log:
            return (value - self.low) / (self.high - self.low)
        return math.log(max(value, self.low / 1e3) / self.low) / math.log(self.high / self.low)

    def ticks(self) -> list[float]:
        if self.log:
            decades = range(math.floor(math.log10(self.low)), math.ceil(math.log10(self.high)) + 1)
            steps = (1, 2, 5) if self.high < 2e4 * self.low else (1,)
            values = [step * 10.0**decade for decade in decades for step in steps]
            return [value for value in values if self.low <= value <= self.high]
        rough = (self.high - self.low) / 8
        decade = 10.0 ** math.floor(math.log10(rough))
        step = decade * next(each for each in (1, 2, 5, 10, 20) if each * decade >= rough)
        return [n * step for n in range(math.ceil(self.low / step), int(self.high // step) + 1)]


def axes_of(shape: Json, points: Sequence[Json], aspect: float) -> tuple[Axis, Axis]:
    """`aspect` is the picture's width over its height, so that a circle stays one."""
    line = shape["line"]
    tested = [point[key] for point in points for key in ("at", "low", "high") if key in point]
    tested += [shot for p in points if "low" not in p for shot in p.get("shots", ())]
    if shape["plane"] == "time":
        pickup = line[0][0]
        right = max([10 * pickup, *(1.5 * place[0] for place in tested)])
        times = [t for _, t in tested if t > 0] or [line[len(line) // 2][1] or 1.0]
        fastest = min([*times, *(t for current, t in line if current <= right and t > 0)])
        top = max(4 * max(times), 10 * fastest)
        return Axis(0.85 * pickup, right, True), Axis(fastest / 2, top, True)
    if shape["plane"] == "differential":
        right = 1.2 * max([3 * line[0][1], *(place[0] for place in tested)])
        ending = float(np.interp(right, [x for x, _ in line], [y for _, y in line]))
        return Axis(0, right), Axis(0, 1.15 * max([ending, *(place[1] for place in tested)]))
    size = max(math.hypot(*corner) for corner in line)
    near = [place[:2] for place in tested if math.hypot(*place[:2]) <= _FURTHEST * size]
    xs, ys = zip(*line, *near, (0, 0), strict=True)
    half = 0.62 * max(max(ys) - min(ys), (max(xs) - min(xs)) / aspect)
    x, y = (max(xs) + min(xs)) / 2, (max(ys) + min(ys)) / 2
    return Axis(x - half * aspect, x + half * aspect), Axis(y - half, y + half)


def bands_of(shape: Json, points: Sequence[Json]) -> list[list[Point]]:
    """Outlines to fill. Unless the shape states what is `allowed`, a band runs through the limits
    of the tests, and between them follows the nominal line."""
    line = np.array(shape["line"], float)
    if allowed := shape.get("allowed"):
        room = np.outer(allowed, (0, 1))
        return [[*(line + room).tolist(), *(line - room)[::-1].tolist()]]
    limits = np.array([[p["low"], p["high"]] for p in points if "low" in p and "high" in p], float)
    if len(limits) < 2:
        return []
    with np.errstate(all="ignore"):
        if shape["plane"] == "impedance":
            return _around(line @ (1, 1j), limits @ (1, 1j))
        if shape["plane"] == "time":
            limits = limits[(limits > 0).all(axis=(1, 2))]
            outlines = _along(np.log(line), np.log(limits)) if len(limits) else []
            return [np.exp(outline).tolist() for outline in outlines]
        return _along(line, limits)


def _along(line: Any, limits: Any) -> list[list[Point]]:
    offsets = limits[..., 1] - np.interp(limits[..., 0], *line.T)
    order = offsets.argsort(axis=1)
    sides = []
    for side in order.T:
        xs, offset = (each[np.arange(len(side)), side] for each in (limits[..., 0], offsets))
        across = np.union1d(xs, line[(line[:, 0] > xs.min()) & (line[:, 0] < xs.max()), 0])
        rising = xs.argsort()
        up = np.interp(across, *line.T) + np.interp(across, xs[rising], offset[rising])
        sides.append(np.column_stack([across, up]).tolist())
    return [sides[0] + sides[1][::-1]]


def _around(corners: Any, limits: Any) -> list[list[Point]]:
    """As `_along`, by the angle and the distance from the zone's middle."""
    centre = corners.mean()
    corners, limits = corners - centre, limits - centre
    edges = np.roll(corners, -1) - corners

    def reach(angles: Any) -> Any:
        rays = np.exp(1j * angles)[..., None]
        skew = (rays.conj() * edges).imag
        along, distance = -(rays.conj() * corners).imag / skew, (corners.conj() * edges).imag / skew
        return np.where((np.abs(along - 0.5) <= 0.5 + 1e-9) & (distance > 0), distance, 0).max(-1)

    offsets = np.abs(limits) - reach(np.angle(limits))
    order = offsets.argsort(axis=1)
    angles, offsets = (np.take_along_axis(each, order, 1) for each in (np.angle(limits), offsets))
    tests = np.sort(np.angle(limits.mean(axis=1)))
    outlines = []
    for first, last in zip(tests, [*tests[1:], tests[0] + math.tau], strict=True):
        if last - first <= _WIDEST_GAP:
            bends = first + (np.angle(corners) - first) % math.tau
            between = np.union1d(np.linspace(first, last, 5), bends[bends < last])
            inner, outer = (
                (reach(between) + np.interp(between, angles[:, n], offsets[:, n], period=math.tau))
                * np.exp(1j * between)
                for n in (0, 1)
            )
            outline = centre + np.concatenate([inner, outer[::-1]])
            outlines.append(np.column_stack([outline.real, outline.imag]).tolist())
    return outlines
