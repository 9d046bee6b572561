"""Where captures come from: a bench with instruments, or a stored run."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Protocol, Self

from bench.planning.plan import Plan
from bench.planning.waveform import Waveform
from dut import BoardError, Observation, Setup
from reference import Chain
from scenarios import Case
from scenarios.cases import Step


@dataclass(frozen=True)
class Shot:
    """One play of a case. `turn` counts the plan's passes, and `step` is for `Case.at`.

    `then` gives the shot that comes next whatever this one's score, if there is one and it may be
    played now. A stand may start it early, and will be asked for that same object.
    """

    case_id: str
    step: Step | None
    turn: int
    plan: Plan
    waveform: Waveform
    setup: Setup
    then: Callable[[], Shot | None] | None = field(default=None, compare=False)

    @classmethod
    def of(cls, case: Case, step: Step | None, turn: int, plan: Plan, waveform: Waveform) -> Self:
        chain = case.chain
        if plan.own:  # no blocks are sent; it only says what to listen for, and how fast
            chain = Chain(plan.own.sampling, {})
            chain.outputs = dict(case.nodes)
        setup = Setup(chain, waveform.channels, plan.passes[turn])
        return cls(case.id, step, turn, plan, waveform, setup)


class NotStored(BoardError):
    """A stored run lacks the shot that was asked for. `steps` are those that it has, in order."""

    steps: tuple[Step | None, ...] = ()


@dataclass
class Log:
    """What happened on the way to a case's captures. `spoilt` is the raw bytes of each retry."""

    retries: list[str] = field(default_factory=list)
    spoilt: list[bytes] = field(default_factory=list)
    scpi: list[str] = field(default_factory=list)


class Stand(Protocol):
    @property
    def virtual(self) -> bool: ...

    def describe(self) -> dict[str, Any]:
        """The instruments, board, calibration and limits, for the report."""

    def plan(self, case: Case, case_id: str, step: Step | None) -> Plan:
        """`case` is the case `case_id`, or its trial at `step`. Raises DoesNotFit or InputError."""

    def shoot(self, shot: Shot, log: Log) -> Observation:
        """Raises BoardError or InstrumentError if nothing could be captured."""
