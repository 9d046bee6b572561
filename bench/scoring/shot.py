"""An observation through all four layers. One that rests on a broken one is skipped."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from bench.planning.passes import outputs_needed
from bench.planning.plan import Plan
from bench.planning.waveform import Waveform
from bench.scoring.alignment import Alignment
from bench.scoring.analog import align_and_score
from bench.scoring.clock import NOT_FOUND, Clock, place_outputs
from bench.scoring.firmware import score_output
from bench.scoring.link import score_link
from bench.scoring.own_relay import LEFT_OPEN, check_rest, score_readings, score_timed, timeline_of
from bench.scoring.pin import score_pin
from bench.scoring.plots import output_plots, signal_plots, timed_plot
from bench.scoring.protection import Timeline, score_expectation
from bench.scoring.soundness.front_end import (
    blocks_left_open,
    gain_left_open,
    gains_of,
    level_left_open,
)
from bench.scoring.soundness.head_start import without_head_start
from dut import Observation, Series, Timed
from reference import Trace
from reports import Check
from reports.results import Layer
from reports.store import Plot
from scenarios import Case, InputError
from scenarios.cases import Expectation, OwnRelay, limit_of


@dataclass
class Scored:
    """`timelines` has each output that came whole and could be placed in time, and `doubts` the
    same as early and as late as it may have been. `scales` and `gains` are each wire's full scale
    and measured gain error."""

    checks: list[Check]
    plots: list[Plot] = field(default_factory=list)
    timelines: dict[str, Timeline] = field(default_factory=dict)
    doubts: dict[str, list[Timeline]] = field(default_factory=dict)
    scales: dict[str, float] = field(default_factory=dict)
    gains: dict[str, float] = field(default_factory=dict)


def score_shot(case: Case, plan: Plan, waveform: Waveform, seen: Observation) -> Scored:
    capture = seen.capture(plan.seen_by)
    checks = score_link(seen.facts, case.budget)
    if not seen.link.clean:
        return Scored(
            checks + _skipped("the link layer failed", "analog", "firmware", "protection")
        )
    alignment = None
    if capture:
        sampling = plan.own.sampling if plan.own else case.chain.sampling
        alignment, analog = align_and_score(capture, sampling.rate, waveform, plan)
    else:
        analog = _skipped("no witness shows the wires", "analog")
    checks += analog
    plots = signal_plots(case, waveform, capture, alignment) if capture else []
    sound = not any(check.verdict == "fail" for check in analog)
    if seen.failure:
        rest = Scored(
            [
                firmware_failure(seen.failure),
                *_skipped("the relay failed", "firmware", "protection"),
            ]
        )
    else:
        try:
            score = _score_own if plan.own else _score_blocks
            rest = score(case, plan, waveform, seen, alignment, sound)
        except InputError as error:
            skipped = _skipped("the reference could not be run", "protection")
            rest = Scored([no_reference(error), *skipped])
    scales = {
        channel.signal: channel.units_per_code * wire.reach
        for channel, wire in zip(waveform.channels, plan.wires.values(), strict=True)
    }
    gains = gains_of(plan, alignment)
    return replace(
        rest, checks=checks + rest.checks, plots=plots + rest.plots, scales=scales, gains=gains
    )


def _score_blocks(
    case: Case,
    plan: Plan,
    waveform: Waveform,
    seen: Observation,
    alignment: Alignment | None,
    sound: bool,
) -> Scored:
    """A relay that runs the scenario's blocks is held to the reference at every sample."""
    capture, sampling = seen.samples, case.chain.sampling
    assert capture is not None
    count = capture.codes.shape[1]
    reference = case.chain.evaluate(_inputs(capture.codes, waveform, plan))
    times = alignment.times if alignment else None
    quiet = plan.quiet_cycles * sampling.samples_per_cycle
    checks = [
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
    checks += score_pin(case, plan, waveform, seen, alignment)
    shown = waveform.start + np.arange(count) / sampling.rate if times is None else times
    plots = output_plots(case, shown, capture, reference, checks)
    if alignment is None or not sound:
        return Scored(checks + _skipped("the analog layer failed", "protection"), plots)

    whole = {n: s.value for n, s in capture.outputs.items() if len(s.value) == count}
    blur = Clock.of_capture(alignment, capture.sample_rate, waveform).blur
    timeline = Timeline(case, alignment.times, blur, whole, 1 / sampling.rate)
    ideal = replace(timeline, outputs={name: reference[name].value for name in whole})
    judged = [e for e in case.expectations if whole.keys() >= set(outputs_needed(e, case.nodes))]
    met = [score_expectation(expectation, timeline, ideal) for expectation in judged]
    if all(check.verdict in ("pass", "skip") for check in checks):
        met = blocks_left_open(met, timeline, plan, waveform, alignment)
    lead = plan.lead_cycles / case.frequency
    checks += [without_head_start(c, e, timeline, lead) for c, e in zip(met, judged, strict=True)]
    return Scored(checks, plots, dict.fromkeys(whole, timeline))


def _score_own(
    case: Case,
    plan: Plan,
    waveform: Waveform,
    seen: Observation,
    alignment: Alignment | None,
    sound: bool,
) -> Scored:
    """A relay with its own settings is held to what it was seen to do."""
    own, own_plan = case.own_relay, plan.own
    assert own is not None and own_plan is not None
    placed = place_outputs(case, plan, waveform, seen, alignment)
    if placed is None or not sound:
        lost = [] if not sound else [Check("analog", "witness.wiring", "fail", message=NOT_FOUND)]
        return Scored(lost + _skipped("the analog layer failed", "firmware", "protection"))
    clock, outputs = placed
    if restless := check_rest(own_plan, case, outputs):
        return Scored(restless + _skipped("the relay was not at rest", "firmware", "protection"))
    references = _references(case, own, plan, waveform, seen, clock)
    exact = bool(own_plan.channels) or plan.seen_by == "relay"
    checks = [
        score_readings(name, own.outputs[name], outputs[name], reference, exact, case, seen)
        for name, reference in references.items()
    ]
    checks = checks or _skipped("no output of this relay has a reference", "firmware")
    timelines = {name: timeline_of(case, name, each, clock.blur) for name, each in outputs.items()}
    gains, lead = gains_of(plan, alignment), plan.lead_cycles / case.frequency
    for each in case.expectations:
        check = _score_observed(case, each, outputs[each.output], clock.blur, seen, gains)
        doubt = outputs[each.output].doubt
        checks.append(without_head_start(check, each, timelines[each.output], lead, doubt))
    doubts = {
        name: [timeline_of(case, name, each, clock.blur, sign * each.doubt) for sign in (-1, 1)]
        for name, each in outputs.items()
        if each.doubt
    }
    start = waveform.start + plan.quiet_cycles / case.frequency
    plots = [timed_plot(case, name, outputs[name], references.get(name), start) for name in outputs]
    return Scored(checks, plots, timelines, doubts)


def _score_observed(
    case: Case,
    expectation: Expectation,
    timed: Timed,
    blur: float,
    seen: Observation,
    gains: dict[str, float],
) -> Check:
    check = score_timed(case, expectation, timed, blur, seen)
    if expectation.at:
        limits = limit_of(expectation, -1), limit_of(expectation, 1)
        return level_left_open(check, limits, case, gains)

    def verdict_with(gain: float) -> str:
        corrected = timed._replace(values=timed.values / (1 + gain))
        return score_timed(case, expectation, corrected, blur, seen).verdict

    gained = gain_left_open(replace(check, unit=expectation.unit), case, gains, verdict_with)
    return replace(gained, unit=check.unit)


def _references(
    case: Case, own: OwnRelay, plan: Plan, waveform: Waveform, seen: Observation, clock: Clock
) -> dict[str, Timed]:
    """For each output that has one, the reference on the relay's samples or else the witness's."""
    wanted = {name: each.reference for name, each in own.outputs.items() if each.reference}
    if not wanted or plan.own is None:
        return {}
    per_cycle, channels = plan.own.reference_per_cycle, plan.own.channels
    capture = seen.samples if channels else seen.capture(plan.seen_by)
    assert capture is not None
    stride = 1 if channels else plan.own.sampling.samples_per_cycle // per_cycle
    rows = zip(channels or waveform.channels, capture.codes[:, ::stride], strict=True)
    inputs = {channel.signal: channel.trace(codes) for channel, codes in rows}
    traces = own.chain(per_cycle).evaluate(inputs, wanted.values())
    times = np.arange(0, capture.codes.shape[1], stride) / capture.sample_rate
    return {name: clock.place(Timed(times, traces[each].value)) for name, each in wanted.items()}


def firmware_failure(how: str) -> Check:
    """Like a missed deadline, it is the relay's own failure, and leaves nothing to judge."""
    return Check("link", "running", "fail", message=how)


def no_reference(error: InputError) -> Check:
    """A user's own algorithm failed on this signal, so there is nothing to hold the board to."""
    return Check("firmware", "reference", "error", message=str(error))


def merge_checks(checks: Iterable[Check]) -> list[Check]:
    """Where several captures made the same check, the worst one stands for all."""
    rank = {"error": 0, "fail": 1, "pass": 2, "skip": 3}

    def badness(check: Check) -> tuple[float, float]:
        is_open = check.message.startswith(LEFT_OPEN)  # another shot's pass does not settle it
        return 1.5 if is_open else rank[
            check.verdict
        ], math.inf if check.margin is None else check.margin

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


def _inputs(codes: NDArray[np.uint16], waveform: Waveform, plan: Plan) -> dict[str, Trace]:
    inputs = {}
    for row, channel, wire in zip(codes, waveform.channels, plan.wires.values(), strict=True):
        trace = channel.trace(row)
        if plan.limits.firmware:
            widening = plan.limits.firmware * wire.reach * channel.units_per_code
            trace = Trace.within(trace.value, trace.bound + widening)
        inputs[channel.signal] = trace
    return inputs
