"""The bench: planning, running, scoring, the virtual bench and the command line."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from reports import CaseResult, Run

__all__ = ["run"]


def run(
    *targets: str | Path,
    bench: str | Path = "virtual",
    out: str | Path | None = None,
    seed: int = 0,
    firmware: str | Path | None = None,
    baseline: str | Path | None = None,
    tags: str | Sequence[str] = (),
    matching: str = "",
    jobs: int = 1,
    fail_fast: bool = False,
    time_limit: float | None = None,
    operator: str = "",
    serial_number: str = "",
    on_result: Callable[[CaseResult], None] = lambda result: None,
    no_skips: bool = False,
    expect_build: str = "",
    cover: str | Path | None = None,
) -> Run:
    """`relaybench run` as a function, which prints nothing. `matching` is its `-k`.

    Bad input raises `scenarios.InputError` or `reports.RunFolderError`. A fault of the bench does
    not raise: the run's verdict is then `error`, and its `problem` says why.
    """
    from bench.running.describing.cover import put_cover, read_cover
    from bench.running.jobs import (  # slow to import, and `--help` comes this way too
        Request,
        prepare,
    )

    if seed < 0 or jobs < 1:
        raise ValueError("seed must be 0 or more, and jobs 1 or more")
    request = Request(
        [str(target) for target in targets],
        [tags] if isinstance(tags, str) else tags,
        matching,
        str(bench),
        _path(firmware),
        _path(baseline),
        no_skips=no_skips,
        expect_build=expect_build,
    )
    facts = read_cover(_path(cover))
    job = prepare(request, seed, jobs)
    put_cover(job.run, facts, operator, serial_number)
    result, _ = job.execute(_path(out), fail_fast, time_limit, on_result)
    if result.problem.startswith("interrupted"):
        raise KeyboardInterrupt  # or Ctrl-C would not stop a script that makes run after run
    return result


def _path(path: str | Path | None) -> Path | None:
    return None if path is None else Path(path)
