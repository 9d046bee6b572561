"""The suite's verdict on a mutant. ADC codes do not depend on the firmware, so the virtual bench
plays each shot once, and every mutant is given those codes and scored as in any run.

A mutant's line has no limit on the baud rate. One verdict differs in form from a run's: a wrong
count of inputs, settings or outputs in a table is a refusal here, where a run ends with status 2.
"""

import threading
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bench.planning.plan import Plan
from bench.running.loop import Conduct, Loop
from bench.stands.rig import Rig
from bench.stands.stand import Log, Shot
from bench.tools.mutation.scout import open_scout
from bench.tools.mutation.workshop import Workshop
from dut import BoardError, Capture, Observation, Setup
from dut.simulation import FedBoard, Script
from reports import CaseResult
from scenarios import Case
from scenarios.cases import Step

_LONG_SECONDS = 5.0


class UnsoundOriginal(Exception):
    """The firmware fails its suite as it is, so a failure says nothing about a mutant."""


@dataclass(frozen=True)
class Catch:
    """The first case that did not pass, and its first check that did not hold."""

    case: str
    layer: str
    check: str
    message: str


def samples_of(seen: Observation) -> Capture:
    assert seen.samples is not None
    return seen.samples


def alike(one: Observation, other: Observation) -> bool:
    """Whether they have the same samples, bit for bit, and the same moves of the pin."""

    def facts(seen: Observation) -> list[object]:
        capture = samples_of(seen)
        moves = [
            (edge.times[1:].tobytes(), edge.values[1:].tobytes()) for edge in seen.edges.values()
        ]
        outputs = [series.value.tobytes() for series in capture.outputs.values()]
        return [capture.link, capture.sample_rate, capture.codes.tobytes(), *outputs, *moves]

    return facts(one) == facts(other)


class Suite:
    """`rig` has the original firmware. It stays open, since a mutant can lead a search to values
    that the original never tried. `skipped` has the ids of the cases that do not fit it."""

    def __init__(self, cases: Sequence[Case], rig: Rig, workshop: Workshop) -> None:
        self._tape = _Tape(rig)
        results = list(Loop(self._tape, Conduct(fail_fast=True)).play(cases, None))
        for catch in (catch for result in results for catch in _catches(result)):
            raise UnsoundOriginal(f"{catch.case}: {catch.check}: {catch.message}")
        self.skipped = [result.id for result in results if result.verdict == "skip"]
        self.cases = [case for case in cases if case.id not in self.skipped]
        if not self.cases:
            raise BoardError("none of the cases fits this bench")
        self._takes = {case.id: dict(self._tape.takes[case.id]) for case in self.cases}
        # Long cases go last: they are slow to score, and most mutants are caught without them.
        self.cases.sort(key=lambda case: case.duration > _LONG_SECONDS)
        self._scripts: dict[str, Script] = {}
        with FedBoard(workshop.original) as board:
            for case in self.cases:
                with board.recording() as self._scripts[case.id]:
                    for setup, seen in self._takes[case.id].values():
                        board.play(setup, _fed(seen))

    def judge(self, image: Path, first_catch: bool = False) -> tuple[Catch | None, Catch | None]:
        """What stops the run, and what stops a run that has only the protection layer. A relay
        that is dead or refuses its settings fails that one too. `first_catch` does not seek it."""
        first, case = None, self.cases[0]
        try:
            with open_scout(image) as scout:
                for case in self.cases:
                    board = scout.board_to_play(self._scripts[case.id])
                    catches = self._try(case, board) if board else []
                    first = first or next(iter(catches), None)
                    if first and first_catch:
                        break
                    if seen := [catch for catch in catches if catch.layer != "firmware"]:
                        return first, seen[0]
        except BoardError as error:
            dead = Catch(case.id, "link", "bench", str(error))
            return first or dead, None if first_catch else dead
        return first, None

    def _try(self, case: Case, board: FedBoard) -> list[Catch]:
        """A mutant that sends the original's samples passes as the original did, unscored."""
        played = {}
        for key, (setup, original) in self._takes[case.id].items():
            played[key] = board.play(setup, _fed(original))
            if not alike(played[key], original):
                loop = Loop(replace(self._tape, board=board, played=played), Conduct())
                return _catches(*loop.play([case], None))
        return []


@dataclass(frozen=True)
class _Tape:
    """A stand that plays each shot on the rig once. A `board` is then fed its codes, unless it has
    `played` them already: a mutant's answer may depend on what it did before."""

    rig: Rig
    board: FedBoard | None = None
    played: dict[object, Observation] = field(default_factory=dict)
    takes: defaultdict[str, dict[object, tuple[Setup, Observation]]] = field(
        default_factory=lambda: defaultdict(dict)
    )
    lock: threading.Lock = field(default_factory=threading.Lock)
    virtual = True

    def describe(self) -> dict[str, Any]:
        return self.rig.describe()

    def plan(self, case: Case, case_id: str, step: Step | None) -> Plan:
        return self.rig.plan(case, case_id, step)

    def shoot(self, shot: Shot, log: Log) -> Observation:
        with self.lock:
            takes, key = self.takes[shot.case_id], (shot.step, shot.turn)
            if key not in takes:
                takes[key] = shot.setup, self.rig.shoot(shot, log)
        setup, seen = takes[key]
        return self.played.get(key) or self.board.play(setup, _fed(seen)) if self.board else seen


def _fed(seen: Observation) -> NDArray[np.uint16]:
    return samples_of(seen).codes


def _catches(result: CaseResult) -> list[Catch]:
    problems = [check for check in result.checks if check.verdict in ("fail", "error")]
    return [Catch(result.id, check.layer, check.name, check.message) for check in problems]
