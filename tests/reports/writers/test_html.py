"""What the report says, read as a file with no browser."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from bench.running.jobs import Request, prepare
from reports import CaseResult, Check
from reports.writers.html import write_report
from tests.bench.faulty_firmware import changed_firmware
from tests.bench.harness import STEP_TRIPS, command, write
from tests.reports.sample_runs import BENCH, BROKEN, HELD, Report, case, run_of, store_curve

SINE = np.sin(np.linspace(0, 50 * np.pi, 20_000))


def curves(report, number):
    (plot,) = report.data[f"curves-{number}"]["plots"]
    return plot["curves"]


def test_the_verdict_comes_first_and_then_each_failure_with_its_layer(tmp_path):
    report = Report(tmp_path, run_of(case("good"), case("bad", HELD, BROKEN)))
    assert list(report.text) == ["verdict", "cover", "failures", "tests", "cases", "bench"]
    assert report.text["verdict"].startswith("FAIL 1 of 2 cases passed, 1 failed")
    assert (
        "firmware layer bad phasor.rms at 250.00 ms: the board gave 1.5"
        " (off by 500 mA, limit 4 µA)." in report.text["failures"]
    )
    assert "good" not in report.text["failures"]


def test_a_clean_pass_on_hardware_has_no_notice(tmp_path):
    report = Report(tmp_path, run_of(case("good")))
    assert report.text["verdict"].startswith("PASS 1 of 1 case passed")
    assert "li" not in [name for name, _ in report.tags]
    assert "virtual" not in " ".join(report.text.values()).lower()


@pytest.mark.parametrize(
    ("fields", "headline", "notice"),
    [
        ({"virtual": True}, "PASS", "not a test of hardware"),
        ({"bench": BENCH | {"limits": {"firmware": 0.002}}}, "PASS", "uncertain by 0.2 %"),
        ({"bench": BENCH | {"rescored_from": "2024-01-02T03:04"}}, "PASS", "Rescored"),
        ({"bench": BENCH | {"replayed_from": "2024-01-02T03:04"}}, "PASS", "2024-01-02 03:04"),
        ({"request": {"tags": ["fault"], "text": "AG"}}, "PASS", "tag “fault” and “AG”"),
        ({"request": {"failed": "runs/1"}}, "PASS", "failed in an earlier run"),
        ({"planned": ["good", "later"]}, "BENCH ERROR", "1 case still to play"),
        ({"problem": "interrupted by SIGINT"}, "BENCH ERROR", "interrupted by SIGINT"),
        ({"finished": False}, "BENCH ERROR", "did not finish"),
        ({"regressions": ["drift: trip"]}, "FAIL", "1 regression"),
    ],
)
def test_whatever_qualifies_the_verdict_stands_beside_it(tmp_path, fields, headline, notice):
    verdict = Report(tmp_path, run_of(case("good"), **fields)).text["verdict"]
    assert verdict.startswith(headline)
    assert notice in verdict


def test_skips_and_retries_stand_beside_a_pass_and_above_the_signature(tmp_path):
    skipped = CaseResult("wide", "skip", reason="it needs 6 wires")
    report = Report(tmp_path, run_of(case("shaky", retries=("the port died",)), skipped))
    assert "1 case: it needs 6 wires" in report.text["verdict"]
    assert "played again after a link fault or a spike: shaky" in " ".join(
        report.text["verdict"].split()
    )
    assert "Retried: the port died" in report.text["cases"]
    assert "1 of 2 cases passed, 1 skipped" in report.text["cover"]


def test_a_run_that_judged_nothing_is_no_pass(tmp_path):
    report = Report(tmp_path, run_of(CaseResult("wide", "skip", reason="too few wires")))
    assert report.text["verdict"].startswith("NOTHING JUDGED")


def test_the_acceptance_names_everything_that_the_verdict_rests_on(tmp_path):
    other = BENCH | {"generators": [{"resource": "far", "identity": "Maker,G200"}]}
    run = run_of(
        case("good", scenario="feeder", scenario_hash="ab" * 32),
        bench=BENCH | {"benches": {"here": BENCH, "there": other}},
        seed=4711,
        operator="Ada Byron",
        serial_number="RX-0042",
        software={"numpy": "9.8.7"},
    )
    text = Report(tmp_path, run).text
    acceptance = text["cover"] + text["bench"]
    named = ["Maker,G100,SN77", "Maker,G200", "launchxl", "feedc0de0001", "2025-02-03", "1.00210"]
    named += ["ab" * 32, "4711", "numpy 9.8.7", "Ada Byron", "RX-0042", "Signature"]
    assert [fact for fact in named if fact not in acceptance] == []


def test_every_judged_check_shows_a_margin(tmp_path):
    checks = [
        Check("link", "resets", "pass", 0, 0),
        Check("analog", "trigger_delay", "pass", 0.03, 0.15, "s"),
        HELD,
        replace(HELD, verdict="fail", margin=-1e-6),
        replace(HELD, verdict="fail", value=np.nan, margin=-np.inf),
    ]
    rows = Report(tmp_path, run_of(case("all", *checks))).data["details-0"]["checks"]
    margins = [row[4] for layer in rows.values() for row in layer]
    assert margins == ["exact", "80 %", "75 %", "−0.1 %", "none"]


def rise(time, before="90 ms"):
    text = f"oc.trip rises between 50 ms and {before}"
    verdict = "fail" if time is None else "pass"
    return Check("protection", "oc.trip", verdict, time, 0.09, "s", expectation=text)


def test_a_sweep_has_the_statistics_of_its_operate_times(tmp_path):
    rises = [rise(0.060), rise(0.072, "1.5 s"), rise(None), rise(0.061), rise(0.063)]
    cases = [
        case(f"s{n}", check, scenario="s", parameters={"type": "AG", "angle": 30.0 * n})
        for n, check in enumerate(rises)
    ]
    report = Report(tmp_path, run_of(*cases))
    assert "between 50 ms and … time 0 4 of 5 60 ms 64 ms 62 ms 72 ms" in report.text["sweeps"]
    assert "window’s start 4 of 5 10 ms 14 ms 12 ms 22 ms" in report.text["sweeps"]
    sweep = report.data["sweep-0"]
    assert sweep["axes"] == [["angle", [0, 30, 60, 90, 120]]]
    assert sweep["series"][0]["points"][1:3] == [[1, 0.072, 0.09, "pass"], [2, None, 0.09, "fail"]]


def test_a_difference_below_float32_rounding_is_kept(tmp_path):
    store_curve(tmp_path, "good", np.full(100, 10.0), np.full(100, 10.0) - 1e-8)
    actual, expected = curves(Report(tmp_path, run_of(case("good"))), 0)
    assert actual - expected == pytest.approx(1e-8, rel=1e-5)


def test_the_budget_holds_with_failures_in_full_and_no_spike_lost(tmp_path):
    spiked = SINE.copy()
    spiked[[777, 12_345]] = 9, -7
    cases = [case(f"good{n}") for n in range(30)] + [case("bad", BROKEN)]
    for each in cases:
        store_curve(tmp_path, each.id, spiked, SINE)
    report = Report(tmp_path, run_of(*cases), budget=600_000)
    assert len(report.source.encode()) <= 600_000
    assert curves(report, 30)[0] == pytest.approx(spiked, abs=1e-6)
    thinned = curves(report, 0)[0]
    assert len(thinned) < len(SINE) / 10
    assert (thinned.max(), thinned.min()) == (9, -7)
    assert thinned.argmax() / len(thinned) == pytest.approx(777 / len(SINE), abs=2 / len(thinned))


def test_memory_does_not_grow_with_the_captures(tmp_path):
    cases = [case(f"good{n}") for n in range(40)]
    for each in cases:
        store_curve(tmp_path, each.id, SINE, SINE)
    tracemalloc.start()
    write_report(tmp_path, run_of(*cases))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < len(cases) * 2 * SINE.nbytes / 3


def test_damaged_curves_cost_only_their_plot(tmp_path):
    path = store_curve(tmp_path, "good", SINE, SINE) / "case.zip"
    path.write_bytes(path.read_bytes()[:-100])
    assert "damaged" in Report(tmp_path, run_of(case("good"))).data["curves-0"]["note"]


def test_a_run_whose_firmware_does_not_build_has_a_report(tmp_path):
    scenario = write(tmp_path, STEP_TRIPS)
    firmware = changed_firmware(tmp_path, "self->scale = RB_SQRT2 /", "self->scale = no_such /")
    assert command(tmp_path, "run", scenario, "--firmware", firmware, "--out", "run") == 3
    verdict = Report(tmp_path / "run").text["verdict"]
    assert verdict.startswith("BENCH ERROR 0 of 1 case passed, 1 not played")
    assert "no_such" in verdict


def test_an_interrupted_run_has_a_report(tmp_path):
    def interrupt(result):
        raise KeyboardInterrupt

    scenario = write(tmp_path, STEP_TRIPS + "sweep: {relay.samples_per_cycle: [24, 32]}")
    prepare(Request([str(scenario)])).execute(tmp_path / "run", on_result=interrupt)
    report = Report(tmp_path / "run")
    assert report.text["verdict"].startswith("BENCH ERROR 1 of 2 cases passed, 1 not played")
    assert "case[samples_per_cycle=32] not played" in report.text["cases"]
    trip = report.data["curves-0"]["plots"][-1]
    assert trip["zones"] == [["oc.trip rises between 60 ms and 80 ms", 0.06, 0.08, [], []]]


def test_a_failure_gives_a_state_the_number_that_it_has_in_the_tables(tmp_path):
    wanted = "trip changes with source.states.1.ia.rms within 2 % of 5 A"
    search = Check("protection", "trip", "fail", message=f"it changes at 4 A; expected {wanted}")
    report = Report(tmp_path, run_of(case("bad", search)))
    assert "with source.states.1.ia.rms (state 2) within 2 %" in report.text["failures"]


@pytest.mark.parametrize(("group", "explained"), [("zone (stated)", True), ("zone", False)])
def test_a_stated_characteristic_is_explained(tmp_path, group, explained):
    drawn = replace(case("a"), setup={"settings": {group: {"shape =": "mho"}}})
    assert ("drawn, not measured" in Report(tmp_path, run_of(drawn)).text["tests"]) == explained
