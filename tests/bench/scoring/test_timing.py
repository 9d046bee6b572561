"""`rises`, `falls` and `becomes` on decisions whose edges are known, and once through the bench."""

import numpy as np
import pytest

from bench.scoring.own_relay import score_timed
from bench.scoring.protection import Timeline, score_expectation
from dut import Observation, Timed
from scenarios import load_cases
from tests.bench.harness import play

PERIOD = 1 / 1600
SOURCE = """
frequency: 50 Hz
source:
  model: states
  states:
    - {duration: 100 ms, ia: 0 A}
    - {duration: 800 ms, ia: 3 A}
    - {name: cleared, duration: 100 ms, ia: 0 A}
"""
BLOCKS = """
relay:
  samples_per_cycle: 32
  blocks:
    p: {algorithm: fourier_full, x: ia}
    oc: {algorithm: overcurrent, x: p.rms, pickup: 1 A, curve: iec_very_inverse, tms: 0.1}
"""
CONTACT = "relay: {outputs: {trip: decision}}\n"
CURVE = "{curve: iec_very_inverse, pickup: 1 A, tms: 0.1, current: ia.rms}"  # 675 ms at 3 A
DATA_SHEET = "rises: {since: fault, near: 675 ms, within: [5 %, 30 ms]}"


def case_of(folder, relay, output, check):
    path = folder / "timing.yaml"
    path.write_text(f"{SOURCE}{relay}expect: [{{output: {output}, {check}}}]\n")
    return load_cases(path)[0]


def on_samples(folder, check, edges_ms):
    case = case_of(folder, BLOCKS, "oc.trip", check)
    times = (np.arange(-80, 1700) + 0.3) * PERIOD
    up = np.searchsorted(np.array(edges_ms) / 1e3, times) % 2
    timeline = Timeline(case, times, 1e-5, {"oc.trip": up.astype(float)}, PERIOD)
    return score_expectation(case.expectations[0], timeline, None)


def on_a_contact(folder, check, edges_ms, doubt=0.0):
    case = case_of(folder, CONTACT, "trip", check)
    edges = [(-1, 0), *((ms / 1e3, (n + 1) % 2) for n, ms in enumerate(edges_ms))]
    return score_timed(case, case.expectations[0], Timed.of(edges, doubt), 1e-5, Observation())


either = pytest.mark.parametrize("judge", [on_samples, on_a_contact])


@either
@pytest.mark.parametrize(
    ("check", "origin", "low", "high"),
    [
        ("rises: {after: 300 ms, before: 400 ms}", 0, 300, 400),
        ("rises: {since: fault, after: 20 ms, before: 50 ms}", 100, 20, 50),
        ("rises: {since: 250 ms, before: 50 ms}", 250, 0, 50),
        ("rises: {since: fault + 20 ms, near: 200 ms, within: 5 %}", 120, 190, 210),
        (DATA_SHEET, 100, 641.25, 708.75),
        ("rises: {since: fault, near: 100 ms, within: [5 %, 30 ms]}", 100, 70, 130),
        ("rises: {since: fault, near: 20 ms, within: 30 ms}", 100, 0, 50),
        (f"rises: {{since: fault, near: {CURVE}, within: 2 %}}", 100, 661.5, 688.5),
        (f"rises: {{near: {CURVE}, within: 2 %}}", 0, 761.5, 788.5),
        ("becomes: {value: true, since: fault, near: 50 ms, within: 5 ms}", 100, 45, 55),
        ("falls: {since: cleared, before: 25 ms}", 900, 0, 25),
        ("becomes: {value: false, since: cleared, after: 5 ms, before: 25 ms}", 900, 5, 25),
    ],
)
def test_a_change_passes_inside_its_limits_and_fails_beside_them(
    tmp_path, judge, check, origin, low, high
):
    rise = [200] if "cleared" in check else []
    for ms, fault in ((low - 1, "early"), (low + 1, ""), (high - 1, ""), (high + 1, "late")):
        result = judge(tmp_path, check, [*rise, origin + ms])
        assert result.verdict == ("fail" if fault else "pass")
        assert fault in result.message
        assert (result.margin < 0) == bool(fault)
        assert 0 <= result.value - ms / 1e3 + 1e-9 <= PERIOD
        assert (result.since, result.high) == pytest.approx((origin / 1e3, high / 1e3))
        assert result.time == pytest.approx(result.since + result.value)


@either
def test_a_hold_is_judged_and_every_change_says_how_long_it_lasted(tmp_path, judge):
    held = "rises: {since: fault, hold: 50 ms}"
    long, short = (judge(tmp_path, held, [200, end]) for end in (251, 249))
    assert (long.verdict, short.verdict) == ("pass", "fail")
    assert (long.lasted, short.lasted) == pytest.approx((0.051, 0.049), abs=PERIOD)
    assert "lasts only" in short.message
    blip = judge(tmp_path, "rises: true", [200, 205])
    assert (blip.verdict, blip.message) == ("pass", "it lasted 5 ms")
    assert judge(tmp_path, "falls: {hold: 50 ms}", [200, 300, 349]).verdict == "fail"
    assert judge(tmp_path, f"{held}, to: 220 ms", [200, 240]).verdict == "fail"


@either
def test_a_hold_past_the_scenarios_end_never_passes(tmp_path, judge):
    seen, unseen = (judge(tmp_path, "rises: {hold: 50 ms}", [ms]) for ms in (949, 951))
    assert (seen.verdict, unseen.verdict) == ("pass", "fail")
    assert "too soon to see it hold" in unseen.message


@either
def test_a_trip_before_its_origin_fails_unless_the_window_leaves_it_out(tmp_path, judge):
    check, edges = "rises: {since: fault, before: 30 ms}", [40, 60, 120]
    assert "before fault" in judge(tmp_path, check, edges).message
    assert judge(tmp_path, f"{check}, from: fault", edges).verdict == "pass"


@either
@pytest.mark.parametrize("edges", [[], [200]])
def test_a_decision_that_never_rose_or_stays_up_has_not_fallen(tmp_path, judge, edges):
    assert "never falls" in judge(tmp_path, "falls: true", edges).message


def test_a_margin_looks_at_each_side_that_is_stated(tmp_path):
    def margins(check, *times):
        return [on_a_contact(tmp_path, check, [ms]).margin for ms in times]

    both = "rises: {after: 370 ms, before: 430 ms}"
    assert margins(both, 373, 400, 427) == pytest.approx([0.1, 1, 0.1])
    assert margins(DATA_SHEET, 748, 775, 802) == pytest.approx([0.2, 1, 0.2])
    assert margins("rises: {since: fault, before: 50 ms}", 105, 145) == pytest.approx([0.9, 0.1])
    assert margins("rises: {after: 500 ms}", 550, 950) == pytest.approx([0.1, 0.9])


def test_a_doubt_that_could_turn_the_verdict_leaves_it_open(tmp_path):
    verdicts = [on_a_contact(tmp_path, DATA_SHEET, [ms], 0.005).verdict for ms in (800, 806, 815)]
    assert verdicts == ["pass", "skip", "fail"]
    held = "rises: {hold: 50 ms}"
    verdicts = [on_a_contact(tmp_path, held, [200, ms], 0.002).verdict for ms in (255, 253, 245)]
    assert verdicts == ["pass", "skip", "fail"]


def test_a_printed_event_is_timed_and_says_that_its_end_is_not_seen(tmp_path):
    case = case_of(tmp_path, CONTACT, "trip", "rises: {since: fault, before: 50 ms, hold: 50 ms}")
    edges = Timed.of([(-np.inf, 0), (0.13, 1)])
    seen = Observation(edges={"trip": edges}, lines=[(0.13, "TRIP")])
    check = score_timed(case, case.expectations[0], edges, 1e-5, seen)
    assert check.value == pytest.approx(0.03)
    assert check.verdict == "skip"
    assert "nothing shows when a printed event ends" in check.message


@pytest.mark.parametrize(
    ("check", "ms", "lasted"),
    [("rises: true", 110, 5), ("becomes: ABG", 115, 185), ("falls: true", 300, 700)],
)
def test_a_decision_with_labels_lasts_until_it_takes_another(tmp_path, check, ms, lasted):
    block = "    s: {algorithm: phase_selector, a: ia, b: ia, c: ia, pickup: 1 A}\n"
    case = case_of(tmp_path, BLOCKS + block, "s.fault", check)
    labels = case.nodes["s.fault"].output.labels
    steps = Timed.of([(-1, 0), (0.11, labels.index("AG")), (0.115, labels.index("ABG")), (0.3, 0)])
    result = score_timed(case, case.expectations[0], steps, 1e-5, Observation())
    assert (result.value, result.lasted) == pytest.approx((ms / 1e3, lasted / 1e3))


def test_a_timer_that_ran_in_the_lead_in_is_unsound_under_any_name(tmp_path):
    source = SOURCE.replace("100 ms, ia: 0 A", "100 ms, ia: 3 A", 1)
    check = "becomes: {value: true, since: fault, before: 700 ms}"
    result = play(tmp_path, f"{source}{BLOCKS}expect: [{{output: oc.trip, {check}}}]").checks[-1]
    assert result.verdict == "fail"
    assert "not its operate time" in result.message


def test_an_acceptance_test_through_the_bench(tmp_path):
    case = play(
        tmp_path,
        f"""{SOURCE}{BLOCKS}expect:
  - {{output: oc.trip, rises: {{since: fault, near: {CURVE}, within: [5 %, 30 ms], hold: 50 ms}}}}
  - {{output: oc.trip, falls: {{since: cleared, before: 25 ms}}}}
  - {{output: p.rms, near: ia.rms, within: [1 %, 20 mA], from: cleared + 25 ms}}
  - {{output: p.rms, near: 3.1 A, within: [5 %, 20 mA], from: fault + 25 ms, to: cleared}}
""",
    )
    trip, reset, _, level = case.checks[-4:]
    assert case.verdict == "pass"
    assert (trip.target, trip.low, trip.high) == pytest.approx((0.675, 0.64125, 0.70875))
    assert 0.665 < trip.value < 0.675 + 0.030  # a cycle for the estimator, and 1 % of current
    assert 0 < reset.value < 0.020
    assert trip.time + trip.lasted == pytest.approx(reset.time)
    assert (level.target, level.low, level.high) == pytest.approx((3.1, 2.945, 3.255))
    assert level.actual == pytest.approx(3, rel=0.01)
