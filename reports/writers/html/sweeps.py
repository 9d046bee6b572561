"""Each protection check of a sweep over its parameters, and the statistics of operate times."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from statistics import fmean, median
from typing import Any

from reports.results.record import Check, Run, worst
from reports.results.wording import counted, printable, quantity
from reports.writers.html.cases import finite
from reports.writers.html.markup import Markup, badge, data_block, section, table, tag

_NUMBER = re.compile(r"(?<![\w.])-?\d[\d.]*(e[-+]?\d+)?( m?s\b)?")
_RISES = re.compile(r"\S+ rises\b(?: between (\S+) (m?s) and )?(?:.* since ([^,]+))?")

Points = list[tuple[int, Check]]


def sweeps_section(run: Run) -> Markup:
    scenarios = defaultdict(list)
    for number, case in enumerate(run.cases):
        if case.parameters:
            scenarios[case.scenario].append(number)
    sweeps = [sweep for numbers in scenarios.values() if (sweep := _sweep(run, numbers))]
    hint = tag("p", "Times here count from the scenario’s start, or from ‘since’.", class_="hint")
    return section("sweeps", "Sweeps", hint, *sweeps) if sweeps else Markup()


def _sweep(run: Run, numbers: Sequence[int]) -> Markup:
    axes, series = _axes(run, numbers), _series(run, numbers)
    if not axes or not series:
        return Markup()
    first = run.cases[numbers[0]]
    data = {
        "cases": numbers,
        "axes": axes,
        "series": [_packed(points) for points in series if not _is_flat(points)],
    }
    held = [
        tag(
            "p",
            f"Passed in all {counted(len(each), 'case')}: ",
            tag("b", _title(each)),
            class_="held",
        )
        for each in series
        if _is_flat(each)
    ]
    # On paper, its test's characteristic shows the same results.
    is_drawn = all(run.cases[n].setup.get("points") for n in numbers) or not data["series"]
    choice = tag("select", *(tag("option", name) for name, _ in axes), class_="screen")
    heading = tag(
        "h3",
        tag("span", first.scenario, class_="id"),
        badge(worst(run.cases[n].verdict for n in numbers)),
        tag("small", counted(len(numbers), "case")),
        tag("label", "over ", choice, class_="screen") if len(axes) > 1 and data["series"] else "",
    )
    return tag(
        "div",
        heading,
        tag("p", " ".join(first.description.split()), class_="hint"),
        _operate_times(series),
        *held,
        tag("div", data_draw="sweep", data_sweep=numbers[0], class_="scatters")
        if data["series"]
        else "",
        data_block(f"sweep-{numbers[0]}", data),
        class_="sweep screen" if is_drawn else "sweep",
    )


def _axes(run: Run, numbers: Sequence[int]) -> list[tuple[str, list[str | float]]]:
    """The parameters that vary, with each case's value. The one best plotted over comes first."""
    cases = [run.cases[n] for n in numbers]
    axes = []
    for name in dict.fromkeys(name for case in cases for name in case.parameters):
        values = [case.parameters.get(name, "–") for case in cases]
        if len(set(values)) > 1:
            axes.append(
                (printable(name), [printable(v) if isinstance(v, str) else v for v in values])
            )

    def merit(axis: tuple[str, list[str | float]]) -> tuple[int, bool]:
        words = any(isinstance(value, str) for value in axis[1])
        distinct = len(set(axis[1]))
        return (min(distinct, 12), True) if words else (distinct, False)

    return sorted(axes, key=merit, reverse=True)


def _series(run: Run, numbers: Sequence[int]) -> list[Points]:
    """A check is known from case to case by its wording, as its figures may be swept too."""
    series: dict[tuple[str, str, int], Points] = defaultdict(list)
    for number in numbers:
        seen: Counter[str] = Counter()
        for check in run.cases[number].checks:
            if check.layer == "protection" and check.expectation and check.verdict != "skip":
                wording = _NUMBER.sub("…", check.expectation)
                series[wording, check.unit, seen[wording]].append((number, check))
                seen[wording] += 1
    return list(series.values())


def _is_flat(points: Points) -> bool:
    """A decision that stayed as it should in every case would be a row of zeros."""
    return all(c.verdict == "pass" and " stays " in c.expectation for _, c in points)


def _title(points: Points) -> str:
    """The expectation, with an ellipsis for each figure that differs between the cases."""
    texts = list(dict.fromkeys(check.expectation for _, check in points))
    figures = zip(*([m[0] for m in _NUMBER.finditer(text)] for text in texts), strict=False)
    shared = (each[0] if len(set(each)) == 1 else "…" for each in figures)
    return _NUMBER.sub(lambda _: next(shared, "…"), texts[0])


def _packed(points: Points) -> dict[str, Any]:
    def short(value: float | None) -> float | None:
        return None if finite(value) is None else float(f"{value:.6g}")

    return {
        "title": printable(_title(points)),
        "unit": printable(points[0][1].unit),
        "points": [[n, short(c.value), short(c.limit), c.verdict] for n, c in points],
    }


def _operate_times(series: Sequence[Points]) -> Markup:
    rows = []
    for points in series:
        windows = [_RISES.match(check.expectation) for _, check in points]
        risen = [
            (check.value, float(window[1] or 0) * (1e-3 if window[2] == "ms" else 1))
            for (_, check), window in zip(points, windows, strict=True)
            if window and check.value is not None
        ]
        if first := next(filter(None, windows), None):
            count = f"{len(risen)} of {len(points)}"
            origin = first[3] or "time 0"
            rows.append([_title(points), origin, count, *_statistics([t for t, _ in risen])])
        if any(opening for _, opening in risen):
            delays = [time - opening for time, opening in risen]
            rows.append(["", "window’s start", count, *_statistics(delays)])
    headings = ("operate time", "from", "count", "minimum", "mean", "median", "maximum")
    return table(headings, rows, "statistics") if rows else Markup()


def _statistics(times: Sequence[float]) -> list[str]:
    if not times:
        return ["–"] * 4
    return [quantity(figure(times), "s") for figure in (min, fmean, median, max)]
