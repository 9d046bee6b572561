"""The one loop that plays cases, for the command, the pytest plugin and the mutation campaign."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from bench.planning.base import DoesNotFit
from bench.planning.passes import LineTooSlow
from bench.planning.plan import Plan
from bench.running.describing.unplayed import unplayed
from bench.running.lineup import Lineup, Planned as Planned
from bench.running.stopping import StopSignals
from bench.stands.stand import Stand
from dut import BoardError
from reports import CaseResult, Run
from scenarios import Case, InputError

Results = Generator[CaseResult, None, None]
Judge = Callable[[Planned, Stand, Path | None], Results]

NOT_PLAYED = "not played: "
_LOSSES_BEFORE_GIVING_UP = 3


def judge_in_turn(
    planned: Planned,
    stand: Stand,
    folder: Path | None,
    may_go_on: Callable[[], bool] = lambda: False,
) -> Results:
    """While `may_go_on`, a case may be started before the one before it has been scored."""
    from bench.running.judging import judge_case  # slow to import, and workers may do it all

    lineup = Lineup(planned, may_go_on)
    for index, (case, plan) in enumerate(planned):
        yield judge_case(case, stand, folder, plan, lineup.take(index))


@dataclass(frozen=True)
class Conduct:
    """How a run goes. `conclude` may add to the finished run before it is last written."""

    fail_fast: bool = False
    time_limit: float | None = None
    judge: Judge = judge_in_turn
    on_result: Callable[[CaseResult], None] = lambda result: None
    conclude: Callable[[Run], None] = lambda run: None


@contextlib.contextmanager
def open_loop(opening: AbstractContextManager[Stand], conduct: Conduct) -> Iterator[Loop]:
    """A signal that would kill the process unwinds it instead, so that the outputs go off."""
    with StopSignals(), opening as stand:
        yield Loop(stand, conduct)


class Loop:
    """Once `stop` has a reason, no more cases are played. `left` counts those."""

    def __init__(self, stand: Stand, conduct: Conduct) -> None:
        self.stand, self._conduct = stand, conduct
        self.stop, self.left = "", 0
        self._losses = 0
        self._next_allowed = False

    @property
    def gave_up(self) -> bool:
        return self._losses >= _LOSSES_BEFORE_GIVING_UP

    def play(self, cases: Sequence[Case], folder: Path | None) -> Results:
        """A result for each case. Raises InputError at once for one that cannot be planned."""
        return self._results(cases, _plan_all(cases, self.stand), folder)

    def _results(
        self, cases: Sequence[Case], plans: dict[str, Plan | str | None], folder: Path | None
    ) -> Results:
        began, planned = time.monotonic(), []
        for case in cases:
            if isinstance(plan := plans[case.id], str):
                yield unplayed(case, plan)
            else:
                planned.append((case, plan))
        waiting = {case.id: case for case, _ in planned}
        judge = self._conduct.judge
        if judge is judge_in_turn:
            judge = partial(judge_in_turn, may_go_on=partial(self._may_go_on, began))
        with contextlib.closing(judge(planned, self.stand, folder)) as results:
            while not self.stop and (result := next(results, None)):
                del waiting[result.id]
                self.stop = self._reason_to_stop(result, began)
                yield result
        self.left += len(waiting)
        for case in waiting.values():
            yield unplayed(case, NOT_PLAYED + self.stop)

    def _may_go_on(self, began: float) -> bool:
        """Whether the next case will be played whatever this one's score."""
        self._next_allowed = not (self._conduct.fail_fast or self._is_late(began))
        return self._next_allowed

    def _is_late(self, began: float) -> bool:
        limit = self._conduct.time_limit
        return limit is not None and time.monotonic() - began >= limit

    def _reason_to_stop(self, result: CaseResult, began: float) -> str:
        self._losses = self._losses + 1 if result.verdict == "error" and result.retries else 0
        if self.gave_up:
            return f"the link was lost in {self._losses} cases running"
        if self._conduct.fail_fast and result.outcome in ("fail", "error"):
            return "the run stopped at its first failure"
        allowed, self._next_allowed = self._next_allowed, False  # so it may be playing already
        return "the run reached its time limit" if self._is_late(began) and not allowed else ""


def _plan_all(cases: Sequence[Case], stand: Stand) -> dict[str, Plan | str | None]:
    """A line that is too slow is refused with the rate that would do for every case."""
    plans, refusals = {}, []
    for case in cases:
        try:
            plans[case.id] = _plan_or_reason(case, stand)
        except LineTooSlow as refusal:
            refusals.append(refusal)
    if not refusals:
        return plans
    widest = max(refusals, key=lambda refusal: refusal.needed)
    others = (
        f". In all, {len(refusals)} of {len(cases)} cases are too much for the serial line;"
        " 'skip_if_too_slow: true' under 'relay' in the bench file plays the rest"
    )
    raise InputError(widest.path, None, widest.reason + (others if plans else ""))


def _plan_or_reason(case: Case, stand: Stand) -> Plan | str | None:
    """A plan, or why the case is skipped. A search plans each shot as it comes to it."""
    try:
        if case.search is None:
            return stand.plan(case, case.id, None)
        for end in (case.search.low, case.search.high):
            stand.plan(case.at(end), case.id, end)
    except DoesNotFit as reason:
        return str(reason)
    except BoardError:
        pass  # a stored case with no capture: it is that case's error, not the whole run's
    return None
