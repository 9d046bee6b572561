"""Each kind of expectation, handed to its judge."""

from collections.abc import Callable, Mapping

import numpy as np

from bench.planning.passes import outputs_needed
from bench.scoring.protection import changes, levels
from bench.scoring.protection.timeline import Timeline
from bench.scoring.protection.trial import Trial, amended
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
_UNNAMED = Check("protection", "", "fail")


def score_expectation(
    expectation: Expectation, board: Timeline, reference: Timeline | None
) -> Check:
    blank = amended(_UNNAMED, name=expectation.output, expectation=expectation.text)
    if expectation.unmet:
        fault = f"it cannot be met: {expectation.unmet}"
        return amended(blank, message=f"{fault}; expected: {expectation.text}")
    window = board.window(expectation.start, expectation.end)
    if window.start == window.stop:
        return amended(blank, verdict="error", message="no sample fell within its window")
    needed = outputs_needed(expectation, board.case.nodes)
    for name in needed:
        finite = np.isfinite(board.outputs[name][window])
        if np.count_nonzero(finite) < len(finite):
            time = float(board.times[window][finite.argmin()])
            return amended(blank, time=time, message="the relay gave no finite number")
    check = _judge(Trial(expectation, board, window, blank))
    if reference is None:
        return check
    same = board.shows_the_same(reference, needed)
    return amended(check, reference=check.value if same else measure(expectation, reference))


def measure(expectation: Expectation, timeline: Timeline) -> float | None:
    """The value that the expectation's check would have."""
    window = timeline.window(expectation.start, expectation.end)
    if expectation.unmet or window.start == window.stop:
        return None
    return _judge(Trial(expectation, timeline, window, _UNNAMED)).value


def _judge(trial: Trial) -> Check:
    with np.errstate(invalid="ignore", divide="ignore"):
        return _JUDGES[trial.expectation.kind](trial)
