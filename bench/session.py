"""A whole run: plan every case, play them in turn, and keep the run folder true at every moment."""

from __future__ import annotations

import contextlib
import platform
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from datetime import datetime
from importlib import metadata
from pathlib import Path

from bench.failures import BENCH_FAULTS, explain
from bench.judging import judge_case, unplayed
from bench.plan import Plan
from bench.planning import DoesNotFit
from bench.stand import Stand
from reports.folder import RunWriter
from reports.results import CaseResult, Run
from scenarios import Case

_ERRORS_BEFORE_GIVING_UP = 3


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
    on_result: Callable[[CaseResult], None] = lambda result: None,
) -> Run:
    """A fault of the bench or an interruption ends up in `run.problem`, with the outputs off.

    Raises InputError, before anything is played or written, for a case that cannot be planned.
    """
    began = time.monotonic()
    writer = None
    try:
        with opening as stand:
            run.virtual, run.bench = stand.virtual, stand.describe()
            plans = [_plan(case, stand) for case in cases]
            writer = RunWriter(folder, run)
            for result in _results(cases, plans, stand, folder, run):
                run.wall_seconds = time.monotonic() - began
                writer.add(result)
                on_result(result)
    except (*BENCH_FAULTS, KeyboardInterrupt) as error:
        run.problem = explain(error)
    run.wall_seconds = time.monotonic() - began
    try:
        (writer or RunWriter(folder, run)).finish()
    except OSError as error:
        run.problem = run.problem or explain(error)
    return run


def _plan(case: Case, stand: Stand) -> Plan | str | None:
    """A plan, or why the case is skipped. A search plans each shot as it comes to it."""
    try:
        if case.search is None:
            return stand.plan(case, case.id, None)
        for end in (case.search.low, case.search.high):
            stand.plan(case.at(end), case.id, end)
    except DoesNotFit as reason:
        return str(reason)
    return None


def _results(
    cases: Sequence[Case], plans: Sequence[Plan | str | None], stand: Stand, folder: Path, run: Run
) -> Iterator[CaseResult]:
    errors_running = 0
    for case, plan in zip(cases, plans, strict=True):
        if errors_running >= _ERRORS_BEFORE_GIVING_UP:
            run.problem = f"gave up after {errors_running} cases running had lost the link"
            yield unplayed(case, "not played: the link had been lost")
        elif isinstance(plan, str):
            yield unplayed(case, plan)
        else:
            result = judge_case(case, stand, folder, plan)
            lost = result.layer_verdict("link") == "error" and result.retries
            errors_running = errors_running + 1 if lost else 0
            yield result
