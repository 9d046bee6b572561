"""A case played as it is written, and a second look at each time and level that passed."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from bench.running.procedures.player import Player, confirm
from bench.scoring.nominal import intended
from bench.scoring.protection import UNSOUND, Timeline, arrived
from bench.scoring.soundness.head_start import may_have_head_start
from bench.scoring.soundness.vacuous import vacuous
from reports import Check
from reports.results import quantity
from scenarios import Case
from scenarios.cases import FIRST_STATE, Expectation, Stop, limit_of

_POINTS = 2000


def run_direct(case: Case, player: Player) -> None:
    plan = player.plan(case, None)
    scored = player.play(case, None, plan)
    if any(check.verdict in ("fail", "error") for check in player.checks):
        return
    passed = {c.expectation: c for c in player.checks if c.verdict == "pass"}
    player.warnings += vacuous(case, passed, scored.timelines)
    checks = {n: passed[e.text] for n, e in enumerate(case.expectations) if e.text in passed}
    faults = _head_starts(case, checks, plan.lead_cycles / case.frequency, player)
    faults |= {
        n: _not_the_ramp(case, n, check, player)
        for n, check in checks.items()
        if case.expectations[n].at
    }
    for number in (number for number, fault in faults.items() if fault):
        message = f"{UNSOUND}: {faults[number]}; expected: {checks[number].expectation}"
        player.checks.append(replace(checks[number], verdict="fail", margin=None, message=message))


def _head_starts(
    case: Case, checks: dict[int, Check], lead: float, player: Player
) -> dict[int, str]:
    """Nothing shows the timer of a relay with its own settings, but the first state alone does."""
    if not (case.own_relay and case.state_times):
        return {}
    timed = [
        n for n, c in checks.items() if may_have_head_start(case, case.expectations[n], c, lead)
    ]
    if not timed:
        return {}
    scored = confirm(player, case.at(FIRST_STATE), FIRST_STATE)
    if isinstance(scored, str):
        player.warnings.append(
            "if the relay picks up on the first state, its times are too short, and that state"
            f" could not be played alone: {scored}"
        )
        return {}
    fault = (
        "on the first state alone, so its timer ran in the lead-in, and this is not its operate"
        " time; begin with a quiet state"
    )
    return {
        n: f"it {'rises' if each.is_operation else 'falls'} {fault}"
        for n in timed
        if _changes(each := case.expectations[n], scored.timelines.get(checks[n].name))
    }


def _changes(expectation: Expectation, timeline: Timeline | None) -> bool:
    """Whether it makes its change after time 0. One that is there all along has not."""
    if timeline is None:
        return False
    there = arrived(expectation, timeline)[timeline.window(0, timeline.case.duration)]
    return bool((there[1:] & ~there[:-1]).any())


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
    if not arrived(expectation, timeline)[window].any():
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
