"""Which shot follows which, as far as that is known before any of them is scored."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from bench.planning.plan import Plan
from bench.planning.waveform import synthesize
from bench.stands.stand import Shot
from scenarios import Case, InputError
from scenarios.cases import Step

Planned = Sequence[tuple[Case, Plan | None]]
Then = Callable[[], Shot | None]


def passes_of(case: Case, step: Step | None, plan: Plan, then: Then | None = None) -> list[Shot]:
    """Each leads to the next, and the last to `then`. Raises InputError."""
    waveform = synthesize(case, plan)
    shots: list[Shot] = []
    for turn in reversed(range(len(plan.passes))):
        shots.insert(0, replace(Shot.of(case, step, turn, plan, waveform), then=then))
        then = None if plan.own else partial(_itself, shots[0])
    return shots


def _itself(shot: Shot) -> Shot:
    return shot


class Lineup:
    """The shots of a run's cases, each worked out once, when it is first wanted."""

    def __init__(self, planned: Planned, may_go_on: Callable[[], bool]) -> None:
        self._planned, self._may_go_on = planned, may_go_on
        self._prepared: dict[int, list[Shot]] = {}

    def take(self, index: int) -> list[Shot]:
        """Empty for a case that must work out its own."""
        shots = self._shots(index)
        del self._prepared[index]
        return shots

    def _shots(self, index: int) -> list[Shot]:
        if index not in self._prepared:
            self._prepared[index] = self._prepare(index)
        return self._prepared[index]

    def _prepare(self, index: int) -> list[Shot]:
        case, plan = self._planned[index]
        # A search, a breaker and a relay with its own settings choose their shots from the scores.
        # The last may also be timed by the PC's clock, which scoring beside it would blur.
        if plan is None or case.search or case.trips or plan.own:
            return []
        then = partial(self._first_of, index + 1) if index + 1 < len(self._planned) else None
        try:
            return passes_of(case, None, plan, then)
        except InputError:
            return []  # it is raised again in the case's own turn

    def _first_of(self, index: int) -> Shot | None:
        shots = self._shots(index)
        return shots[0] if shots and self._may_go_on() else None
