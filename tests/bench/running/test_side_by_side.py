"""A run on several virtual benches is the run that one would give."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from bench.benchfile.schema import BenchFile
from bench.running.parallel import is_repeatable
from dut import FIRMWARE
from tests.bench.harness import STEP_TRIPS, results, write

PICKUPS = (
    "sweep: {relay.blocks.oc.pickup: [2 A, 3 A, 4 A, 5 A, 6 A, 20 A, 7 A, 2.5 A, 3.5 A, 30 A]}"
)
BOARD = {"port": "loop://", "safe_range": {"low": 0, "high": 3}}
OWN = {
    "inputs": {"ia": {"input": 1, "zero": 2.5, "per_volt": "10 A"}},
    "text": {"outputs": {"trip": {"match": "TRIP"}}},
}
ADC = {"adc_bits": 10, "adc_reference": 5}
PROGRAM = {"command": ["relay"], "sample_rate": 1000}
# Each process that plays a case leaves its id. A thread would make the workers start afresh.
COMMAND = """
import multiprocessing, os, signal, sys, threading, time
from bench.cli import main
from bench.stands.rig import Rig

def shoot(*arguments, real=Rig.shoot):
    open(f"{os.getpid()}.pid", "w").close()
    if os.environ.get("DIE"):
        os._exit(9)
    if stop := os.environ.get("STUCK"):
        os.kill(int(open("parent").read()), signal.Signals[stop])
        time.sleep(30)
        open("waited", "w").close()
    return real(*arguments)

Rig.shoot = shoot
if __name__ == "__main__":
    if os.environ.get("THREAD"):
        threading.Thread(target=threading.Event().wait, daemon=True).start()
    multiprocessing.current_process().daemon = bool(os.environ.get("POOL"))
    open("parent", "w").write(str(os.getpid()))
    sys.exit(main())
"""


def played(folder, *flags, bench="simulate: {}", **environment):
    """The exit status, the cases, their folders, and whether the command itself played any."""
    folder.mkdir()
    write(folder, STEP_TRIPS + PICKUPS)
    write(folder, bench, "bench.yaml")
    script = write(folder, COMMAND, "command.py")
    line = [
        sys.executable,
        script,
        "run",
        "case.yaml",
        "--bench",
        "bench.yaml",
        "--out",
        "o",
        *flags,
    ]
    environment |= {"PYTHONPATH": str(Path(__file__).parents[3])}
    # The pipe stays open for as long as any worker lives.
    status = subprocess.run(
        line, cwd=folder, env=os.environ | environment, stdout=subprocess.PIPE, timeout=120
    ).returncode
    kept = sorted(path.name for path in folder.glob("o/cases/*"))
    alone = (folder / f"{(folder / 'parent').read_text()}.pid").exists()
    return status, results(folder / "o")["cases"], kept, alone


@pytest.mark.slow
@pytest.mark.parametrize("thread", ["", "1"], ids=["forked", "spawned"])
def test_workers_give_the_same_cases_in_the_same_order(tmp_path, thread):
    *one, alone = played(tmp_path / "one", "--jobs", "1")
    assert alone and one[0] == 1 and len(one[1]) == len(one[2]) == 10
    assert played(tmp_path / "three", "--jobs", "3", THREAD=thread) == (*one, False)


@pytest.mark.skipif(sys.platform != "linux", reason="only there are workers cheap to start")
def test_the_cores_are_used_unasked(tmp_path):
    assert played(tmp_path / "lab")[-1] == (len(os.sched_getaffinity(0)) == 1)


def test_a_users_firmware_is_given_one_board_unless_asked(tmp_path):
    assert played(tmp_path / "lab", "-x", "--firmware", FIRMWARE)[-1]


def test_nothing_is_kept_of_what_was_played_past_the_first_failure(tmp_path):
    status, cases, kept, _ = played(tmp_path / "lab", "--jobs", "3", "-x")
    assert [case["verdict"] for case in cases] == ["pass"] * 5 + ["fail"] + ["skip"] * 4
    assert (status, len(kept)) == (1, 6)


def test_an_overdriven_input_stops_every_bench(tmp_path):
    bench = json.dumps({"simulate": {"faults": [{"input": 1, "gain": 2, "offset": 1.5}]}})
    _, cases, _, _ = played(tmp_path / "lab", "--jobs", "3", bench=bench)
    assert [case["verdict"] for case in cases] == ["fail"] + ["error"] * 9


def test_a_worker_that_dies_is_a_bench_error(tmp_path):
    assert played(tmp_path / "lab", "--jobs", "2", DIE="1")[:2] == (3, [])
    assert "a worker process died" in results(tmp_path / "lab/o")["problem"]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it has no such signals")
@pytest.mark.parametrize(("stop", "status"), [("SIGINT", 3), ("SIGKILL", -9)])
def test_a_worker_in_an_endless_case_ends_with_the_run(tmp_path, stop, status):
    assert played(tmp_path / "lab", "--jobs", "2", STUCK=stop)[0] == status
    assert not (tmp_path / "lab/waited").exists()


def test_a_process_that_may_have_no_children_does_without(tmp_path):
    status, cases, _, alone = played(tmp_path / "lab", "-x", POOL="1")
    assert (status, len(cases), alone) == (1, 10, True)


@pytest.mark.parametrize(
    ("bench", "repeatable"),
    [
        ({"simulate": {}}, True),
        ({"simulate": {"realtime": True}}, False),
        ({"generators": ["TCPIP::127.0.0.1::1::SOCKET"], "relay": BOARD}, False),
        ({"simulate": {}, "relay": OWN | {"program": ADC | {"sketch": "relay.ino"}}}, True),
        ({"simulate": {}, "relay": OWN | {"program": ADC | PROGRAM}}, False),
    ],
)
def test_only_a_virtual_bench_with_no_clock_to_keep_is_copied_unasked(bench, repeatable):
    assert is_repeatable(BenchFile.model_validate(bench)) == repeatable
