"""Runs that meet a full disk, a kill or their time limit."""

import builtins
import errno
import io
import itertools
import os
import subprocess
import sys
from pathlib import Path

import pytest

from bench import run
from reports import open_run
from reports.analysis.history import find_runs, histories
from tests.bench.harness import STEP_TRIPS, command, results, write

pytestmark = pytest.mark.slow

SWEEP = STEP_TRIPS + "sweep:\n  relay.blocks.oc.pickup: [3 A, 4 A]\n"
WAITS_AFTER_ONE_CASE = """
import bench
bench.run("case.yaml", out="o", on_result=lambda result: input("played\\n"))
"""
INTERRUPTED_WHILE_IMPORTING = """
import signal, sys
from bench.cli import main

def interrupt(event, arguments):
    if event == "import" and arguments[0].endswith("core.umath"):
        signal.raise_signal(signal.SIGINT)

sys.addaudithook(interrupt)
sys.exit(main(["run"]))
"""
INTERRUPTED_WHILE_A_WORKER_STARTS = """
import signal
import bench

if __name__ == "__main__":
    print(bench.run("case.yaml", jobs=2).verdict)
else:
    signal.raise_signal(signal.SIGINT)
"""


class FullDisk:
    """From the first file in `folder` whose name has `name` in it, nothing more can be written:
    files are still made, and emptied, as on a real disk."""

    def __init__(self, patch, folder, name, spared):
        self.full, real, countdown = False, io.open, itertools.count(spared, -1)

        def opening(file, mode="r", *others, **keys):
            ours = not isinstance(file, int) and Path(file).resolve().is_relative_to(folder)
            if ours and set(mode) & set("wax+"):
                self.full = self.full or (name in Path(file).name and next(countdown) == 0)
                if self.full:
                    real(file, mode).close()
                    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), str(file))
            return real(file, mode, *others, **keys)

        patch.setattr(io, "open", opening)
        patch.setattr(builtins, "open", opening)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    return run(write(folder, SWEEP), out=folder / "o").cases


@pytest.mark.parametrize(
    ("name", "spared", "finished"),
    [
        ("case.yaml", 0, 0),
        ("case.zip", 0, 0),
        ("case.zip", 4, 1),
        ("journal", 1, 1),
        ("results.json", 1, 0),
        ("report.html", 0, 2),
    ],
)
def test_a_full_disk_is_a_bench_error_and_the_run_can_be_finished_later(
    tmp_path, capsys, whole, name, spared, finished
):
    write(tmp_path, SWEEP)
    with pytest.MonkeyPatch.context() as patch:
        disk = FullDisk(patch, tmp_path / "o", name, spared)
        assert command(tmp_path, "run", "case.yaml", "--out", "o") == 3
    assert disk.full
    assert "No space left" in capsys.readouterr().err
    assert results(tmp_path / "o")["verdict"] == "error"
    assert not (tmp_path / "o/report.html").exists()
    assert open_run(tmp_path / "o").cases == whole[:finished]
    assert command(tmp_path, "run", "--resume", "o") == 0
    assert command(tmp_path, "rescore", "o", "--out", "again") == 0
    assert open_run(tmp_path / "again").cases == whole


def test_a_killed_run_opens_and_is_resumed_but_a_running_one_is_left_alone(tmp_path, whole):
    write(tmp_path, SWEEP)
    with subprocess.Popen(
        [sys.executable, "-c", WAITS_AFTER_ONE_CASE],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(Path(__file__).parents[3])},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    ) as process:
        try:
            assert process.stdout.readline().strip() == b"played"
            assert command(tmp_path, "run", "--resume", "o") == 2
            assert command(tmp_path, "prune", ".", "--keep", 0) == 0
        finally:
            process.kill()
    killed = open_run(tmp_path / "o")
    assert (killed.verdict, killed.cases) == ("error", whole[:1])
    assert command(tmp_path, "run", "o", "--bench", "replay") == 3
    assert command(tmp_path, "run", "--resume", "o") == 0
    assert open_run(tmp_path / "o").cases == whole


def test_a_run_that_ran_out_of_time_does_not_pass_until_it_is_finished(tmp_path):
    write(tmp_path, SWEEP)
    limited = ("--time-limit", "1 us", "--serial-number", "A1", "--out", "o")
    assert command(tmp_path, "run", "case.yaml", *limited) == 3
    assert command(tmp_path, "run", "--resume", "o", "--serial-number", "B2") == 2
    assert command(tmp_path, "run", "--resume", "o", "--time-limit", "8h") == 0


def test_a_failed_case_that_was_deleted_is_not_taken_for_mended(tmp_path, capsys):
    write(tmp_path, SWEEP.replace("3 A, 4 A", "20 A, 30 A"))
    assert command(tmp_path, "run", "case.yaml", "--out", "o") == 1
    write(tmp_path, SWEEP.replace("3 A, 4 A", "20 A, 4 A").replace("rms: 10 A", "rms: 40 A"))
    assert command(tmp_path, "run", "--failed", "o") == 2
    assert "case[pickup=30] failed in this run, and no longer exists" in capsys.readouterr().err


def run_script(folder, text):
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[3])}
    line = [sys.executable, write(folder, text, "script.py")]
    return subprocess.run(line, cwd=folder, env=environment, capture_output=True, text=True)


def test_ctrl_c_while_the_command_loads_is_no_traceback_and_no_failed_relay(tmp_path):
    done = run_script(tmp_path, INTERRUPTED_WHILE_IMPORTING)
    assert (done.returncode, done.stderr) == (3, "bench error: interrupted by SIGINT\n")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no signal masks")
def test_ctrl_c_is_left_to_the_parent_even_by_a_worker_that_is_still_starting(tmp_path):
    write(tmp_path, SWEEP)
    done = run_script(tmp_path, INTERRUPTED_WHILE_A_WORKER_STARTS)
    assert done.stdout == "pass\n" and "Traceback" not in done.stderr


def test_a_night_whose_bench_never_opened_is_in_that_benchs_history(tmp_path, monkeypatch):
    write(tmp_path, STEP_TRIPS)
    write(tmp_path, "simulate: {}", "left.yaml")
    assert command(tmp_path, "run", "case.yaml") == 0
    monkeypatch.setenv("CC", "no-such-compiler")
    assert command(tmp_path, "run", "case.yaml", "--bench", "left.yaml") == 3
    found = histories(find_runs(tmp_path / "runs", pytest.fail))
    verdicts = {each.bench: [run.summary.verdict for run in each.runs] for each in found}
    assert verdicts == {"virtual": ["pass"], "left": ["error"]}


@pytest.mark.parametrize(
    ("spared", "ending"),
    [
        (("junit", 0), "No results could be written to o\n"),
        (("case.zip", 3), "To play the rest: relaybench run --resume o\nResults: o\n"),
    ],
)
def test_a_full_disk_ends_with_what_is_left_and_what_to_do(tmp_path, capsys, spared, ending):
    write(tmp_path, SWEEP)
    with pytest.MonkeyPatch.context() as patch:
        FullDisk(patch, tmp_path, *spared)
        assert command(tmp_path, "run", "case.yaml", "--out", "o") == 3
    assert capsys.readouterr().out.endswith(ending)


def test_init_on_a_full_disk_names_the_file_and_can_be_tried_again(tmp_path, capsys):
    with pytest.MonkeyPatch.context() as patch:
        FullDisk(patch, tmp_path, "first-fault", 0)
        assert command(tmp_path, "init") == 3
    assert "first-fault.yaml: No space left" in capsys.readouterr().err
    assert command(tmp_path, "init") == 0
