"""The command as a process of its own: signals, locks, a served bench, and devices that fail."""

import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

from bench.benchfile.schema import load_bench
from bench.stands.lock import BenchBusy, locked
from benchmarks.fault_soak import FAULTS, soak_once
from reports import open_run
from tests.bench.harness import (
    BALANCED,
    STEP_TRIPS,
    bench_file,
    command,
    layers,
    play,
    play_on,
    virtual_bench,
    write,
)

MANY = STEP_TRIPS + "sweep:\n  relay.blocks.oc.pickup: {from: 3 A, to: 6 A, step: 20 mA}\n"
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and ptys"),
]


def start(folder, *arguments):
    program = "import sys; from bench.cli import main; sys.exit(main())"
    return subprocess.Popen(
        [sys.executable, "-c", program, *map(str, arguments)],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(Path(__file__).parents[3])},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )


def wait_until(condition, process):
    deadline = time.monotonic() + 120
    while not condition():
        assert process.poll() is None, process.stdout.read()
        assert time.monotonic() < deadline
        time.sleep(0.02)


def has_cases(folder):
    return lambda: (folder / "results.json").exists() and open_run(folder).cases


@pytest.mark.parametrize("realtime", [False, True])
def test_sim_serves_an_ordinary_bench_file_until_stopped(tmp_path, realtime):
    path = tmp_path / "sim.yaml"
    with start(tmp_path, "sim", "--write-bench", path, *["--realtime"] * realtime) as sim:
        try:
            wait_until(path.exists, sim)
            bench = load_bench(str(path))
            assert all(name.startswith("TCPIP::127.0.0.1::") for name in bench.generators)
            assert bench.relay.port.startswith("/dev/" if realtime else "socket://127.0.0.1:")
            for scenario in (STEP_TRIPS, BALANCED):
                assert command(tmp_path, "run", write(tmp_path, scenario), "--bench", path) == 0
        finally:
            sim.terminate()
        assert sim.wait() == 0


def test_sim_does_not_overwrite_a_real_bench_file(tmp_path):
    path = write(tmp_path, "generators: [mine]\n", "lab.yaml")
    assert command(tmp_path, "sim", "--write-bench", path) == 2
    assert path.read_text() == "generators: [mine]\n"


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_switches_the_outputs_off_and_keeps_the_finished_cases(tmp_path, name):
    with virtual_bench() as virtual:
        lab = bench_file(tmp_path, virtual.bench)
        with start(tmp_path, "run", write(tmp_path, MANY), "--bench", lab, "--out", "o") as run:
            wait_until(has_cases(tmp_path / "o"), run)
            run.send_signal(signal.Signals[name])
            output = run.communicate()[0]
        assert not virtual.rack.outputs()
    assert run.returncode == 3
    assert "Traceback" not in output
    stored = open_run(tmp_path / "o")
    assert (stored.verdict, stored.problem) == ("error", f"interrupted by {name}")
    assert {case.verdict for case in stored.cases} == {"pass"}


def test_a_second_run_waits_for_the_lock_which_a_killed_run_frees(tmp_path, capsys):
    with virtual_bench(lock_wait=0.2) as virtual:
        lab = bench_file(tmp_path, virtual.bench)
        second = ("run", write(tmp_path, STEP_TRIPS, "one.yaml"), "--bench", lab)
        with start(tmp_path, "run", write(tmp_path, MANY), "--bench", lab, "--out", "o") as run:
            wait_until(has_cases(tmp_path / "o"), run)
            run.send_signal(signal.SIGSTOP)
            assert command(tmp_path, *second) == 3
            run.kill()
        assert "in use by another run" in capsys.readouterr().err
        killed = open_run(tmp_path / "o")
        assert killed.cases
        assert killed.verdict == "error"
        assert command(tmp_path, *second) == 0
        assert not virtual.rack.outputs()


def test_two_names_of_one_device_share_a_lock(tmp_path):
    port = write(tmp_path, "", "ttyUSB0")
    (tmp_path / "by-id").symlink_to(port)
    with locked([str(port)], 0), pytest.raises(BenchBusy), locked([str(tmp_path / "by-id")], 0):
        pass


@pytest.mark.parametrize("play_mode", ["burst", "loop"])
@pytest.mark.parametrize(
    "generators",
    [
        ["rigol"] * 2,
        ["siglent"] * 2,
        ["tektronix"] * 2,
        ["tektronix", "keysight"],
        ["rigol", "siglent"],
    ],
    ids="+".join,
)
def test_every_family_plays_a_case_that_passes(tmp_path, generators, play_mode):
    for scenario in (STEP_TRIPS, BALANCED):
        case = play(tmp_path, scenario, simulate={"generators": generators}, play=play_mode)
        assert layers(case) == ["pass"] * 4


def test_a_generator_left_in_a_dangerous_state_does_no_harm(tmp_path):
    with virtual_bench() as virtual:
        virtual.rack.faults(0).leave_state(on=False)
        assert play_on(virtual.bench, tmp_path, STEP_TRIPS).verdict == "pass"
        assert not virtual.overvoltages
        virtual.rack.faults(0).leave_state(on=True)
        assert virtual.overvoltages


def test_nothing_outside_a_narrow_safe_range_is_sent(tmp_path):
    with virtual_bench(relay={"safe_range": {"low": "0.5 V", "high": "1.8 V"}}) as virtual:
        levels, watch = [], virtual.rack.on_level
        virtual.rack.on_level = lambda *level: (levels.extend(level[2:]), watch(*level))
        assert play_on(virtual.bench, tmp_path, BALANCED).verdict == "pass"
    assert 0.5 <= min(levels) < 0.6
    assert 1.7 < max(levels) <= 1.8


def test_a_generator_that_comes_back_is_reconnected(tmp_path):
    with virtual_bench(timeout=2) as virtual:
        faults = virtual.rack.faults(0)
        faults.power_off(on="DATA:ARB")

        def restore():
            while faults.powered:
                time.sleep(0.01)
            time.sleep(0.5)
            faults.power_on()

        threading.Thread(target=restore, daemon=True).start()
        (case,) = play_on(virtual.bench, tmp_path, STEP_TRIPS).cases
    assert case.verdict == "pass"
    assert case.retries


@pytest.mark.parametrize("seed", range(len(FAULTS)), ids=list(FAULTS))
def test_one_injected_fault_breaks_no_promise(tmp_path, seed):
    assert soak_once(seed, tmp_path)[2] == []
