"""The protection layer: do the board's outputs meet the scenario's expectations?"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from bench.planning.passes import outputs_needed
from bench.scoring.firmware import label, wrap_degrees
from reference import Samples
from reports import Check
from reports.results import quantity
from scenarios import Case
from scenarios.cases import Expectation

UNSOUND = "the test is unsound"


@dataclass(frozen=True)
class Timeline:
    """Outputs at every sample of a capture, in scenario time.

    `blur` is how far from its place an edge of the waveform may lie. A sample that near to the
    end of a window could belong to either side of it, and is left out. A change is seen
    within `period`.
    """

    case: Case
    times: Samples
    blur: float
    outputs: Mapping[str, Samples]
    period: float

    def output(self, name: str) -> Samples:
        """A phasor's parts are turned from the board's first sample to scenario time 0."""
        harmonic = self.case.nodes[name].harmonic
        if not harmonic:
            return self.outputs[name]
        cycles = np.arange(len(self.times)) / self.case.chain.sampling.samples_per_cycle
        turn = 360 * harmonic * (cycles - self.case.frequency * self.times)
        phasor, _, part = name.rpartition(".")
        if part == "angle":
            return wrap_degrees(self.outputs[name] + turn)
        value = self.outputs[f"{phasor}.re"] + 1j * self.outputs[f"{phasor}.im"]
        turned = value * np.exp(1j * np.radians(turn))
        return turned.real if part == "re" else turned.imag

    def window(self, start: float, end: float) -> slice:
        for blur in (self.blur, 0, -self.blur):
            first, last = np.searchsorted(self.times, [start + blur, end - blur])
            if last > first:
                break
        return slice(int(first), int(last))

    def true_value(self, target: float | str | None, times: Samples) -> Samples:
        if isinstance(target, str):
            return self.case.stimulus.truth(target, times)
        return np.full(len(times), target, dtype=np.float64)


def score_expectation(
    expectation: Expectation, board: Timeline, reference: Timeline | None
) -> Check:
    blank = Check("protection", expectation.output, "fail", expectation=expectation.text)
    window = board.window(expectation.start, expectation.end)
    if window.start == window.stop:
        return replace(blank, verdict="error", message="no sample fell within its window")
    for name in outputs_needed(expectation, board.case.nodes):
        finite = np.isfinite(board.outputs[name][window])
        if not finite.all():
            time = float(board.times[window][finite.argmin()])
            return replace(blank, time=time, message="the board gave no finite number")
    check = _judge(_Trial(expectation, board, window, blank))
    return replace(check, reference=measure(expectation, reference)) if reference else check


def measure(expectation: Expectation, timeline: Timeline) -> float | None:
    """The value that the expectation's check would have."""
    window = timeline.window(expectation.start, expectation.end)
    if window.start == window.stop:
        return None
    return _judge(_Trial(expectation, timeline, window, Check("protection", "", "fail"))).value


def noted(check: Check, note: str) -> Check:
    fault, mark, expected = check.message.partition("; expected")
    return replace(check, message="; ".join(filter(None, [fault, note])) + mark + expected)


def _judge(trial: _Trial) -> Check:
    with np.errstate(invalid="ignore", divide="ignore"):
        return _JUDGES[trial.expectation.kind](trial)


@dataclass(frozen=True)
class _Trial:
    expectation: Expectation
    timeline: Timeline
    window: slice
    blank: Check

    @property
    def times(self) -> Samples:
        return self.timeline.times[self.window]

    @property
    def values(self) -> Samples:
        return self.timeline.output(self.expectation.output)[self.window]

    @property
    def unit(self) -> str:
        return self.timeline.case.nodes[self.expectation.output].unit

    @property
    def target(self) -> Samples:
        return self.timeline.true_value(self.expectation.target, self.times)

    @property
    def period(self) -> float:
        return self.timeline.period

    def allowance(self, target: Samples) -> Samples:
        scale = np.abs(target) if self.expectation.relative else np.ones(len(target))
        return (self.expectation.within or 0.0) * scale

    def error(self, target: Samples) -> Samples:
        error = self.values - target
        wraps = self.timeline.case.nodes[self.expectation.output].output.kind == "angle"
        return wrap_degrees(error) if wraps else error

    def verdict(
        self,
        fault: str,
        value: float | None,
        limit: float | None,
        unit: str,
        time: float | None,
        margin: float | None = None,
        step: float | None = None,
    ) -> Check:
        """An empty `fault` is a pass. An event falls anywhere within `step` of its value."""
        return replace(
            self.blank,
            verdict="fail" if fault else "pass",
            message=fault and f"{fault}; expected: {self.expectation.text}",
            value=None if value is None else float(value),
            limit=None if limit is None else float(limit),
            unit=unit,
            time=None if time is None else float(time),
            margin=None if margin is None else float(margin),
            uncertainty=None if step is None else step / 12**0.5,
            resolution=step,
        )

    def worst_of(self, error: Samples, allowed: Samples, unit: str, what: str) -> Check:
        used = np.where((error == 0) & (allowed == 0), 0, error / allowed)
        worst = int(np.nan_to_num(used, nan=np.inf).argmax())
        fault = "" if used[worst] <= 1 else f"{what} {quantity(float(error[worst]), unit)}"
        check = self.verdict(
            fault, error[worst], allowed[worst], unit, self.times[worst], 1 - used[worst]
        )
        return replace(check, resolution=float(abs(used[worst]) * np.ptp(allowed)) or None)


def _near(trial: _Trial) -> Check:
    target = trial.target
    return trial.worst_of(
        np.abs(trial.error(target)), trial.allowance(target), trial.unit, "it is off by"
    )


def _beyond(trial: _Trial) -> Check:
    """Overshoot, or undershoot: how far it goes past the target on one side."""
    target = trial.target
    sign = 1 if trial.expectation.kind == "overshoots" else -1
    excess = sign * trial.error(target)
    what = f"it {trial.expectation.kind} by"
    if trial.expectation.relative:
        share = np.full(len(target), trial.expectation.within)
        return trial.worst_of(excess / np.abs(target), share, "%", what)
    return trial.worst_of(excess, trial.allowance(target), trial.unit, what)


def _total_vector_error(trial: _Trial) -> Check:
    timeline, expectation = trial.timeline, trial.expectation
    real, imaginary = (
        timeline.output(f"{expectation.output}.{p}")[trial.window] for p in ("re", "im")
    )
    true = trial.target * np.exp(
        1j * np.radians(timeline.true_value(expectation.angle, trial.times))
    )
    error = np.abs(real + 1j * imaginary - true) / np.abs(true)
    return trial.worst_of(
        error, np.full(len(error), expectation.within), "%", "its total vector error is"
    )


def _one_side(trial: _Trial) -> Check:
    values, target = trial.values, trial.target
    clearance = values - target if trial.expectation.kind == "above" else target - values
    worst = int(np.nan_to_num(clearance, nan=-np.inf).argmin())
    fault = (
        "" if clearance[worst] > 0 else f"it reaches {quantity(float(values[worst]), trial.unit)}"
    )
    scale = max(abs(target[worst]), abs(values[worst]))
    margin = clearance[worst] / scale if scale else 0
    check = trial.verdict(
        fault, values[worst], target[worst], trial.unit, trial.times[worst], margin
    )
    return replace(check, resolution=float(np.ptp(target)) or None)


def _stays(trial: _Trial) -> Check:
    values = trial.values
    differs = values != trial.target
    if not differs.any():
        return trial.verdict("", 0, 0, "samples", None)
    first = int(differs.argmax())
    labels = trial.timeline.case.nodes[trial.expectation.output].output.labels
    fault = f"it is {label(values[first], labels)}"
    return trial.verdict(fault, differs.sum(), 0, "samples", trial.times[first])


def _first_edge(trial: _Trial, rising: bool) -> int | str:
    """The sample of the capture where a decision first rises or falls, or why there is none."""
    active = trial.timeline.output(trial.expectation.output) != 0
    start = int(
        np.searchsorted(trial.timeline.times, trial.expectation.start - trial.timeline.blur)
    )
    if rising and trial.expectation.start == 0 and active[start - 1]:
        return "it had risen before time 0, while the first state was held; begin with a quiet one"
    state = active[start - 1 : trial.window.stop] == rising
    edges = start + np.flatnonzero(state[1:] & ~state[:-1])
    never = "it never rises" if rising else "it never falls"
    if len(edges) == 0:
        return never
    if not trial.expectation.at:
        return int(edges[0])
    there = active == rising
    for first, end in pairwise(_turns(trial)):
        here = edges[(edges >= first) & (edges < end)]
        # On the leg that makes the opposite change, such an edge is only its chatter.
        if len(here) and not (there[first - 1] and (not there[end - 1] or edges[-1] >= end)):
            return int(here[0])
    return f"{never} but as it chatters on the way to the opposite change; ramp back as well"


def _turns(trial: _Trial) -> list[int]:
    """The samples between which the ramp goes one way. A level stretch ends the leg before it."""
    timeline = trial.timeline
    first, end = np.searchsorted(timeline.times, [-timeline.blur, timeline.case.duration])
    levels = timeline.true_value(trial.expectation.at, timeline.times[first:end])
    change = np.diff(levels)
    moving = np.flatnonzero(np.abs(change) > 1e-12 * np.abs(levels).max())
    turns = moving[1:][np.diff(np.sign(change[moving])) != 0]
    return [int(first), *(first + 1 + turns).tolist(), int(end)]


def _timed(trial: _Trial, time: float, earliest: float, latest: float, what: str) -> Check:
    early = time < earliest - trial.timeline.blur
    fault = f"it {what} too {'early' if early else 'late'}" if early or time > latest else ""
    margin = (latest - time) / (latest - earliest) if latest > earliest else None
    if early:
        margin = (time - earliest) / max(latest - earliest, trial.period)
    limit = earliest if early else latest
    return trial.verdict(fault, time, limit, "s", time, margin, trial.period)


def _limits(expectation: Expectation) -> tuple[float, float]:
    return expectation.after or expectation.start, expectation.before or expectation.end


def _rises(trial: _Trial) -> Check:
    earliest, latest = _limits(trial.expectation)
    edge = _first_edge(trial, rising=True)
    if isinstance(edge, str):
        return trial.verdict(edge, None, latest, "s", None)
    return _timed(trial, float(trial.timeline.times[edge]), earliest, latest, "rises")


def _settles(trial: _Trial) -> Check:
    earliest, latest = _limits(trial.expectation)
    target = trial.target
    outside = np.flatnonzero(~(np.abs(trial.error(target)) <= trial.allowance(target)))
    settled = int(outside[-1]) + 1 if len(outside) else 0
    if settled == len(target):
        return trial.verdict("it never settles", None, latest, "s", None)
    return _timed(trial, float(trial.times[settled]), earliest, latest, "settles")


def _level_at_edge(trial: _Trial) -> Check:
    """The true value of a ramp at the moment that a decision picks up or drops out."""
    expectation, timeline = trial.expectation, trial.timeline
    unit = timeline.case.stimulus.truths[str(expectation.at)]
    edge = _first_edge(trial, rising=expectation.kind == "picks_up")
    if isinstance(edge, str):
        return trial.verdict(edge, None, None, unit, None)
    time = timeline.times[edge : edge + 1]
    level, target = (
        timeline.true_value(name, time) for name in (expectation.at, expectation.target)
    )
    error, allowed = float(level[0] - target[0]), float(trial.allowance(target)[0])
    fault = "" if abs(error) <= allowed else f"it operates at {quantity(float(level[0]), unit)}"
    limit = target[0] + np.copysign(allowed, error)
    margin = 1 - abs(error) / allowed if allowed else None
    around = timeline.true_value(expectation.at, timeline.times[max(edge - 1, 0) : edge + 2])
    step = float(np.abs(np.diff(around)).max())
    return trial.verdict(fault, level[0], limit, unit, time[0], margin, step)


_JUDGES: Mapping[str, Callable[[_Trial], Check]] = {
    "near": _near,
    "above": _one_side,
    "below": _one_side,
    "stays": _stays,
    "rises": _rises,
    "tve": _total_vector_error,
    "settles": _settles,
    "overshoots": _beyond,
    "undershoots": _beyond,
    "picks_up": _level_at_edge,
    "drops_out": _level_at_edge,
}
