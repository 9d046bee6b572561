"""The suite's verdict on a mutant. ADC codes do not depend on the firmware, so the virtual bench
plays each shot once, and every mutant is given those codes and scored as in any run."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from bench.planning.fitting import DoesNotFit
from bench.planning.plan import Plan
from bench.planning.waveform import Waveform, synthesize
from bench.running.searching import run_search
from bench.scoring.shot import Scored, score_shot
from bench.stands.rig import Rig
from bench.stands.stand import Log, Shot
from bench.tools.mutation.relay import Relay, Script
from dut import BoardError, Setup
from reports.results.record import LAYERS, Check
from scenarios import Case, InputError


class UnsoundOriginal(Exception):
    """The firmware fails its suite as it is, so a failure says nothing about a mutant."""


@dataclass(frozen=True)
class Catch:
    """The first case that did not pass, and its first check that did not hold."""

    case: str
    layer: str
    check: str
    message: str


@dataclass(frozen=True)
class _Take:
    """One capture of the original. `scored` stands for any mutant that sends the same samples."""

    plan: Plan
    waveform: Waveform
    script: Script
    fingerprint: bytes
    scored: Scored


class Suite:
    """`rig` has the original firmware. It stays open, since a mutant can lead a search to values
    that the original never tried. `skipped` has the ids of the cases that do not fit it."""

    def __init__(self, cases: Sequence[Case], rig: Rig, original: Path) -> None:
        self._rig, self._original = rig, original
        self._takes: dict[tuple[str, float | None], list[_Take]] = {}
        self._lock = threading.Lock()
        self.cases: list[Case] = []
        self.skipped: list[str] = []
        with Relay(original) as relay:
            for case in cases:
                try:
                    problems = self._problems(case, relay)
                except DoesNotFit:
                    self.skipped.append(case.id)
                    continue
                if problems:
                    raise UnsoundOriginal(f"{case.id}: {problems[0].check}: {problems[0].message}")
                self.cases.append(case)
        if not self.cases:
            raise BoardError("none of the cases fits this bench")

    def judge(self, image: Path) -> tuple[Catch | None, Catch | None]:
        """What stops the run, and what stops a run that has only the protection layer. A relay
        that is dead or refuses its settings fails that one too."""
        first = None
        with Relay(image) as relay:
            for case in self.cases:
                problems = self._problems(case, relay)
                first = first or next(iter(problems), None)
                if seen := [problem for problem in problems if problem.layer != "firmware"]:
                    return first, seen[0]
        return first, None

    def _problems(self, case: Case, relay: Relay) -> list[Catch]:
        checks: list[Check] = []

        def play(trial: Case, step: float | None) -> Scored:
            for scored in self._scores(case.id, trial, step, relay):
                checks.extend(scored.checks)
            return scored

        try:
            if case.search is None:
                play(case, None)
            else:
                checks.append(run_search(case, play))
        except (BoardError, DoesNotFit) as error:
            if isinstance(error, DoesNotFit) and not checks:
                raise
            checks.append(Check("link", "bench", "error", message=str(error)))
        except InputError as error:  # a value that a search reached, and the scenario refuses
            checks.append(Check("protection", "scenario", "error", message=str(error)))
        problems = [check for check in checks if check.verdict in ("fail", "error")]
        problems.sort(key=lambda check: LAYERS.index(check.layer))
        return [Catch(case.id, check.layer, check.name, check.message) for check in problems]

    def _scores(
        self, case_id: str, case: Case, step: float | None, relay: Relay
    ) -> Iterator[Scored]:
        with self._lock:
            if (case_id, step) not in self._takes:
                self._takes[case_id, step] = list(self._record(case_id, case, step))
        for take in self._takes[case_id, step]:
            answer = relay.play(take.script)
            if answer.fingerprint == take.fingerprint:
                yield take.scored
            else:
                yield score_shot(case, take.plan, take.waveform, answer.capture())

    def _record(self, case_id: str, case: Case, step: float | None) -> Iterator[_Take]:
        plan = self._rig.plan(case, case_id, step)
        waveform = synthesize(case, plan)
        for turn, streams in enumerate(plan.passes):
            setup = Setup(case.chain, waveform.channels, streams)
            capture = self._rig.shoot(Shot(case_id, step, turn, plan, waveform, setup), Log())
            if not capture.link.clean:
                raise BoardError(capture.link.problem or "data was lost on the link")
            script = Script.of(setup, self._rig.capacity.board, capture.codes)
            with Relay(self._original) as relay:
                fingerprint = relay.play(script).fingerprint
            scored = score_shot(case, plan, waveform, capture)
            yield _Take(
                plan, waveform, script, fingerprint, Scored(scored.checks, [], scored.timeline)
            )
