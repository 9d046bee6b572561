"""What a procedure can ask of the bench."""

from collections.abc import Callable
from typing import Any, Protocol

from bench.planning.base import DoesNotFit
from bench.planning.plan import Plan
from bench.scoring.shot import Scored
from dut import BoardError
from reports import Check
from scenarios import Case
from scenarios.cases import Step


class Player(Protocol):
    """A shot is the case itself, with no `step`, or `case.at(step)`. It is stored under its step,
    so a procedure must ask for the same steps whenever it is given the same observations.

    Each shot's checks are added to `checks`, which a procedure may then add to or revise. So may it
    the shot's entry in `shots`, for `CaseResult.shots`. `passes` are those of the latest shot.
    """

    checks: list[Check]
    warnings: list[str]
    shots: list[dict[str, Any]]
    passes: list[Scored]

    def plan(self, shot: Case, step: Step | None) -> Plan: ...

    def play(self, case: Case, step: Step | None, plan: Plan | None = None) -> Scored: ...


Procedure = Callable[[Case, Player], None]


def confirm(player: Player, shot: Case, step: float) -> Scored | str:
    """A shot that the case can do without, or why there is none."""
    try:
        plan = player.plan(shot, step)
    except DoesNotFit as reason:
        return f"that shot {reason}"
    except BoardError as error:
        if not str(error).endswith("no such capture"):  # it was tried, and its error stands
            raise
        return "the stored run has no such shot"
    return player.play(shot, step, plan)
