"""Virtual benches side by side, each in a process of its own.

All have the same seed, and results are taken in order, so a run is what one bench would give.
"""

import contextlib
import importlib
import multiprocessing
import os
import shutil
import signal
import sys
import threading
import time
import traceback
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from multiprocessing.sharedctypes import Synchronized
from pathlib import Path
from typing import Any, NamedTuple

from bench.benchfile.schema import BenchFile, load_bench
from bench.benchfile.user_algorithms import load_algorithms
from bench.planning.plan import Plan
from bench.running.dead import Dead
from bench.running.loop import Judge, Planned, Results, judge_in_turn
from bench.stands.failures import BENCH_FAULTS
from bench.stands.opening import open_rig
from bench.stands.stand import Stand
from reports import CaseResult
from reports.store import case_folder_name
from scenarios import Case, load_cases

# Neighbours of a sweep stay on one board, where each shows what the last has left in it.
_BATCH = 4
_MOST_BY_DEFAULT = 8
_CASES_WORTH = {"fork": 4, "spawn": 24}  # what it takes to start a worker
_GRACE = 2.0  # seconds for a worker that is no longer wanted to end by itself


@dataclass(frozen=True)
class Workers:
    """With no `count`, as many as the cores and the cases make worthwhile."""

    count: int | None
    bench: str
    seed: int
    firmware: Path | None

    @contextlib.contextmanager
    def started(self, cases: Sequence[Case]) -> Iterator[Judge]:
        """Call it before the bench is opened: a process with no threads can be forked, and its
        workers then need not import and load everything again."""
        alone = sys.platform == "linux" and threading.active_count() == 1
        method = "fork" if alone else "spawn"
        count = min(self.count or _worthwhile(len(cases), method), len(_batches(cases)))
        with contextlib.ExitStack() as stack:
            judge: Judge = judge_in_turn
            # Nobody asked for workers, so a machine that cannot start them does without.
            with contextlib.suppress(*() if self.count else (OSError, ImportError)):
                if count > 1:
                    crew = stack.enter_context(contextlib.closing(_Crew(self, method)))
                    crew.hire(count, cases)
                    judge = crew.judge
            yield judge


def is_repeatable(bench: BenchFile) -> bool:
    """Whether copies of it can work at once. A user's program may keep files, and a bench in real
    time needs a core to spare."""
    program = bench.relay.program
    return bool(
        bench.simulate and not bench.simulate.realtime and not (program and program.command)
    )


def _worthwhile(cases: int, method: str) -> int:
    # A spawned worker imports the main script again, which only ours is known to allow.
    if method == "spawn" and Path(sys.argv[0]).stem != "relaybench":
        return 1
    if multiprocessing.current_process().daemon:  # one of a pool, which may have no children
        return 1
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    return min(cores, cases // _CASES_WORTH[method], _MOST_BY_DEFAULT)


def _batches(cases: Sequence[Case]) -> list[list[int]]:
    batches: list[list[int]] = []
    for number, case in enumerate(cases):
        last = batches[-1] if batches else []
        # A search has neighbours enough in its own shots.
        if 0 < len(last) < _BATCH and cases[last[0]].name == case.name and not case.search:
            last.append(number)
        else:
            batches.append([number])
    return batches


class _Task(NamedTuple):
    number: int
    path: Path
    case_id: str
    digest: str
    plan: Plan | None


class _Crew:
    def __init__(self, workers: Workers, method: str) -> None:
        self._workers, self._forks = workers, method == "fork"
        self._context: Any = multiprocessing.get_context(method)
        self._next_batch = self._context.Value("i", 0)
        self._pipes: list[Connection] = []
        self._processes: list[BaseProcess] = []

    def hire(self, count: int, cases: Sequence[Case]) -> None:
        known = {case.id: case for case in cases} if self._forks else {}
        if self._forks:  # every bench loads this as it opens, and so it is loaded once for all
            importlib.import_module("pyvisa_py")
        with _deaf_to_ctrl_c():
            for _ in range(count):
                ours, theirs = self._context.Pipe()
                self._pipes.append(ours)
                inherited = self._pipes if self._forks else []
                arguments = self._workers, theirs, inherited, self._next_batch, known
                with theirs:
                    process = self._context.Process(target=_work, args=arguments)
                    process.start()
                self._processes.append(process)

    def close(self) -> None:
        """A worker ends when it finds its pipe closed, as it also does if this process dies."""
        for pipe in self._pipes:
            pipe.close()
        for process in self._processes:
            process.join()

    def judge(self, planned: Planned, stand: Stand, folder: Path | None) -> Results:
        taken = 0
        if not isinstance(stand, Dead):
            try:
                for result in self._in_order(planned, stand, folder):
                    taken += 1
                    yield result
            finally:
                if taken < len(planned):
                    self.close()
                    for case, _ in planned[taken:] if folder else ():
                        shutil.rmtree(f"{folder}/{case_folder_name(case.id)}", ignore_errors=True)
        yield from judge_in_turn(planned[taken:], stand, folder)

    def _in_order(self, planned: Planned, stand: Stand, folder: Path | None) -> Results:
        """It ends before a case that puts a board in danger, which bears on all after it."""
        tasks = [_Task(n, c.path, c.id, c.digest, plan) for n, (c, plan) in enumerate(planned)]
        batches = [[tasks[n] for n in batch] for batch in _batches([case for case, _ in planned])]
        arrived: dict[int, CaseResult | BaseException | None] = {}
        try:
            for pipe in self._pipes:
                pipe.send((batches, stand.describe()["board"]["build_id"], folder))
            for task in tasks:
                while task.number not in arrived:
                    ready = wait(self._pipes)
                    arrived.update(pipe.recv() for pipe in self._pipes if pipe in ready)
                answer = arrived.pop(task.number)
                if not isinstance(answer, CaseResult):
                    break
                yield answer
            else:
                return
        except (EOFError, ConnectionError):
            raise ChildProcessError("a worker process died") from None
        if answer is not None:
            raise answer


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


def _work(
    workers: Workers,
    pipe: Connection,
    inherited: Sequence[Connection],
    next_batch: "Synchronized[int]",
    known: dict[str, Case],
) -> None:
    for name in signal.Signals.__members__.keys() & {"SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"}:
        signal.signal(signal.Signals[name], lambda *_: None)  # the parent's to handle
    for other in inherited:
        other.close()
    with contextlib.suppress(EOFError, ConnectionError, KeyboardInterrupt):
        importlib.import_module("bench.running.judging")  # while the parent opens and plans
        batches, build, folder = pipe.recv()
        _interrupt_once_closed(pipe)
        for answer in _answers(workers, _claimed(batches, next_batch), build, folder, known):
            pipe.send(answer)
        pipe.recv()  # an earlier end would be taken for its death


def _interrupt_once_closed(pipe: Connection) -> None:
    """The case in hand may be long, or a user's algorithm may never return."""
    overdue = threading.Event()

    def stop(*_: object) -> None:
        if overdue.is_set():
            overdue.clear()
            raise KeyboardInterrupt

    def watch() -> None:
        wait([pipe])
        time.sleep(_GRACE)
        overdue.set()
        os.kill(os.getpid(), signal.SIGTERM)

    signal.signal(signal.SIGTERM, stop)
    threading.Thread(target=watch, name="parent watch", daemon=True).start()


def _claimed(batches: list[list[_Task]], next_batch: "Synchronized[int]") -> Iterator[_Task]:
    while True:
        with next_batch.get_lock():
            number, next_batch.value = next_batch.value, next_batch.value + 1
        if number >= len(batches):
            return
        yield from batches[number]


def _answers(
    workers: Workers, tasks: Iterator[_Task], build: str, folder: Path, known: dict[str, Case]
) -> Iterator[tuple[int, CaseResult | BaseException | None]]:
    from bench.running.judging import judge_case

    with contextlib.ExitStack() as stack:
        rig = None
        for task in tasks:
            try:
                case = known.get(task.case_id) or _cases(workers.bench, task.path).get(task.case_id)
                if case is None or case.digest != task.digest:
                    raise OSError(f"{task.path} changed during the run")
                rig = rig or stack.enter_context(
                    open_rig(load_bench(workers.bench), workers.seed, workers.firmware, built=True)
                )
                if rig.capacity.board.build_id != build:
                    raise OSError("the firmware's source changed during the run")
                result = judge_case(case, rig, folder, task.plan)
            except Exception as error:
                is_bug = not isinstance(error, BENCH_FAULTS)
                yield task.number, RuntimeError(traceback.format_exc()) if is_bug else error
                return
            yield task.number, None if rig.danger else result


@lru_cache(maxsize=2)
def _cases(bench: str, path: Path) -> dict[str, Case]:
    return {case.id: case for case in load_cases(path, load_algorithms(load_bench(bench)))}
