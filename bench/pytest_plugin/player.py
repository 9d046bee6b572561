"""The bench of one process that runs tests. It is opened by the first case that needs it."""

import contextlib
import tempfile
from dataclasses import replace
from pathlib import Path

import pytest

from bench.benchfile.schema import load_bench
from bench.benchfile.user_algorithms import load_algorithms
from bench.pytest_plugin import parcel
from bench.running.dead import open_bench
from bench.running.describing.unplayed import bench_error, save_scenarios, unplayed
from bench.running.jobs import drawn_from
from bench.running.loop import Conduct, Loop, open_loop
from bench.running.session import refuse_other_build
from bench.stands.failures import BENCH_FAULTS, explain
from reports import CaseResult
from scenarios import Case, InputError


class Player:
    """`problem` says why the bench was given up, or could not be left safe. `offered` has the id
    of every case that was found, and `deselected` the prefixes of the tests that were left out."""

    def __init__(self, config: pytest.Config, bench_name: str, worker: str) -> None:
        self._config, self._worker = config, worker
        try:
            self._bench = load_bench(bench_name)
            self.algorithms = load_algorithms(self._bench)
        except InputError as error:
            raise pytest.UsageError(str(error)) from None
        firmware = config.getoption("--bench-firmware")
        self._firmware = firmware and firmware.resolve()  # a test may change the working folder
        self._open = contextlib.ExitStack()
        self._loop: Loop | str | None = None
        self._sent: set[tuple[str, str]] = set()
        self._parcels: list[parcel.Parcel] = []
        self._attached: list[pytest.TestReport] = []
        self.problem = ""
        self.offered: list[str] = []
        self.deselected: list[str] = []

    def play(self, case: Case) -> CaseResult:
        """Whatever goes wrong with the bench or the plan is the case's `error`."""
        loop = self._opened()
        with tempfile.TemporaryDirectory(prefix="relaybench-") as scratch:
            result = self._judge(case, loop, Path(scratch))
            files = parcel.files_under(Path(scratch))
        stand = None if isinstance(loop, str) else loop.stand
        described = drawn_from(self._bench) | stand.describe() if stand else {}
        if self._worker:
            result = replace(result, bench=f"{self._bench.name} ({self._worker})")
        self._parcels.append(parcel.Parcel(result, described, bool(stand and stand.virtual), files))
        return result

    def attach(self, report: pytest.TestReport) -> None:
        while self._attached:  # by now it has been sent
            vars(self._attached.pop()).pop(parcel.ATTRIBUTE, None)
        parcel.attach(report, self._parcels)
        self._attached, self._parcels = [report], []

    def close(self) -> None:
        try:
            self._open.close()
        except BENCH_FAULTS as error:
            self.problem = explain(error)
        getattr(self._config, "workeroutput", {})["relaybench"] = self.last_word

    @property
    def last_word(self) -> tuple[str, list[str], list[str]]:
        return self.problem, self.offered, self.deselected

    def _judge(self, case: Case, loop: Loop | str, folder: Path) -> CaseResult:
        try:
            if (case.name, case.digest) not in self._sent:
                save_scenarios([case], folder)
                self._sent.add((case.name, case.digest))
            if isinstance(loop, str):
                return bench_error(unplayed(case, ""), loop)
            (result,) = loop.play([case], folder)
        except (*BENCH_FAULTS, InputError) as error:
            return bench_error(unplayed(case, ""), explain(error))
        self.problem = loop.stop
        return result

    def _opened(self) -> Loop | str:
        """The loop, or why there is none: the bench is not waited for again in every case."""
        if self._loop is None:
            rig = open_bench(self._bench, self._config.getoption("--bench-seed"), self._firmware)
            try:
                self._loop = self._open.enter_context(open_loop(rig, Conduct()))
                refuse_other_build(self._config.getoption("--bench-expect-build"), self._loop.stand)
            except (*BENCH_FAULTS, InputError) as error:
                self._loop = explain(error)
        return self._loop


PLAYER = pytest.StashKey[Player]()
