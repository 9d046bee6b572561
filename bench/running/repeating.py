"""Going on from an earlier run: its failures again, or the rest of it. Its folder is only data."""

from dataclasses import replace
from pathlib import Path

from bench.benchfile.schema import BUILT_IN
from bench.running.jobs import CUT_SHORT, REPLAY, Job, Request, job_for, prepare
from bench.running.session import NO_SKIPS, is_stock, is_unplayed
from bench.running.trust import is_own
from bench.stands.stored import refuse_reaching_out, scenario_copies
from dut import FIRMWARE
from reports import CaseResult, Run, RunFolderError, open_run
from reports.results import typed
from reports.store import RESULTS, refuse_if_running, refuse_links, refuse_links_in_run
from scenarios import InputError, find_scenarios


def prepare_failed(named: Request, seed: int | None, jobs: int | None) -> Job:
    """Failures are repeated as they were played, but for what the user has `named`: on another
    bench or firmware they might pass, and be taken for mended."""
    assert named.failed is not None
    earlier = open_run(named.failed)
    like = Request.of(earlier, named.failed)
    same_bench = not named.bench or _same_bench(named.bench, like.bench)
    targets, notes = (named.targets, []) if named.targets else _targets(earlier, like)
    request = replace(
        named,
        targets=targets,
        # The long sweeps of the shipped suite are only found through their tag.
        tags=named.tags or ([] if targets else like.tags),
        bench=named.bench or like.bench,
        firmware=named.firmware or (like.firmware if same_bench else None),
        algorithms_from=named.algorithms_from or (like.algorithms_from if same_bench else None),
        no_skips=named.no_skips or like.no_skips,
    )
    _refuse_unless_trusted(request, named, earlier, "--failed")
    return replace(prepare(request, earlier.seed if seed is None else seed, jobs), notes=notes)


def is_complete(run: Run) -> bool:
    """Every case was played and the run was written out, so its verdict is final."""
    played = {result.id for result in run.cases if not is_unplayed(result)}
    cut_short = run.problem and not run.problem.startswith((NO_SKIPS, CUT_SHORT))
    return run.finished and not cut_short and played >= set(run.planned)


def prepare_resume(run: Run, named: Request, jobs: int | None = 1) -> Job:
    """Passed and failed cases stand. Those that were not judged are played now."""
    folder = _folder(run)
    refuse_if_running(folder)
    refuse_links_in_run(folder)
    request = Request.of(run, folder)
    pairs = zip(named.code, request.code, strict=True)
    if (named.bench and not _same_bench(named.bench, request.bench)) or any(
        given and not _same(given, stored) for given, stored in pairs
    ):
        raise InputError(folder, None, "a resumed run keeps its own bench and firmware")
    _refuse_unless_trusted(request, named, run, "--resume")
    targets, notes = _targets(run, request)
    again = replace(request, targets=targets, baseline=_baseline(run))
    job = job_for(again, run.seed, jobs)
    shipped = not any(Path(name).is_absolute() for name in targets)
    if shipped and _change(run, job) and (copies := _copies(folder)):  # they were upgraded
        job = job_for(replace(again, targets=copies), run.seed, jobs)
    cases = {case.id: case for case in job.cases}
    if what := _change(run, job):
        raise InputError(folder, None, f"cannot be resumed: {what}")
    run.request["no_skips"] = request.no_skips or named.no_skips
    run.request["expect_build"] = named.expect_build or request.expect_build
    run.cases = [result for result in run.cases if _stands(result)]
    judged = {result.id for result in run.cases}
    run.finished, run.problem, run.regressions, run.changes = False, job.run.problem, [], []
    waiting = [cases[name] for name in dict.fromkeys(run.planned) if name not in judged]
    return replace(job, cases=waiting, run=run, folder=folder, notes=notes)


def _change(run: Run, job: Job) -> str:
    cases = {case.id: case for case in job.cases}
    # An older run has no list of hashes, but each copy of a scenario lies under its hash.
    hashes = {} if run.scenarios else {p.stem: p.parent.name for p in scenario_copies(_folder(run))}
    hashes |= run.scenarios | {result.scenario: result.scenario_hash for result in run.cases}
    for name in run.planned:
        case = cases.get(name)
        if case is None or not case.digest.startswith(hashes.get(case.name, "")):
            return f"the scenario of {name} changed"
    begun = {*run.planned, *run.left_out}
    for case in job.cases if run.scenarios else ():
        if case.id not in begun:
            return f"the scenarios changed: {case.id} is new"
    if is_stock(run):
        return ""
    if run.software.get("relaybench") != job.run.software.get("relaybench"):
        return "another relaybench version began it"
    drawn, now = (each.bench.get("tolerances") or {} for each in (run, job.run))
    if run.request.get("bench") != REPLAY and any(now.get(key) != drawn[key] for key in drawn):
        return "the virtual bench changed since"
    return ""


def _stands(result: CaseResult) -> bool:
    """An error that also shows a failed check or a restart is not played away."""
    return result.verdict in ("pass", "fail") or any(
        c.verdict == "fail" or (c.name, c.verdict) == ("resets", "error") for c in result.checks
    )


def _refuse_unless_trusted(request: Request, named: Request, run: Run, option: str) -> None:
    folder = _folder(run)
    own = is_own(run.started, Request.of(run, folder).code)
    unnamed = [
        str(path)
        for path, given in zip(request.code, named.code, strict=True)
        if path and not _same(path, given) and not _same(path, FIRMWARE)
        if not own or _lies_in(path, folder)
    ]
    if not unnamed:
        return
    flags = {"--bench": request.bench, "--firmware": request.firmware}
    flags["--algorithms-from"] = request.algorithms_from
    words = [str(word) for flag in flags.items() if flag[1] for word in flag]
    command = typed("relaybench", "run", option, folder, *words)
    reason = f"it would run {' and '.join(unnamed)}, and nothing shows that you made this run"
    raise InputError(folder, None, f"{reason}. If you trust that, type: {command}")


def _targets(run: Run, request: Request) -> tuple[list[str], list[str]]:
    """The run's scenario files, or its copies of them on a machine that lacks those; and a note."""
    folder, targets = _folder(run), list(request.targets)
    lacking = [name for name in targets if Path(name).is_absolute() and not Path(name).exists()]
    if lacking and request.bench != REPLAY and (copies := _copies(folder)):
        note = f"{lacking[0]} is not there, so the run's own copies of its scenarios are played"
        return copies, [note]
    for name in targets:
        if _lies_in(Path(name), folder) and request.bench != REPLAY:
            refuse_links(*folder.iterdir())
            for path in find_scenarios([name]):
                refuse_reaching_out(path, folder)
    return targets, []


def _copies(folder: Path) -> list[str]:
    paths = scenario_copies(folder)
    for path in paths:
        refuse_reaching_out(path, folder)
    return [str(path) for path in paths]


def _baseline(run: Run) -> Path | None:
    """Where it was, or else beside the run, if the two were moved together."""
    if not (stated := run.request.get("baseline")):
        return None
    path = Path(stated).parent if Path(stated).name == RESULTS else Path(stated)
    for place in (path, _folder(run).resolve().parent / path.name):
        if (place / RESULTS).exists() and run.baseline_started in ("", open_run(place).started):
            return place
    raise RunFolderError(f"{run.folder}: cannot be resumed: its baseline is no longer at {stated}")


def _folder(run: Run) -> Path:
    assert run.folder is not None
    return run.folder


def _lies_in(path: Path, folder: Path) -> bool:
    """As it is written, or where its links lead."""
    written = path.absolute()
    return any(
        each.resolve().is_relative_to(folder.resolve()) for each in (written, *written.parents)
    )


def _same(one: Path, other: Path | None) -> bool:
    return other is not None and one.resolve() == other.resolve()


def _same_bench(one: str, other: str) -> bool:
    if {one, other} & {*BUILT_IN, REPLAY}:
        return one == other
    return _same(Path(one), Path(other))
