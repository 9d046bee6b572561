"""A whole run: the loop's results, in a run folder that is true at every moment."""

import contextlib
import itertools
import platform
import time
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from datetime import datetime
from importlib import metadata
from pathlib import Path
from typing import Any

from bench.benchfile.schema import BUILT_IN
from bench.running.describing.unplayed import save_scenarios
from bench.running.loop import NOT_PLAYED, Conduct, judge_in_turn, open_loop
from bench.stands.failures import BENCH_FAULTS, explain
from bench.stands.stand import Stand
from dut import BoardError
from reports import CaseResult, Run
from reports.results import counted
from reports.store import RESULTS
from reports.writers import RunWriter
from scenarios import Case, InputError

NO_SKIPS = "no case may be skipped"
_UPGRADED = "this run was resumed after an upgrade of relaybench; before it,"


def new_run(cases: Sequence[Case], seed: int) -> Run:
    software = {"python": platform.python_version(), "system": platform.system()}
    for package in ("relaybench", "numpy", "pyvisa", "pyvisa-py", "pyserial"):
        with contextlib.suppress(metadata.PackageNotFoundError):
            software[package] = metadata.version(package)
    started = datetime.now().astimezone().isoformat(timespec="milliseconds")
    run = Run(started, seed, software=software)
    plan_run(run, cases, cases)
    return run


def plan_run(run: Run, cases: Sequence[Case], offered: Sequence[Case]) -> None:
    """`cases` were chosen from those `offered`."""
    run.planned = [case.id for case in cases]
    run.scenarios = {case.name: case.digest for case in cases}
    chosen = set(run.planned)
    run.left_out += [case.id for case in offered if case.id not in chosen]


def is_stock(run: Run) -> bool:
    """Its bench and firmware are relaybench's own, and change only when that is upgraded."""
    return run.request.get("bench") in BUILT_IN and not run.request.get("firmware")


def is_unplayed(result: CaseResult) -> bool:
    return result.verdict == "skip" and result.reason.startswith(NOT_PLAYED)


def forbid_skips(run: Run) -> None:
    """Cases that a failure left unplayed do not count: that run has its answer."""
    skipped = [case for case in run.cases if case.verdict == "skip" and not is_unplayed(case)]
    if skipped and run.request.get("no_skips") and not run.problem:
        first = f"{skipped[0].id}: {skipped[0].reason or 'nothing was judged'}"
        run.problem = (
            f"{NO_SKIPS}, and the run skipped {counted(len(skipped), 'case')}, first {first}"
        )


def refuse_other_build(expected: str, stand: Stand) -> None:
    build = stand.describe()["board"]["build_id"]
    if expected and expected.strip().casefold() != build.casefold():
        found = f"runs build {build}" if build else "does not tell its build"
        raise BoardError(f"the board {found}, and {expected} was expected; nothing was played")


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
        with open_loop(opening, conduct) as loop:
            _describe(run, loop.stand, folder)
            refuse_other_build(run.request.get("expect_build", ""), loop.stand)
            with contextlib.closing(loop.play(cases, folder)) as results:
                writer = writer or RunWriter(folder, run)
                writer.write()
                # Workers begin when a result is first asked for, and play on during the saving.
                first = [] if conduct.judge is judge_in_turn else [*itertools.islice(results, 1)]
                saved = {(result.scenario, result.scenario_hash) for result in run.cases}
                save_scenarios((c for c in cases if (c.name, c.digest) not in saved), folder)
                for result in itertools.chain(first, results):
                    run.wall_seconds = time.monotonic() - began
                    writer.add(result)
                    conduct.on_result(result)
            if loop.left and loop.gave_up:
                run.problem = loop.stop
            elif loop.left and not any(c.outcome in ("fail", "error") for c in run.cases):
                # A failure stands whatever was left out. A pass would vouch for cases never played.
                run.problem = f"{loop.stop} with {loop.left} cases to go; --resume plays them"
    except (*BENCH_FAULTS, KeyboardInterrupt) as error:
        run.problem = explain(error)
    except InputError:
        if writer and not resumed and not run.cases:
            writer.discard()
        raise
    forbid_skips(run)
    conduct.conclude(run)
    run.wall_seconds = time.monotonic() - began
    close_run(run, folder, writer)
    return run


def close_run(run: Run, folder: Path, writer: RunWriter | None) -> None:
    run.folder = folder
    try:
        (writer or RunWriter(folder, run)).finish()
    except (OSError, MemoryError) as error:
        run.problem = run.problem or explain(error)


def difference(one: Mapping[str, Any], other: Mapping[str, Any]) -> str:
    """What sets two benches so far apart that one verdict cannot cover both, if anything."""
    if one.get("board", {}).get("build_id") != other["board"]["build_id"]:
        return "firmware"
    return "limits" if one.get("limits") != other.get("limits") else ""


def _describe(run: Run, stand: Stand, folder: Path) -> None:
    now = stand.describe()
    notes = [text for text in run.bench.get("warnings", ()) if text.startswith(_UPGRADED)]
    if run.cases:
        if is_stock(run) and run.build != now["board"]["build_id"]:
            notes.append(f"{_UPGRADED} {counted(len(run.cases), 'case')} ran on build {run.build}")
            run.bench |= now
        changed = [
            key for key in ("calibration", "front_end") if run.bench.get(key) != now.get(key)
        ]
        changed += ["kind of bench"] if run.virtual != stand.virtual else []
        if what := difference(run.bench, now) or " and ".join(changed).replace("_", " "):
            raise InputError(folder, None, f"cannot be resumed: the {what} changed since")
    run.virtual, run.bench = stand.virtual, run.bench | now
    if notes:
        run.bench["warnings"] = [*now.get("warnings", ()), *notes]
