"""A whole run: plan every case, play them, and keep the run folder true at every moment."""

from __future__ import annotations

import contextlib
import platform
import time
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from datetime import datetime
from importlib import metadata
from pathlib import Path
from typing import Any

from bench.planning.fitting import DoesNotFit, LineTooSlow
from bench.planning.plan import Plan
from bench.running.judging import judge_case, save_scenarios, unplayed
from bench.stands.failures import BENCH_FAULTS, explain
from bench.stands.stand import Stand
from dut import BoardError
from reports.results.record import CaseResult, Run, worst
from reports.store.folder import RESULTS, RunWriter
from scenarios import Case, InputError

Planned = Sequence[tuple[Case, Plan | None]]
Judge = Callable[[Planned, Stand, Path], Generator[CaseResult, None, None]]

_LOSSES_BEFORE_GIVING_UP = 3


def judge_in_turn(
    planned: Planned, stand: Stand, folder: Path
) -> Generator[CaseResult, None, None]:
    for case, plan in planned:
        yield judge_case(case, stand, folder, plan)


@dataclass(frozen=True)
class Conduct:
    """How a run goes. `conclude` may add to the finished run before it is last written."""

    fail_fast: bool = False
    time_limit: float | None = None
    judge: Judge = judge_in_turn
    on_result: Callable[[CaseResult], None] = lambda result: None
    conclude: Callable[[Run], None] = lambda run: None


def new_run(cases: Sequence[Case], seed: int) -> Run:
    software = {"python": platform.python_version(), "system": platform.system()}
    for package in ("relaybench", "numpy", "pyvisa", "pyvisa-py", "pyserial"):
        with contextlib.suppress(metadata.PackageNotFoundError):
            software[package] = metadata.version(package)
    started = datetime.now().astimezone().isoformat(timespec="milliseconds")
    return Run(started, seed, software=software, planned=[case.id for case in cases])


def run_cases(
    cases: Sequence[Case],
    opening: AbstractContextManager[Stand],
    folder: Path,
    run: Run,
    conduct: Conduct | None = None,
) -> Run:
    """Adds the cases to `run`. A fault of the bench or an interruption ends up in `run.problem`.

    Raises InputError, before anything is played, for a case that cannot be planned.
    """
    conduct = conduct or Conduct()
    began = time.monotonic() - run.wall_seconds
    writer = None
    resumed = (folder / RESULTS).exists()
    try:
        # A new run is on record even while it waits for its bench. A resumed one may be refused.
        writer = None if resumed else RunWriter(folder, run)
        with opening as stand:
            _describe(run, stand, folder)
            plans = _plan_all(cases, stand)
            writer = writer or RunWriter(folder, run)
            writer.write()
            saved = {(result.scenario, result.scenario_hash) for result in run.cases}
            save_scenarios((c for c in cases if (c.name, c.digest) not in saved), folder)
            with contextlib.closing(_results(cases, plans, stand, writer, conduct)) as results:
                for result in results:
                    run.wall_seconds = time.monotonic() - began
                    writer.add(result)
                    conduct.on_result(result)
    except (*BENCH_FAULTS, KeyboardInterrupt) as error:
        run.problem = explain(error)
    except InputError:
        if writer and not resumed and not run.cases:
            writer.discard()
        raise
    conduct.conclude(run)
    run.wall_seconds = time.monotonic() - began
    close_run(run, folder, writer)
    return run


def close_run(run: Run, folder: Path, writer: RunWriter | None) -> None:
    run.folder = folder
    try:
        (writer or RunWriter(folder, run)).finish()
    except OSError as error:
        run.problem = run.problem or explain(error)


def _plan_all(cases: Sequence[Case], stand: Stand) -> dict[str, Plan | str | None]:
    """A line that is too slow is refused with the rate that would do for every case."""
    plans, refusals = {}, []
    for case in cases:
        try:
            plans[case.id] = plan_or_reason(case, stand)
        except LineTooSlow as refusal:
            refusals.append(refusal)
    if not refusals:
        return plans
    widest = max(refusals, key=lambda refusal: refusal.needed)
    others = (
        f". In all, {len(refusals)} of {len(cases)} cases are too much for the line;"
        " 'skip_if_too_slow: true' under 'relay' in the bench file plays the rest"
    )
    raise InputError(widest.path, None, widest.reason + (others if plans else ""))


def plan_or_reason(case: Case, stand: Stand) -> Plan | str | None:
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


def difference(one: Mapping[str, Any], other: Mapping[str, Any]) -> str:
    """What sets two benches so far apart that one verdict cannot cover both, if anything."""
    if one["board"]["build_id"] != other["board"]["build_id"]:
        return "firmware"
    return "limits" if one["limits"] != other["limits"] else ""


def _describe(run: Run, stand: Stand, folder: Path) -> None:
    now = stand.describe()
    if run.cases:
        changed = [key for key in ("calibration", "front_end") if run.bench[key] != now[key]]
        changed += ["kind of bench"] if run.virtual != stand.virtual else []
        if what := difference(run.bench, now) or " and ".join(changed).replace("_", " "):
            raise InputError(folder, None, f"cannot be resumed: the {what} changed since")
    run.virtual, run.bench = stand.virtual, run.bench | now


def _results(
    cases: Sequence[Case],
    plans: dict[str, Plan | str | None],
    stand: Stand,
    writer: RunWriter,
    conduct: Conduct,
) -> Generator[CaseResult, None, None]:
    began = time.monotonic()
    planned = []
    for case in cases:
        if isinstance(plan := plans[case.id], str):
            yield unplayed(case, plan)
        else:
            planned.append((case, plan))
    waiting = {case.id: case for case, _ in planned}
    losses, stop = 0, ""
    with contextlib.closing(conduct.judge(planned, stand, writer.folder)) as results:
        for result in results:
            del waiting[result.id]
            yield result
            losses = losses + 1 if result.verdict == "error" and result.retries else 0
            if losses >= _LOSSES_BEFORE_GIVING_UP and waiting:
                stop = writer.run.problem = f"the link was lost in {losses} cases running"
            elif conduct.fail_fast and result.verdict in ("fail", "error"):
                stop = "the run stopped at its first failure"
            elif conduct.time_limit is not None and time.monotonic() - began >= conduct.time_limit:
                stop = "the run reached its time limit"
            if stop:
                break
    if waiting and worst(result.verdict for result in writer.run.cases) in ("pass", "skip"):
        # A failure stands whatever was left out, but a pass would vouch for cases never played.
        writer.run.problem = f"{stop} with {len(waiting)} cases to go; --resume plays them"
    for case in waiting.values():
        yield unplayed(case, f"not played: {stop}")
