"""From what a user asks for to a finished run folder."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from bench.benchfile import BUILT_IN, load_bench
from bench.opening import open_rig
from bench.selection import narrow, select_cases
from bench.session import Conduct, Judge, judge_in_turn, new_run, run_cases
from bench.stand import Stand
from bench.stored import Replay, StoredRun
from bench.user_algorithms import load_algorithms
from reports import CaseResult, Run, open_run
from reports.folder import RESULTS, create_run_folder
from scenarios import Case, InputError

REPLAY = "replay"


@dataclass(frozen=True)
class Request:
    """What to play, and on what. It is kept in the run folder, so that the run can be resumed."""

    targets: Sequence[str] = ()
    tags: Sequence[str] = ()
    text: str = ""
    bench: str = "virtual"
    firmware: Path | None = None
    baseline: Path | None = None

    def to_json(self) -> dict[str, Any]:
        """Paths are made absolute; the name of a shipped scenario or bench stays as it is."""
        return {
            "targets": [_absolute(name) if Path(name).exists() else name for name in self.targets],
            "tags": list(self.tags),
            "text": self.text,
            "bench": self.bench if self.bench in (*BUILT_IN, REPLAY) else _absolute(self.bench),
            "firmware": self.firmware and _absolute(self.firmware),
            "baseline": self.baseline and _absolute(self.baseline),
        }

    @classmethod
    def of(cls, run: Run, folder: Path) -> Request:
        if not run.request:
            raise InputError(folder, None, "this run was not made by `relaybench run`")
        stored = dict(run.request)
        stored.update({key: Path(stored[key]) for key in ("firmware", "baseline") if stored[key]})
        return cls(**stored)


def _absolute(path: str | Path) -> str:
    return str(Path(path).resolve())


@dataclass
class Job:
    """A run that is ready to start: its input has been read and checked."""

    cases: list[Case]
    opening: AbstractContextManager[Stand]
    run: Run
    baseline: Run | None = None
    judge: Judge = field(default=judge_in_turn)
    folder: Path | None = None

    def execute(
        self,
        out: Path | None = None,
        fail_fast: bool = False,
        time_limit: float | None = None,
        on_result: Callable[[CaseResult], None] = lambda result: None,
    ) -> tuple[Run, Path]:
        folder = self.folder or create_run_folder(out)
        conduct = Conduct(fail_fast, time_limit, self.judge, on_result, self._compare)
        try:
            run = run_cases(self.cases, self.opening, folder, self.run, conduct)
        finally:
            with contextlib.suppress(OSError):
                folder.rmdir()  # still empty if the input was refused
        return run, folder

    def _compare(self, run: Run) -> None:
        pass


def prepare(request: Request, seed: int = 0, jobs: int = 1, failed_in: Path | None = None) -> Job:
    """With `failed_in`, only the cases that failed in that run, or met a bench error there."""
    baseline = open_run(request.baseline) if request.baseline else None
    if failed_in and not request.targets:
        earlier = Request.of(open_run(failed_in), failed_in)
        request = replace(request, targets=earlier.targets, tags=request.tags or earlier.tags)
    job = _replay_job(request, seed) if request.bench == REPLAY else _bench_job(request, seed, jobs)
    if failed_in:
        failed = {
            case.id for case in open_run(failed_in).cases if case.verdict in ("fail", "error")
        }
        job.cases = [case for case in job.cases if case.id in failed]
        if not job.cases:
            raise InputError(failed_in, None, "none of the chosen cases failed in this run")
        job.run.planned = [case.id for case in job.cases]
    job.run.request, job.baseline = request.to_json(), baseline
    return job


def prepare_resume(folder: Path, jobs: int = 1) -> Job:
    """Passed and failed cases stand. Those that were not judged are played now."""
    run = open_run(folder)
    job = prepare(Request.of(run, folder), run.seed, jobs)
    cases = {case.id: case for case in job.cases}
    run.cases = [
        result for result in run.cases if result.verdict in ("pass", "fail") or _is_final(result)
    ]
    changed = [name for name in run.planned if name not in cases]
    changed += [r.id for r in run.cases if r.id in cases and r.scenario_hash != cases[r.id].digest]
    if changed:
        raise InputError(folder, None, f"cannot be resumed: the scenario of {changed[0]} changed")
    judged = {result.id for result in run.cases}
    run.finished, run.problem, run.regressions = False, "", []
    waiting = [cases[name] for name in run.planned if name not in judged]
    return replace(job, cases=waiting, run=run, folder=folder if folder.is_dir() else folder.parent)


def _is_final(result: CaseResult) -> bool:
    """An error that also shows a failed check or a restart is not played away."""
    return any(
        c.verdict == "fail" or (c.name, c.verdict) == ("resets", "error") for c in result.checks
    )


def prepare_rescore(folder: Path, bench_name: str | None) -> Job:
    bench = load_bench(bench_name or "virtual")
    limits = bench.limits if "limits" in bench.model_fields_set else None
    source = StoredRun(folder, limits)
    cases = source.cases(load_algorithms(bench))
    run = new_run(cases, source.run.seed)
    run.planned = source.run.planned
    run.operator, run.serial_number = source.run.operator, source.run.serial_number
    if source.run.problem or not source.run.finished:
        run.problem = f"the stored run was cut short: {source.run.problem or 'it never finished'}"
    return Job(cases, contextlib.nullcontext(source), run)


def _bench_job(request: Request, seed: int, jobs: int) -> Job:
    bench = load_bench(request.bench)
    cases = select_cases(request.targets, request.tags, request.text, load_algorithms(bench))
    job = Job(cases, open_rig(bench, seed, request.firmware), new_run(cases, seed))
    if jobs > 1 and bench.simulate is None:
        reason = "--jobs starts virtual benches; real ones work side by side through pytest-xdist"
        raise InputError(request.bench, None, reason)
    if jobs > 1:
        from bench.parallel import Workers

        job.judge = Workers(jobs, request.bench, seed, request.firmware)
    return job


def _replay_job(request: Request, seed: int) -> Job:
    """The codes come from the run folder among the targets, or else from the baseline."""
    runs = [Path(name) for name in request.targets if (Path(name) / RESULTS).is_file()]
    scenarios = [name for name in request.targets if Path(name) not in runs]
    folder = runs[0] if runs else request.baseline
    if folder is None or len(runs) > 1:
        raise InputError(REPLAY, None, "name one run folder: relaybench run RUN --bench replay")
    source = StoredRun(folder)
    algorithms = load_algorithms(load_bench("virtual"))
    if scenarios:
        cases = select_cases(scenarios, request.tags, request.text, algorithms)
    else:
        cases = narrow(source.cases(algorithms), request.tags, request.text, [str(folder)])
    return Job(cases, Replay(source).opened(request.firmware), new_run(cases, seed))
