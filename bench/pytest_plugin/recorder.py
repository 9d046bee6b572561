"""One run folder for a pytest session, whichever processes played its cases."""

import contextlib
import time
from collections.abc import Sequence
from pathlib import Path, PurePath
from typing import Any

import pytest

from bench.pytest_plugin.items import SUFFIXES
from bench.pytest_plugin.parcel import Parcel, detach
from bench.pytest_plugin.player import PLAYER
from bench.running.describing.cover import put_cover, read_cover
from bench.running.describing.unplayed import bench_error
from bench.running.jobs import hold_against, open_baseline
from bench.running.session import close_run, difference, forbid_skips, new_run
from bench.stands.failures import explain
from reports import CaseResult, RunFolderError
from reports.results import mended_notes, printable, section_for, skipped_share, where_to_look
from reports.store import create_run_folder, held, refuse_if_used
from reports.writers import RunWriter, headline
from scenarios import InputError


class Recorder:
    """The folder is made when there is a first case for it. Every case that was collected ends up
    in it, and whatever else went wrong in the session keeps the run from passing."""

    def __init__(self, config: pytest.Config) -> None:
        self._config, self._home = config, Path.cwd()
        self._out, baseline = (
            path and path.resolve()
            for path in (config.getoption("--bench-out"), config.getoption("--bench-baseline"))
        )
        try:
            self._baseline = open_baseline(baseline) if baseline else None
            cover = read_cover(config.getoption("--bench-cover"))
            if self._out:
                refuse_if_used(self._out)
        except (InputError, RunFolderError) as error:
            raise pytest.UsageError(str(error)) from None
        self._run = new_run([], config.getoption("--bench-seed"))
        put_cover(self._run, cover)
        self._run.request = {
            "pytest": [*map(str, config.invocation_params.args)],
            "selection": _selection(config),
            "baseline": baseline and str(baseline),
            "deselected": [],
            "no_skips": config.getoption("--bench-no-skips"),
        }
        self._run.baseline_started = self._baseline.started if self._baseline else ""
        self._began = time.monotonic()
        self._holding = contextlib.ExitStack()
        self._writer: RunWriter | None = None
        self._case_ids: dict[str, str] = {}
        self._unfinished: set[str] = set()
        self._recorded: set[str] = set()
        self._hashes: dict[str, str] = {}
        self._problems: list[str] = []

    def pytest_collection_finish(self, session: pytest.Session) -> None:
        self._plan([item.nodeid for item in session.items])

    @pytest.hookimpl(optionalhook=True)
    def pytest_xdist_node_collection_finished(self, ids: Sequence[str]) -> None:
        if not self._case_ids and not self._unfinished and not self._recorded:
            self._plan(ids)

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        if report.failed:
            self._problems.append(f"pytest could not collect {report.nodeid}")

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        parcels, case_id = detach(report), self._case_ids.get(report.nodeid)
        for parcel in parcels:
            self._record(parcel)
        if report.when == "teardown" or report.failed:
            self._unfinished.discard(report.nodeid)
        # By name, since the id of a file outside pytest's root folder does not show its kind.
        is_case = any(report.nodeid.endswith(f"::{parcel.result.id}") for parcel in parcels)
        if report.passed or is_case:
            return
        if case_id and case_id not in self._recorded:
            self._record(Parcel(_unreported(case_id, report), {}, False, {}))
        elif report.failed:
            self._problems.append(f"the test {report.nodeid} failed")

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node: Any) -> None:
        if last_word := getattr(node, "workeroutput", {}).get("relaybench"):
            self._hear(*last_word)

    def _hear(self, problem: str, offered: Sequence[str], deselected: Sequence[str]) -> None:
        run = self._run
        self._problems += [problem] if problem else []
        run.left_out = sorted({*run.left_out, *offered} - set(run.planned))
        run.request["deselected"] = sorted({*run.request["deselected"], *deselected})

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        run, player = self._run, self._config.stash.get(PLAYER, None)
        if not run.planned and not self._baseline:
            return
        if player:
            self._hear(*player.last_word)
        left = [name for name in run.planned if name not in self._recorded]
        for name in left:
            result = CaseResult(name, "skip", reason="not played: the session ended first")
            self._record(Parcel(result, {}, False, {}))
        stopped_at_failure = session.shouldfail and any(c.outcome == "fail" for c in run.cases)
        if (left or self._unfinished) and not stopped_at_failure:
            count = max(len(left), len(self._unfinished))
            self._problems.append(f"the session ended with {count} tests to go")
        run.problem = "; ".join([*dict.fromkeys(self._problems)][:5])
        forbid_skips(run)
        if self._baseline:
            hold_against(self._baseline, run)
        with self._holding:
            if writer := self._opened():
                run.wall_seconds = time.monotonic() - self._began
                close_run(run, writer.folder, writer)
        # A case that failed as its test expected does not fail the session.
        spoilt = run.regressions or run.mended or run.verdict in ("skip", "error")
        if spoilt and session.exitstatus == pytest.ExitCode.OK:
            session.exitstatus = pytest.ExitCode.TESTS_FAILED

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        run = self._run
        if run.folder is None and not run.problem:
            return
        where = " on a virtual bench (no hardware)" if run.virtual else ""
        where += f", with {share}" if (share := skipped_share(run)) else ""
        terminalreporter.section("relaybench")
        for line in (
            *run.changes,
            *(f"regression: {regression}" for regression in run.regressions),
            *mended_notes(run),
            *([where_to_look(section_for(run))] if run.verdict != "pass" else []),
            *([f"bench error: {run.problem}"] if run.problem else []),
            f"{headline(run)}{where}. Results: {run.folder}",
        ):
            terminalreporter.write_line(printable(line))

    def _plan(self, node_ids: Sequence[str]) -> None:
        """The controller of workers knows their tests by id alone."""
        self._unfinished = set(node_ids)
        for node_id in node_ids:
            file, _, name = node_id.partition("::")
            if PurePath(file).suffix.lower() in SUFFIXES:
                self._case_ids[node_id] = name
        self._run.planned = list(dict.fromkeys(self._case_ids.values()))

    def _record(self, parcel: Parcel) -> None:
        run, result = self._run, parcel.result
        if result.id in self._recorded:
            self._problems.append(f"{result.id} was played twice, and only the first is recorded")
            return
        self._recorded.add(result.id)
        if result.id not in run.planned:
            run.planned.append(result.id)
        self._note_bench(parcel)
        run.wall_seconds = time.monotonic() - self._began
        try:
            if writer := self._opened():
                parcel.unpack(writer.folder)
                writer.add(result)
        except OSError as error:
            self._problems.append(explain(error))

    def _note_bench(self, parcel: Parcel) -> None:
        run, result = self._run, parcel.result
        digest = result.scenario_hash
        if digest and self._hashes.setdefault(result.scenario, digest) != digest:
            self._problems.append(f"the workers' copies of {result.scenario} differ")
        if not parcel.bench:
            return
        run.bench, run.virtual = run.bench or dict(parcel.bench), run.virtual or parcel.virtual
        if what := difference(run.bench, parcel.bench):
            self._problems.append(f"the benches differ in their {what}")
        if result.bench:
            run.bench.setdefault("benches", {})[result.bench] = parcel.bench

    def _opened(self) -> RunWriter | None:
        if self._writer is None:
            try:
                folder = create_run_folder(self._out, self._home)
                self._holding.enter_context(held(folder))
                self._writer = RunWriter(folder, self._run)
            except (OSError, RunFolderError) as error:
                self._problems.append(explain(error))
                self._run.problem = self._run.problem or explain(error)
        return self._writer


def _selection(config: pytest.Config) -> list[str]:
    """The options by which the user left tests out."""
    names = ("keyword", "markexpr", "deselect", "lf")
    given = [f"{name}={value}" for name in names if (value := config.getoption(name, None))]
    return given + [argument for argument in config.args if "::" in argument]


def _unreported(case_id: str, report: pytest.TestReport) -> CaseResult:
    """A case that ended with no result: it was skipped by pytest, or its worker died."""
    if report.skipped:
        return CaseResult(case_id, "skip", reason="pytest skipped it")
    last_line = report.longreprtext.strip().rpartition("\n")[2]
    return bench_error(CaseResult(case_id, "error"), last_line)
