"""A breaker that answers the relay, through the whole virtual bench."""

import shutil
import sys

import numpy as np
import pytest

from bench.running.procedures import closed_on_reference
from bench.running.procedures.agreement import Agreement
from bench.scoring.clock import Clock
from bench.scoring.protection import Timeline
from dut import FIRMWARE
from scenarios import InputError, load_cases
from scenarios.models import Order, orders_step
from tests.bench.harness import command, play, results, write

OURS = """
frequency: 50 Hz
source:
  model: line_fault
  duration: 340 ms
  fault: {at: 40 ms}
  breaker: {trip: {A: oc.trip}, time: 40 ms}
relay:
  samples_per_cycle: 16
  blocks:
    a: {algorithm: fourier_full, x: ia}
    oc: {algorithm: overcurrent, x: a.rms, pickup: 2 A, delay: 50 ms}
expect:
  - {output: a.rms, below: 0.1 A, from: 310 ms}
"""
OWN = """
frequency: 50 Hz
source:
  model: states
  states: [{duration: 40 ms, ia: 1 A}, {duration: 300 ms, ia: 8 A}]
  breaker: {trip: trip, time: 40 ms, KEYS}
relay: {outputs: {trip: decision}}
expect: [{output: trip, rises: {since: fault, before: 150 ms}}]
"""
# Its contact latches so many samples after the first high one. Each shot takes the next delay.
RELAY = """
import pathlib, sys
count = pathlib.Path(sys.argv[0]).with_name("count")
shot = len(count.read_text()) if count.exists() else 0
delays, since = sys.argv[1:], 0
for line in sys.stdin:
    since += bool(since) or abs(int(line) - 2048) > 500
    if since == 1:
        count.write_text("x" * (shot + 1))
    print("@", int(since > int(delays[shot % len(delays)])))
"""


def own(folder, keys, *delays):
    script = write(folder, RELAY, "relay.py")
    program = {
        "command": [sys.executable, "-S", str(script), *map(str, delays)],
        "sample_rate": 1000,
        "adc_bits": 12,
        "adc_reference": 3.3,
    }
    inputs = {"ia": {"input": 1, "zero": 1.65, "per_volt": "12.412 A"}}
    relay = {"program": program, "inputs": inputs, "contacts": {"trip": {"input": 1}}}
    return play(folder, OWN.replace("KEYS", keys), relay=relay)


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("loop")
    rows = "{name: fast}, {name: slow, %s.delay: 170 ms}, {name: blind, %s.pickup: 50 A}"
    write(folder, OURS + f"sweep: {{oc: [{rows.replace('%s', 'relay.blocks.oc')}]}}\n")
    assert command(folder, "run", "case.yaml", "--out", "run") == 1
    return folder


def test_the_current_stops_when_the_relay_says_so(stored):
    fast, slow, blind = results(stored / "run")["cases"]
    assert [case["verdict"] for case in (fast, slow, blind)] == ["pass", "pass", "fail"]
    assert [len(case["shots"]) for case in (fast, slow, blind)] == [2, 2, 1]
    first, second = (case["shots"][-1]["events"]["interrupt"] for case in (fast, slow))
    assert second - first == pytest.approx(0.12, abs=0.01)
    assert blind["shots"][0]["events"] == {"fault": 0.04}
    assert fast["shots"][0]["full_scale"] == fast["shots"][1]["full_scale"]


@pytest.mark.parametrize("how", [("rescore", "run"), ("run", "run", "--bench", "replay")])
def test_a_stored_loop_gives_the_same_again(stored, how):
    assert command(stored, *how, "--out", how[-1] + "-again") == 1
    before, after = (results(stored / name)["cases"] for name in ("run", how[-1] + "-again"))
    assert [(c["verdict"], c["shots"]) for c in after] == [
        (c["verdict"], c["shots"]) for c in before
    ]


def test_a_replay_cannot_pass_a_firmware_that_trips_at_another_time(stored, tmp_path):
    tree = shutil.copytree(FIRMWARE, tmp_path / "firmware")
    source = tree / "elements" / "overcurrent.c"
    source.write_text(source.read_text().replace("1.0f, settings[DELAY]", "1.0f, 0.02f"))
    how = ("run", "run", "-k", "fast", "--bench", "replay", "--firmware", tree)
    assert command(stored, *how, "--out", "changed") != 0
    (case,) = results(stored / "changed")["cases"]
    assert any("play it on a bench" in check.get("message", "") for check in case["checks"])


def test_a_program_that_wanders_never_passes_and_is_told_what_to_set(tmp_path):
    case = own(tmp_path, "shots: 3", 30, 50)
    assert (case.verdict, case.first_problem.name) == ("fail", "loop")
    assert "did not settle in 3 shots" in case.first_problem.message
    assert "'tolerance: 4" in case.first_problem.message
    assert own(tmp_path, "tolerance: 40 ms", 30, 50).verdict == "pass"


def test_a_latched_trip_opens_the_pole_again_as_it_recloses(tmp_path):
    case = own(tmp_path, "dead_time: 100 ms", 30)
    events = case.shots[2]["events"]
    assert (case.verdict, case.shots[2]["settled"]) == ("pass", True)
    assert events["open2"] == pytest.approx(events["reclose"] + 0.04)
    assert any("still stood at the reclose" in warning for warning in case.warnings)


def test_a_trip_whose_time_is_vague_leaves_the_loop_open(tmp_path, monkeypatch):
    place = Clock.place
    monkeypatch.setattr(Clock, "place", lambda *args: place(*args)._replace(doubt=0.015))
    case = own(tmp_path, "shots: 3", 30)
    assert (case.verdict, len(case.shots)) == ("skip", 1)
    assert "known only to ±15 ms" in case.reason
    assert "tolerance: 3" in case.reason
    assert own(tmp_path, "tolerance: 30 ms", 30).verdict == "pass"


def agreement(folder, played, *seen, keys="time: 40 ms"):
    """Of a waveform that answers trips at `played`, with views in which the trip came at `seen`."""
    (case,) = load_cases(write(folder, OURS.replace("time: 40 ms", keys)))
    shot = case.at(orders_step(2, [Order(time, "A") for time in played]))
    times = np.arange(340) / 1000
    views = [Timeline(shot, times, 0, {"oc.trip": 1.0 * (times >= t)}, 1e-3) for t in seen]
    return Agreement.of(shot, {"oc.trip": views})


def test_trips_agree_within_the_tolerance_in_every_view(tmp_path):
    assert not agreement(tmp_path, [0.1], 0.104).disputed
    assert agreement(tmp_path, [0.1], 0.106).next_orders == (Order(0.106, "A"),)
    assert agreement(tmp_path, [0.1], 0.104, 0.102, 0.106).disputed


def test_a_trip_after_the_current_stopped_is_not_trusted(tmp_path):
    late = agreement(tmp_path, [0.1], 0.16, keys="time: 40 ms, tolerance: 100 ms")
    assert late.disputed
    assert late.next_orders == (Order(0.16, "A"),)  # to be tried, and no more
    assert agreement(tmp_path, [0.1], 0.16).next_orders == ()


def test_the_loop_closes_on_the_reference_with_no_bench(tmp_path):
    (case,) = load_cases(write(tmp_path, OURS))
    # Fault, pickup within half a cycle, delay and breaker.
    assert 0.13 < closed_on_reference(case).stimulus.events["open"] < 0.14


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (OURS.replace("A: oc.trip", "A: a.rms"), "a decision"),
        (OURS.replace("A: oc.trip", "A: oc.trp"), "oc.trip"),
        (
            OURS + "search: {vary: relay.blocks.oc.pickup, from: 1 A, to: 9 A, output: oc.trip,"
            " near: 5 A, within: 1 A}",
            "leave out 'source.breaker'",
        ),
    ],
)
def test_a_loop_that_cannot_close_is_refused(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        load_cases(write(tmp_path, text))
