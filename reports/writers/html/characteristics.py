"""Characteristics and the shots of a search, drawn with no script. Shape, not colour, tells one
mark from another."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from reports.results.wording import counted, quantity
from reports.writers.html.markup import Markup, tag
from reports.writers.html.planes import Axis, Json, Point, axes_of, bands_of
from reports.writers.tables import Row, Sheet

_LEFT, _RIGHT, _TOP, _BOTTOM = 52, 432, 6, 296
_MOST_FIGURES = 8
_MOST_LABELS = 30
_LABEL_ROOM = 15
_TITLES = {"impedance": " in the R-X plane", "differential": " of the differential"}
_MARKS = {
    "found": ("m-3.2 0a3.2 3.2 0 1 0 6.4 0a3.2 3.2 0 1 0-6.4 0", "measured, passed"),
    "missed": ("m-5-5l10 10m0-10l-10 10", "failed"),
    "open": ("m0-5l5 5l-5 5l-5-5z", "not judged"),
    "operated": ("m0-2.6l2.6 4.4h-5.2z", "shot that operated"),
    "quiet": ("m-1.9-1.9h3.8v3.8h-3.8z", "shot that did not"),
}
_MARK_OF_VERDICT = {"pass": "found", "skip": "open"}


def characteristics(sheet: Sheet) -> Markup:
    """A figure for each shape, with the points of every case that shares it."""
    figures: list[tuple[Json, list[Json]]] = []
    for number, entry in enumerate(sheet.entries, 1):
        verdicts = {row.expectation: row.verdict for row in entry.rows}
        shapes = dict(enumerate(entry.case.setup.get("shapes", ())))
        for point in entry.case.setup.get("points", ()):
            if shape := shapes.get(point["shape"]):
                points = next((points for other, points in figures if other == shape), None)
                if points is None:
                    figures.append((shape, points := []))
                verdict = verdicts.get(point["expectation"], "skip")
                label = str(number) if len(sheet.entries) > 1 else ""
                points.append({**point, "verdict": verdict, "label": label})
    if not figures:
        return Markup()
    if len(figures) > _MOST_FIGURES:
        figures.sort(key=lambda figure: all(point["verdict"] == "pass" for point in figure[1]))
    used: set[str] = set()
    drawn = [_figure(shape, points, used) for shape, points in figures[:_MOST_FIGURES]]
    left_out = len(figures) - len(drawn)
    legend = tag(
        "p",
        _key('<path class="nominal" d="M0 7h22"/>', "nominal"),
        _key('<path class="band" d="M0 2h22v10h-22z"/>', "tolerance") if "band" in used else "",
        _key('<path class="limits" d="M11 0v14"/>', "a test’s limits") if "limits" in used else "",
        *(_key(_marks(name, ["11 7"]), text) for name, (_, text) in _MARKS.items() if name in used),
        tag("span", "Numbers are the table’s cases.") if "label" in used else "",
        tag("span", f"{counted(left_out, 'more figure')} left out.") if left_out else "",
        class_="legend",
    )
    return tag("div", *drawn, legend, class_="characteristics")


def _key(picture: str, text: str) -> Markup:
    return tag("span", Markup(f'<svg width="22" height="14">{picture}</svg>'), text)


def _marks(name: str, places: Iterable[str]) -> str:
    path = "".join(f"M{place}{_MARKS[name][0]}" for place in places)
    return f'<path class="{name}" d="{path}"/>' if path else ""


def _figure(shape: Json, points: Sequence[Json], used: set[str]) -> Markup:
    """Adds the kinds of mark that it draws to `used`."""
    across, up = axes_of(shape, points, (_RIGHT - _LEFT) / (_BOTTOM - _TOP))

    def spot(place: Point) -> tuple[float, float]:
        x = _LEFT + across.share(place[0]) * (_RIGHT - _LEFT)
        return x, _BOTTOM - up.share(place[1]) * (_BOTTOM - _TOP)

    def at(place: Point) -> str:
        return "{:.1f} {:.1f}".format(*spot(place))

    def shows(place: Point) -> bool:
        return across.low <= place[0] <= across.high and up.low <= place[1] <= up.high

    marks: dict[str, list[Point]] = {name: [] for name in reversed(_MARKS)}
    labels, outside = [], 0
    for point in points:
        shots = point.get("shots", ())
        for shot in shots:
            marks["operated" if shot[2] else "quiet"].append(shot)
        place = point.get("at") or point.get("high") or point.get("low")
        if place or (shots and point["verdict"] != "pass"):
            marks[_MARK_OF_VERDICT.get(point["verdict"], "missed")].append(place or shots[0])
        if place := place or (shots and shots[0]):
            outside += not shows(place)
            labels += [(point["label"], spot(place))] if point["label"] and shows(place) else []
    paths = {
        "band": "".join(f"M{'L'.join(map(at, band))}z" for band in bands_of(shape, points)),
        "nominal": f"M{'L'.join(map(at, shape['line']))}{'z' * (shape['plane'] == 'impedance')}",
        "limits": "".join(
            f"M{at(p['low'])}L{at(p['high'])}" for p in points if "low" in p and "high" in p
        ),
    }
    numbers = list(_spread(labels)) if len(labels) <= _MOST_LABELS else []
    used.update(name for name, each in (paths | marks | {"label": numbers}).items() if each)
    width, height = _RIGHT - _LEFT, _BOTTOM - _TOP
    box = f'x="{_LEFT}" y="{_TOP}" width="{width}" height="{height}"'
    area = [f'<path class="{name}" d="{path}"/>' for name, path in paths.items() if path]
    area += [_marks(name, map(at, places)) for name, places in marks.items()]
    picture = tag(
        "svg",
        *_frame(across, up, shape["axes"]),
        Markup(f'<svg {box} viewBox="{_LEFT} {_TOP} {width} {height}">{"".join(area)}</svg>'),
        Markup(f'<rect class="border" {box}/>{"".join(numbers)}'),
        viewBox=f"0 0 {_RIGHT + 12} {_BOTTOM + 36}",
        role="img",
        aria_label=f"Characteristic of {shape['output']}",
    )
    kind = f"{shape['title']}{_TITLES.get(shape['plane'], '')}"
    beyond = f"; {counted(outside, 'point')} beyond the picture" if outside else ""
    return tag("figure", tag("figcaption", tag("b", shape["output"]), kind + beyond), picture)


def _spread(labels: Iterable[tuple[str, tuple[float, float]]]) -> Iterator[str]:
    """One that would cover another is left out."""
    taken: list[tuple[float, float]] = []
    for text, (x, y) in labels:
        if all(math.dist((x, y), other) > _LABEL_ROOM for other in taken):
            taken.append((x, y))
            yield f'<text class="number" x="{x + 7:.0f}" y="{max(y - 7, 16):.0f}">{text}</text>'


def _frame(across: Axis, up: Axis, names: Sequence[Sequence[str]]) -> list[Markup]:
    (x_name, x_unit), (y_name, y_unit) = names
    factor, y_unit = (1e3, "ms") if y_unit == "s" else (1, y_unit)
    grid, zero, texts = "", "", ""
    for value in across.ticks():
        x = f"{_LEFT + across.share(value) * (_RIGHT - _LEFT):.1f}"
        grid += f"M{x} {_TOP}V{_BOTTOM}"
        zero += "" if value else f"M{x} {_TOP}V{_BOTTOM}"
        texts += f'<text x="{x}" y="{_BOTTOM + 15}" text-anchor="middle">{_tick(value)}</text>'
    for value in up.ticks():
        y = _BOTTOM - up.share(value) * (_BOTTOM - _TOP)
        grid += f"M{_LEFT} {y:.1f}H{_RIGHT}"
        zero += "" if value else f"M{_LEFT} {y:.1f}H{_RIGHT}"
        place = f'x="{_LEFT - 5}" y="{y + 4:.1f}"'
        texts += f'<text {place} text-anchor="end">{_tick(value * factor)}</text>'
    turned = f"translate(11 {(_TOP + _BOTTOM) // 2}) rotate(-90)"
    below = f"translate({(_LEFT + _RIGHT) // 2} {_BOTTOM + 31})"
    return [
        Markup(f'<path class="grid" d="{grid}"/><path class="border" d="{zero}"/>{texts}'),
        tag("text", f"{x_name}, {x_unit}", transform=below, text_anchor="middle"),
        tag("text", f"{y_name}, {y_unit}", transform=turned, text_anchor="middle"),
    ]


def _tick(value: float) -> str:
    return f"{value:.6g}".replace("-", "−")


def search_strip(shots: Sequence[Mapping[str, Any]], row: Row) -> Markup:
    """A search's shots along the searched value: those that operated above, the others below."""
    answered = [shot for shot in shots if "operated" in shot and "value" in shot]
    values = [shot["value"] for shot in answered]
    if len(set(values)) < 2:
        return Markup()
    axis = Axis(min(values), max(values))

    def x(value: float) -> str:
        return f"{4 + 122 * min(max(axis.share(value), 0), 1):.1f}"

    parts = ['<path class="border" d="M4 8H126"/>']
    if row.low is not None and row.high is not None:
        parts.insert(0, f'<path class="band" d="M{x(row.low)} 0H{x(row.high)}V16H{x(row.low)}z"/>')
    for name, operated, y in (("operated", True, 4), ("quiet", False, 12)):
        places = (f"{x(s['value'])} {y}" for s in answered if s["operated"] == operated)
        parts.append(_marks(name, places))
    return tag(
        "div",
        f"{counted(len(answered), 'shot')}: {quantity(axis.low, row.unit)}",
        Markup(f'<svg width="130" height="16">{"".join(parts)}</svg>'),
        quantity(axis.high, row.unit),
        class_="strip note",
    )
