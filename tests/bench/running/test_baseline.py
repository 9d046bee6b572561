import pytest

from bench import run
from reports import compare_runs, open_run
from tests.bench.faulty_firmware import changed_firmware
from tests.bench.harness import BALANCED, STEP_TRIPS, command, write

TWO_SAMPLES_LATE = ("timer->length = whole +", "timer->length = 2u + whole +", "elements/timer.c")


@pytest.fixture(scope="module")
def late_firmware(tmp_path_factory):
    return changed_firmware(tmp_path_factory.mktemp("late"), *TWO_SAMPLES_LATE)


def test_late_firmware_that_every_layer_passes_is_caught_as_drift(tmp_path, capsys, late_firmware):
    write(tmp_path, STEP_TRIPS.replace("pickup: 4 A", "pickup: 6 A"))
    write(tmp_path, "{simulate: {}, limits: {firmware: 5 %}}", "wide.yaml")
    play = ("run", "case.yaml", "--bench", "wide.yaml")
    assert command(tmp_path, *play, "--out", "good") == 0
    assert command(tmp_path, *play, "--seed", 1, "--baseline", "good") == 0
    late = ("--firmware", late_firmware, "--seed", 2, "--out", "late")
    assert command(tmp_path, *play, *late, "--baseline", "good") == 1
    assert "regression: drift: case: oc.trip" in capsys.readouterr().out
    result = open_run(tmp_path / "late")
    assert (result.verdict, result.cases[0].verdict) == ("fail", "pass")
    assert any("reference went from 0 s to 1.25 ms" in text for text in result.regressions)
    assert "<failure" in (tmp_path / "late/junit.xml").read_text()
    assert command(tmp_path, "rescore", "late") == 1
    assert command(tmp_path, "compare", "good", "late") == 1
    assert command(tmp_path, "compare", "late", "good") == 0


def test_late_firmware_that_fails_its_layer_is_named_as_drift_too(tmp_path, late_firmware):
    good = run(write(tmp_path, STEP_TRIPS), out=tmp_path / "good")
    late = run(good.folder, bench="replay", firmware=late_firmware, out=tmp_path / "late")
    assert [f.kind for f in compare_runs(good, late).regressions] == ["new failure", "drift"]


def test_failures_are_repeated_on_the_firmware_that_failed(tmp_path, late_firmware):
    write(tmp_path, STEP_TRIPS)
    assert command(tmp_path, "run", "case.yaml", "--firmware", late_firmware, "--out", "o") == 1
    assert command(tmp_path, "run", "--failed", "o") == 1


def test_other_seeds_raise_nothing_and_a_changed_setting_shows_with_each(tmp_path):
    files = write(tmp_path, STEP_TRIPS), write(tmp_path, BALANCED, "balanced.yaml")
    baseline, *reruns = (run(*files, seed=n, out=tmp_path / str(n)) for n in range(6))
    for rerun in reruns:
        comparison = compare_runs(baseline, rerun)
        assert (comparison.compared, comparison.regressions, comparison.changes) == (2, [], [])
    write(tmp_path, STEP_TRIPS.replace("pickup: 4 A", "pickup: 4 A, delay: 1.25 ms"))
    delayed = run(*files, seed=99, out=tmp_path / "delayed")
    for rerun in reruns:
        assert [(f.kind, f.cases) for f in compare_runs(rerun, delayed).regressions] == [
            ("drift", ("case",))
        ]


def test_a_front_end_that_drifts_inside_its_limit_is_caught(tmp_path):
    scenario = write(tmp_path, STEP_TRIPS)
    good = run(scenario, out=tmp_path / "good")
    aged = write(tmp_path, "simulate: {faults: [{input: 1, gain: 1.005}]}", "aged.yaml")
    later = run(scenario, bench=aged, baseline=good.folder, out=tmp_path / "later")
    assert later.cases[0].verdict == "pass"
    assert [text.partition(": the")[0] for text in later.regressions] == ["drift: case: ia.gain"]


def test_a_deleted_scenario_is_missed_and_a_narrowed_run_is_not_blamed(tmp_path, capsys):
    (tmp_path / "suite").mkdir()
    write(tmp_path / "suite", STEP_TRIPS, "one.yaml")
    other = write(tmp_path / "suite", STEP_TRIPS, "two.yaml")
    assert command(tmp_path, "run", "suite", "--out", "all") == 0
    assert command(tmp_path, "run", "suite/one.yaml", "--baseline", "all") == 0
    other.unlink()
    assert command(tmp_path, "run", "suite", "--baseline", "all") == 1
    assert "regression: missing: two" in capsys.readouterr().out
    assert command(tmp_path, "run", "suite", "--baseline", "suite", "--out", "none") == 2
    assert not (tmp_path / "none").exists()
