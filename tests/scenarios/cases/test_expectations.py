import numpy as np
import pytest

from tests.scenarios.helpers import LINE_FAULT, STEP, assert_refused, changed, load


def expected(folder, entry, base=STEP):
    return load(folder, f"expect:\n  - {{{entry}}}\n", base)[0].expectations


@pytest.mark.parametrize(
    ("entry", "fields"),
    [
        (
            "output: phasor.rms, near: 10 A, within: 3 %, from: 125 ms",
            {"kind": "near", "target": 10, "within": 0.03, "relative": True, "start": 0.125}
            | {"end": 0.3, "line": 15, "text": "phasor.rms within 3 % of 10 A from 125 ms"},
        ),
        (
            "output: Phasor.RMS, near: IA.rms, within: 50 mA",
            {"output": "phasor.rms", "target": "ia.rms", "within": 0.05, "relative": False},
        ),
        ("output: oc.trip, stays: no, to: 0.1", {"target": 0, "start": 0, "end": 0.1}),
        ("output: oc.trip, stays: True", {"target": 1, "text": "oc.trip stays true"}),
        ("output: oc.trip, rises: {after: 100 ms}", {"after": 0.1, "before": 0.3}),
        ("output: oc.trip, rises: true, from: 50 ms", {"after": 0.05, "before": 0.3}),
        (
            "output: phasor, tve: {rms: ia.rms, angle: -80°}, within: 1 %",
            {"kind": "tve", "output": "phasor", "target": "ia.rms", "angle": -80, "within": 0.01},
        ),
        (
            "output: phasor.rms, settles: 10 A, within: 2 %, before: 125 ms, from: 100 ms",
            {"kind": "settles", "target": 10, "start": 0.1, "before": 0.125, "end": 0.3},
        ),
        ("output: phasor.rms, overshoots: 10, within: 5 %", {"kind": "overshoots", "target": 10}),
        ("output: phasor.rms, undershoots: 1, within: 0.1", {"kind": "undershoots", "within": 0.1}),
        (
            "output: oc.trip, picks_up: {at: ia.rms, near: 4 A, within: 2 %}",
            {"kind": "picks_up", "at": "ia.rms", "target": 4, "unit": "A", "relative": True},
        ),
        (
            "output: oc.trip, drops_out: {at: ia.rms, near: 3.8, within: 0.1 A}",
            {"kind": "drops_out", "target": 3.8, "within": 0.1, "relative": False},
        ),
    ],
)
def test_each_kind(tmp_path, entry, fields):
    (check,) = expected(tmp_path, entry)
    assert {name: getattr(check, name) for name in fields} == fields


def test_a_band_is_two_checks(tmp_path):
    checks = expected(tmp_path, "output: phasor.rms, below: 11 A, above: 0 A")
    assert [(check.kind, check.target) for check in checks] == [("above", 0), ("below", 11)]


@pytest.mark.parametrize(("value", "target"), [("none", 0), ("bg", 2), ("fault", "fault")])
def test_a_named_decision_stays_at_a_label_or_the_truth(tmp_path, value, target):
    (check,) = expected(tmp_path, f"output: select.fault, stays: {value}", LINE_FAULT)
    assert check.target == target


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ("output: oc.trp, stays: false", "did you mean 'oc.trip'?"),
        ("output: oc.trip", "expects nothing"),
        ("stays: false", "'output' is missing"),
        ("output: oc.trip, stays: false, to: 301 ms", "outside the scenario"),
        ("output: oc.trip, stays: false, to: 100", "outside the scenario"),
        ("output: oc.trip, stays: false, from: -1 ms", "outside the scenario"),
        ("output: oc.trip, stays: false, from: 300 ms", "no sample"),
        ("output: oc.trip, stays: false, from: 0.2, to: 0.1", "no sample"),
        ("output: oc.trip, stays: false, from: 100.1 ms, to: 100.5 ms", "no sample"),
        ("output: oc.trip, stays: false, to: ", "missing"),
        ("output: oc.trip, stays: perhaps", "true or false"),
        ("output: oc.trip, stays: ia.rms", "wrong unit"),
        ("output: oc.trip, stays: false, within: 1 %", "does not go"),
        ("output: oc.trip, stays: false, before: 0.1", "did you mean 'to'?"),
        ("output: oc.trip, stays: false, rises: true", "entry of their own"),
        ("output: oc.trip, rises: false", "after"),
        ("output: oc.trip, rises: {before: 1 s}", "outside the scenario"),
        ("output: oc.trip, rises: {after: 0.2, before: 0.1}", "no sample"),
        ("output: oc.trip, rises: {before: 0.2}, to: 0.1", "outside the expectation's window"),
        ("output: oc.trip, near: 1, within: 1", "is a decision"),
        ("output: phasor.rms, rises: {after: 0.1}", "needs a decision"),
        ("output: phasor.rms, stays: 10 A", "needs a decision"),
        ("output: phasor.rms, near: 10 A", "needs a limit"),
        ("output: phasor.rms, near: 10 V, within: 1 %", "wrong unit"),
        ("output: phasor.rms, near: 10 A, within: 1 V", "wrong unit"),
        ("output: phasor.rms, near: ia.angle, within: 1", "wrong unit"),
        ("output: phasor.rms, near: ia.rsm, within: 1", "did you mean 'ia.rms'?"),
        ("output: phasor.rms, near: nan, within: 1", "finite"),
        ("output: phasor.rms, near: 10 A, within: -1 %", "negative"),
        ("output: phasor.rms, near: 0 A, within: 3 %", "percentage of zero"),
        ("output: phasor.angle, near: 30, within: 3 %", "percentage of an angle"),
        ("output: phasor.rms, above: 2 A, below: 2 A", "both above and below"),
        ("output: oc, tve: {rms: 1, angle: 0}, within: 1 %", "unknown phasor"),
        ("output: phasor, tve: {rms: 0, angle: 0}, within: 1 %", "above zero"),
        ("output: phasor, tve: {rms: 1, angle: 0}, within: 1", "in %"),
        ("output: phasor.rms, settles: 1, within: 1, before: 1 s", "outside"),
        ("output: oc.trip, picks_up: {at: ib.rms, near: 4, within: 1}", "unknown true value"),
        ("output: oc.trip, picks_up: {at: ia.rms, near: 4 V, within: 1}", "wrong unit"),
    ],
)
def test_an_expectation_that_cannot_be_judged_is_bad_input(tmp_path, entry, words):
    text = STEP + f"expect:\n  - {{output: oc.trip, rises: true}}\n  - {{{entry}}} #!\n"
    assert_refused(tmp_path, text, words)


def test_the_line_is_that_of_the_key_at_fault(tmp_path):
    text = STEP + "expect:\n  - output: phasor.rms\n    within: 1 V #!\n    near: 1 A\n"
    assert_refused(tmp_path, text, "expect.0.within: wrong unit")


SEARCH = """\
search:
  vary: source.states.1.ia.rms
  from: 2 A
  to: 8 A
  resolution: 10 mA
  output: oc.trip
  near: 4 A
  within: 2 %
"""


def test_a_search_gives_a_case_for_any_value(tmp_path):
    case = load(tmp_path, SEARCH + "sweep: {relay.samples_per_cycle: [24, 48]}")[1]
    search = case.search
    assert (search.low, search.high, search.resolution, search.unit) == (2, 8, 0.01, "A")
    assert (search.output, search.near, search.within, search.line) == ("oc.trip", 4, 0.08, 14)
    shot = case.at(4.0625)
    assert (shot.id, shot.search, shot.chain.sampling.samples_per_cycle) == (case.id, None, 48)
    assert shot.stimulus.truth("ia.rms", np.array([0.2])) == pytest.approx(4.0625)
    assert case.stimulus.truth("ia.rms", np.array([0.2])) == pytest.approx(10)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("states.1.ia", "states.1.ib", "unknown key 'ib'"),
        ("source.states.1.ia.rms", "expect.0.near", "source or the relay"),
        ("to: 8 A", "to: 8 V", "wrong unit"),
        ("near: 4 A", "near: 9 A", "between"),
        ("10 mA", "1 A", "at most the limit"),
        ("10 mA", "1e-12", "steps"),
        ("output: oc.trip", "output: phasor.rms", "needs a decision"),
    ],
)
def test_a_bad_search(tmp_path, old, new, words):
    assert_refused(tmp_path, STEP + changed(old, new, SEARCH), words)


def test_both_ends_of_a_search_are_checked_at_once(tmp_path):
    text = STEP + SEARCH.replace("search:", "search: #!").replace("2 A", "-2 A")
    assert_refused(tmp_path, text, "not -2")
