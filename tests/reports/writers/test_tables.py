"""The tests' tables, in the report and in results.csv."""

import csv
import io
import math
from dataclasses import replace

import numpy as np
import pytest

from reports import CaseResult, Check
from reports.writers.csv import csv_document
from reports.writers.html.planes import bands_of
from reports.writers.tables import sheets_of
from tests.reports.sample_runs import AS_TEXT, BROKEN, HOSTILE, Report, case, hostile_run, run_of

WORDS = "trip rises between 90 ms and 130 ms"
RISES = Check(
    "protection", "trip", "pass", 0.1, 0.13, "s", margin=0.5, expectation=WORDS, since=0.0
)
RISES = replace(RISES, actual=0.1, low=0.09, high=0.13)


def rows_of(run):
    text = "".join(csv_document(run, sheets_of(run))).removeprefix("\ufeff")
    return list(csv.DictReader(io.StringIO(text)))


def test_times_count_from_inception_unless_they_have_their_own_origin(tmp_path):
    own = replace(RISES, expectation=f"{WORDS} since cleared", since=0.3)
    stays = Check("protection", "trip", "pass", 0, 0, expectation="trip stays false until 80 ms")
    run = run_of(case("timed", RISES, own, stays, setup={"inception": 0.04}))
    text = Report(tmp_path, run).text["tests"]
    assert "trip rises – 60.00 ms – 50.00 … 90.00 ms 50 % pass" in text
    assert "trip rises since cleared – 100.00 ms – 90.00 … 130.00 ms" in text
    assert "trip stays false until 40 ms – held" in text
    assert [row["actual"] for row in rows_of(run) if row["unit"] == "ms"] == ["60.0", "100.0"]


def test_a_case_that_did_not_pass_says_so_in_its_table(tmp_path):
    left_open = replace(RISES, verdict="skip", message="left open: its times are vague")
    cases = [
        case("s[1]", RISES, BROKEN),
        replace(case("s[2]", left_open), verdict="skip"),
        CaseResult("s[3]", "skip", reason="it needs 6 wires"),
        case("s[4]", replace(RISES, verdict="fail"), known_failure="slow timer"),
    ]
    run = run_of(*(replace(each, scenario="s") for each in cases))
    report = Report(tmp_path, run)
    for words in ("board gave 1.5", "left open", "needs 6 wires", "known failure: slow timer"):
        assert words in report.text["tests"]
    assert "0 of 4 passed, 1 failed, 1 known, 2 skipped" in report.text["cover"]
    verdicts = [row["verdict"] for row in rows_of(run) if row["table"] == "check"]
    assert verdicts == ["pass", "fail", "skip", "skip", "known"]


def test_each_shot_of_a_closed_loop_has_its_events(tmp_path):
    first = {"events": {"fault": 0.04, "trip": 0.07}, "settled": False}
    last = {"events": {"open": 0.11, **first["events"]}, "settled": True}
    run = run_of(case("loop", RISES, shots=(first, last), setup={"inception": 0.04}))
    assert (
        Report(tmp_path, run)
        .text["tests"]
        .endswith(
            "1 1 fault 0 ms, trip 30 ms not settled"
            " 1 2 fault 0 ms, trip 30 ms, open 70 ms settled: this shot is judged"
        )
    )


def test_users_text_stays_text_and_numbers_stay_numbers(tmp_path):
    run, facts = hostile_run(), {HOSTILE: {HOSTILE: HOSTILE}}
    shape = {"output": HOSTILE, "title": HOSTILE, "plane": "impedance", "axes": [[HOSTILE] * 2] * 2}
    setup = {"settings": facts, "injected": facts, "notes": [HOSTILE], "own_relay": True}
    setup["shapes"] = [shape | {"line": [[0, 0], [1, 0], [0, 1]]}]
    setup["points"] = [{"shape": 0, "expectation": WORDS, "at": [1, 1]}]
    run.cases.append(case("@home", replace(RISES, target=0.11), setup=setup))
    run.cover = {"maker": "+1", "model": " -A1", "instruments": [{"name": HOSTILE}]}
    run.bench["relay"] = {HOSTILE: HOSTILE}
    assert "img" not in [name for name, _ in Report(tmp_path, run).tags]
    cells = {cell for row in rows_of(run) for cell in row.values()}
    assert {f"'{AS_TEXT}", "'+1", "' -A1", "'@home"} <= cells
    assert [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@"))] == [
        cell for cell in cells if cell in ("-10.0", "-100.0")
    ]
    assert "-10.0" in cells


def test_the_band_of_a_zone_runs_through_its_limits_and_skips_what_was_not_tested():
    turns = np.radians(np.arange(0, 360, 5))
    shape = {"plane": "impedance", "line": np.column_stack([np.cos(turns), np.sin(turns)]).tolist()}
    rays = [np.array([math.cos(turn), math.sin(turn)]) for turn in (0, 1, 2)]
    bands = bands_of(shape, [{"low": 0.9 * ray, "high": 1.2 * ray} for ray in rays])
    outline = np.concatenate(bands) @ (1, 1j)
    assert set(np.round(np.abs(outline), 2)) == {0.9, 1.2}
    assert (np.angle(outline).min(), np.angle(outline).max()) == pytest.approx((0, 2), abs=1e-9)
