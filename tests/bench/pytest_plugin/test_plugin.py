import contextlib
import os
import shutil
import subprocess
import sys

import pytest

from reports import open_run
from tests.bench.harness import BALANCED, STEP_TRIPS, bench_file, command, virtual_bench, write
from tests.bench.running.test_api import CHECKOUT, EXAMPLES

pytestmark = pytest.mark.slow

ENVIRONMENT = os.environ | {
    "PYTHONPATH": str(CHECKOUT),
    "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
    "OPENBLAS_NUM_THREADS": "1",
}
SWEEP = STEP_TRIPS + "tags: [pickup]\nsweep:\n  relay.blocks.oc.pickup: [3 A, 4 A, 20 A, 5 A]\n"
VERDICTS = {
    f"sweep[pickup={amperes}]": "fail" if amperes == 20 else "pass" for amperes in (3, 4, 20, 5)
}
ONE_CONNECTION = """
from execnet.gateway_base import get_execmodel
from execnet.script import socketserver
socketserver.execmodel = get_execmodel("thread")
listener = socketserver.bind_and_listen("127.0.0.1:0", socketserver.execmodel)
print(listener.getsockname()[1], flush=True)
socketserver.startserver(listener)
"""
DIES_IN_ONE_CASE = """
import os

def pytest_runtest_call(item):
    if item.name == "sweep[pickup=3]":
        os._exit(1)
"""
SIGNALLED_WHILE_PLAYING = """
import signal
from instruments import GeneratorBank

GeneratorBank.fire = lambda bank: signal.raise_signal(signal.{name})
"""
NO_REPLACEMENT = """
def pytest_xdist_newgateway(gateway):
    if gateway.id != "gw0":
        raise ConnectionRefusedError
"""


@pytest.fixture
def project(tmp_path):
    folder = tmp_path / "project"
    folder.mkdir()
    write(folder, "[pytest]", "pytest.ini")
    write(folder, SWEEP, "sweep.yaml")
    return folder


def run_pytest(folder, *arguments, plugins=("bench.pytest_plugin",)):
    loading = [f"-p{plugin}" for plugin in plugins]
    line = [sys.executable, "-m", "pytest", *loading, *arguments]
    done = subprocess.run(
        line, cwd=folder, env=ENVIRONMENT, capture_output=True, text=True, timeout=120
    )
    return done.returncode, done.stdout + done.stderr


def with_workers(folder, *arguments):
    plugins = ("xdist.plugin", "bench.pytest_plugin")
    return run_pytest(folder, "--bench-out=o", *arguments, plugins=plugins)


def verdicts(folder):
    return {case.id: case.verdict for case in open_run(folder).cases}


@contextlib.contextmanager
def other_machine(project, name):
    """A worker behind a loopback socket, with its own copy of the project."""
    home = shutil.copytree(project, project.with_name(name))
    write(home, f"{{name: {name}, simulate: {{}}}}", "bench.yaml")
    line = [sys.executable, "-c", ONE_CONNECTION]
    with subprocess.Popen(line, cwd=home, env=ENVIRONMENT, stdout=subprocess.PIPE) as server:
        try:
            yield f"--tx=socket=127.0.0.1:{int(server.stdout.readline())}//chdir={home}"
        finally:
            server.kill()


def test_it_does_nothing_unless_asked_for(project):
    assert run_pytest(project, plugins=())[0] == pytest.ExitCode.NO_TESTS_COLLECTED
    assert "pytest11" not in (CHECKOUT / "pyproject.toml").read_text()


def test_cases_are_tests_and_tags_are_keywords(project):
    write(project, BALANCED, "balanced.yaml")
    write(project, "{simulate: {}, relay: {baud: 1000000}}", "a-bench.yaml")
    write(project, "pytest_plugins = ['bench.pytest_plugin']", "conftest.py")
    gone = [
        write(project, STEP_TRIPS, "gone.yaml"),
        write(project, BALANCED + "seed: 1", "too.yaml"),
    ]
    assert command(project, "run", "sweep.yaml", "balanced.yaml", *gone, "--out", "earlier") == 1
    for path in gone:
        path.unlink()
    status, output = run_pytest(project, "-k", "pickup", "--bench-baseline=earlier", plugins=())
    assert status == 1
    assert "1 failed, 3 passed, 1 deselected" in output
    assert "protection: oc.trip: it never rises" in output
    (folder,) = (project / "runs").iterdir()
    run = open_run(folder)
    assert (run.verdict, run.virtual, run.regressions) == (
        "fail",
        True,
        ["missing: gone, too: not in this run"],
    )
    assert run.cases == open_run(project / "earlier").cases[:4]


def test_a_known_failure_is_expected_and_skips_can_be_forbidden(project):
    write(
        project,
        SWEEP.replace("3 A, 4 A, 20 A, 5 A", "4 A, 20 A") + "known_failure: bug 12",
        "sweep.yaml",
    )
    write(project, BALANCED, "balanced.yaml")
    write(project, "simulate: {generators: [keysight]}", "small.yaml")
    status, output = run_pytest(project, "--bench=small.yaml", "-rx")
    assert (status, "1 passed, 1 skipped, 1 xfailed" in output) == (0, True)
    assert "known failure: bug 12" in output
    status, output = run_pytest(project, "--bench=small.yaml", "--bench-no-skips")
    assert (status, "1 of 3 cases skipped (34 %)" in output) == (1, True)


def test_the_fixture_plays_files_and_text_into_one_folder(project):
    tests = f"""
def test_file(bench):
    assert [case.verdict for case in bench.play("sweep.yaml", "=20")] == ["fail"]

def test_same_file_and_text(bench):
    assert [case.verdict for case in bench.play("sweep.yaml", "=20")] == ["fail"]
    (case,) = bench.play_text({STEP_TRIPS!r})
    assert 0.06 < next(c.value for c in case.checks if c.layer == "protection") < 0.08
"""
    write(project, tests, "test_relay.py")
    write(project, next(text for text in EXAMPLES if "(bench)" in text), "test_documented.py")
    status, output = run_pytest(project, "test_relay.py", "test_documented.py", "--bench-out=o")
    assert status == 0, output
    assert list(verdicts(project / "o").values()) == ["fail", "fail", "pass", "pass"]
    assert command(project, "rescore", "o", "--out", "again") == 1
    assert verdicts(project / "again") == verdicts(project / "o")


def test_a_session_that_went_wrong_leaves_no_passed_run(project):
    write(project, STEP_TRIPS, "sweep.yaml")
    write(project, "source: [", "broken.yaml")
    write(project, "def test_own(): assert False", "test_own.py")
    status, output = run_pytest(project, "--bench-out=o", "--continue-on-collection-errors")
    assert status == 1
    assert "broken.yaml:" in output
    run = open_run(project / "o")
    assert (run.verdict, verdicts(project / "o")) == ("error", {"sweep": "pass"})
    assert "broken.yaml" in run.problem
    assert "test_own" in run.problem


def test_a_session_that_judged_nothing_fails(project):
    write(project, BALANCED, "sweep.yaml")
    write(project, "simulate: {generators: [keysight]}", "small.yaml")
    status, output = run_pytest(project, "--bench=small.yaml", "-rs")
    assert status == 1
    assert "needs 3 wires" in output
    assert "NOTHING JUDGED" in output


def test_workers_over_sockets_give_the_results_of_one_bench(project):
    with other_machine(project, "left") as left, other_machine(project, "right") as right:
        status, output = with_workers(project, "-d", left, right, "--bench=bench.yaml")
    assert status == 1, output
    for name in ("left", "right"):
        shutil.rmtree(project.with_name(name))
    merged = open_run(project / "o")
    assert (merged.verdict, verdicts(project / "o")) == ("fail", VERDICTS)
    assert {case.bench for case in merged.cases} == {"left (gw0)", "right (gw1)"}
    assert command(project, "run", "sweep.yaml", "--out", "alone") == 1
    assert command(project, "rescore", "o", "--out", "again") == 1
    for other in ("alone", "again"):
        checks = [case.checks for case in open_run(project / other).cases]
        assert checks == [case.checks for case in merged.cases]


def test_a_dead_workers_case_is_reported_and_the_rest_are_played(project):
    write(project, DIES_IN_ONE_CASE, "conftest.py")
    write(project, "{name: a, simulate: {}}", "a.yaml")
    write(project, "{name: b, simulate: {}}", "b.yaml")
    status, output = with_workers(project, "-n2", "--bench=a.yaml", "--bench=b.yaml")
    assert status == 1, output
    assert verdicts(project / "o") == VERDICTS | {"sweep[pickup=3]": "error"}
    assert "crashed" in open_run(project / "o").cases[0].first_problem.message


def test_no_case_is_dropped_when_a_dead_machine_does_not_come_back(project):
    write(project, DIES_IN_ONE_CASE + NO_REPLACEMENT, "conftest.py")
    status, output = with_workers(project, "-n1")
    assert status != 0, output
    assert verdicts(project / "o") == dict.fromkeys(VERDICTS, "skip") | {"sweep[pickup=3]": "error"}
    assert open_run(project / "o").verdict == "error"


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("name", ["SIGHUP", "SIGTERM"])
def test_a_signal_switches_the_outputs_off(project, name):
    write(project, SIGNALLED_WHILE_PLAYING.format(name=name), "conftest.py")
    with virtual_bench() as virtual:
        switched_on = []
        virtual.rack.on_level = lambda *level: switched_on.append(level)
        lab = bench_file(project, virtual.bench)
        status, output = run_pytest(project, f"--bench={lab}", "--bench-out=o")
        assert switched_on
        assert not virtual.rack.outputs()
    assert status == pytest.ExitCode.INTERRUPTED, output
    assert open_run(project / "o").verdict == "error"


def test_three_lost_links_stop_the_session(project):
    with virtual_bench() as virtual:
        # Only a frame of samples is this long, once the board has said what it is.
        virtual.tamper = lambda frame: frame[1:] if virtual.rack.outputs() and frame[99:] else frame
        lab = bench_file(project, virtual.bench)
        status, output = run_pytest(project, f"--bench={lab}", "--bench-out=o")
    assert status == 1, output
    assert list(verdicts(project / "o").values()) == ["error", "error", "error", "skip"]
    assert "the link was lost in 3 cases running" in open_run(project / "o").problem
