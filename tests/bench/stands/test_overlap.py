"""The next shot plays while the last is scored, and only where no score could have stopped it."""

import time

import numpy as np
import pytest

from bench.running import judging
from bench.running.loop import Conduct
from bench.running.session import new_run, run_cases
from bench.stands import rig
from scenarios import load_cases
from tests.bench.harness import BALANCED, STEP_TRIPS, virtual_bench, write
from tests.bench.running.test_retake import SCENARIO as SPIKE_SHOWS

SWEEP = "sweep: {turn: [{name: a}, {name: b}, {name: c}]}\n"
THREE = STEP_TRIPS + SWEEP
FAILING = THREE.replace("before: 80 ms", "before: 61 ms")
IN_TURN = ["fire", "score"] * 3


@pytest.fixture
def overlapping(monkeypatch):
    """The virtual bench is taken for one that keeps real time."""
    monkeypatch.setattr(rig, "_HASTY", 0.0)


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Gives the results, and the order of triggers and scores."""
    score_shot = judging.score_shot

    def run(text, conduct=None, prepare=lambda virtual: None, **bench):
        events, cases = [], load_cases(write(tmp_path, text))
        monkeypatch.setattr(
            judging, "score_shot", lambda *shot: events.append("score") or score_shot(*shot)
        )
        with virtual_bench(**bench) as virtual:
            fire = virtual.rack.on_trigger
            virtual.rack.on_trigger = lambda outputs: events.append("fire") or fire(outputs)
            prepare(virtual)
            out = tmp_path / f"run-{len(list(tmp_path.glob('run-*')))}"
            out.mkdir()
            ended = run_cases(cases, rig.Rig(virtual.bench), out, new_run(cases, 0), conduct)
            assert not virtual.rack.outputs()
        return ended.cases, events

    return run


def test_overlap_changes_no_result_and_is_dropped_on_a_bench_faster_than_real_time(
    run, monkeypatch
):
    monkeypatch.setattr(rig, "_HASTY", 1e6)
    in_turn, events = run(THREE)
    assert events == IN_TURN
    monkeypatch.setattr(rig, "_HASTY", 0.0)
    overlapped, events = run(THREE)
    assert events == ["fire", "fire", "score", "fire", "score", "score"]
    assert overlapped == in_turn


@pytest.mark.usefixtures("overlapping")
@pytest.mark.parametrize(
    ("text", "conduct", "verdict"),
    [(FAILING, Conduct(fail_fast=True), "fail"), (THREE, Conduct(time_limit=1e-9), "pass")],
    ids=["fail fast", "time limit"],
)
def test_no_case_is_played_after_a_stop(run, text, conduct, verdict):
    cases, events = run(text, conduct)
    assert [case.verdict for case in cases] == [verdict, "skip", "skip"]
    assert events == ["fire", "score"]


@pytest.mark.usefixtures("overlapping")
def test_a_case_that_began_within_the_time_limit_is_judged(run, monkeypatch):
    late = []
    monkeypatch.setattr("bench.running.loop.Loop._is_late", lambda *_: bool(late))
    conclude = judging._Trial.conclude
    monkeypatch.setattr(judging._Trial, "conclude", lambda *a: late.append(1) or conclude(*a))
    cases, events = run(THREE)
    assert [case.verdict for case in cases] == ["pass", "pass", "skip"]
    assert events.count("fire") == 2


@pytest.mark.usefixtures("overlapping")
def test_nothing_is_played_after_an_overdriven_input(run):
    def pin(virtual):
        virtual.rewire = lambda codes, rate: np.full_like(codes, 4095)

    cases, events = run(THREE, prepare=pin)
    assert events == ["fire", "score"]
    assert all("to spare the board" in case.first_problem.message for case in cases[1:])


@pytest.mark.usefixtures("overlapping")
def test_trouble_in_an_early_start_belongs_to_its_own_case(run):
    def drop_at_the_second_load(virtual):
        def once(codes, rate):
            virtual.rewire = lambda codes, rate: codes
            virtual.rack.faults(0).drop_connection(on="PHAS")
            return codes

        virtual.rewire = once

    cases, _ = run(THREE, prepare=drop_at_the_second_load)
    assert [case.verdict for case in cases] == ["pass"] * 3
    assert [len(case.retries) for case in cases] == [0, 1, 0]


@pytest.mark.usefixtures("overlapping")
def test_a_retake_waits_for_the_shot_under_way_and_that_one_is_not_played_twice(run):
    spikes = iter([40])

    def strike(codes, rate):
        codes[0, 300] += np.uint16(next(spikes, 0))
        return codes

    cases, events = run(
        SPIKE_SHOWS.replace("LIMIT", "15 mA") + SWEEP,
        prepare=lambda virtual: setattr(virtual, "rewire", strike),
        simulate={"tolerances": {"spikes": 0}},
    )
    assert [case.verdict for case in cases] == ["pass"] * 3
    assert [len(case.retries) for case in cases] == [1, 0, 0]
    assert events[:4] == ["fire", "fire", "score", "fire"]
    assert events.count("fire") == 4


@pytest.mark.slow
def test_a_busy_line_is_drained_while_python_code_runs(run):
    def hold_the_interpreter(result):
        until = time.monotonic() + 0.5
        while time.monotonic() < until:
            pass

    text = BALANCED.replace("samples_per_cycle: 32", "samples_per_cycle: 96") + SWEEP
    cases, events = run(text, Conduct(on_result=hold_the_interpreter), simulate={"realtime": True})
    assert events[:3] == ["fire", "fire", "score"]
    assert [(case.verdict, case.retries) for case in cases] == [("pass", ())] * 3
