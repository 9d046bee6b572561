"""The firmware layer: are the board's outputs the reference's, on the very same ADC codes?"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from dut import Series
from reference import Node, Samples, Trace
from reports import Check
from reports.results import Verdict, counted

# An output that moves in steps lands on the very edge of its range when it takes the neighbouring
# step. That is an allowed answer, not a near miss.
_ON_THE_EDGE = 1 - 1e-4
_TELLS_NOTHING = {"number": math.inf, "angle": 360, "decision": math.ulp(0)}  # a range so wide


def wrap_degrees(angle: Samples) -> Samples:
    return (angle + 180) % 360 - 180


def score_output(
    name: str,
    node: Node,
    board: Series,
    reference: Trace,
    times: Samples | None,
    duration: float = math.inf,
) -> Check:
    """`times` gives each sample's scenario time, where alignment found it. A failure is shown at a
    sample from 0 to `duration` if there is one, where the user knows the signal."""
    sent = slice(None) if len(board.index) == len(reference.value) else board.index
    value = reference.value[sent]
    certain = node.output.kind == "decision" and reference.low is reference.value is reference.high
    if certain and len(value) and not np.count_nonzero(board.value != value):
        time = None if times is None else float(times[board.index[0]])
        return Check("firmware", name, "pass", 0, 0, node.unit, time, judged=len(value), unjudged=0)
    below, above = value - reference.low[sent], reference.high[sent] - value
    finite = np.isfinite(board.value)
    all_finite = np.count_nonzero(finite) == len(finite)
    error = (board.value if all_finite else np.where(finite, board.value, 0)) - value
    if node.output.kind == "angle":
        error = wrap_degrees(error)
    bound = np.where(error < 0, below, above)
    judged = below + above < _TELLS_NOTHING[node.output.kind]
    judged_count = int(np.count_nonzero(judged))

    def check(value: float, limit: float, sample: int, fault: str, margin: float | None) -> Check:
        time = None if times is None else float(times[board.index[sample]])
        return Check(
            "firmware",
            name,
            "fail" if fault else "pass",
            value,
            limit,
            node.unit,
            time,
            fault,
            margin,
            judged=judged_count,
            unjudged=len(judged) - judged_count,
        )

    def to_show(faulty: NDArray[np.bool_]) -> NDArray[np.bool_]:
        if times is None:
            return faulty
        within = faulty & (times[board.index] >= 0) & (times[board.index] <= duration)
        return within if within.any() else faulty

    if not all_finite:
        first = int(to_show(~finite).argmax())
        return check(
            np.nan, float(bound[first]), first, f"the relay gave {board.value[first]}", None
        )
    # Written so that a reference that is itself NaN fails too.
    size = np.abs(error)
    outside = ~(size <= bound)
    outside_count = int(np.count_nonzero(outside))
    if not judged_count and not outside_count:
        # A phasor that is nothing throughout has no angle, and its re and im have been judged.
        no_angle = node.output.kind == "angle" and node.harmonic > 0
        message = "no sample of this output can be judged, so it cannot pass"
        verdict: Verdict = "skip" if no_angle else "error"
        return Check("firmware", name, verdict, message=message, judged=0, unjudged=len(value))
    if node.output.kind == "decision":
        if not outside_count:
            return check(0, 0, 0, "", None)
        first = int(to_show(outside).argmax())
        labels, count = node.output.labels, outside_count
        fault = (
            f"the relay decided {label(board.value[first], labels)} where the reference decides"
            f" {label(value[first], labels)}, and differs at {counted(count, 'sample')}"
        )
        return check(count, 0, first, fault, None)

    with np.errstate(divide="ignore", invalid="ignore"):
        used = size / bound
    used[size == 0] = 0
    if outside_count:
        worst = int(np.where(to_show(outside), np.nan_to_num(used, nan=np.inf), -1).argmax())
        given, expected = board.value[worst], value[worst]
        fault = f"the relay gave {given:.7g} where the reference gives {expected:.7g}"
    else:
        worst, fault = int(used.argmax()), ""
        if not (judged[worst] and used[worst] < _ON_THE_EDGE):
            telling = judged & (used < _ON_THE_EDGE)
            worst = int(np.where(telling if telling.any() else judged, used, -1).argmax())
    return check(float(size[worst]), float(bound[worst]), worst, fault, 1 - float(used[worst]))


def label(value: float, labels: tuple[str, ...]) -> str:
    return labels[int(value)] if value in range(len(labels)) else f"{value:g}"
