"""Slips that would otherwise be played as something else, and spellings that are no slips."""

import numpy as np
import pytest

from scenarios import InputError
from scenarios.discovery import find_scenarios
from scenarios.models.states import States
from tests.scenarios.helpers import LINE_FAULT, STEP, assert_refused, changed, load, refusal, write

FROM_NOTHING = STEP.replace("rms: 1 A", "rms: 0 A")
RESIDUAL = LINE_FAULT.replace("AG", "BC") + "    phasor: {algorithm: fourier_full, x: ir}\n"
SEARCH = "from: 2 A, to: 8 A, output: oc.trip, near: 4 A, within: 2 %"


@pytest.mark.parametrize(
    "varied",
    [
        "sweep:\n  source.states.1.iaa: [2 A, 3 A] #!\n",
        "sweep:\n  level:\n    - {name: low}\n    - source.states[1].IB: 2 A #!\n",
        f"search: {{vary: source.states.1.iaa, {SEARCH}}} #!\n",
    ],
)
def test_varying_a_new_signal_that_nothing_reads_is_refused(tmp_path, varied):
    assert_refused(tmp_path, STEP + varied, "varying it changes nothing")


def test_so_is_a_new_signal_of_a_record(tmp_path):
    write(tmp_path, "t,a,b\n" + "".join(f"{k / 1000},1,2\n" for k in range(50)), "r.csv")
    source = "frequency: 50\nsource: {model: record, file: r.csv, signals: {ia: a}}\n"
    sweep = "sweep: {source.signals.iaa: [a, b]} #!\n"
    assert_refused(tmp_path, source + STEP[STEP.index("relay") :] + sweep, "did you mean 'ia'?")


def test_a_sweep_may_add_a_signal_that_some_case_reads(tmp_path):
    sweep = "sweep: {source.states.1.ib: [2 A], relay.blocks.phasor.x: [ia, ib]}"
    assert [case.chain.used_signals for case in load(tmp_path, sweep)] == [["ia"], ["ib"]]


def test_a_misspelt_signal_does_not_leave_the_fault_out(tmp_path):
    assert_refused(tmp_path, changed("ia: {rms: 10", "iaa: {rms: 10"), "write ia: 0")


def test_a_usual_name_in_its_place_is_a_warning_and_beside_it_nothing(tmp_path):
    (instead,) = load(tmp_path, base=STEP.replace("ia: {rms: 10", "ib: {rms: 10"))
    (beside,) = load(tmp_path, base=STEP.replace("ia: {rms: 10", "ia: 0\n      iaa: {rms: 10"))
    assert ["no block reads 'ib'" in text for text in instead.warnings] == [True]
    assert beside.warnings == ()


@pytest.mark.parametrize(
    ("base", "entry", "words"),
    [
        (FROM_NOTHING, "output: phasor.rms, near: ia.rms, within: 2 %", "0 to 100 ms"),
        (FROM_NOTHING, "output: phasor.rms, overshoots: ia.rms, within: 2 %", "limit in A"),
        (FROM_NOTHING, "output: phasor, tve: {rms: ia.rms, angle: 0}, within: 2 %", "of zero"),
        (FROM_NOTHING, "output: phasor.angle, near: ia.angle, within: 2", "no angle"),
        (RESIDUAL, "output: phasor.rms, near: ir.rms, within: 2 %, from: 0.2", "ir.rms is zero"),
    ],
)
def test_a_true_value_of_zero_gives_no_limit(tmp_path, base, entry, words):
    assert_refused(tmp_path, base + f"expect:\n  - {{{entry}}} #!\n", words)


@pytest.mark.parametrize(
    "entry",
    [
        "near: ia.rms, within: 2 %, from: 100 ms",
        "near: ia.rms, within: 0.1 A",
        "settles: ia.rms, within: 2 %, before: 130 ms",
        "settles: ia.rms, within: 2 %",
        "above: 0 A, below: ia.rms",
    ],
)
def test_a_true_value_may_be_zero_where_no_share_is_taken(tmp_path, entry):
    (case,) = load(tmp_path, f"expect: [{{output: phasor.rms, {entry}}}]", FROM_NOTHING)
    assert case.expectations[-1].target == "ia.rms"


@pytest.mark.parametrize("limit", ["±2 %", "+/- 2%"])
def test_a_limit_may_say_that_it_goes_either_way(tmp_path, limit):
    (case,) = load(tmp_path, f"expect: [{{output: phasor.rms, near: 1 A, within: {limit}}}]")
    assert (case.expectations[0].within, case.expectations[0].relative) == (0.02, True)


@pytest.mark.parametrize(("written", "meant"), [("AC", "CA"), ("a-n", "AG"), ("CBE", "BCG")])
def test_a_fault_s_phases_may_be_in_any_order(tmp_path, written, meant):
    (case,) = load(tmp_path, base=LINE_FAULT.replace("AG", written))
    labels = case.chain.outputs["select.fault"].output.labels
    assert labels[int(case.stimulus.truth("fault", np.array([0.2]))[0])] == meant


def test_three_phases_and_earth_is_not_taken_for_two(tmp_path):
    assert_refused(tmp_path, changed("AG", "ABCG", LINE_FAULT), "written ABC")


def test_a_name_may_have_spaces_for_underscores(tmp_path):
    (case,) = load(tmp_path, base=STEP.replace("pickup:", "curve: IEC very-inverse, pickup:"))
    assert case.chain.blocks[1].settings["curve"] == "iec_very_inverse"


def test_an_element_on_raw_samples_warns(tmp_path):
    (case,) = load(tmp_path, base=STEP.replace("x: phasor.rms", "x: ia"))
    assert ["takes a magnitude" in text for text in case.warnings] == [True]


def test_a_bad_value_inside_a_list_is_found_before_thousands_of_cases(tmp_path, monkeypatch):
    built, build = [], States.generate
    monkeypatch.setattr(States, "generate", lambda *given: built.append(1) or build(*given))
    sweep = "sweep: {source.states.1.duration: [1, 700, 2], seed: {from: 1, to: 6000, step: 1}}"
    assert "over the limit of 600 s" in refusal(tmp_path, STEP + sweep).reason
    assert len(built) < 10


def test_a_share_that_lacks_its_percent_sign_is_told_so(tmp_path):
    assert_refused(tmp_path, changed("AG", "AG, location: 80", LINE_FAULT), "needs its % sign")


def test_a_run_folder_is_named_as_one(tmp_path):
    write(tmp_path, "{}", "results.json")
    with pytest.raises(InputError, match="this is a run folder"):
        find_scenarios([str(tmp_path)])
