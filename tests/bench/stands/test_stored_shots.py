"""Captures in a run folder: of this format, of the first, and damaged."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from bench.stands.shots import load_shots
from reports import open_run
from reports.html import write_report
from reports.store import add_files, open_archive
from tests.bench.harness import command
from tests.reports.sample_runs import Report

STORED = Path(__file__).parents[2] / "stored"


def copy(tmp_path, number):
    shutil.copytree(STORED / f"format-{number}", tmp_path, dirs_exist_ok=True)
    return tmp_path / "run"


def flip(data, place):
    return data[:place] + bytes([data[place] ^ 1]) + data[place + 1 :]


@pytest.mark.parametrize(
    ("name", "spoil"),
    [
        ("shot-1.serial", lambda raw: flip(raw, len(raw) // 2)),
        ("shot-1.serial", lambda raw: raw[:-40]),
        ("shot-1.serial", lambda raw: b""),
        ("shot-1.json", lambda text: text[:-9]),
        ("shot-1.json", lambda text: text.replace(b'["ia"]', b'["ib"]')),
        ("shot-1.json", lambda text: text.replace(b'"layout"', b'"other"')),
        ("shot-1.npz", lambda nothing: b"no arrays"),
    ],
)
def test_a_changed_capture_is_refused_by_name(tmp_path, capsys, name, spoil):
    run = copy(tmp_path, 2)
    folder = run / open_run(run).cases[0].folder
    with open_archive(folder) as archive:
        whole = archive.read(name) if name in archive.namelist() else b""
    add_files(folder, {name: spoil(whole)})
    for line in ("rescore run", "export run --to out", "run run --bench replay"):
        assert command(tmp_path, *line.split()) == 2
        assert "case.zip: this capture is damaged" in capsys.readouterr().err


@pytest.mark.parametrize("number", [1, 2])
def test_the_report_of_a_stored_run_draws_its_captures(tmp_path, number):
    run = open_run(copy(tmp_path, number))
    write_report(run.folder, run)
    *_, trip = Report(run.folder).data["curves-0"]["plots"]
    (shot,) = load_shots(run.folder / run.cases[0].folder)
    assert (trip["name"], trip["curves"][0].max()) == ("oc.trip", 1)
    np.testing.assert_array_equal(trip["curves"][0], shot.seen.samples.outputs["oc.trip"].value)


def test_a_run_of_the_first_format_is_finished_in_this_one(tmp_path):
    run = copy(tmp_path, 1)
    record = json.loads((run / "results.json").read_text(encoding="utf-8"))
    request = {"targets": [str(tmp_path / "feeder.yaml")], "bench": "virtual"}
    # The stock bench, as another would be refused for its change of firmware.
    cut = {"cases": record["cases"][:1], "finished": False, "request": record["request"] | request}
    (run / "results.json").write_text(json.dumps(record | cut), encoding="utf-8")
    assert command(tmp_path, "run", "--resume", "run") == 1
    cases = open_run(run).cases
    assert [(run / case.folder / "case.zip").exists() for case in cases] == [False, True]
    assert all(Report(run).data[f"curves-{number}"]["plots"] for number in (0, 1))
    assert command(tmp_path, "rescore", "run", "--out", "again") == 1
    assert [case.verdict for case in open_run(tmp_path / "again").cases] == ["pass", "fail"]
