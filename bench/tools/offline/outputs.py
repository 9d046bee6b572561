"""The reference's outputs over a record or a scenario, as a table, a summary or panels."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bench.scoring.zones import limits_of, window_of
from bench.tools.offline.plots import Band, Panel
from reference import Chain, Node, Samples, Trace
from scenarios import Case
from scenarios.cases import Expectation
from scenarios.records import Channel, write_columns

_BOOLEAN = ("false", "true")
_CHANGES_LISTED = 6
_MOST_PANELS = 14


@dataclass(frozen=True)
class Series:
    """`values` are NaN until the window is full; `defined` also where a denominator vanishes."""

    node: Node
    values: Samples
    defined: Samples

    @property
    def labels(self) -> tuple[str, ...]:
        return self.node.output.labels if self.node.output.kind == "decision" else ()


def settling_samples(chain: Chain) -> int:
    """A lead-in after which every block is settled: whole cycles, so that no angle turns."""
    per_cycle = chain.sampling.samples_per_cycle
    return math.ceil(chain.memory / per_cycle) * per_cycle


def evaluate(
    chain: Chain, signals: Mapping[str, Samples], lead_in: int, known_from: int = 0
) -> dict[str, Series]:
    """Every output after `lead_in`. A window is full once it starts at `known_from` or later."""
    traces = chain.evaluate({name: Trace.exact(values) for name, values in signals.items()})
    outputs = {}
    for name, trace in traces.items():
        node = chain.outputs[name]
        values = np.array(trace.value, dtype=np.float64)
        values[: known_from + node.first_valid] = np.nan
        bounded = np.isfinite(trace.high - trace.low) | (node.output.kind == "decision")
        outputs[name] = Series(node, values[lead_in:], np.where(bounded, values, np.nan)[lead_in:])
    return outputs


def write_outputs(path: Path, times: Samples, outputs: Mapping[str, Series]) -> None:
    """A true-or-false decision is 0 or 1, and any other is written by name."""
    columns = [("time", times)]
    for name, series in outputs.items():
        cells = series.values
        if series.labels:
            words = ("0", "1") if series.labels == _BOOLEAN else series.labels
            cells = np.array([*words, ""])[np.nan_to_num(cells, nan=-1).astype(np.intp)]
        columns.append((name, cells))
    write_columns(path, columns)


def summarize(times: Samples, outputs: Mapping[str, Series]) -> list[str]:
    width = max(map(len, outputs), default=0)
    return [f"{name:<{width}}  {_describe(times, series)}" for name, series in outputs.items()]


def signal_panels(signals: Sequence[Channel]) -> list[Panel]:
    units = dict.fromkeys(signal.unit for signal in signals)
    return [
        Panel(unit, {signal.name: signal.values for signal in signals if signal.unit == unit})
        for unit in units
    ]


def output_panels(
    outputs: Mapping[str, Series], times: Samples, case: Case | None = None
) -> list[Panel]:
    """A panel for each output that the case expects something of, and for the others that fit."""
    expected: dict[str, list[Expectation]] = {}
    for each in case.expectations if case else ():
        expected.setdefault(each.output + (".rms" if each.kind == "tve" else ""), []).append(each)
    others = [
        name
        for name in outputs
        if name not in expected and not name.endswith((".re", ".im")) and name not in ("re", "im")
    ]
    # The last blocks are the ones that decide.
    shown = {*expected, *others[::-1][: max(_MOST_PANELS - len(expected), 0)]}
    return [
        Panel(
            series.node.unit,
            {name: _curve(series)},
            series.labels,
            _bands(expected.get(name, ()), case, times) if case else (),
            [each.text for each in expected.get(name, ())],
        )
        for name, series in outputs.items()
        if name in shown
    ]


def _bands(expectations: Sequence[Expectation], case: Case, times: Samples) -> list[Band]:
    """Where expectations overlap in time, all of them hold: only what they share is allowed."""
    low, high = np.full(len(times), -np.inf), np.full(len(times), np.inf)
    windows = []
    for each in expectations:
        if each.kind not in ("picks_up", "drops_out"):
            start, end = window_of(each)
            windows.append(inside := (times >= start - 1e-9) & (times <= end + 1e-9))
            least, most = np.where(inside, limits_of(each, case, times), np.nan)
            low, high = np.fmax(low, least), np.fmin(high, most)
    return [Band(*np.where(inside, (low, np.maximum(high, low)), np.nan)) for inside in windows]


def _curve(series: Series) -> Samples:
    """An angle that wraps is not joined across the panel."""
    if series.node.output.kind != "angle":
        return series.defined
    return np.where(np.abs(np.diff(series.defined, prepend=np.nan)) > 180, np.nan, series.defined)


def _describe(times: Samples, series: Series) -> str:
    known = ~np.isnan(series.defined)
    times, values = times[known], series.defined[known]
    if not len(values):
        return "no value"
    if not series.labels:
        unit = f" {series.node.unit}".rstrip()
        least, most, last = (f"{x:.6g}{unit}" for x in (values.min(), values.max(), values[-1]))
        return f"from {least} to {most}, last {last}"
    changes = np.flatnonzero(np.diff(values)) + 1
    parts = [series.labels[int(values[0])] + ("" if len(changes) else " throughout")]
    parts += [
        f"{series.labels[int(values[k])]} at {times[k]:.6g} s" for k in changes[:_CHANGES_LISTED]
    ]
    if len(changes) > _CHANGES_LISTED:
        parts.append(f"and {len(changes) - _CHANGES_LISTED} more changes")
    return ", ".join(parts)
