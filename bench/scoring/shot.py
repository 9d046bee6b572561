"""One capture through all four layers. One that rests on a broken one is skipped, not blamed."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from bench.planning.passes import outputs_needed
from bench.planning.plan import Plan
from bench.planning.waveform import Waveform
from bench.scoring.alignment import SIGMAS, Alignment
from bench.scoring.analog import align_and_score
from bench.scoring.firmware import score_output
from bench.scoring.link import score_link
from bench.scoring.protection import Timeline, score_expectation
from bench.scoring.zones import zones_of
from dut import Capture, Observation, Series
from reference import Samples, Trace
from reports import Check
from reports.results import Layer
from reports.store import Plot
from scenarios import Case, InputError

_OUTPUTS_PLOTTED_UNASKED = 4


@dataclass
class Scored:
    """`timeline` has the outputs that came at every sample, if they could be placed in time."""

    checks: list[Check]
    plots: list[Plot] = field(default_factory=list)
    timeline: Timeline | None = None


def score_shot(case: Case, plan: Plan, waveform: Waveform, seen: Observation) -> Scored:
    capture = seen.samples
    checks = score_link(capture, case.budget)
    if not capture.link.clean:
        return Scored(
            checks + _skipped("the link layer failed", "analog", "firmware", "protection")
        )

    codes = capture.codes.astype(np.float64)
    alignment, analog = align_and_score(capture, case.chain.sampling.rate, waveform, plan)
    checks += analog

    try:
        reference = case.chain.evaluate(_inputs(codes, waveform, plan))
    except InputError as error:
        skipped = _skipped("the reference could not be run", "protection")
        return Scored([*checks, no_reference(error), *skipped])
    times = alignment.times if alignment else None
    quiet = plan.quiet_cycles * case.chain.sampling.samples_per_cycle
    checks += [
        score_output(
            name,
            node,
            *_comparable(capture.outputs[name], reference[name], node.memory + quiet, plan),
            times,
            case.duration,
        )
        for name, node in case.chain.outputs.items()  # in block order: a cause before its effects
        if name in capture.outputs
    ]

    timeline = None
    if alignment is None or any(check.verdict == "fail" for check in analog):
        checks += _skipped("the analog layer failed", "protection")
    else:
        whole = {n: s.value for n, s in capture.outputs.items() if len(s.value) == codes.shape[1]}
        # However vague the clock, an edge is seen between two samples. Without that bound a long
        # flat waveform would excuse an early trip, and empty the ends of its windows.
        doubt = min(SIGMAS * alignment.time_uncertainty, 1 / capture.sample_rate)
        blur = 1 / waveform.rate + doubt
        timeline = Timeline(case, alignment.times, blur, whole)
        ideal = Timeline(case, alignment.times, blur, {n: reference[n].value for n in whole})
        checks += [
            score_expectation(expectation, timeline, ideal)
            for expectation in case.expectations
            if whole.keys() >= set(outputs_needed(expectation, case.chain))
        ]
    return Scored(checks, _plots(case, waveform, capture, alignment, reference, checks), timeline)


def no_reference(error: InputError) -> Check:
    """A user's own algorithm failed on this signal, so there is nothing to hold the board to."""
    return Check("firmware", "reference", "error", message=str(error))


def merge_checks(checks: Iterable[Check]) -> list[Check]:
    """Where several captures made the same check, the worst one stands for all."""
    rank = {"error": 0, "fail": 1, "pass": 2, "skip": 3}

    def badness(check: Check) -> tuple[int, float]:
        return rank[check.verdict], math.inf if check.margin is None else check.margin

    merged: dict[tuple[str, str, str], Check] = {}
    for check in checks:
        key = (check.layer, check.name, check.expectation)
        merged[key] = min(merged.get(key, check), check, key=badness)
    return list(merged.values())


def _comparable(series: Series, trace: Trace, first: int, plan: Plan) -> tuple[Series, Trace]:
    """A board that was never put at rest has a past of its own, and prints only so many digits."""
    if plan.at_rest:
        return series, trace
    forgotten = series.index >= first
    later = Series(series.index[forgotten], series.value[forgotten])
    return later, Trace(trace.value, trace.low - series.rounding, trace.high + series.rounding)


def _skipped(reason: str, *layers: Layer) -> list[Check]:
    return [Check(layer, layer, "skip", message=f"not judged: {reason}") for layer in layers]


def _inputs(codes: Samples, waveform: Waveform, plan: Plan) -> dict[str, Trace]:
    inputs = {}
    for row, channel, wire in zip(codes, waveform.channels, plan.wires.values(), strict=True):
        trace = channel.trace(row)
        if plan.limits.firmware:
            widening = plan.limits.firmware * wire.reach * channel.units_per_code
            trace = Trace.within(trace.value, trace.bound + widening)
        inputs[channel.signal] = trace
    return inputs


def _plots(
    case: Case,
    waveform: Waveform,
    capture: Capture,
    alignment: Alignment | None,
    reference: dict[str, Trace],
    checks: list[Check],
) -> list[Plot]:
    """Every signal, and the outputs that an expectation reads or that failed."""
    count = capture.codes.shape[1]
    rate = case.chain.sampling.rate
    times = alignment.times if alignment else waveform.start + np.arange(count) / rate
    span = alignment.span if alignment else slice(0, count)
    plots = []
    for row, channel in enumerate(waveform.channels):
        if alignment:
            intended = alignment.wires[row].intended
        else:
            points = (times - waveform.start) * waveform.rate
            intended = np.interp(points, np.arange(waveform.codes.shape[1]), waveform.codes[row])
        captured = channel.trace(capture.codes[row, span]).value
        unit = case.stimulus.units[channel.signal]
        scaled = intended * channel.units_per_code
        plots.append(Plot("signal", channel.signal, unit, times[span], captured, scaled))

    asked = [name for e in case.expectations for name in outputs_needed(e, case.chain)]
    failed = [c.name for c in checks if c.layer == "firmware" and c.verdict != "pass"]
    for name in dict.fromkeys(asked + failed) or list(capture.outputs)[-_OUTPUTS_PLOTTED_UNASKED:]:
        if series := capture.outputs.get(name):
            node = case.chain.outputs[name]
            labels = node.output.labels if node.output.kind == "decision" else ()
            expected = reference[name].value[series.index]
            curves = times[series.index], series.value, expected
            plots.append(Plot("output", name, node.unit, *curves, labels, zones_of(name, case)))
    return plots
