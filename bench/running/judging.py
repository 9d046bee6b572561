"""One case from its shots to its verdict, with its captures left in the run folder."""

import math
import shutil
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from bench.planning.base import DoesNotFit
from bench.planning.own_relay import unplayed_signals
from bench.planning.plan import Plan
from bench.planning.waveform import coarseness
from bench.running.describing.setup import setup_of
from bench.running.describing.unplayed import unplayed
from bench.running.lineup import passes_of
from bench.running.procedures import procedure_for
from bench.running.retake import retake
from bench.scoring.nominal import with_nominal
from bench.scoring.own_relay import LEFT_OPEN
from bench.scoring.shot import Scored, firmware_failure, merge_checks, no_reference, score_shot
from bench.stands.shots import save_log, save_shot
from bench.stands.stand import Log, Shot, Stand
from dut import BoardError, Capture, FirmwareFault
from instruments import InstrumentError
from reports import CaseResult, Check
from reports.results import LAYERS, worst
from reports.store import Plot, case_folder_name, save_plots
from scenarios import Case, InputError
from scenarios.cases import Step


def judge_case(
    case: Case,
    stand: Stand,
    run_folder: Path | None,
    plan: Plan | None,
    passes: Sequence[Shot] = (),
) -> CaseResult:
    """A fault of the bench is the case's `error`. Only a folder that cannot be written raises.

    With no `run_folder`, nothing is kept but the verdicts. `passes` are the plan's, if made.
    """
    folder = run_folder and run_folder / case_folder_name(case.id)
    if folder:
        shutil.rmtree(folder, ignore_errors=True)  # left by a run that was cut short
        folder.mkdir(parents=True)
    trial = _Trial(case, stand, folder, plan, passes)
    result = replace(unplayed(case, ""), folder=case_folder_name(case.id))
    try:
        procedure_for(case)(case, trial)
    except DoesNotFit as reason:
        if not trial.shots:
            return replace(result, reason=str(reason))
        trial.checks.append(Check("link", "bench", "error", message=str(reason)))
    except FirmwareFault as error:
        trial.checks.append(firmware_failure(str(error)))
    except (BoardError, InstrumentError) as error:
        trial.checks.append(Check("link", "bench", "error", message=str(error)))
    except InputError as error:  # such as a value that a search reached, and the scenario refuses
        trial.checks.append(Check("protection", "scenario", "error", message=str(error)))
    finally:
        if folder:
            trial.save(folder)
    result = _unless_unjudged(case, trial.conclude(result))
    return replace(result, setup=setup_of(case, result)) if folder else result


def _unless_unjudged(case: Case, result: CaseResult) -> CaseResult:
    """A case does not pass on its lower layers while an expectation of it was never judged."""
    judged = {check.expectation for check in result.checks if check.verdict != "skip"}
    missing = [e.output for e in case.expectations if e.text not in judged]
    if case.search and case.search.text not in judged:
        missing.append(case.search.output)
    if result.verdict != "pass":
        return result
    for check in result.checks:
        if check.verdict == "skip" and check.message.startswith(LEFT_OPEN):
            return replace(result, verdict="skip", reason=f"{check.name} is {check.message}")
    if not missing:
        return result
    outputs = ", ".join(dict.fromkeys(missing))
    reason = f"its expectations of {outputs} cannot be judged from what the board sends"
    return replace(result, verdict="skip", reason=reason)


def _sizes(scored: Scored) -> dict[str, float]:
    return {signal: abs(float(scale)) for signal, scale in scored.scales.items()}


def _searched(case: Case, step: Step | None, scored: Scored) -> dict[str, Any]:
    search = case.search
    if search is None or not isinstance(step, float):
        return {}
    value = search.near + math.copysign(search.within, step) if math.isinf(step) else step
    timeline = scored.timelines.get(search.output)
    if timeline is None:
        return {"value": value}
    return {"value": value, "operated": timeline.first_up(search.output) is not None}


@dataclass
class _Trial:
    """The `Player` of one case. `planned` is the plan of the case itself, if it has been made."""

    case: Case
    stand: Stand
    folder: Path | None
    planned: Plan | None
    prepared: Sequence[Shot]
    log: Log = field(default_factory=Log)
    checks: list[Check] = field(default_factory=list)
    plots: dict[tuple[str, str], Plot] = field(default_factory=dict)
    captures: list[Capture] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    shots: list[dict[str, Any]] = field(default_factory=list)
    passes: list[Scored] = field(default_factory=list)
    plays: int = 0
    signal_seconds: float = 0.0
    played_seconds: float = 0.0

    def plan(self, shot: Case, step: Step | None) -> Plan:
        return (self.planned if step is None else None) or self.stand.plan(shot, self.case.id, step)

    def play(self, case: Case, step: Step | None, plan: Plan | None = None) -> Scored:
        """Every pass of a shot. Decisions are in each, so the last stands for all."""
        plan = plan or self.plan(case, step)
        shots = (self.prepared if step is None else ()) or passes_of(case, step, plan)
        waveform = shots[0].waveform
        self.warnings += coarseness(plan)
        self.signal_seconds += case.duration
        self.warnings += unplayed_signals(case, plan)
        self.passes.clear()
        for shot in shots:
            seen = self.stand.shoot(shot, self.log)
            self.plays += 1
            self.captures += filter(None, [seen.samples])
            self.warnings += seen.warnings
            self.played_seconds += waveform.duration
            if self.folder:
                save_shot(self.folder, self.plays, shot, seen)
            scored = score_shot(case, plan, waveform, seen)
            if again := retake(case, shot, seen, scored, self.stand, self.log):
                seen, scored = again
                if self.folder:
                    save_shot(self.folder, self.plays, shot, seen)
            # The curves kept are those of the first capture that failed, or else the last.
            spoilt = worst(check.verdict for check in self.checks) in ("fail", "error")
            fresh = {(plot.kind, plot.name): plot for plot in scored.plots}
            self.plots = fresh | self.plots if spoilt else self.plots | fresh
            self.checks += scored.checks
            self.passes.append(scored)
            if not seen.link.clean or seen.failure:
                break
        self.shots.append({"full_scale": _sizes(scored), **_searched(self.case, step, scored)})
        is_the_case = step is None or isinstance(step, str)
        if is_the_case and self.folder:  # only a later run reads the nominal values
            try:
                self.checks[:] = with_nominal(self.checks, case, waveform)
            except InputError as error:
                self.checks.append(no_reference(error))
        return scored

    def save(self, folder: Path) -> None:
        save_plots(folder, list(self.plots.values()))
        save_log(folder, self.log)

    def conclude(self, result: CaseResult) -> CaseResult:
        checks = sorted(merge_checks(self.checks), key=lambda check: LAYERS.index(check.layer))
        costliest = max(self.captures, key=lambda capture: capture.worst_cost, default=None)
        if costliest and costliest.cost_unit:
            cost: dict[str, str | float] = {
                "worst": costliest.worst_cost,
                "mean": costliest.mean_cost,
                "unit": costliest.cost_unit,
            }
            result = replace(result, cost=cost)
        return replace(
            result,
            verdict=worst(check.verdict for check in checks),
            checks=tuple(checks),
            warnings=tuple(dict.fromkeys([*result.warnings, *self.warnings])),
            signal_seconds=self.signal_seconds,
            played_seconds=self.played_seconds,
            shots=tuple(self.shots),
            retries=tuple(self.log.retries),
            sample_rate=self.captures[0].sample_rate if self.captures else None,
        )
