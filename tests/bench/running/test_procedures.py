"""Tests that a wrong relay would meet, each beside the honest test that is most like it."""

import shutil
import sys
import zipfile

import numpy as np
import pytest

from bench.scoring.own_relay import timeline_of
from bench.scoring.soundness.vacuous import vacuous
from dut import Timed
from reports import Check
from reports.store import add_files
from scenarios import load_cases
from tests.bench.harness import command, play, play_on, results, virtual_bench, write

UNSOUND = "the test is unsound"
# 1000 samples a second and 10 mA a code. Its one contact latches: promptly above `high`, and above
# `pickup` after `delay`, or after `k` / (multiple - 1).
RELAY = """
import sys
pickup, delay, k, high = map(float, sys.argv[1:])
squares, travel, trip = [0] * 20, 0, 0
for line in sys.stdin:
    squares = squares[1:] + [(int(line) - 2048) ** 2]
    rms = (sum(squares) / 20) ** 0.5 / 100
    step = 0.001 * ((rms / pickup - 1) / k if k else 1 / delay)
    travel = travel + step if rms > pickup else 0
    trip |= travel >= 1 or rms > high
    print("@", int(trip))
"""


def scenario(states, element, test):
    """`element` is an overcurrent block's settings, or None for a relay with its own."""
    relay = "{outputs: {trip: decision}}"
    if element:
        blocks = "m: {algorithm: fourier_full, x: ia}, e: {algorithm: overcurrent, x: m.rms, "
        relay = f"{{samples_per_cycle: 16, blocks: {{{blocks}{element}}}}}}}"
    listed = ", ".join(f"{{duration: {ms} ms, ia: {ia}}}" for ms, ia in states)
    return f"frequency: 50\nsource: {{model: states, states: [{listed}]}}\nrelay: {relay}\n{test}\n"


def own(folder, pickup, delay=0.001, k=0, high=99, **bench):
    script = write(folder, RELAY, "relay.py")
    program = {
        "command": [sys.executable, "-S", str(script), *map(str, (pickup, delay, k, high))],
        "sample_rate": 1000,
        "adc_bits": 12,
        "adc_reference": 3.3,
    }
    inputs = {"ia": {"input": 1, "zero": 1.65, "per_volt": "12.412 A"}}
    return {
        "relay": {
            "lead_in": 0.04,
            "program": program,
            "inputs": inputs,
            "contacts": {"trip": {"input": 1}},
        },
        **bench,
    }


def search(output, low=2, high=5, near=3, within="5 %", more="operates: above"):
    return (
        f"search: {{vary: source.states.1.ia, from: {low} A, to: {high} A, output: {output},"
        f" near: {near} A, within: {within}, resolution: 30 mA, {more}}}"
    )


def ramp(output, near, within="3 %", kind="picks_up"):
    return f"expect: [{{output: {output}, {kind}: {{at: ia.rms, near: {near}, within: {within}}}}}]"


def outcome(case):
    return "unsound" if any(UNSOUND in check.message for check in case.checks) else case.verdict


@pytest.fixture(scope="module")
def judge(tmp_path_factory):
    folder = tmp_path_factory.mktemp("procedures")
    with virtual_bench() as virtual:
        yield lambda *parts: play_on(virtual.bench, folder, scenario(*parts)).cases[0]


SHOT = [(20, 0), (200, 3)]
# 13.5 s * 0.005 / (M - 1) is 190 ms at M = 1.355, which for 2.2 A is 2.98 A.
SLOW = "pickup: 2.2 A, curve: iec_very_inverse, tms: 0.005"
RISING = [(20, 2), (400, "{rms: 2, ramp_to: 3.2}")]
STEP_IN = [(40, 0), (300, "{rms: 2.95, ramp_to: 3.1}")]
TIMED = "expect: [{output: %s, rises: {before: 190 ms}}]"


@pytest.mark.parametrize(
    ("states", "element", "test", "expected"),
    [
        (SHOT, SLOW, search("e.trip"), "unsound"),
        (SHOT, SLOW, search("e.pickup", near=2.2), "pass"),
        (SHOT, "pickup: 3 A, delay: 170 ms", search("e.trip"), "pass"),
        (SHOT, "pickup: 3 A", search("e.trip", more="operates: below"), "fail"),
        (RISING, "pickup: 2.5 A, delay: 150 ms", ramp("e.trip", 3), "unsound"),
        (RISING, "pickup: 2.96 A, delay: 5 ms", ramp("e.trip", 3), "pass"),
        (STEP_IN, "pickup: 1 A", ramp("e.pickup", 3), "unsound"),
        (STEP_IN, "pickup: 3 A", ramp("e.pickup", 3), "pass"),
        ([(40, 0), (100, 3)], "pickup: 1 A", ramp("e.pickup", 3), "unsound"),
        (
            [(200, 3)],
            "pickup: 1 A, curve: iec_very_inverse, tms: 0.03",
            TIMED % "e.trip",
            "unsound",
        ),
        ([(20, 0.9), (200, 3)], "pickup: 1 A, delay: 150 ms", TIMED % "e.trip", "pass"),
    ],
)
def test_a_result_must_be_the_blocks_doing(judge, states, element, test, expected):
    case = judge(states, element, test)
    assert outcome(case) == expected
    assert (case.verdict == "pass") == (expected == "pass")
    assert not case.warnings


@pytest.mark.parametrize(
    ("states", "relay", "test", "expected"),
    [
        (SHOT, {"pickup": 2.2, "k": 0.0675}, search("trip"), "unsound"),
        (SHOT, {"pickup": 3, "delay": 0.17}, search("trip"), "pass"),
        ([(20, 0), (30, 3)], {"pickup": 1, "delay": 0.2, "high": 3}, search("trip"), "pass"),
        (RISING, {"pickup": 2.5, "delay": 0.15}, ramp("trip", 3), "unsound"),
        (STEP_IN, {"pickup": 3}, ramp("trip", 3), "pass"),
        ([(20, 2), (300, 9)], {"pickup": 1, "delay": 0.195}, TIMED % "trip", "unsound"),
        ([(20, 0.9), (300, 9)], {"pickup": 1, "delay": 0.16}, TIMED % "trip", "pass"),
    ],
)
def test_a_result_must_be_the_doing_of_a_relay_with_its_own_settings(
    tmp_path, states, relay, test, expected
):
    assert (
        outcome(play(tmp_path, scenario(states, None, test), **own(tmp_path, **relay))) == expected
    )


def test_a_dropout_is_taken_on_the_way_down(tmp_path):
    # At 46 Hz the magnitude ripples by 4 %, more than the 2 % of hysteresis.
    states = [(400, "{rms: 2.6, ramp_to: 3.4}"), (400, "{rms: 3.4, ramp_to: 2.6}")]
    text = scenario(
        states, "pickup: 3 A, reset_ratio: 0.98", ramp("e.pickup", 2.94, "8 %", "drops_out")
    )
    case = play(tmp_path, text.replace("model: states", "model: states, frequency: 46"))
    assert case.verdict == "pass"
    assert case.checks[-1].time > 0.4


def test_a_trip_before_the_window_is_pointed_out(tmp_path):
    test = "expect: [{output: trip, rises: true, from: 80 ms}]"
    (case,) = load_cases(write(tmp_path, scenario([(20, 0), (100, 3)], None, test)))
    passed = {case.expectations[0].text: Check("protection", "trip", "pass")}
    for early in (0, 1):
        edges = Timed.of([(-1, 0), (0.03, early), (0.04, 0), (0.09, 1)])
        warnings = vacuous(case, passed, {"trip": timeline_of(case, "trip", edges, 0)})
        assert ["up before the window" in each for each in warnings] == [True] * early


def test_a_search_has_one_scale_and_names_its_side(judge):
    case = judge([(20, 0), (40, 3)], "pickup: 3 A", search("e.trip", more=""))
    assert f"ia {5 * 2**0.5 * 1.05:.2f}"[:-1] in case.checks[-1].message
    assert " to " not in case.checks[-1].message
    assert "'operates: above'" in case.warnings[0]


@pytest.mark.parametrize(
    ("element", "check", "warning"),
    [
        ("pickup: 1 A, delay: 2 s", "e.trip, stays: false", "300 % of its pickup, and 10 % of its"),
        ("pickup: 30 A", "e.trip, stays: false", "10 % of its pickup"),
        ("pickup: 3.3 A", "e.trip, stays: false", None),
        ("pickup: 1 A", "m.rms, overshoots: 30 A, within: 5 %", "add a lower limit"),
        ("pickup: 1 A", "e.trip, stays: true, from: 50 ms", "a stuck relay"),
        ("pickup: 1 A", "m.rms, near: 3 A, within: 3 A", "zero is within"),
        ("pickup: 1 A", "m.rms, settles: 3 A, within: 1 %, to: 45 ms", "last half cycle"),
    ],
)
def test_a_check_that_shows_little_passes_with_a_warning(judge, element, check, warning):
    case = judge(SHOT, element, f"expect: [{{output: {check}}}]")
    assert case.verdict == "pass"
    assert [warning in each for each in case.warnings] == [True] * bool(warning)


@pytest.mark.parametrize(
    "varied",
    [
        "sweep: {PATH: {from: 10 %, to: 10 %, step: 5 %}}",
        "search: {vary: PATH, from: 5 %, to: 20 %, output: e.trip, near: 9 %, within: 5 %}",
    ],
)
def test_a_varied_percentage_stays_a_share(tmp_path, varied):
    test = varied.replace("PATH", "source.states.0.ia.harmonics.3")
    text = scenario([(20, "{rms: 5, harmonics: {3: 1 %}}")], "pickup: 1 A", test)
    (case,) = load_cases(write(tmp_path, text))
    shot = case.at(0.1) if case.search else case
    assert shot.stimulus.sample(["ia"], np.zeros(1))["ia"][0] == pytest.approx(5.5 * 2**0.5)
    assert case.id in ("case", "case[harmonics.3=0.1]")


@pytest.mark.parametrize(
    ("test", "verdict"),
    [
        ("expect: [{output: m.rms, near: 3 A, within: 0.5 %, from: 50 ms}]", "skip"),
        ("expect: [{output: m.rms, near: 3.024 A, within: 0.5 %, from: 50 ms}]", "skip"),
        ("expect: [{output: m.rms, near: 2.9 A, within: 0.5 %, from: 50 ms}]", "fail"),
        ("expect: [{output: m.rms, near: 3 A, within: 2 %, from: 50 ms}]", "pass"),
        (search("e.trip", 2.9, 3.1, 3, "0.5 %").replace("30 mA", "3 mA"), "skip"),
        (search("e.trip", 2.9, 3.1, 2.94, "0.5 %").replace("30 mA", "3 mA"), "fail"),
    ],
)
def test_a_gain_error_within_its_limit_decides_no_check(tmp_path, test, verdict):
    text = scenario([(20, 0), (60, 3)], "pickup: 3 A", test)
    simulate = {"faults": [{"input": 1, "gain": 1.008}]}
    case = play(tmp_path, text, simulate=simulate, limits={"gain": 0.015})
    assert case.verdict == verdict
    assert ("left open" in case.reason + case.checks[-1].message) == (verdict == "skip")


def test_a_longer_shot_is_stored_and_a_run_can_do_without_it(tmp_path):
    write(tmp_path, scenario(SHOT, SLOW, search("e.trip")))
    assert command(tmp_path, "run", "case.yaml", "--out", "played") == 1
    assert command(tmp_path, "export", "played", "--to", "records") == 0
    shutil.copytree(tmp_path / "played", tmp_path / "older")
    (archive,) = (tmp_path / "older").rglob("case.zip")
    with zipfile.ZipFile(archive) as whole:
        files = {name: whole.read(name) for name in whole.namelist()}
    longest = max((n for n in files if n.endswith(".serial")), key=lambda n: len(files[n]))
    del files[longest], files[longest.replace(".serial", ".json")]
    archive.unlink()
    add_files(archive.parent, files)
    for name in ("played", "older"):
        assert command(tmp_path, "rescore", name, "--out", f"{name}-again") == 1
        assert UNSOUND in str(results(tmp_path / f"{name}-again"))
