"""From what a user asks for to a finished run folder."""

from __future__ import annotations

import contextlib
import shlex
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from bench.benchfile.schema import BUILT_IN, BenchFile, load_bench
from bench.benchfile.user_algorithms import load_algorithms
from bench.running.loop import Conduct, Judge, judge_in_turn
from bench.running.selection import narrow, select_cases
from bench.running.session import new_run, run_cases
from bench.running.trust import is_known, remember
from bench.stands.opening import open_rig
from bench.stands.replay import open_replay
from bench.stands.stand import Stand
from bench.stands.stored import StoredRun
from reports import CaseResult, Run, RunFolderError, compare_runs, open_run
from reports.store import RESULTS, create_run_folder, held, refuse_if_running
from scenarios import Case, InputError

REPLAY = "replay"
_PATHS = ("firmware", "baseline", "failed", "algorithms_from")


@dataclass(frozen=True)
class Request:
    """What to play, and on what. It is kept in the run folder, so that the run can be resumed."""

    targets: Sequence[str] = ()
    tags: Sequence[str] = ()
    text: str = ""
    bench: str = "virtual"
    firmware: Path | None = None
    baseline: Path | None = None
    failed: Path | None = None
    algorithms_from: Path | None = None

    def to_json(self) -> dict[str, Any]:
        """Paths are made absolute; the name of a shipped scenario or bench stays as it is."""
        return {
            "targets": [_absolute(name) if Path(name).exists() else name for name in self.targets],
            "tags": list(self.tags),
            "text": self.text,
            "bench": self.bench if self.bench in (*BUILT_IN, REPLAY) else _absolute(self.bench),
            **{key: getattr(self, key) and _absolute(getattr(self, key)) for key in _PATHS},
        }

    @property
    def code(self) -> tuple[Path | None, Path | None]:
        """The bench file and the firmware tree that it would run, where they are not our own."""
        is_file = self.bench not in (*BUILT_IN, REPLAY, "")
        return Path(self.bench) if is_file else self.algorithms_from, self.firmware

    def refuse_unless_named(self, named: Request, folder: Path, option: str) -> None:
        """For a request that was read from `folder`, of which the user has `named` some part."""
        parts = zip(self.code, named.code, strict=True)
        if all(ours is None or _same(ours, theirs) for ours, theirs in parts) or is_known(
            *self.code
        ):
            return
        flags = {"--bench": self.bench, "--firmware": self.firmware}
        flags["--algorithms-from"] = self.algorithms_from
        words = [str(word) for flag in flags.items() if flag[1] for word in flag]
        command = shlex.join(["relaybench", "run", option, str(folder), *words])
        names = " and ".join(str(path) for path in self.code if path)
        reason = f"it would run {names}, which you have not run here. If you trust that, type:"
        raise InputError(folder, None, f"{reason} {command}")

    @classmethod
    def of(cls, run: Run, folder: Path) -> Request:
        if "targets" not in run.request:
            raise InputError(folder, None, "this run was not made by `relaybench run`")
        stored = {key.name: run.request[key.name] for key in fields(cls) if key.name in run.request}
        stored.update({key: Path(stored[key]) for key in _PATHS if stored.get(key)})
        return cls(**stored)


def _same(one: Path, other: Path | None) -> bool:
    return other is not None and _absolute(one) == _absolute(other)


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
            with held(folder):
                if self.folder is None and (folder / RESULTS).exists():
                    raise RunFolderError(f"{folder}: another run has just taken this folder")
                run = run_cases(self.cases, self.opening, folder, self.run, conduct)
        finally:
            with contextlib.suppress(OSError):
                folder.rmdir()  # still empty if the input was refused
        return run, folder

    def _compare(self, run: Run) -> None:
        if self.baseline is not None:
            hold_against(self.baseline, run)


def open_baseline(folder: Path) -> Run:
    baseline = open_run(folder)
    if not any(case.verdict in ("pass", "fail") for case in baseline.cases):
        raise InputError(folder, None, "cannot be a baseline: no case was judged in this run")
    return baseline


def hold_against(baseline: Run, run: Run) -> None:
    """Fills in the regressions and changes of a run that is about to be finished."""
    order = {name: place for place, name in enumerate(run.planned)}
    cases = sorted(run.cases, key=lambda case: order.get(case.id, len(order)))
    comparison = compare_runs(baseline, replace(run, cases=cases, finished=True, problem=""))
    run.regressions = [str(finding) for finding in comparison.regressions]
    run.changes = [str(finding) for finding in comparison.changes]


def prepare(request: Request, seed: int = 0, jobs: int = 1) -> Job:
    job = _job(request, seed, jobs)
    if request.failed:
        job.cases = _failed_cases(job.cases, request, request.failed)
        job.run.planned = [case.id for case in job.cases]
    return job


def _job(request: Request, seed: int, jobs: int) -> Job:
    baseline = open_baseline(request.baseline) if request.baseline else None
    job = _replay_job(request) if request.bench == REPLAY else _bench_job(request, seed, jobs)
    remember(*request.code)
    job.run.request, job.baseline = request.to_json(), baseline
    return job


def _failed_cases(cases: Sequence[Case], request: Request, folder: Path) -> list[Case]:
    """Those that failed in that run, or met a bench error there."""
    earlier = open_run(folder)
    failed = {result.id: result for result in earlier.cases if result.verdict in ("fail", "error")}
    chosen = [case for case in cases if case.id in failed]
    scenarios = {case.name for case in cases}
    everything = request.to_json()["targets"] == earlier.request.get("targets")
    for name in sorted(failed.keys() - {case.id for case in chosen}):
        if not (request.tags or request.text) and (
            everything or failed[name].scenario in scenarios
        ):
            raise InputError(folder, None, f"{name} failed in this run, and no longer exists")
    if not chosen:
        raise InputError(folder, None, "none of the chosen cases failed in this run")
    return chosen


def prepare_resume(folder: Path, named: Request, jobs: int = 1) -> Job:
    """Passed and failed cases stand. Those that were not judged are played now."""
    folder = folder.parent if folder.name == RESULTS else folder
    refuse_if_running(folder)
    run = open_run(folder)
    request = Request.of(run, folder)
    pairs = zip(named.code, request.code, strict=True)
    other_bench = named.bench in (*BUILT_IN, REPLAY) and named.bench != request.bench
    if other_bench or any(given and not _same(given, stored) for given, stored in pairs):
        raise InputError(folder, None, "a resumed run keeps its own bench and firmware")
    request.refuse_unless_named(named, folder, "--resume")
    job = _job(request, run.seed, jobs)
    cases = {case.id: case for case in job.cases}
    changed = [name for name in run.planned if name not in cases]
    changed += [r.id for r in run.cases if r.id in cases and r.scenario_hash != cases[r.id].digest]
    if changed:
        raise InputError(folder, None, f"cannot be resumed: the scenario of {changed[0]} changed")
    if run.software.get("relaybench") != job.run.software.get("relaybench"):
        raise InputError(folder, None, "cannot be resumed: another relaybench version began it")
    if (
        run.bench.get("tolerances") != job.run.bench.get("tolerances")
        and run.request["bench"] != REPLAY
    ):
        raise InputError(folder, None, "cannot be resumed: the simulated bench changed since")
    run.cases = [
        result for result in run.cases if result.verdict in ("pass", "fail") or _is_final(result)
    ]
    judged = {result.id for result in run.cases}
    run.finished, run.problem, run.regressions, run.changes = False, job.run.problem, [], []
    waiting = [cases[name] for name in run.planned if name not in judged]
    return replace(job, cases=waiting, run=run, folder=folder)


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
    # The captures are the same, and so is how they differ from a baseline's.
    run.regressions, run.changes = source.run.regressions, source.run.changes
    run.problem = _cut_short(source.run)
    return Job(cases, contextlib.nullcontext(source), run)


def _cut_short(stored: Run) -> str:
    if stored.finished and not stored.problem:
        return ""
    return f"the stored run was cut short: {stored.problem or 'it never finished'}"


def drawn_from(bench: BenchFile) -> dict[str, Any]:
    """For `Run.bench`: how far the front end of a simulated bench varies with the seed."""
    return {"tolerances": bench.simulate.tolerances.model_dump()} if bench.simulate else {}


def _bench_job(request: Request, seed: int, jobs: int) -> Job:
    if request.algorithms_from:
        reason = "--algorithms-from is for --bench replay; a bench file names its own algorithms"
        raise InputError(request.algorithms_from, None, reason)
    bench = load_bench(request.bench)
    cases = select_cases(request.targets, request.tags, request.text, load_algorithms(bench))
    job = Job(cases, open_rig(bench, seed, request.firmware), new_run(cases, seed))
    job.run.bench = {"name": bench.name} | drawn_from(bench)
    if jobs > 1 and bench.simulate is None:
        reason = "--jobs starts virtual benches; real ones work side by side through pytest-xdist"
        raise InputError(request.bench, None, reason)
    if jobs > 1:
        from bench.running.parallel import Workers

        job.judge = Workers(jobs, request.bench, seed, request.firmware)
    return job


def _replay_job(request: Request) -> Job:
    """The codes come from the run folder among the targets, or else from the baseline."""
    runs = [Path(name) for name in request.targets if (Path(name) / RESULTS).is_file()]
    scenarios = [name for name in request.targets if Path(name) not in runs]
    folder = runs[0] if runs else request.baseline
    if folder is None or len(runs) > 1:
        raise InputError(REPLAY, None, "name one run folder: relaybench run RUN --bench replay")
    source = StoredRun(folder)
    # Never from the bench that the stored run names: a run folder must not choose code to run.
    algorithms = load_algorithms(load_bench(str(request.algorithms_from or "virtual")))
    if scenarios:
        cases = select_cases(scenarios, request.tags, request.text, algorithms)
    else:
        cases = narrow(source.cases(algorithms), request.tags, request.text, [str(folder)])
    run = new_run(cases, source.run.seed)
    run.bench, run.problem = {"name": REPLAY}, _cut_short(source.run)
    return Job(cases, open_replay(source, request.firmware), run)
