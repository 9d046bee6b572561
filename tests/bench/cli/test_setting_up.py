"""init, doctor and calibrate."""

import json
import math
import socket
import sys
import threading
from datetime import datetime

import pytest
import serial

from bench.benchfile.schema import load_bench
from bench.tools.diagnosis import examine
from tests.bench.faulty_firmware import changed_firmware
from tests.bench.harness import BALANCED, command, results, virtual_bench, write


def faults_of(bench):
    return {finding.subject: finding.text for finding in examine(bench, None) if not finding.sound}


def with_relay(bench, **changes):
    relay = bench.relay.model_copy(update=changes)
    return bench.model_copy(update={"relay": relay, "timeout": 0.5})


def test_init_writes_a_bench_and_a_scenario_that_pass(tmp_path):
    assert command(tmp_path, "init") == 0
    assert command(tmp_path, "doctor", "--bench", "bench.yaml") == 0
    assert command(tmp_path, "run", "scenarios", "--bench", "bench.yaml") == 0


def test_init_overwrites_nothing(tmp_path):
    write(tmp_path, "mine", "bench.yaml")
    assert command(tmp_path, "init") == 2
    assert (tmp_path / "bench.yaml").read_text() == "mine"
    assert not (tmp_path / "scenarios").exists()


@pytest.mark.parametrize("board", ["launchpad", "text"])
def test_init_for_a_real_board_keeps_the_users_text_as_text(tmp_path, board):
    resource, port = 'USB0::1::2::a"b # $c::INSTR', "no: [port]"
    assert command(tmp_path, "init", "--board", board, "--generator", resource, "--port", port) == 0
    bench = load_bench(str(tmp_path / "bench.yaml"))
    assert (bench.generators, bench.relay.port) == ((resource,), port)
    assert bench.relay.safe_range.high == 3.0
    assert command(tmp_path, "check", "scenarios", "--bench", "bench.yaml") == 0


def test_a_bench_file_still_to_be_filled_in_says_where(tmp_path, capsys):
    command(tmp_path, "init", "--board", "launchpad")
    assert command(tmp_path, "doctor", "--bench", "bench.yaml") == 2
    assert "bench.yaml:" in capsys.readouterr().err


@pytest.mark.parametrize(
    "bench",
    [
        {"simulate": {"generators": ["rigol", "siglent", "tektronix", "keysight"]}},
        {"simulate": {"generators": ["rigol"]}, "play": "loop"},
        {"relay": {"baud": 115200}},
        {"front_end": {"cutoff": "150 Hz"}, "simulate": {"tolerances": {"cutoff": 0}}},
    ],
    ids=["mixed", "looped", "slow", "filtered"],
)
def test_doctor_finds_nothing_on_a_healthy_bench(bench):
    with virtual_bench(**bench) as virtual:
        assert faults_of(virtual.bench) == {}
        assert not virtual.rack.outputs()


@pytest.mark.parametrize(
    ("faults", "expected"),
    [
        (
            [{"input": 2, "wire": 5}, {"input": 5, "wire": 2}],
            {"input 2": "swapped", "input 5": "swapped"},
        ),
        ([{"input": 3, "wire": 0}], {"input 3": "unplugged"}),
        ([{"input": 4, "gain": -1}], {"input 4": "inverted"}),
        ([{"input": 1, "gain": 0.5}], {"input 1": "halved"}),
        ([{"input": 6, "gain": 1.03}], {"input 6": "calibrate"}),
        ([{"input": 7, "noise": 9}], {"input 7": "ground"}),
    ],
    ids=["swapped", "unplugged", "inverted", "halved", "gain", "noise"],
)
def test_doctor_names_a_fault_of_the_wiring(faults, expected):
    with virtual_bench(simulate={"faults": faults}) as virtual:
        found = faults_of(virtual.bench)
    assert found.keys() == expected.keys()
    assert all(expected[subject] in text for subject, text in found.items())


@pytest.mark.parametrize("family", ["keysight", "rigol", "siglent", "tektronix"])
def test_doctor_names_a_load_stuck_at_50_ohm_before_any_harm(family):
    with virtual_bench(simulate={"generators": [family]}) as virtual:
        virtual.rack.faults(0).ignore_command("LOAD INF|LOAD,HZ|IMP INF", times=math.inf)
        (text,) = faults_of(virtual.bench).values()
        assert not virtual.overvoltages
    assert "50 ohm" in text
    assert "doubled" in text


def test_doctor_measures_a_doubled_voltage_that_the_generator_denies():
    # Doubling about 0 V is doubling about mid-scale, and then mid-scale more.
    doubled = [{"input": 1, "gain": 2, "offset": "1.5 V"}]
    highest = []
    with virtual_bench(simulate={"generators": ["keysight"], "faults": doubled}) as virtual:
        watch = virtual.rack.on_level
        virtual.rack.on_level = lambda *level: (highest.append(level[3]), watch(*level))
        assert "doubled" in faults_of(virtual.bench)["input 1"]
    assert 2 * max(highest) < 3.0


def test_doctor_names_a_generator_that_is_off():
    with virtual_bench(timeout=0.5) as virtual:
        virtual.rack.faults(2).power_off()
        found = faults_of(virtual.bench)
    assert list(found) == ["generator 3"]
    assert "switched on" in found["generator 3"]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")
def test_doctor_names_a_wrong_baud_rate_and_a_busy_port():
    with virtual_bench(simulate={"generators": ["keysight"], "realtime": True}) as virtual:
        assert "answers at 1000000" in faults_of(with_relay(virtual.bench, baud=115200))["board"]
        with serial.Serial(virtual.bench.relay.port, exclusive=True):
            assert "busy" in faults_of(virtual.bench)["board"]


def test_doctor_suggests_the_baud_rate_for_a_board_that_only_garbles():
    def garble(listener):
        with listener.accept()[0] as client:
            while client.recv(100):
                client.sendall(b"\xf8\x80\x00\xfe" * 10)

    with virtual_bench() as virtual, socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=garble, args=[listener], daemon=True).start()
        port = f"socket://127.0.0.1:{listener.getsockname()[1]}"
        assert "baud" in faults_of(with_relay(virtual.bench, port=port))["board"]


def test_doctor_names_a_wrong_protocol_version(tmp_path):
    tree = changed_firmware(
        tmp_path, "RB_PROTOCOL_VERSION 1u", "RB_PROTOCOL_VERSION 7u", "core/protocol.h"
    )
    with virtual_bench(firmware=tree) as virtual:
        assert "version 7" in faults_of(virtual.bench)["board"]


def test_calibration_measures_each_wire_and_makes_a_crooked_bench_pass(tmp_path):
    write(
        tmp_path,
        """
        simulate:
          tolerances: {gain: 0, offset: 0, skew: 0, cutoff: 0, nonlinearity: 0}
          faults: [{input: 1, gain: 1.04}, {input: 2, offset: -30 mV}, {input: 3, skew: 60 us}]
        """,
        "lab.yaml",
    )
    run = ("run", write(tmp_path, BALANCED), "--bench", "lab.yaml")
    assert command(tmp_path, *run) == 1
    assert command(tmp_path, "calibrate", "--bench", "lab.yaml") == 0
    stored = json.loads((tmp_path / "lab.calibration.json").read_text())
    first, second, third, *_ = stored["wires"]
    assert first["gain"] == pytest.approx(1.04, abs=5e-4)
    assert second["offset"] == pytest.approx(-0.030, abs=1e-3)
    assert third["skew"] == pytest.approx(60e-6, abs=2e-6)
    assert command(tmp_path, *run, "--out", "o") == 0
    assert datetime.fromisoformat(results(tmp_path / "o")["bench"]["calibration"]["date"]).tzinfo


@pytest.mark.parametrize("fault", ["gain: -1", "wire: 0", "gain: 2", "noise: 9", "offset: 0.7 V"])
def test_a_broken_wire_is_never_calibrated_away(tmp_path, fault):
    write(tmp_path, f"simulate: {{faults: [{{input: 2, {fault}}}]}}", "lab.yaml")
    assert command(tmp_path, "calibrate", "--bench", "lab.yaml") == 3
    assert not (tmp_path / "lab.calibration.json").exists()


def test_a_calibration_that_is_named_must_exist(tmp_path, capsys):
    write(tmp_path, "{simulate: {}, calibration: wires.json}", "lab.yaml")
    run = ("run", write(tmp_path, BALANCED), "--bench", "lab.yaml")
    assert command(tmp_path, *run) == 2
    assert "wires.json is missing" in capsys.readouterr().err
    assert command(tmp_path, "calibrate", "--bench", "lab.yaml") == 0
    assert command(tmp_path, *run) == 0
