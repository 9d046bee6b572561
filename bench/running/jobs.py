"""From what a user asks for to a finished run folder."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bench.benchfile.schema import BUILT_IN, BenchFile, load_bench
from bench.benchfile.user_algorithms import load_algorithms
from bench.running.dead import open_bench, or_dead
from bench.running.describing.cover import put_cover
from bench.running.loop import Conduct, judge_in_turn
from bench.running.selection import narrow, offered_cases
from bench.running.session import new_run, plan_run, run_cases
from bench.running.trust import remember
from bench.stands.replay import open_replay
from bench.stands.stand import Stand
from bench.stands.stored import StoredRun
from dut import FIRMWARE
from dut.build import build_id
from reports import CaseResult, Run, RunFolderError, open_run
from reports.store import RESULTS, create_run_folder, held
from scenarios import Case, InputError

if TYPE_CHECKING:
    from bench.running.parallel import Workers

REPLAY = "replay"
CUT_SHORT = "the stored run was cut short"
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
    no_skips: bool = False
    expect_build: str = ""

    def to_json(self) -> dict[str, Any]:
        """Paths are made absolute; the name of a shipped scenario or bench stays as it is."""
        return {
            "targets": [_absolute(name) if Path(name).exists() else name for name in self.targets],
            "tags": list(self.tags),
            "text": self.text,
            "bench": self.bench if self.bench in (*BUILT_IN, REPLAY) else _absolute(self.bench),
            **{key: getattr(self, key) and _absolute(getattr(self, key)) for key in _PATHS},
            "no_skips": self.no_skips,
            "expect_build": self.expect_build,
        }

    @property
    def code(self) -> tuple[Path | None, Path | None]:
        """The bench file and the firmware tree that it would run, where they are not our own."""
        is_file = self.bench not in (*BUILT_IN, REPLAY, "")
        return Path(self.bench) if is_file else self.algorithms_from, self.firmware

    @classmethod
    def of(cls, run: Run, folder: Path) -> Request:
        if "targets" not in run.request:
            raise InputError(folder, None, "this run was not made by `relaybench run`")
        stored = {key.name: run.request[key.name] for key in fields(cls) if key.name in run.request}
        for name in (*stored["targets"], *(stored.get(key) for key in ("bench", *_PATHS))):
            if name and not _is_path(name):
                raise InputError(folder, None, f"{RESULTS} is damaged: {name!r:.60} is no path")
        stored.update({key: Path(stored[key]) if stored.get(key) else None for key in _PATHS})
        return cls(**stored)


def _is_path(name: str) -> bool:
    try:
        Path(name).resolve().exists()
    except PermissionError:
        return True
    except (OSError, ValueError, RuntimeError):
        return False
    return True


def _absolute(path: str | Path) -> str:
    return str(Path(path).resolve())


@dataclass
class Job:
    """A run that is ready to start: its input has been read and checked."""

    cases: list[Case]
    opening: AbstractContextManager[Stand]
    run: Run
    baseline: Run | None = None
    workers: Workers | None = None
    folder: Path | None = None
    notes: list[str] = field(default_factory=list)

    def execute(
        self,
        out: Path | None = None,
        fail_fast: bool = False,
        time_limit: float | None = None,
        on_result: Callable[[CaseResult], None] = lambda result: None,
    ) -> tuple[Run, Path]:
        folder = self.folder or create_run_folder(out)
        judging = (
            self.workers.started(self.cases)
            if self.workers
            else contextlib.nullcontext(judge_in_turn)
        )
        try:
            with judging as judge, held(folder):
                conduct = Conduct(fail_fast, time_limit, judge, on_result, self._compare)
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
    from reports import compare_runs

    order = {name: place for place, name in enumerate(run.planned)}
    cases = sorted(run.cases, key=lambda case: order.get(case.id, len(order)))
    comparison = compare_runs(baseline, replace(run, cases=cases, finished=True, problem=""))
    run.baseline_started = baseline.started
    run.regressions = [str(finding) for finding in comparison.regressions]
    run.changes = [str(finding) for finding in comparison.changes]


def prepare(request: Request, seed: int = 0, jobs: int | None = 1) -> Job:
    job = job_for(request, seed, jobs)
    if request.failed:
        offered, job.cases = job.cases, _failed_cases(job.cases, request, request.failed)
        plan_run(job.run, job.cases, offered)
    remember(job.run.started, Request.of(job.run, Path()).code)
    return job


def job_for(request: Request, seed: int, jobs: int | None) -> Job:
    baseline = open_baseline(request.baseline) if request.baseline else None
    job = _replay_job(request) if request.bench == REPLAY else _bench_job(request, seed, jobs)
    job.run.request, job.baseline = request.to_json(), baseline
    job.run.baseline_started = baseline.started if baseline else ""
    return job


def _failed_cases(cases: Sequence[Case], request: Request, folder: Path) -> list[Case]:
    """Those that failed in that run, or met a bench error there, by their id or their content."""
    earlier = open_run(folder)
    by_id = {case.id: case for case in cases}
    known = {*earlier.planned, *earlier.left_out}
    renamed = {(c.digest, c.id.removeprefix(c.name)): c for c in cases if c.id not in known}
    scenarios = {case.name for case in cases}
    everything = request.to_json()["targets"] == earlier.request.get("targets")
    chosen = set()
    for result in (each for each in earlier.cases if each.verdict in ("fail", "error")):
        content = result.scenario_hash, result.id.removeprefix(result.scenario)
        if case := by_id.get(result.id) or renamed.get(content):
            chosen.add(case.id)
        elif not (request.tags or request.text) and (everything or result.scenario in scenarios):
            raise InputError(folder, None, f"{result.id} failed in this run, and no longer exists")
    if not chosen:
        raise InputError(folder, None, "none of the chosen cases failed in this run")
    return [case for case in cases if case.id in chosen]


def prepare_rescore(folder: Path, bench_name: str | None) -> Job:
    bench = load_bench(bench_name or "virtual")
    limits = bench.limits if "limits" in bench.model_fields_set else None
    source = StoredRun(folder, limits, same_firmware=True)
    cases = source.cases(load_algorithms(bench))
    run = new_run(cases, source.run.seed)
    run.planned, run.left_out = source.run.planned, source.run.left_out
    put_cover(run, source.run.cover, source.run.operator, source.run.serial_number)
    # The captures are the same, and so is how they differ from a baseline's.
    run.regressions, run.changes = source.run.regressions, source.run.changes
    run.problem = _cut_short(source.run)
    return Job(cases, contextlib.nullcontext(source), run)


def _cut_short(stored: Run) -> str:
    if stored.finished and not stored.problem:
        return ""
    return f"{CUT_SHORT}: {stored.problem or 'it never finished'}"


def drawn_from(bench: BenchFile) -> dict[str, Any]:
    """For `Run.bench`: how far the front end of a virtual bench varies with the seed."""
    return {"tolerances": bench.simulate.tolerances.model_dump()} if bench.simulate else {}


def _bench_job(request: Request, seed: int, jobs: int | None) -> Job:
    if request.algorithms_from:
        reason = "--algorithms-from is for --bench replay; a bench file names its own algorithms"
        raise InputError(request.algorithms_from, None, reason)
    bench = load_bench(request.bench)
    offered = offered_cases(request.targets, request.tags, load_algorithms(bench))
    cases = narrow(offered, request.tags, request.text, request.targets)
    job = Job(cases, open_bench(bench, seed, request.firmware), new_run([], seed))
    plan_run(job.run, cases, offered)
    job.run.bench = {"name": bench.name} | drawn_from(bench)
    if jobs and jobs > 1 and bench.simulate is None:
        reason = "--jobs starts virtual benches; real ones work side by side through pytest-xdist"
        raise InputError(request.bench, None, reason)
    if jobs == 1:
        return job
    from bench.running.parallel import Workers, is_repeatable  # one bench has no use for it

    # A user's firmware may carry a fault from case to case, which sharing them out would hide.
    if jobs or (is_repeatable(bench) and request.firmware is None):
        job.workers = Workers(jobs, request.bench, seed, request.firmware)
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
        offered = offered_cases(scenarios, request.tags, algorithms)
    else:
        offered = source.cases(algorithms)
    cases = narrow(offered, request.tags, request.text, scenarios or [str(folder)])
    run = new_run([], source.run.seed)
    run.left_out += [] if scenarios else source.run.left_out
    plan_run(run, cases, offered)
    run.bench, run.problem = {"name": REPLAY}, _cut_short(source.run)

    def facts() -> dict[str, Any]:
        board = {"build_id": build_id(request.firmware or FIRMWARE)}
        return {"board": board, "replayed_from": source.run.started}

    return Job(cases, or_dead(open_replay(source, request.firmware), True, facts), run)
