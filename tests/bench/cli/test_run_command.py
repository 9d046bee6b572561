import json
import shutil
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest

from bench.stands.shots import load_shots
from reports import open_run
from tests.bench.faulty_firmware import CHANGES, changed_firmware
from tests.bench.harness import BALANCED, STEP, STEP_TRIPS, command, results, write

SWEEP = STEP_TRIPS + "sweep:\n  relay.blocks.oc.pickup: [3 A, 4 A, 20 A, 5 A]\n"


def verdicts(folder):
    return [case["verdict"] for case in results(folder)["cases"]]


def test_a_run_leaves_the_contracted_folder(tmp_path, capsys):
    assert command(tmp_path, "run", write(tmp_path, STEP_TRIPS)) == 0
    (folder,) = (tmp_path / "runs").iterdir()
    data = results(folder)
    assert (data["format"], data["verdict"], data["virtual"]) == (2, "pass", True)
    (case,) = data["cases"]
    assert (case["id"], case["signal_seconds"]) == ("case", pytest.approx(0.16))
    assert all({"layer", "name", "verdict", "value", "limit"} <= set(c) for c in case["checks"])
    with zipfile.ZipFile(folder / case["folder"] / "case.zip") as kept:
        assert sorted(kept.namelist()) == ["plots.z", "scpi.log", "shot-1.json", "shot-1.serial"]
    suite = ElementTree.parse(folder / "junit.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == ("1", "0")
    assert "virtual bench" in capsys.readouterr().out


def test_a_failure_shows_its_layer_value_limit_and_time(tmp_path, capsys):
    scenario = STEP + "expect:\n  - {output: phasor.rms, below: 8 A}\n"
    assert command(tmp_path, "run", write(tmp_path, scenario), "--out", "o") == 1
    line = next(line for line in capsys.readouterr().out.splitlines() if "protection:" in line)
    assert all(part in line for part in ("phasor.rms", "(value ", "limit 8 A", " ms"))
    assert (
        ElementTree.parse(tmp_path / "o/junit.xml").find(".//failure").get("type") == "protection"
    )


def test_an_earlier_run_is_never_overwritten(tmp_path):
    scenario = write(tmp_path, STEP_TRIPS)
    assert command(tmp_path, "run", scenario, "--out", "o") == 0
    before = (tmp_path / "o/results.json").read_bytes()
    assert command(tmp_path, "run", scenario, "--out", "o") == 2
    assert (tmp_path / "o/results.json").read_bytes() == before


@pytest.mark.parametrize("name", ["run", "check"])
@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("", 1, "empty"),
        (STEP.replace("frequency", "frequncy"), 2, "frequency"),
        (STEP + "frequency: 60 Hz\n", 13, "frequency"),
        (STEP.replace("pickup: 4 A", "pickup: 4 V"), 12, "unit"),
        (STEP.replace("x: ia}", "x: ib}"), 11, "ib"),
        (STEP.replace("x: phasor.rms", "x: phaser.rms"), 12, "phasor.rms"),
        (STEP.replace("fourier_full", "fourier_ful"), 11, "fourier_full"),
        (STEP + "expect:\n  - {output: oc.trip, stays: false, from: 2 s}\n", 14, "outside"),
    ],
    ids=["empty", "misspelt", "repeated", "unit", "signal", "block", "algorithm", "outside"],
)
def test_bad_input_names_file_and_line_before_anything_is_played(
    tmp_path, capsys, name, text, line, words
):
    good, bad = write(tmp_path, STEP_TRIPS, "a.yaml"), write(tmp_path, text, "b.yaml")
    assert command(tmp_path, name, good.name, bad.name) == 2
    error = capsys.readouterr().err
    assert f"b.yaml:{line}:" in error
    assert words in error
    assert not (tmp_path / "runs").exists()


def test_a_two_channel_bench_runs_what_fits_and_names_the_rest(tmp_path, capsys):
    write(tmp_path, "simulate: {generators: [keysight]}", "small.yaml")
    one, three = write(tmp_path, STEP_TRIPS, "one.yaml"), write(tmp_path, BALANCED, "three.yaml")
    assert command(tmp_path, "run", one, three, "--bench", "small.yaml", "--out", "o") == 0
    assert verdicts(tmp_path / "o") == ["pass", "skip"]
    assert "needs 3 wires (ia, ib, ic); the bench has 2" in capsys.readouterr().out
    assert command(tmp_path, "run", three, "--bench", "small.yaml") == 3


def test_a_narrow_line_thins_outputs_or_plays_again_or_names_the_baud_rate(tmp_path, capsys):
    both = STEP_TRIPS + "  - {output: phasor.rms, below: 11 A}\n"
    scenario = write(
        tmp_path, both + "  - {output: phasor.angle, near: -20, within: 1, to: 60 ms}\n"
    )
    write(tmp_path, "{simulate: {}, relay: {baud: 115200}}", "narrow.yaml")
    assert command(tmp_path, "run", scenario, "--bench", "narrow.yaml", "--out", "o") == 0
    (case,) = open_run(tmp_path / "o").cases
    assert len(load_shots(tmp_path / "o" / case.folder)) > 1
    assert {c.name for c in case.checks if c.layer == "firmware"} >= {"phasor.re", "phasor.im"}
    assert [c.verdict for c in case.checks if c.layer == "protection"] == ["pass"] * 3

    write(tmp_path, "{simulate: {}, relay: {baud: 9600}}", "slow.yaml")
    assert command(tmp_path, "run", scenario, "--bench", "slow.yaml", "--out", "p") == 2
    assert "115200 baud would do" in capsys.readouterr().err
    assert not (tmp_path / "p").exists()


def test_a_signal_past_a_fixed_full_scale_is_refused_not_clipped(tmp_path, capsys):
    scenario = write(tmp_path, STEP_TRIPS + "signals: {ia: {full_scale: 10 A}}\n")
    assert command(tmp_path, "run", scenario) == 2
    assert "ia reaches 14.14 A" in capsys.readouterr().err


def test_a_lab_folder_may_have_its_own_scenarios_and_reports(tmp_path):
    for name in ("scenarios", "reports"):
        (tmp_path / name).mkdir()
    write(tmp_path / "scenarios", STEP_TRIPS)
    assert command(tmp_path, "run", "scenarios", "--out", "reports/today") == 0


def test_a_run_stopped_at_its_first_failure_can_be_resumed(tmp_path):
    assert command(tmp_path, "run", write(tmp_path, SWEEP), "-x", "--out", "o") == 1
    assert verdicts(tmp_path / "o") == ["pass", "pass", "fail", "skip"]
    assert command(tmp_path, "run", "--resume", "o") == 1
    assert verdicts(tmp_path / "o") == ["pass", "pass", "fail", "pass"]


def test_a_run_limited_in_time_is_not_resumed_with_a_changed_scenario(tmp_path, capsys):
    command(tmp_path, "run", write(tmp_path, SWEEP), "--time-limit", "1 us", "--out", "o")
    assert verdicts(tmp_path / "o") == ["pass", "skip", "skip", "skip"]
    write(tmp_path, SWEEP.replace("rms: 10 A", "rms: 30 A"))
    assert command(tmp_path, "run", "--resume", "o") == 2
    assert "changed" in capsys.readouterr().err


def test_failures_alone_can_be_repeated(tmp_path):
    command(tmp_path, "run", write(tmp_path, SWEEP), "--out", "o")
    assert command(tmp_path, "run", "--failed", "o", "--out", "p") == 1
    assert [case["id"] for case in results(tmp_path / "p")["cases"]] == ["case[pickup=20]"]


def test_benches_side_by_side_give_the_values_of_one(tmp_path):
    scenario = write(tmp_path, SWEEP)
    for jobs in (1, 2):
        assert command(tmp_path, "run", scenario, "--jobs", jobs, "--out", jobs) == 1
    assert results(tmp_path / "1")["cases"] == results(tmp_path / "2")["cases"]


def test_a_stored_run_is_judged_again_without_its_scenario_file(tmp_path):
    scenario = write(tmp_path, SWEEP)
    command(tmp_path, "run", scenario, "--out", "o", "--seed", 3)
    scenario.unlink()
    shutil.move(tmp_path / "o", tmp_path / "moved")
    assert command(tmp_path, "rescore", "moved", "--out", "again") == 1
    assert results(tmp_path / "again")["cases"] == results(tmp_path / "moved")["cases"]

    write(tmp_path, "{simulate: {}, limits: {noise: 0.1}}", "strict.yaml")
    assert command(tmp_path, "rescore", "moved", "--bench", "strict.yaml", "--out", "strict") == 1
    assert verdicts(tmp_path / "strict") == ["fail"] * 4


def test_a_damaged_or_missing_capture_is_never_rescored_as_a_pass(tmp_path):
    command(tmp_path, "run", write(tmp_path, STEP_TRIPS), "--out", "o")
    (capture,) = tmp_path.glob("o/cases/*/case.zip")
    capture.write_bytes(capture.read_bytes()[:500])
    assert command(tmp_path, "rescore", "o") == 2
    capture.unlink()
    assert command(tmp_path, "rescore", "o") == 3


def test_stored_codes_are_replayed_through_new_firmware(tmp_path):
    command(tmp_path, "run", write(tmp_path, STEP_TRIPS), "--out", "o")
    assert command(tmp_path, "run", "o", "--bench", "replay", "--out", "same") == 0
    assert (
        results(tmp_path / "same")["cases"][0]["checks"]
        == results(tmp_path / "o")["cases"][0]["checks"]
    )
    tree = changed_firmware(tmp_path, *CHANGES["coefficient"])
    assert command(tmp_path, "run", "o", "--bench", "replay", "--firmware", tree) == 1


def test_a_run_folder_of_a_newer_format_is_refused_by_name(tmp_path, capsys):
    (tmp_path / "future").mkdir()
    (tmp_path / "future/results.json").write_text(json.dumps({"format": 3}))
    assert command(tmp_path, "rescore", "future") == 2
    assert f"{Path('future/results.json')}: format 3 is newer" in capsys.readouterr().err


def test_the_laboratory_generators_fault_trips_on_time(tmp_path, public_records):
    (record,) = (public_records / "InnovaPower_MitDev-Eletrica").glob("*.csv")
    scenario = f"""
        frequency: 60 Hz
        source: {{model: record, file: "{record}", signals: {{ia: 6-IGERAN}}}}
        relay:
          samples_per_cycle: 32
          blocks:
            phasor: {{algorithm: fourier_full, x: ia}}
            oc: {{algorithm: overcurrent, x: phasor.rms, pickup: 10 A}}
        expect:
          - {{output: oc.trip, rises: {{after: 168 ms, before: 185 ms}}}}
    """
    assert command(tmp_path, "run", write(tmp_path, scenario)) == 0


def test_a_verdict_on_stored_captures_says_whose_firmware_it_is_of(tmp_path, capsys):
    write(tmp_path, STEP_TRIPS)
    assert command(tmp_path, "run", "case.yaml", "--out", "o") == 0
    assert command(tmp_path, "run", "o", "--bench", "replay") == 0
    assert "were replayed through the shipped firmware, build " in capsys.readouterr().out
    assert command(tmp_path, "rescore", "o") == 0
    assert "Nothing was played" in capsys.readouterr().out


def test_a_slow_line_is_refused_with_the_rate_for_all_or_skips_if_asked(tmp_path, capsys):
    write(tmp_path, STEP_TRIPS + "sweep: {relay.samples_per_cycle: [12, 48, 96]}\n")
    write(tmp_path, "{simulate: {}, relay: {baud: 38400}}", "slow.yaml")
    assert command(tmp_path, "run", "case.yaml", "--bench", "slow.yaml") == 2
    message = capsys.readouterr().err
    assert "=96] does not fit" in message and "2 of 3 cases" in message

    write(tmp_path, "{simulate: {}, relay: {baud: 38400, skip_if_too_slow: true}}", "slow.yaml")
    assert command(tmp_path, "run", "case.yaml", "--bench", "slow.yaml", "--out", "o") == 0
    cases = open_run(tmp_path / "o").cases
    assert [case.verdict for case in cases] == ["pass", "skip", "skip"]
    assert cases[1].reason.endswith("baud; the bench has 38400")
