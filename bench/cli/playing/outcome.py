"""Carrying out a run in front of a user, and its exit status."""

from pathlib import Path

from bench.cli import BENCH_ERROR, FAILED, PASSED
from bench.cli.common.console import progress_bar, warn
from bench.running.jobs import Job
from reports import Run
from reports.writers import show_run


def carry_out(
    job: Job, out: Path | None, fail_fast: bool = False, time_limit: float | None = None
) -> int:
    for note in job.notes:
        warn(note)
    for warning in dict.fromkeys(f"{c.name}: {text}" for c in job.cases for text in c.warnings):
        warn(warning)
    with progress_bar("opening the bench", len(job.cases)) as advance:
        run, folder = job.execute(out, fail_fast, time_limit, lambda case: advance(case.id))
    show_run(folder, run, (text for case in job.cases for text in case.warnings))
    return status_of(run)


def status_of(run: Run) -> int:
    return {"pass": PASSED, "fail": FAILED}.get(run.verdict, BENCH_ERROR)
