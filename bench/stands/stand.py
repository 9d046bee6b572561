"""Where captures come from: a bench with instruments, or a stored run."""

from dataclasses import dataclass, field
from typing import Any, Protocol, Self

from bench.planning.plan import Plan
from bench.planning.waveform import Waveform
from dut import Observation, Setup
from reference import Chain
from scenarios import Case


@dataclass(frozen=True)
class Shot:
    """One play of a case. `turn` counts the plan's passes, and `step` is a search's trial value."""

    case_id: str
    step: float | None
    turn: int
    plan: Plan
    waveform: Waveform
    setup: Setup

    @classmethod
    def of(cls, case: Case, step: float | None, turn: int, plan: Plan, waveform: Waveform) -> Self:
        chain = case.chain
        if plan.own:  # no blocks are sent; it only says what to listen for, and how fast
            chain = Chain(plan.own.sampling, {})
            chain.outputs = dict(case.nodes)
        setup = Setup(chain, waveform.channels, plan.passes[turn])
        return cls(case.id, step, turn, plan, waveform, setup)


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

    def plan(self, case: Case, case_id: str, step: float | None) -> Plan:
        """`case` is the case `case_id`, or its trial at `step`. Raises DoesNotFit or InputError."""

    def shoot(self, shot: Shot, log: Log) -> Observation:
        """Raises BoardError or InstrumentError if nothing could be captured."""
