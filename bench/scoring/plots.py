"""The curves behind a shot's verdict, for the report."""

from collections.abc import Mapping, Sequence

import numpy as np

from bench.planning.passes import outputs_needed
from bench.planning.waveform import Waveform
from bench.scoring.alignment import Alignment
from bench.scoring.zones import zones_of
from dut import Capture, Timed
from reference import Samples, Trace
from reports import Check
from reports.store import Plot
from scenarios import Case

_OUTPUTS_PLOTTED_UNASKED = 4
_TIMED_STEP = 0.0005


def signal_plots(
    case: Case, waveform: Waveform, capture: Capture, alignment: Alignment | None
) -> list[Plot]:
    count = capture.codes.shape[1]
    rate = case.chain.sampling.rate if not case.own_relay else capture.sample_rate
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
        unit = case.stimulus.units.get(channel.signal, "")
        scaled = intended * channel.units_per_code
        step = abs(float(np.float32(channel.units_per_code)))
        plots.append(Plot("signal", channel.signal, unit, times[span], captured, scaled, step=step))
    return plots


def output_plots(
    case: Case,
    times: Samples,
    capture: Capture,
    reference: Mapping[str, Trace],
    checks: Sequence[Check],
) -> list[Plot]:
    """The outputs that an expectation reads or that failed."""
    plots = []
    asked = [name for e in case.expectations for name in outputs_needed(e, case.nodes)]
    failed = [c.name for c in checks if c.layer == "firmware" and c.verdict != "pass"]
    failed = [name for name in failed if name in case.nodes]
    for name in dict.fromkeys(asked + failed) or list(capture.outputs)[-_OUTPUTS_PLOTTED_UNASKED:]:
        if series := capture.outputs.get(name):
            node = case.chain.outputs[name]
            labels = node.output.labels if node.output.kind == "decision" else ()
            expected = reference[name].value[series.index]
            curves = times[series.index], series.value, expected
            plots.append(Plot("output", name, node.unit, *curves, labels, zones_of(name, case)))
    return plots


def timed_plot(case: Case, name: str, timed: Timed, reference: Timed | None, start: float) -> Plot:
    """A decision is held, and a reading is one point. A curve is NaN where it has no value."""
    times = np.arange(start, case.duration + _TIMED_STEP, _TIMED_STEP)
    actual, expected = np.full((2, len(times)), np.nan)
    node = case.nodes[name]
    readings = node.output.kind != "decision"
    if readings:
        places = np.rint((timed.times - start) / _TIMED_STEP)
        inside = (places >= 0) & (places < len(times))
        actual[places[inside].astype(int)] = timed.values[inside]
    elif len(timed.times):
        actual = np.where(times >= timed.times[0], timed.at(times), np.nan)
    if reference:
        expected = reference.at(times)
    labels, zones = () if readings else node.output.labels, zones_of(name, case)
    return Plot("output", name, node.unit, times, actual, expected, labels, zones, readings)
