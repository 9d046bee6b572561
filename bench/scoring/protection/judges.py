"""Each kind of expectation, handed to its judge."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from bench.planning.passes import outputs_needed
from bench.scoring.protection import changes, levels
from bench.scoring.protection.timeline import Timeline
from bench.scoring.protection.trial import Trial
from reports import Check
from scenarios.cases import Expectation

_JUDGES: Mapping[str, Callable[[Trial], Check]] = {
    "near": levels.near,
    "stays": levels.stays,
    "tve": levels.total_vector_error,
    "settles": changes.settles,
    **dict.fromkeys(("above", "below"), levels.one_side),
    **dict.fromkeys(("overshoots", "undershoots"), levels.beyond),
    **dict.fromkeys(("rises", "falls", "becomes"), changes.change),
    **dict.fromkeys(("picks_up", "drops_out"), changes.level_at_edge),
}


def score_expectation(
    expectation: Expectation, board: Timeline, reference: Timeline | None
) -> Check:
    blank = Check("protection", expectation.output, "fail", expectation=expectation.text)
    if expectation.unmet:
        fault = f"it cannot be met: {expectation.unmet}"
        return replace(blank, message=f"{fault}; expected: {expectation.text}")
    window = board.window(expectation.start, expectation.end)
    if window.start == window.stop:
        return replace(blank, verdict="error", message="no sample fell within its window")
    needed = outputs_needed(expectation, board.case.nodes)
    for name in needed:
        finite = np.isfinite(board.outputs[name][window])
        if not finite.all():
            time = float(board.times[window][finite.argmin()])
            return replace(blank, time=time, message="the relay gave no finite number")
    check = _judge(Trial(expectation, board, window, blank))
    if reference is None:
        return check
    same = reference.times is board.times and all(
        np.array_equal(board.outputs[name], reference.outputs[name]) for name in needed
    )
    return replace(check, reference=check.value if same else measure(expectation, reference))


def measure(expectation: Expectation, timeline: Timeline) -> float | None:
    """The value that the expectation's check would have."""
    window = timeline.window(expectation.start, expectation.end)
    if expectation.unmet or window.start == window.stop:
        return None
    return _judge(Trial(expectation, timeline, window, Check("protection", "", "fail"))).value


def _judge(trial: Trial) -> Check:
    with np.errstate(invalid="ignore", divide="ignore"):
        return _JUDGES[trial.expectation.kind](trial)
