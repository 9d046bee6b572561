"""What users stored with an earlier release must still open. Never regenerate these files."""

import shutil
from pathlib import Path

import pytest

from reports import open_run
from tests.bench.harness import command

RELEASES = sorted((Path(__file__).parents[1] / "stored").iterdir())


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def lab(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "lab")


def outcomes(folder):
    cases = open_run(folder).cases
    return [(case.id, case.verdict, case.layer_verdict("analog")) for case in cases]


EXPECTED = [("feeder[pickup=2]", "pass", "pass"), ("feeder[pickup=20]", "fail", "pass")]


def test_a_scenario_a_bench_file_and_its_calibration_still_run(lab):
    assert command(lab, "run", "feeder.yaml", "--bench", "lab.yaml", "--out", "new") == 1
    assert outcomes(lab / "new") == EXPECTED
    assert command(lab, "compare", "run", "new") == 0


@pytest.mark.parametrize("again", [["rescore", "run"], ["run", "run", "--bench", "replay"]])
def test_a_run_folder_is_still_judged_as_it_was(lab, again):
    assert command(lab, *again, "--out", "again") == 1
    assert outcomes(lab / "run") == outcomes(lab / "again") == EXPECTED
    before, after = (open_run(lab / name).cases[0].checks[-1] for name in ("run", "again"))
    assert after.value == pytest.approx(before.value, abs=1e-6)


def test_a_run_folder_still_serves_as_a_baseline(lab):
    again = ("run", "feeder.yaml", "--bench", "lab.yaml", "--baseline", "run")
    assert command(lab, *again, "--out", "same") == 1
    assert outcomes(lab / "same") == EXPECTED
    assert open_run(lab / "same").regressions == []

    scenario = lab / "feeder.yaml"
    scenario.write_text(scenario.read_text().replace("65 ms", "42 ms"))
    assert command(lab, *again, "--out", "worse") == 1
    assert "feeder[pickup=2]" in " ".join(open_run(lab / "worse").regressions)


def test_its_captures_still_export(lab):
    assert command(lab, "export", "run", "--to", "records", "--format", "csv") == 0
    assert len(list((lab / "records").glob("*.csv"))) == len(EXPECTED)
