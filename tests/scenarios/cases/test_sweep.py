import numpy as np
import pytest

from tests.scenarios.helpers import LINE_FAULT, STEP, assert_refused, load, refusal

ANGLE = "source.states.1.ia.angle"
RMS = "source.states.1.ia.rms"


def ids(folder, sweep, base=STEP):
    return [case.id for case in load(folder, f"sweep: {{{sweep}}}", base)]


def column(cases, name):
    return [case.parameters[name] for case in cases]


def test_every_combination_is_a_case(tmp_path):
    cases = load(tmp_path, f"sweep: {{relay.samples_per_cycle: [24, 32], {RMS}: [5 A, 0.02 kA]}}")
    assert [case.id for case in cases] == [
        f"step[rms={rms},samples_per_cycle={n}]" for n in (24, 32) for rms in (5, 20)
    ]
    assert [case.chain.sampling.samples_per_cycle for case in cases] == [24, 24, 32, 32]
    for case, rms in zip(cases, [5, 20, 5, 20], strict=True):
        assert case.stimulus.truth("ia.rms", np.array([0.05, 0.2])) == pytest.approx([1, rms])


@pytest.mark.parametrize(
    "values", ["[40 ms]", "[4e-2, 1]", "[0.040 S]", "{from: 40ms, to: 0.1, step: 20000 µs}"]
)
def test_an_id_ignores_spelling_and_other_values(tmp_path, values):
    assert ids(tmp_path, f"Relay.Blocks.oc.DELAY: {values}")[0] == "step[delay=0.04]"


def test_words_in_an_id_are_spelt_one_way(tmp_path):
    assert ids(tmp_path, "source.fault.type: [ａｇ, Bc]", LINE_FAULT) == [
        "step[type=AG]",
        "step[type=BC]",
    ]
    base = STEP + "expect: [{output: oc.trip, stays: no}]\n"
    assert ids(tmp_path, "expect.0.stays: [No, TRUE]", base) == [
        "step[stays=false]",
        "step[stays=true]",
    ]


def test_keys_grow_until_they_differ(tmp_path):
    sweep = f"'source.states[0].ia.rms': [2], {RMS}: [3], relay.blocks.oc.pickup: [4]"
    assert ids(tmp_path, sweep) == ["step[pickup=4,states.0.ia.rms=2,states.1.ia.rms=3]"]


def test_a_value_may_be_a_mapping(tmp_path):
    assert ids(tmp_path, "source.states.1.ia: [{rms: 2 A, angle: 5°}]") == [
        "step[ia=(angle=5,rms=2)]"
    ]


@pytest.mark.parametrize(
    ("span", "values"),
    [
        ("from: 0.1, to: 0.4, step: 0.1", [0.1, 0.2, 0.3, 0.4]),
        ("from: 0 deg, to: 100 deg, step: 45 deg", [0, 45, 90]),
        ("from: 30, to: -30, step: -30", [30, 0, -30]),
    ],
)
def test_ranges(tmp_path, span, values):
    assert column(load(tmp_path, f"sweep: {{{ANGLE}: {{{span}}}}}"), "angle") == values


def test_draws_follow_the_seed_and_keep_their_order(tmp_path):
    def draws(seed, count):
        sweep = f"seed: {seed}\nsweep: {{{ANGLE}: {{from: 10, to: 20, random: {count}}}}}"
        return column(load(tmp_path, sweep), "angle")

    many = draws(1, 200)
    assert draws(1, 5) == many[:5] != draws(2, 5)
    assert 10 <= min(many) < 11 and 19 < max(many) <= 20
    assert np.mean(many) == pytest.approx(15, abs=3 * 10 / np.sqrt(12 * 200))


def test_draws_with_a_step_stay_on_it(tmp_path):
    span = "{from: 12, to: 96, step: 4, random: 6}"
    drawn = column(
        load(tmp_path, f"sweep: {{relay.samples_per_cycle: {span}}}"), "samples_per_cycle"
    )
    assert len(set(drawn)) == 6 and set(drawn) <= set(range(12, 97, 4))


def test_paths_drawn_together_are_independent(tmp_path):
    span = "{from: 1, to: 2}"
    sweep = f"sweep: {{shot: {{random: 100, {ANGLE}: {span}, {RMS}: {span}, frequency: [50, 60]}}}}"
    cases = load(tmp_path, sweep)
    assert [case.id for case in cases] == [f"step[shot={n}]" for n in range(1, 101)]
    assert abs(np.corrcoef(column(cases, "angle"), column(cases, "rms"))[0, 1]) < 0.3
    assert {case.frequency for case in cases} == {50, 60}


def test_rows_move_paths_together(tmp_path):
    extra = f"""
        expect: [{{output: phasor.rms, near: 10 A, within: 1 %}}]
        sweep:
          level:
            - {{name: as written}}
            - {{name: weak, {RMS}: 5 A, expect.0.near: 5 A}}
            - {{{RMS}: 20 A, expect.0.near: 20 A}}
    """
    cases = load(tmp_path, extra)
    assert [(case.id, case.expectations[0].target) for case in cases] == [
        ("step[level=as written]", 10),
        ("step[level=weak]", 5),
        ("step[near=20,rms=20]", 20),
    ]
    assert cases[1].parameters == {"level": "weak", "rms": 5, "near": 5}


def test_a_swept_alias_leaves_its_anchor_alone(tmp_path):
    base = STEP.replace("oc: {", "oc: &oc {") + "    twin: *oc\n"
    (case,) = load(tmp_path, "sweep: {relay.blocks.twin.pickup: [9]}", base)
    assert [block.settings["pickup"] for block in case.chain.blocks[1:]] == [4, 9]


@pytest.mark.parametrize(
    ("sweep", "words"),
    [
        (f"{RMS}:\n    - 1 A\n    - 2 V #!\n    - 3 A", "wrong unit"),
        ("relay.samples_per_cycle:\n    - 24\n    - 200 #!", "at most 96"),
        ("relay.blocks.oc.pickup:\n    - 1\n    - -1 #!", "at least"),
        (f"{RMS}:\n    - 1 A\n    - 1000 mA #!", "repeats the case step[rms=1]"),
        (f"g:\n    - {{name: a}}\n    - {{name: a, {RMS}: 2}} #!", "repeats the case"),
        (f"{RMS}: [1]\n  g: [{{{RMS}: 2}}] #!", "swept twice"),
        (f"{RMS}: [] #!", "no values"),
        (f"{RMS}: 3 A #!", "needs a list"),
        (f"{RMS}: {{from: 1, to: 2}} #!", "needs a 'step'"),
        (f"{RMS}: {{from: 1, to: 2, step: 0}} #!", "never gets"),
        (f"{RMS}: {{from: 1, to: 2, step: -1}} #!", "never gets"),
        (f"{RMS}: {{from: 1 A, to: 2 V, step: 1}} #!", "wrong unit"),
        (f"{RMS}: {{from: 1, to: 2, step: 1, random: 3}} #!", "fewer than 3"),
        (f"{RMS}: {{from: 0, to: 1e30, step: 1e-30}} #!", "limit of 20,000"),
        (f"g: {{random: 1e9, {RMS}: [1]}} #!", "limit of 20,000"),
        (f"{RMS}: &r {{from: 1, to: 200, step: 1}}\n  {ANGLE}: *r #!", "limit of 20,000"),
        ("".join(f"source.k{n}: [1]\n  " for n in range(32)) + "seed: [1] #!", "limit of 32"),
        ("source" + ".a" * 30 + ": [1] #!", "limit of 20 levels"),
        ("g: {random: 3} #!", "needs a name or a path"),
        ("samples_per_cycle: [24] #!", "whole path"),
        ("rely.samples_per_cycle: [24] #!", "did you mean 'relay'?"),
        ("relay.sample_per_cycle: [24] #!", "did you mean 'samples_per_cycle'?"),
        ("relay.blocks.occ.pickup: [2] #!", "did you mean 'oc'?"),
        ("source.states.2.ia.rms: [2] #!", "count from 0"),
        ("frequency.x: [2] #!", "cannot reach"),
    ],
)
def test_a_bad_sweep_is_named_at_its_line(tmp_path, sweep, words):
    assert_refused(tmp_path, f"{STEP}sweep:\n  {sweep}\n", words)


def test_a_fault_elsewhere_names_the_swept_value_only_if_that_caused_it(tmp_path):
    text = STEP + "expect: [{output: oc.trip, stays: no, to: 0.3}]\n"
    text += "sweep: {source.states.1.duration: [0.2, 0.1]}\n"
    assert refusal(tmp_path, text).reason.endswith("(in the case with duration '0.1')")
    assert "in the case" not in refusal(tmp_path, text.replace("4 A", "4 V")).reason
