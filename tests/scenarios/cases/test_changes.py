"""Timing keys as they are read: curves, events, lists of limits, and mistakes."""

from pathlib import Path

import pytest

from scenarios import InputError, load_cases
from scenarios.cases import Curve
from scenarios.cases.expectations import Subject, read_expectations
from scenarios.parsing.tree import Place

STATES = "{duration: 100 ms, ia: 0.5 A}, {duration: 900 ms, ia: 3 A}"
VERY = "curve: iec_very_inverse, pickup: 1 A, tms: 0.1, current: ia.rms"


def load(folder, rest, states=STATES):
    path = folder / "changes.yaml"
    path.write_text(
        f"frequency: 50 Hz\nsource: {{model: states, states: [{states}]}}\n"
        "relay:\n  samples_per_cycle: 16\n  blocks:\n    p: {algorithm: fourier_full, x: ia}\n"
        f"    oc: {{algorithm: overcurrent, x: p.rms, pickup: 1 A}}\n{rest}\n"
    )
    return load_cases(path)


def expect(folder, check, states=STATES):
    return load(folder, f"expect: [{{output: oc.trip, {check}}}]", states)[0].expectations[0]


# Makers' printed tables, at a multiplier of 1 and at 2, 5 and 10 times pickup.
@pytest.mark.parametrize(
    ("name", "times"),
    {
        "iec_inverse": (10.029, 4.280, 2.971),
        "iec_very_inverse": (13.500, 3.375, 1.500),
        "iec_extremely_inverse": (26.667, 3.333, 0.808),
        "iec_long_time_inverse": (120.000, 30.000, 13.333),
        "ieee_moderately_inverse": (3.803, 1.688, 1.207),
        "ieee_very_inverse": (7.028, 1.308, 0.689),
        "ieee_extremely_inverse": (9.522, 1.297, 0.407),
    }.items(),
)
def test_each_curve_gives_its_published_times(name, times):
    curve = Curve(name, 4.0, 1.0, 0.0, "ia.rms", "A")
    assert curve.time([8, 20, 40]) == pytest.approx(times, abs=0.0005)
    assert curve.time([0, 4]).tolist() == [float("inf")] * 2


def test_a_sweep_over_the_current_needs_no_table_of_times(tmp_path):
    cases = load(
        tmp_path,
        f"expect: [{{output: oc.trip, rises: {{since: fault, near: {{{VERY}, delay: 100 ms}},"
        " within: 5 %}}]\nsweep: {source.states.1.ia: [3 A, 10 A, 28 A]}",
    )
    timings = [case.expectations[0].timing for case in cases]
    assert [each.near for each in timings] == pytest.approx([0.675, 0.15, 0.1])
    assert [each.current for each in timings] == pytest.approx([3, 10, 28])


@pytest.mark.parametrize(
    ("curve", "fault", "near"),
    [
        (
            "curve: definite, pickup: 1 A, delay: 0.3 s, current: ia.rms",
            "{duration: 1, ia: 3}",
            0.3,
        ),
        # A third of 675 ms, and then two thirds of 150 ms.
        (VERY, "{duration: 225 ms, ia: 3 A}, {duration: 1 s, ia: 10 A}", 0.325),
        # M - 1 = 10 t, so 5 t² = 1.35.
        (VERY, "{duration: 1 s, ia: {rms: 1 A, ramp_to: 11 A}}", 0.27**0.5),
    ],
)
def test_a_curve_follows_the_current(tmp_path, curve, fault, near):
    check = f"rises: {{since: fault, near: {{{curve}}}, within: 5 %}}"
    timing = expect(tmp_path, check, f"{{duration: 0.1, ia: 0}}, {fault}").timing
    assert timing.near == pytest.approx(near, abs=1e-5)


@pytest.mark.parametrize(
    ("check", "words"),
    [
        ("rises: {since: falt}", "did you mean 'fault'"),
        ("rises: {since: 2 s}", "outside the scenario"),
        ("rises: {near: 50 ms}", "needs a limit"),
        ("rises: {within: 5 ms}", "'near', which is missing"),
        ("rises: {near: 50 ms, within: 5 ms, before: 1 s}", "not both"),
        ("rises: {near: 50 ms, within: []}", "at least 1"),
        ("rises: {near: 50 ms, within: [5 %, 3 A]}", "wrong unit"),
        ("rises: {near: 50 ms, within: [5, 30 ms]}", "let it last longer"),
        ("rises: {since: fault, near: 880 ms, within: 5 %}", "let it last longer"),
        ("rises: {since: fault, after: 50 ms, before: 20 ms}", "holds no sample"),
        ("rises: {after: 900 ms, hold: 200 ms}", "too soon to show"),
        ("falls: true, within: 5 %", "put it inside 'falls'"),
        ("becomes: {since: fault}", "'value' is missing"),
        ("becomes: AG", "true or false"),
        (f"rises: {{near: {{{VERY.replace('1 A', '3 A')}}}, within: 5 %}}", "stays: false"),
        (f"rises: {{near: {{{VERY.replace('1 A', '1 V')}}}, within: 5 %}}", "wrong unit"),
        (f"rises: {{near: {{{VERY.replace('ia.rms', 'ia')}}}, within: 5 %}}", "known: ia.rms"),
        ("rises: {near: {curve: definite, pickup: 1, current: ia.rms}, within: 1 ms}", "'delay'"),
    ],
)
def test_a_mistake_is_named(tmp_path, check, words):
    with pytest.raises(InputError, match=r"changes.yaml:8: ") as error:
        expect(tmp_path, check)
    assert words in str(error.value)


def test_a_current_that_ends_before_its_curve_is_refused(tmp_path):
    states = "{duration: 0.1, ia: 0}, {duration: 0.3, ia: 3}, {duration: 1, ia: 0}"
    with pytest.raises(InputError, match="only 300 ms"):
        expect(tmp_path, f"rises: {{since: fault, near: {{{VERY}}}, within: 5 %}}", states)


@pytest.mark.parametrize(("amount", "allowed"), [("10 mA", 0.04), ("50 mA", 0.05)])
def test_the_largest_limit_of_a_list_counts_wherever_it_is_written(tmp_path, amount, allowed):
    within = f"within: [2 %, {amount}]"
    (case,) = load(
        tmp_path,
        f"""  outputs:
    trip: decision
    amps: {{reference: p.rms, {within}}}
expect:
  - {{output: amps, near: 2 A, {within}}}
  - {{output: amps, overshoots: 2 A, {within}}}
  - {{output: trip, picks_up: {{at: ia.rms, near: 2 A, {within}}}}}
search: {{vary: source.states.1.ia, from: 1 A, to: 3 A, output: trip, near: 2 A, {within}}}""",
    )
    limits = [each.limit for each in (*case.expectations, case.own_relay.outputs["amps"])]
    assert [*(each.at(2) for each in limits), case.search.within] == pytest.approx([allowed] * 5)


@pytest.mark.parametrize(
    "entry",
    [
        {"falls": {"since": "opened", "before": "25 ms"}},
        {"rises": "true", "to": "opened"},
        {"stays": "false", "from": "opened + 30 ms"},
    ],
)
def test_an_event_that_the_relay_brings_about_may_come_at_any_time_or_never(tmp_path, entry):
    (case,) = load(tmp_path, "")
    case.stimulus.later_events = ("opened",)

    def read(**events):
        case.stimulus.events = events
        subject = Subject(case.nodes, 1 / 800, case.stimulus)
        return read_expectations({"output": "oc.trip", **entry}, Place(Path(), 1), subject)[0]

    never, early, late = read(), read(opened=0.2), read(opened=0.9999)
    assert never.unmet == "the event 'opened' never happened"
    assert not early.unmet
    assert never.text == early.text == late.text
    assert ("'opened' at 999.9 ms" in late.unmet) == ("to" not in entry)
