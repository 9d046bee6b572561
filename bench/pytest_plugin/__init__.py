"""Scenario files as tests, and a `bench` fixture. Ask for it with `-p bench.pytest_plugin`.

A player in each process that runs tests plays the cases. Their results and files travel with the
test reports to the one recorder, so that workers need no file system in common with it.
"""

from collections.abc import Generator, Sequence
from pathlib import Path

import pytest

from bench.cli.common.options import build_name, whole_number
from bench.pytest_plugin.fixture import Bench, case_prefix
from bench.pytest_plugin.items import ScenarioFile, is_scenario
from bench.pytest_plugin.player import PLAYER, Player
from bench.pytest_plugin.recorder import Recorder
from bench.pytest_plugin.workers import BenchAssigner
from reports.store import RESULTS

__all__ = ["Bench"]


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("relaybench").addoption
    add(
        "--bench",
        action="append",
        default=[],
        metavar="FILE",
        help="a bench file, virtual (the default) or cortex-m4; with xdist, one for each worker",
    )
    add("--bench-out", type=Path, metavar="DIR", help="the run folder (default: new, under runs/)")
    add("--bench-seed", type=whole_number, default=0, metavar="N", help="the virtual bench's seed")
    add("--bench-firmware", type=Path, metavar="DIR", help="the virtual relay's firmware tree")
    add("--bench-baseline", type=Path, metavar="RUN", help="fail on any regression from this run")
    add("--bench-cover", type=Path, metavar="FILE", help="the facts for the report's cover")
    add("--bench-no-skips", action="store_true", help="a skipped case fails the session")
    add("--bench-expect-build", type=build_name, metavar="ID", help="play into no other build")


def pytest_configure(config: pytest.Config) -> None:
    benches = config.getoption("--bench") or ["virtual"]
    worker = getattr(config, "workerinput", None)
    playing = worker is None and not config.option.collectonly
    if playing:
        config.pluginmanager.register(Recorder(config))
    if playing and config.getoption("dist", "no") != "no" and config.getoption("tx"):
        config.pluginmanager.register(BenchAssigner(benches))
    elif worker is not None:
        if "relaybench" not in worker:
            raise pytest.UsageError("with workers, ask for the bench with -p or in conftest.py")
        config.stash[PLAYER] = Player(config, worker["relaybench"], worker["workerid"])
    elif len(benches) == 1:
        config.stash[PLAYER] = Player(config, benches[0], "")
    else:
        raise pytest.UsageError(f"{len(benches)} benches need as many workers: -n {len(benches)}")


def pytest_ignore_collect(collection_path: Path) -> bool | None:
    """A run folder holds copies of scenarios."""
    is_run = collection_path.is_dir() and (collection_path / RESULTS).is_file()
    return True if is_run and (collection_path / "junit.xml").is_file() else None


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> ScenarioFile | None:
    if is_scenario(file_path, named=parent.session.isinitpath(file_path)):
        return ScenarioFile.from_parent(parent, path=file_path)
    return None


def pytest_deselected(items: Sequence[pytest.Item]) -> None:
    for item in items:
        if "bench" in getattr(item, "fixturenames", ()):
            item.config.stash[PLAYER].deselected.append(case_prefix(item.nodeid))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(
    item: pytest.Item,
) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    report = yield
    player = item.config.stash[PLAYER]
    player.attach(report)
    if player.problem:
        item.session.shouldfail = player.problem
    return report


@pytest.hookimpl(tryfirst=True)
def pytest_sessionfinish(session: pytest.Session) -> None:
    if player := session.config.stash.get(PLAYER, None):
        player.close()


@pytest.fixture
def bench(request: pytest.FixtureRequest) -> Bench:
    """Plays scenarios on the session's bench, into the session's run folder."""
    return Bench(request.config.stash[PLAYER], request.node.nodeid, request.path.parent)
