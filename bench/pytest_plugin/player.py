"""The bench of one process that runs tests. It is opened by the first case that needs it."""

from __future__ import annotations

import contextlib
import signal
import tempfile
import threading
from dataclasses import replace
from pathlib import Path
from typing import Any

import pytest

from bench.benchfile.schema import load_bench
from bench.benchfile.user_algorithms import load_algorithms
from bench.pytest_plugin import parcel
from bench.running.jobs import drawn_from
from bench.running.judging import judge_case, save_scenarios, unplayed
from bench.running.session import plan_or_reason
from bench.stands.failures import BENCH_FAULTS, explain
from bench.stands.opening import open_rig
from bench.stands.rig import Rig
from reports import CaseResult, Check
from scenarios import Case, InputError


class Player:
    """`problem` says why the bench could not be left safe."""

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
        self._rig: Rig | str | None = None
        self._sent: set[tuple[str, str]] = set()
        self._parcels: list[parcel.Parcel] = []
        self._attached: list[pytest.TestReport] = []
        self.problem = ""

    def play(self, case: Case) -> CaseResult:
        """Whatever goes wrong with the bench or the plan is the case's `error`."""
        rig = self._opened()
        with tempfile.TemporaryDirectory(prefix="relaybench-") as scratch:
            result = self._judge(case, rig, Path(scratch))
            files = parcel.files_under(Path(scratch))
        described: dict[str, Any] = {}
        if isinstance(rig, Rig):
            described = drawn_from(self._bench) | rig.describe()
        if self._worker:
            result = replace(result, bench=f"{self._bench.name} ({self._worker})")
        virtual = isinstance(rig, Rig) and rig.virtual
        self._parcels.append(parcel.Parcel(result, described, virtual, files))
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
        getattr(self._config, "workeroutput", {})["relaybench_problem"] = self.problem

    def _judge(self, case: Case, rig: Rig | str, folder: Path) -> CaseResult:
        try:
            if (case.name, case.digest) not in self._sent:
                save_scenarios([case], folder)
                self._sent.add((case.name, case.digest))
            if isinstance(rig, str):
                return bench_error(unplayed(case, ""), rig)
            plan = plan_or_reason(case, rig)
            if isinstance(plan, str):
                return unplayed(case, plan)
            return judge_case(case, rig, folder, plan)
        except (*BENCH_FAULTS, InputError) as error:
            return bench_error(unplayed(case, ""), explain(error))

    def _opened(self) -> Rig | str:
        """The rig, or why there is none: it is not waited for again in every case."""
        if self._rig is None:
            self._stop_on_sigterm()
            seed = self._config.getoption("--bench-seed")
            try:
                self._rig = self._open.enter_context(open_rig(self._bench, seed, self._firmware))
            except (*BENCH_FAULTS, InputError) as error:
                self._rig = explain(error)
        return self._rig

    def _stop_on_sigterm(self) -> None:
        """pytest would just die, and leave the outputs on."""
        is_main = threading.current_thread() is threading.main_thread()
        if is_main and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL:
            signal.signal(signal.SIGTERM, signal.default_int_handler)
            self._open.callback(signal.signal, signal.SIGTERM, signal.SIG_DFL)


def bench_error(result: CaseResult, message: str) -> CaseResult:
    check = Check("link", "bench", "error", message=message)
    return replace(result, verdict="error", checks=(check,))


PLAYER = pytest.StashKey[Player]()
