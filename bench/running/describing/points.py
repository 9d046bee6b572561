"""Where a case's checks and shots lie on the characteristics of their outputs."""

import cmath
import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from reference import Chain, Samples
from reports import CaseResult, Check
from scenarios import Case, InputError
from scenarios.cases import Characteristic, Expectation, Phasors, TimeCurve, of_block, tested_state

Json = dict[str, Any]
_INSTANT = 1e-6
_NEARLY_STRAIGHT = 0.11  # of a point's distance from the origin: about ±5 % or ±3°


def inception(case: Case) -> float:
    events = case.stimulus.events
    return float(events.get("fault", min(events.values(), default=0.0)))


def phasors_at(case: Case, signals: Iterable[str], times: Samples) -> list[Phasors]:
    truth = case.stimulus.truth
    series = {
        name: truth(f"{name}.rms", times) * np.exp(1j * np.radians(truth(f"{name}.angle", times)))
        for name in signals
    }
    return [{name: complex(each[n]) for name, each in series.items()} for n in range(len(times))]


def characteristics_of(case: Case, result: CaseResult) -> Json:
    """The `shapes` and `points` of `CaseResult.setup`."""
    checks = {c.expectation: c for c in result.checks if c.layer == "protection"}
    placed = [
        _of_expectation(case, e, checks[e.text]) for e in case.expectations if e.text in checks
    ]
    if case.search and case.search.text in checks:
        placed.append(_of_search(case, checks[case.search.text], result))
    shapes: list[Json] = []
    points = []
    for shape, point in filter(None, placed):
        if shape not in shapes:
            shapes.append(shape)
        stated = {key: value for key, value in point.items() if value is not None}
        points.append({"shape": shapes.index(shape)} | stated)
    return {"shapes": shapes, "points": points}


def _characteristic(case: Case, output: str) -> Characteristic | None:
    """A relay with its own settings may name an output as one of its reference blocks does."""
    found = case.characteristics.get(output) or _of_block(case.chain, output)
    known = found and all(f"{name}.rms" in case.stimulus.truths for name in found.signals)
    return found if known else None


@lru_cache(maxsize=64)
def _of_block(chain: Chain, output: str) -> Characteristic | None:
    return of_block(chain, output)


@lru_cache(maxsize=64)
def _shape(characteristic: Characteristic, output: str) -> Json:
    return {
        "output": output,
        "title": characteristic.title,
        "plane": characteristic.plane,
        "axes": [list(axis) for axis in characteristic.axes],
        "line": [_short(point) for point in characteristic.line()],
    }


def _short(point: Sequence[float] | None) -> list[float] | None:
    if point is None or not all(map(math.isfinite, point)):
        return None
    noise = 1e-9 * max(map(abs, point))
    return [float(f"{value:.5g}") if abs(value) > noise else 0.0 for value in point]


def _of_expectation(case: Case, expectation: Expectation, check: Check) -> tuple[Json, Json] | None:
    timing = expectation.timing
    if timing.curve and timing.current:
        shape = _shape(TimeCurve(timing.curve), expectation.output)
        allowed = [_short([expectation.limit.at(time)]) for _, time in shape["line"]]
        band = {"allowed": [each[0] for each in allowed if each]}
        return shape | band, _timed(check, timing.current, 0.0)
    characteristic = _characteristic(case, expectation.output)
    if characteristic is None or expectation.unmet:
        return None
    shape = _shape(characteristic, expectation.output)
    is_timed = isinstance(characteristic, TimeCurve)
    if expectation.kind == "picks_up" and not is_timed:
        point = _ramped(case, characteristic, expectation, check)
        return (shape, point) if point else None
    # What stays in a closed loop does so on other signals than the case's own.
    if expectation.kind not in (("rises",) if is_timed or case.trips else ("rises", "stays")):
        return None
    start = timing.since if timing.origin or timing.since else inception(case)
    end = expectation.end if check.time is None else check.time
    place = _steady_place(case, characteristic, start, end)
    if place is None or check.verdict not in ("pass", "fail"):
        return None
    if is_timed:
        return shape, _timed(check, place[0], start - timing.since)
    operated = check.actual is not None
    if expectation.kind == "stays":
        operated = bool(expectation.target) == (check.verdict == "pass")
    return shape, {"expectation": check.expectation, "shots": [[*place, float(operated)]]}


def _timed(check: Check, current: float, start: float) -> Json:
    times = {"at": check.actual, "low": check.low, "high": check.high}
    places = {key: _short((current, time - start)) for key, time in times.items() if time}
    return {"expectation": check.expectation} | places


def _steady_place(
    case: Case, characteristic: Characteristic, start: float, end: float
) -> list[float] | None:
    """None if it moves between those times, since no one place then stands for the shot."""
    if end - start < 3 * _INSTANT:
        return None
    times = np.linspace(start + _INSTANT, end - _INSTANT, 5)
    places = [characteristic.place(p) for p in phasors_at(case, characteristic.signals, times)]
    first = places[0]
    if first is None or not all(p and math.dist(p, first) <= 1e-3 * math.hypot(*p) for p in places):
        return None
    return _short(first)


def _ramped(
    case: Case, characteristic: Characteristic, expectation: Expectation, check: Check
) -> Json | None:
    signal, _, part = str(expectation.at).rpartition(".")
    if check.time is None or signal not in characteristic.signals:
        return None
    (phasors,) = phasors_at(case, characteristic.signals, np.array([check.time]))
    size, angle = cmath.polar(phasors[signal])
    point: Json = {"expectation": check.expectation}
    for key, level in (("at", check.actual), ("low", check.low), ("high", check.high)):
        if level is not None:
            polar = (level, angle) if part == "rms" else (size, math.radians(level))
            point[key] = _short(characteristic.place({**phasors, signal: cmath.rect(*polar)}))
    return point


def _of_search(case: Case, check: Check, result: CaseResult) -> tuple[Json, Json] | None:
    search = case.search
    assert search is not None
    characteristic = _characteristic(case, search.output)
    if characteristic is None or isinstance(characteristic, TimeCurve):
        return None
    if not search.vary.startswith("source."):
        return None

    def place(value: float | None) -> list[float] | None:
        try:
            shot = None if value is None else case.at(value)
        except InputError:  # a limit may lie outside what the source allows
            return None
        if shot is None:
            return None
        time = inception(shot)
        if shot.state_times:
            time = shot.state_times[tested_state(search.vary, shot.state_times)]
        (phasors,) = phasors_at(shot, characteristic.signals, np.array([time + _INSTANT]))
        return _short(characteristic.place(phasors))

    low, high = place(check.low), place(check.high)
    if low == high:
        return None  # what is searched, such as a harmonic, does not show in this plane

    def near(value: float | None) -> list[float] | None:
        """Most shots crowd between the limits, where a straight line saves building each again."""
        if value is None or not (low and high) or abs(value - search.near) > search.within:
            return place(value)
        if math.dist(low, high) > _NEARLY_STRAIGHT * math.hypot(*high):
            return place(value)
        share = (value - search.near + search.within) / (2 * search.within)
        return _short([a + share * (b - a) for a, b in zip(low, high, strict=True)])

    answered = [shot for shot in result.shots if "operated" in shot]
    shots = [[*at, float(shot["operated"])] for shot in answered if (at := near(shot["value"]))]
    point = {"at": near(check.actual), "low": low, "high": high, "shots": shots}
    return _shape(characteristic, search.output), {"expectation": check.expectation} | point
