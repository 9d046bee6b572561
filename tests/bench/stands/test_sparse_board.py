"""A board that prints now and then, in real time and with no witness."""

import pytest

from tests.bench.harness import check, command, layers, write
from tests.bench.own_relays import judged, monitor_lab

SHORT = """
frequency: 50 Hz
source: {model: states, states: [{duration: 200 ms, ia: 0}, {duration: 300 ms, ia: 8 A}]}
relay: {outputs: {alarm: decision}}
expect: [{output: alarm, stays: false}]
"""


def quick(relay):
    relay.update(rest=0, lead_in=0)


def test_the_example_boots_is_set_up_and_passes(tmp_path):
    with monitor_lab(tmp_path, boot_seconds=0.3) as (lab, board):
        status, cases = judged(lab, "scenarios")
    assert (status, layers(cases["overload"])) == (0, ["pass", "skip", "skip", "pass"])
    assert "known to ±" in check(cases["overload"], "protection", "alarm").message
    assert (board.limit, board.triggered_before_boot) == (5, False)
    assert command(lab, "rescore", "run-0") == 0


def test_a_latched_trip_is_cleared_so_that_the_next_shot_sees_its_own(tmp_path):
    with monitor_lab(tmp_path, quick) as (lab, _):
        write(lab, SHORT + "sweep: {source.states.1.ia: [8 A, 9 A, 1 A]}")
        _, cases = judged(lab, "case.yaml")
    assert [case.verdict for case in cases.values()] == ["fail", "fail", "pass"]


def test_a_reset_that_is_not_confirmed_plays_nothing(tmp_path):
    with monitor_lab(tmp_path, quick, obeys=False) as (lab, board):
        status, cases = judged(lab, write(lab, SHORT))
    assert (status, board.played) == (3, None)
    assert "no line matched 'cleared'" in cases["case"].first_problem.message
    assert "'what?'" in cases["case"].first_problem.message


def test_with_no_reset_a_trip_that_may_be_latched_is_never_a_pass(tmp_path):
    with monitor_lab(tmp_path, lambda relay: relay["boot"].pop("reset")) as (lab, _):
        status, cases = judged(lab, write(lab, SHORT))
    assert status == 3
    assert "may be latched" in cases["case"].first_problem.message


def test_a_time_that_the_pcs_clock_cannot_settle_is_left_open(tmp_path):
    narrow = SHORT.replace("stays: false", "rises: {after: 110 ms, before: 240 ms}")
    with monitor_lab(tmp_path, quick) as (lab, _):
        status, cases = judged(lab, write(lab, narrow))
    assert (status, cases["case"].verdict) == (3, "skip")
    assert "left open" in cases["case"].reason


@pytest.mark.parametrize(
    ("board", "status", "words"),
    [
        ({"on_trigger": "OVERLOAD"}, 1, "it is true"),
        ({"on_trigger": "Guru Meditation\r\nmonitor ready\r\n"}, 3, "restarted"),
        ({"after_clear": "OVERLOAD\r\n"}, 3, "again after the reset"),
    ],
    ids=["no line end", "restarts", "trips again"],
)
def test_a_board_that_misbehaves_does_not_pass_as_quiet(tmp_path, board, status, words):
    with monitor_lab(tmp_path, quick, **board) as (lab, _):
        found, cases = judged(lab, write(lab, SHORT.replace("8 A", "1 A")))
    assert found == status
    assert words in cases["case"].first_problem.message
