"""Virtual benches side by side, each in a process of its own."""

import contextlib
import multiprocessing
import multiprocessing.util
import os
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

from bench.benchfile.schema import load_bench
from bench.benchfile.user_algorithms import load_algorithms
from bench.planning.plan import Plan
from bench.running.dead import Dead
from bench.running.judging import judge_case
from bench.running.loop import Planned, Results, judge_in_turn
from bench.stands.opening import open_rig
from bench.stands.rig import Rig
from bench.stands.stand import Stand
from reports import CaseResult
from scenarios import Case, load_cases


@dataclass(frozen=True)
class Workers:
    """A judge for a run. Each worker has the same seed, so results do not depend on who plays."""

    count: int
    bench: str
    seed: int
    firmware: Path | None

    def __call__(self, planned: Planned, stand: Stand, folder: Path | None) -> Results:
        if isinstance(stand, Dead):
            yield from judge_in_turn(planned, stand, folder)
            return
        # This process has threads, so it is not forked.
        context = multiprocessing.get_context("spawn")
        build = stand.describe()["board"]["build_id"]
        pool = ProcessPoolExecutor(self.count, context, initializer=_follow_parent)
        try:
            with _deaf_to_ctrl_c():
                futures = as_completed(
                    [
                        pool.submit(_judge, self, build, c.path, c.id, c.digest, plan, folder)
                        for c, plan in planned
                    ]
                )
            for future in futures:
                yield future.result()
        except BrokenProcessPool:
            raise ChildProcessError("a worker process died") from None
        finally:
            pool.shutdown(cancel_futures=True)


@contextlib.contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """A process that starts meanwhile inherits this, and so is not cut short as it loads."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _follow_parent() -> None:
    """Ctrl-C is the parent's to handle, and a worker must not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def exit_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=exit_with_parent, daemon=True).start()


@cache
def _rig(workers: Workers) -> Rig:
    stack = contextlib.ExitStack()
    multiprocessing.util.Finalize(None, stack.close, exitpriority=1)
    bench = load_bench(workers.bench)
    return stack.enter_context(open_rig(bench, workers.seed, workers.firmware, built=True))


@lru_cache(maxsize=2)
def _cases(bench: str, path: Path) -> dict[str, Case]:
    return {case.id: case for case in load_cases(path, load_algorithms(load_bench(bench)))}


def _judge(
    workers: Workers,
    build: str,
    path: Path,
    case_id: str,
    digest: str,
    plan: Plan | None,
    folder: Path | None,
) -> CaseResult:
    case = _cases(workers.bench, path).get(case_id)
    if case is None or case.digest != digest:
        raise OSError(f"{path} changed during the run")
    rig = _rig(workers)
    if rig.capacity.board.build_id != build:
        raise OSError("the firmware's source changed during the run")
    return judge_case(case, rig, folder, plan)
