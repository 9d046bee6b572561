import math

import pytest

from tests.bench.harness import STEP, layers, play

RAMP = """
frequency: 50 Hz
source:
  model: states
  states:
    - {duration: 500 ms, ia: {rms: 3.6 A, ramp_to: 4.3 A}}
    - {duration: 500 ms, ia: {rms: 4.3 A, ramp_to: 3.6 A}}
relay:
  samples_per_cycle: 16
  blocks:
    phasor: {algorithm: fourier_full, x: ia}
    oc: {algorithm: overcurrent, x: phasor.rms, pickup: 4 A}
"""
SEARCH = STEP + "search: {vary: source.states.1.ia.rms, from: 2 A, to: 8 A, resolution: 20 mA, "
REAL, IMAGINARY = 10 * math.cos(math.radians(-80)), 10 * math.sin(math.radians(-80))

HOLD = [
    "{output: phasor.rms, near: 10 A, within: 1 %, from: 81 ms}",
    "{output: phasor.rms, near: ia.rms, within: 1 %, to: 60 ms}",
    "{output: phasor.angle, near: 280 deg, within: 0.5 deg, from: 81 ms}",
    f"{{output: phasor.re, near: {REAL}, within: 0.1 A, from: 81 ms}}",
    f"{{output: phasor.im, near: {IMAGINARY}, within: 0.1 A, from: 81 ms}}",
    "{output: phasor.rms, above: 0.98 A, below: 1.02 A, to: 60 ms}",
    "{output: oc.trip, stays: false, to: 60 ms}",
    "{output: oc.trip, stays: true, from: 81 ms}",
    "{output: oc.trip, rises: {after: 60 ms, before: 80 ms}}",
    "{output: phasor, tve: {rms: ia.rms, angle: ia.angle}, within: 1 %, from: 81 ms}",
    "{output: phasor.rms, settles: 10 A, within: 1 %, from: 60 ms, before: 81 ms}",
    "{output: phasor.rms, overshoots: 10 A, within: 1 %}",
    "{output: phasor.rms, undershoots: 1 A, within: 1 %, to: 60 ms}",
]
FALSE = [
    "{output: phasor.rms, near: 10.3 A, within: 2 %, from: 81 ms}",
    "{output: phasor.rms, near: 10 A, within: 1 %, from: 70 ms}",
    "{output: phasor.rms, near: ia.rms, within: 1 %}",
    "{output: phasor.angle, near: -78 deg, within: 1 deg, from: 81 ms}",
    f"{{output: phasor.re, near: {-REAL}, within: 0.1 A, from: 81 ms}}",
    "{output: phasor.rms, above: 1.1 A}",
    "{output: phasor.rms, below: 9.8 A}",
    "{output: oc.trip, stays: false}",
    "{output: oc.trip, stays: true, from: 60 ms}",
    "{output: oc.trip, rises: {after: 60 ms, before: 62 ms}}",
    "{output: oc.trip, rises: {after: 80 ms, before: 120 ms}}",
    "{output: oc.trip, rises: true, to: 50 ms}",
    "{output: phasor, tve: {rms: 10 A, angle: -78 deg}, within: 1 %, from: 81 ms}",
    "{output: phasor.rms, settles: 10 A, within: 1 %, from: 60 ms, before: 70 ms}",
    "{output: phasor.rms, settles: 9 A, within: 1 %}",
    "{output: phasor.rms, overshoots: 9 A, within: 5 %}",
    "{output: phasor.rms, undershoots: 2 A, within: 0.5 A}",
]


def verdicts(folder, scenario, expectations):
    # Ordinary hum is 2 % of the current before the step, which is held to 1 % here.
    quiet = {"tolerances": {"hum": 0, "spikes": 0, "noise": 0.7, "nonlinearity": 0.7}}
    text = scenario + "expect:\n" + "".join(f"  - {e}\n" for e in expectations)
    case = play(folder, text, simulate=quiet)
    assert layers(case)[:3] == ["pass"] * 3
    return case, [check for check in case.checks if check.layer == "protection"]


def test_true_expectations_of_every_kind_hold(tmp_path):
    case, checks = verdicts(tmp_path, STEP, HOLD)
    assert [check.verdict for check in checks] == ["pass"] * (len(HOLD) + 1)
    assert case.verdict == "pass"


@pytest.mark.parametrize("expectation", FALSE)
def test_a_false_expectation_fails_the_protection_layer_alone(tmp_path, expectation):
    case, (check,) = verdicts(tmp_path, STEP, [expectation])
    assert case.verdict == check.verdict == "fail"
    assert case.first_problem is check
    assert "expected" in check.message


def test_the_trip_time_is_reported_in_scenario_time(tmp_path):
    delayed = STEP.replace("pickup: 4 A", "pickup: 4 A, delay: 50 ms")
    rises = ["{output: oc.trip, rises: true}"]
    (prompt,), (late,) = (verdicts(tmp_path, text, rises)[1] for text in (STEP, delayed))
    assert 0.060 < prompt.value < 0.080
    assert late.value - prompt.value == pytest.approx(0.050, abs=1.1 / 1600)


def test_a_decision_already_up_at_time_zero_has_not_risen(tmp_path):
    always = STEP.replace("pickup: 4 A", "pickup: 0.5 A")
    _, (check,) = verdicts(tmp_path, always, ["{output: oc.trip, rises: true}"])
    assert check.verdict == "fail"
    assert "before time 0" in check.message


@pytest.mark.parametrize(("pickup", "reset", "verdict"), [(4, 3.8, "pass"), (4.15, 3.7, "fail")])
def test_a_ramp_finds_pickup_and_reset(tmp_path, pickup, reset, verdict):
    _, checks = verdicts(
        tmp_path,
        RAMP,
        [
            f"{{output: oc.trip, {kind}: {{at: ia.rms, near: {level} A, within: 1 %}}}}"
            for kind, level in (("picks_up", pickup), ("drops_out", reset))
        ],
    )
    assert [check.verdict for check in checks] == [verdict] * 2
    assert [check.value for check in checks] == pytest.approx([4, 3.8], rel=0.01)


@pytest.mark.parametrize(("near", "verdict"), [("4 A", "pass"), ("4.3 A", "fail")])
def test_a_search_finds_the_pickup(tmp_path, near, verdict):
    case = play(tmp_path, SEARCH + f"output: oc.trip, near: {near}, within: 3 %}}\n")
    assert layers(case) == ["pass", "pass", "pass", verdict]
    assert case.checks[-1].value == pytest.approx(4, rel=0.02)


def test_a_search_whose_ends_agree_fails(tmp_path):
    text = SEARCH.replace("from: 2 A", "from: 5 A") + "output: oc.trip, near: 6 A, within: 3 %}\n"
    assert "operates at both" in play(tmp_path, text).first_problem.message


def test_a_search_on_a_broken_wire_is_not_judged(tmp_path):
    text = SEARCH + "output: oc.trip, near: 4 A, within: 3 %}\n"
    case = play(tmp_path, text, simulate={"faults": [{"input": 1, "gain": 1.03}]})
    assert layers(case) == ["pass", "fail", "pass", "skip"]


def test_a_timer_that_ran_through_the_lead_in_is_pointed_out(tmp_path):
    timed = STEP.replace("4 A", "4 A, curve: iec_inverse, tms: 0.02").replace("100 ms", "300 ms")
    timed += "expect: [{output: oc.trip, rises: true}]"
    honest = play(tmp_path, timed).checks[-1]
    assert (honest.verdict, honest.message) == ("pass", "")
    ahead = play(tmp_path, timed.replace("rms: 1 A", "rms: 10 A")).checks[-1]
    assert ahead.value < 0.02 * 0.14 / (2.5**0.02 - 1)
    assert "not its operate time" in ahead.message


def test_a_vague_clock_does_not_excuse_an_early_trip(tmp_path):
    # Sample by sample a DC step gives no timing, and the marker's clock is 20 s away.
    scenario = """
        frequency: 50 Hz
        source:
          model: states
          states: [{duration: 100 ms, ia: {dc: 0 A}}, {duration: 20 s, ia: {dc: 5 A}}]
        relay:
          samples_per_cycle: 12
          blocks: {oc: {algorithm: overcurrent, x: ia, pickup: 4 A}}
        expect:
          - {output: oc.trip, rises: {after: 100 ms, before: 104 ms}}
          - {output: oc.trip, rises: {after: 106 ms, before: 200 ms}}
          - {output: oc.trip, stays: false, to: 106 ms}
    """
    verdicts = [check.verdict for check in play(tmp_path, scenario).checks[-3:]]
    assert verdicts == ["pass", "fail", "fail"]


@pytest.mark.parametrize("seed", range(4))
def test_in_a_loop_an_inverse_reset_keeps_nothing_of_the_pass_before(tmp_path, seed):
    element = "pickup: 2 A, curve: ieee_very_inverse, tms: 0.1, reset: inverse"
    scenario = STEP.replace("pickup: 4 A", element)
    scenario += "expect:\n  - {output: oc.progress, below: 1e-6, to: 60 ms}\n"
    assert layers(play(tmp_path, scenario, seed=seed, play="loop")) == ["pass"] * 4
