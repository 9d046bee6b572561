"""A breaker that answers the relay, by shots that are played again until the two agree."""

import contextlib
import math
from dataclasses import dataclass, replace
from typing import Any, Literal

from bench.planning.plan import Plan
from bench.planning.waveform import full_scales_needed
from bench.running.procedures.agreement import Agreement, Trip, Views
from bench.running.procedures.direct import run_direct
from bench.running.procedures.player import Player
from bench.scoring.nominal import intended
from bench.scoring.own_relay import LEFT_OPEN
from bench.scoring.shot import Scored
from bench.stands.stand import NotStored
from dut import BoardError
from reports import Check
from reports.results import counted, quantity
from scenarios import Case, InputError
from scenarios.cases import Step
from scenarios.models import Order, orders_step

_ROOM = 1.1  # for a higher peak than the probes found
_PROBES = (1.0, 1.5)  # cycles from the first event to a trip
_SLIGHT_DOUBT = 0.001  # a witness's; the wait for a current zero mostly covers it
_WANDER = 2  # how far a relay's times may spread, for each of the spread seen


def run_closed_loop(case: Case, player: Player) -> None:
    """Only the last shot's protection checks count. Those of the other layers all stand."""
    assert case.stimulus.answer is not None
    limit = case.stimulus.answer.keys.shots
    shot, plan = case, player.plan(case, None)
    scales = _one_scale(case, plan)
    step: Step | None = None
    tried: list[Agreement] = []
    while True:
        plan = _scaled(shot, plan, scales)
        scored = player.play(shot, step, plan)
        player.shots[-1]["events"] = dict(shot.stimulus.events)
        views = _views(shot, player.passes)
        if isinstance(views, str):
            return _give_up(player, "skip", views)
        tried.append(agreement := Agreement.of(shot, views))
        player.shots[-1]["events"] |= agreement.events
        player.shots[-1]["settled"] = not agreement.disputed
        if not agreement.disputed:
            player.warnings += [*shot.warnings, *_standing_trips(agreement)]
            return run_direct(shot, _Settled(player, plan, scored))
        if vague := _too_vague(agreement):
            return _give_up(player, "skip", vague)
        if len(tried) == limit:
            return _give_up(player, "fail", _unsettled(tried))
        _drop_protection(player)
        step, shot, plan = _next_shot(case, player, len(tried) + 1, agreement)


def closed_on_reference(case: Case) -> Case:
    """The case as it plays against its own blocks, with no bench. One that has no breaker, or
    whose relay has its own settings, is given back as it is."""
    answer, shot = case.stimulus.answer, case
    if answer is None or case.own_relay:
        return case
    for number in range(2, answer.keys.shots + 1):
        timeline = intended(shot, _decisions(case))
        agreement = Agreement.of(shot, {name: [timeline] for name in _decisions(case)})
        if not agreement.disputed:
            break
        shot = case.at(orders_step(number, agreement.next_orders))
    return shot


@dataclass
class _Settled:
    """A player for which the loop's last shot is the case, and has been played."""

    player: Player
    planned: Plan
    scored: Scored

    def __post_init__(self) -> None:
        self.checks: list[Check] = self.player.checks
        self.warnings: list[str] = self.player.warnings
        self.shots: list[dict[str, Any]] = self.player.shots
        self.passes: list[Scored] = self.player.passes

    def plan(self, shot: Case, step: Step | None) -> Plan:
        return self.planned if step is None else self.player.plan(shot, step)

    def play(self, case: Case, step: Step | None, plan: Plan | None = None) -> Scored:
        return self.scored if step is None else self.player.play(case, step, plan)


def _decisions(case: Case) -> list[str]:
    return list(dict.fromkeys(name for names in case.trips.values() for name in names))


def _views(shot: Case, passes: list[Scored]) -> Views | str:
    """Expectations are judged in every pass, so each pass must agree."""
    if not all(scored.timelines for scored in passes) and any(
        check.verdict in ("fail", "error") for scored in passes for check in scored.checks
    ):
        return "not judged: a lower layer failed"
    for name in _decisions(shot):
        if any(name not in scored.timelines for scored in passes):
            return f"{LEFT_OPEN}: the board does not send {name}, which the breaker answers"
    return {
        name: [
            view
            for scored in reversed(passes)
            for view in (scored.timelines[name], *scored.doubts.get(name, ()))
        ]
        for name in _decisions(shot)
    }


def _next_shot(
    case: Case, player: Player, number: int, agreement: Agreement
) -> tuple[Step, Case, Plan]:
    """A stored run has only its own waveforms. They serve if the relay still agrees with one."""
    step = orders_step(number, agreement.next_orders)
    try:
        return step, (shot := case.at(step)), player.plan(shot, step)
    except NotStored as missing:
        stored = [each for each in missing.steps if isinstance(each, str)][number - 2 :]
        if not stored:
            raise BoardError(
                f"{_dispute(agreement.disputed[0])}, and {missing}; play it on a bench"
            ) from None
    return stored[0], (shot := case.at(stored[0])), player.plan(shot, stored[0])


def _one_scale(case: Case, plan: Plan) -> dict[str, float]:
    """A relay has one range, so a signal that has none gets room for what the breaker brings."""
    if plan.full_scale.keys() >= plan.wires.keys():
        return {}
    shots = [case]
    for poles in dict.fromkeys(case.stimulus.answer.keys.trip if case.stimulus.answer else ()):
        for cycles in _PROBES:
            time = case.stimulus.onset + cycles / case.frequency
            with contextlib.suppress(InputError):  # it is reported if the loop comes to it
                shots.append(case.at(orders_step(0, [Order(time, pole) for pole in poles])))
    needs = [full_scales_needed(shot, plan) for shot in shots]
    return {name: _ROOM * max(each[name] for each in needs) for name in needs[0]}


def _scaled(shot: Case, plan: Plan, scales: dict[str, float]) -> Plan:
    """A peak that the probes missed widens `scales`, since nothing is ever clipped."""
    if plan.full_scale.keys() >= plan.wires.keys():
        return plan
    for name, need in full_scales_needed(shot, plan).items():
        if need > scales.get(name, 0.0):
            scales[name] = _ROOM * need
    return replace(plan, full_scale=scales | plan.full_scale)


def _drop_protection(player: Player) -> None:
    player.checks[:] = [check for check in player.checks if check.layer != "protection"]


def _give_up(player: Player, verdict: Literal["fail", "skip"], reason: str) -> None:
    _drop_protection(player)
    player.checks.append(Check("protection", "loop", verdict, message=reason))


def _standing_trips(agreement: Agreement) -> list[str]:
    strokes = agreement.answer.strokes
    recloses = {stroke.recloses for stroke in strokes}
    return [
        f"a trip still stood at the reclose at {quantity(stroke.ordered, 's')}, so the breaker"
        " opened again; a latched contact does that, and so does a decision that is only printed"
        for stroke in strokes
        if stroke.ordered in recloses
    ]


def _too_vague(agreement: Agreement) -> str:
    doubt = agreement.disputed[0].doubt
    known = f"{LEFT_OPEN}: the time of a trip is known only to ±{quantity(doubt, 's')}"
    advice = "watch its contact with a witness"
    if doubt > max(agreement.answer.keys.time, _SLIGHT_DOUBT):
        return f"{known}, so it may come after the breaker has opened; {advice}"
    if doubt > agreement.tolerance:
        return (
            f"{known}, and the loop must settle within {quantity(agreement.tolerance, 's')};"
            f" {advice}, or give the breaker 'tolerance: {_rounded_up(_WANDER * doubt)}'"
        )
    return ""


def _unsettled(tried: list[Agreement]) -> str:
    last = tried[-1]
    firsts = [each.disputed[0] for each in tried]
    trip = next((each for each in reversed(firsts) if each.played < math.inf), firsts[-1])
    fault = f"the loop did not settle in {counted(len(tried), 'shot')}: {_dispute(trip)}"
    if trip.played == math.inf:
        return f"{fault}; each trip takes a shot, so give the breaker more 'shots'"
    times = [each.events["trip"] for each in tried if "trip" in each.events]
    gaps = [each.gap for each in firsts if each.gap < math.inf]
    spread = max([*gaps, max(times, default=0) - min(times, default=0)])
    if spread > last.tolerance:
        return (
            f"{fault}. Its trips wander by {quantity(spread, 's')}; if this relay may do so, give"
            f" the breaker 'tolerance: {_rounded_up(_WANDER * spread)}'"
        )
    return (
        f"{fault}. A trip must come before the current stops; if this relay's times wander by more"
        " than the breaker's 'time', give it more 'shots'"
    )


def _dispute(trip: Trip) -> str:
    played, seen = (
        f"at {quantity(time, 's')}" if time < math.inf else ""
        for time in (trip.played, trip.seen[0])
    )
    did = f"tripped pole {trip.pole} {seen}" if seen else f"did not trip pole {trip.pole}"
    return f"the relay {did} in a waveform that answers {f'a trip {played}' if played else 'none'}"


def _rounded_up(time: float) -> str:
    return f"{math.ceil(time * 1e3)} ms"
