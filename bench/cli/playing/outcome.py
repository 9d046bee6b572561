"""Carrying out a run in front of a user, and its exit status."""

from __future__ import annotations

from pathlib import Path

from bench.cli import BENCH_ERROR, FAILED, PASSED
from bench.cli.common.console import progress_bar, show_run, warn
from bench.running.jobs import Job


def carry_out(
    job: Job, out: Path | None, fail_fast: bool = False, time_limit: float | None = None
) -> int:
    for warning in dict.fromkeys(f"{c.name}: {text}" for c in job.cases for text in c.warnings):
        warn(warning)
    with progress_bar(len(job.cases)) as advance:
        run, folder = job.execute(out, fail_fast, time_limit, advance)
    show_run(run, folder)
    return {"pass": PASSED, "fail": FAILED}.get(run.verdict, BENCH_ERROR)
