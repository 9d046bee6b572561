"""A case played as it is written, with a second look at each level that a ramp found."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from bench.running.procedures.player import Player, confirm
from bench.scoring.nominal import intended
from bench.scoring.protection import UNSOUND, Timeline
from bench.scoring.soundness.head_start import doubtful_start
from bench.scoring.soundness.vacuous import vacuous
from reports import Check
from reports.results import quantity
from scenarios import Case
from scenarios.cases import Stop, limit_of

_POINTS = 2000


def run_direct(case: Case, player: Player) -> None:
    player.play(case, None)
    passed = {c.expectation: c for c in player.checks if c.verdict == "pass"}
    player.warnings += vacuous(case, passed)
    player.warnings += doubtful_start(case) if case.own_relay else []
    for number, expectation in enumerate(case.expectations):
        check = passed.get(expectation.text)
        if expectation.at and check and (fault := _not_the_ramp(case, number, check, player)):
            message = f"{UNSOUND}: {fault}; expected: {expectation.text}"
            player.checks.append(replace(check, verdict="fail", margin=None, message=message))


def _not_the_ramp(case: Case, number: int, check: Check, player: Player) -> str:
    """A change within the limits may be the late answer to a level outside them. So the ramp is
    stopped at the limit by which it came in, and there the decision must not change."""
    expectation, name = case.expectations[number], str(case.expectations[number].at)
    times = np.linspace(0, check.time or 0, _POINTS)
    levels = case.stimulus.truth(name, times)
    sides = (levels > limit_of(expectation, 1)) * 1 - (levels < limit_of(expectation, -1))
    outside = np.flatnonzero(sides[:-1])
    entry = float(times[outside[-1] + 1]) if len(outside) else 0.0
    side = int(sides[outside[-1]] if len(outside) else np.sign(levels[0] - levels[-1]))
    if not side:
        return f"{name} had not moved when it changed; ramp it from outside the limits"
    unconfirmed = f"{expectation.output} may have answered an earlier {name} than the one reported"
    if not case.state_times or not name.endswith((".rms", ".angle")):
        player.warnings.append(f"{unconfirmed}; see that a slower ramp gives the same")
        return ""
    state = int(np.searchsorted(case.state_times[1:-1], entry, "right"))
    step = Stop(number, state, side).step
    if case.own_relay:
        scored = confirm(player, case.at(step), step)
        if isinstance(scored, str):
            player.warnings.append(f"{unconfirmed}, and no stopped ramp confirms it: {scored}")
            return ""
        timeline = scored.timelines.get(expectation.output)
    else:  # the firmware layer has held the board to the reference, which needs no shot
        timeline = _reference(case, step, expectation.output)
    if timeline is None:
        return ""  # a lower layer failed, and the case with it
    window = timeline.window(entry, 2 * times[-1])
    there = (timeline.output(expectation.output)[window] != 0) == (expectation.kind == "picks_up")
    if not there.any():
        return ""
    limit = quantity(limit_of(expectation, side), expectation.unit)
    return (
        f"it changes too if {name} goes no further than {limit}, so it answered a step, or the ramp"
        " ran on while a timer did; ramp more slowly from further out, or test an output with no"
        " delay"
    )


@lru_cache(maxsize=64)  # a mutation campaign asks again for each mutant
def _reference(case: Case, step: float, output: str) -> Timeline:
    return intended(case.at(step), [output])
