"""doctor --record, and the replay of its file against the drivers."""

import json
import math
import sys

import pytest

from bench.cli.lab import doctor
from instruments.drivers import siglent
from instruments.emulators import FAMILIES
from tests.bench.harness import bench_file, command, virtual_bench, write
from tests.instruments.replay import NotRecorded, replay


def events(path, kind):
    lines = map(json.loads, path.read_text(encoding="utf-8").splitlines())
    return [event for event in lines if event["kind"] == kind]


@pytest.fixture(scope="module")
def healthy(tmp_path_factory):
    folder = tmp_path_factory.mktemp("record")
    write(folder, f"simulate: {{generators: {list(FAMILIES)}}}", "bench.yaml")
    assert command(folder, "doctor", "--bench", "bench.yaml", "--record", "report.jsonl") == 0
    return folder / "report.jsonl"


def test_the_file_has_the_versions_the_traffic_and_the_boards_greeting(healthy):
    (first,) = events(healthy, "relaybench doctor")
    assert {"relaybench", "pyvisa-py", "python", "system"} <= first["versions"].keys()
    assert events(healthy, "bench")[0]["bench"]["simulate"]["generators"] == list(FAMILIES)
    sent, received = events(healthy, "sent"), events(healthy, "received")
    assert sum("?" in event["text"] for event in sent) == len(received) > 100
    assert len({event["resource"] for event in sent if "data" in event}) == 4
    assert max(len(json.dumps(event)) for event in sent + received) < 2000
    (board,) = (event for event in events(healthy, "finding") if event["subject"] == "board")
    assert "protocol" in board["text"]
    assert events(healthy, "finished")


def test_a_healthy_record_replays_without_an_error(healthy):
    outcomes = replay(healthy)
    assert {name for name, _ in outcomes} == {"open", "load", "fire"}
    assert [error for _, error in outcomes if error] == []


def test_a_replay_shows_a_driver_that_demands_what_the_unit_never_said(healthy, monkeypatch):
    monkeypatch.setattr(siglent, "_OPTIONAL", ())
    assert any("EDGE read back ''" in str(error) for _, error in replay(healthy))
    monkeypatch.setattr(siglent.Siglent, "park", lambda unit, _: unit.link.query("ROSC?"))
    with pytest.raises(NotRecorded, match="never asked ROSC"):
        replay(healthy)


@pytest.mark.parametrize(
    ("family", "fault", "message"),
    [
        ("keysight", lambda f: f.ignore_command("LOAD INF", math.inf), "LOAD? read back"),
        ("siglent", lambda f: f.ignore_command("ARWV NAME", math.inf), "NAME read back"),
    ],
)
def test_a_failed_examination_is_recorded_and_fails_again_in_replay(
    tmp_path, family, fault, message
):
    with virtual_bench(simulate={"generators": [family]}) as virtual:
        fault(virtual.rack.faults(0))
        lab = bench_file(tmp_path, virtual.bench)
        assert command(tmp_path, "doctor", "--bench", lab, "--record", "report") == 3
    assert any(message in event["text"] for event in events(tmp_path / "report", "finding"))
    assert any(message in str(error) for _, error in replay(tmp_path / "report"))


def test_a_lost_link_that_the_examination_got_over_is_lost_again_in_replay(tmp_path):
    with virtual_bench(simulate={"generators": ["rigol"]}) as virtual:
        virtual.rack.faults(0).drop_connection(r"POL\?")
        lab = bench_file(tmp_path, virtual.bench)
        assert command(tmp_path, "doctor", "--bench", lab, "--record", "report") == 0
    (error,) = (error for _, error in replay(tmp_path / "report") if error)
    assert "link lost" in error


def test_a_bad_bench_file_and_an_interrupt_are_recorded(tmp_path, monkeypatch):
    write(tmp_path, "generators: 7", "bench.yaml")
    assert command(tmp_path, "doctor", "--bench", "bench.yaml", "--record", "report") == 2
    assert "bench.yaml:" in events(tmp_path / "report", "stopped")[0]["text"]

    def interrupted(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(doctor, "load_calibration", interrupted)
    assert command(tmp_path, "doctor", "--record", "report") == 3
    (stopped,) = events(tmp_path / "report", "stopped")
    assert "KeyboardInterrupt" in stopped["text"]


@pytest.mark.parametrize(
    ("name", "reason"),
    [("bench.yaml", "doctor did not write"), ("no/report", "cannot be written"), (".", "cannot")],
)
def test_a_file_of_the_users_or_a_bad_place_is_refused(tmp_path, capsys, name, reason):
    mine = write(tmp_path, "simulate: {}", "bench.yaml")
    assert command(tmp_path, "doctor", "--bench", "bench.yaml", "--record", name) == 2
    assert reason in capsys.readouterr().err
    assert mine.read_text() == "simulate: {}"


@pytest.mark.skipif(sys.platform != "linux", reason="needs a device that is always full")
def test_a_full_disk_is_reported_once_the_examination_is_over(tmp_path, capsys):
    write(tmp_path, "simulate: {generators: [keysight]}", "bench.yaml")
    assert command(tmp_path, "doctor", "--bench", "bench.yaml", "--record", "/dev/full") == 2
    shown = capsys.readouterr()
    assert "is ready" in shown.out
    assert "cannot be written" in shown.err
