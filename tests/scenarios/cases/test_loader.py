import cmath
import math
from dataclasses import replace

import numpy as np
import pytest

from reference import ALGORITHMS, Algorithm, Caution, Chain, Input, Output, Sampling, Setting
from scenarios import InputError, load_cases
from scenarios.cases.blocks import add_block
from scenarios.parsing import limits
from scenarios.parsing.errors import Invalid
from tests.scenarios.helpers import STEP, assert_refused, changed, load, refusal, write


def test_a_scenario_becomes_a_case(tmp_path):
    extra = "format: 1\ndescription: A step.\ntags: fault, no\nsignals: {IA: {full_scale: 0.02 kA}}"
    (case,) = load(tmp_path, extra, STEP + "  budget: 900\n")
    assert (case.id, case.description, case.tags) == ("step", "A step.", ("fault", "no"))
    assert (case.frequency, case.duration, case.budget) == (50, 0.3, 900)
    assert case.full_scale == {"ia": 20}
    assert case.chain.sampling == Sampling(32, 50)
    assert case.chain.blocks[1].settings["pickup"] == 4
    first = case.stimulus.sample(["ia"], np.array([0, 1e-3]))["ia"][0]
    assert first == pytest.approx(math.sqrt(2) * math.cos(math.radians(20)))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (changed("frequency", "frequncy"), "did you mean 'frequency'?"),
        (changed("samples_per_cycle", "samples_per_cycles"), "did you mean 'samples_per_cycle'?"),
        (changed("angle: -80", "angel: -80"), "did you mean 'angle'?"),
        (changed("model", "modell"), "did you mean 'model'?"),
        (changed("model: states", "model: state"), "did you mean 'states'?"),
        (changed("pickup", "pick_up"), "did you mean 'pickup'?"),
        (changed("algorithm: over", "algoritm: over"), "did you mean 'algorithm'?"),
        (changed("fourier_full", "fourier_ful"), "did you mean 'fourier_full'?"),
        (changed("pickup", "curve: iec_standard_inverse, pickup"), "did you mean 'iec_inverse'?"),
        (changed("x: ia", "x: iaa"), "did you mean 'ia'?"),
        (changed("x: phasor.rms", "x: phaser.rms"), "did you mean 'phasor.rms'?"),
        (changed(", pickup: 4 A", ""), "needs the setting 'pickup'"),
        (changed("4 A", "4 V"), "wrong unit"),
        (changed("10 A", "10 V"), "wrong unit"),
        (changed("50 Hz", "50 ms"), "wrong unit"),
        (changed("50 Hz", ""), "missing"),
        (changed("200 ms", "1:30"), "not a number"),
        (changed(": 32", ": 11"), "at least 12"),
        (changed(": 32", ": 97"), "at most 96"),
        (changed(": 32", ": 010"), "at least 12, not '10'"),
        (STEP + "signals:\n  ib: {full_scale: 2 A} #!\n", "unknown signal 'ib'"),
        (STEP + "signals:\n  ia: {full_scale: 2 V} #!\n", "wrong unit"),
        (STEP + "signals:\n  ia: {full_scale: 0} #!\n", "above zero"),
        (STEP + "signals:\n  ia: {unit: kA} #!\n", "no prefix"),
        (STEP + "novelty: 1\nformat: 2 #!\n", "format 2"),
    ],
)
def test_mistakes_are_named_at_their_line(tmp_path, text, words):
    assert_refused(tmp_path, text, words)


def test_a_missing_key_is_reported_at_its_section(tmp_path):
    text = STEP.replace("relay:\n  samples_per_cycle: 32\n", "relay: #!\n")
    assert_refused(tmp_path, text, "'samples_per_cycle' is missing")


def test_duration_and_block_limits(tmp_path):
    assert load(tmp_path, base=STEP.replace("200 ms", "2 min"))[0].duration == 120.1
    assert "limit of 600 s" in refusal(tmp_path, STEP.replace("200 ms", "600 s")).reason
    blocks = "".join(f"    b{n}: {{algorithm: difference, x: ia}}\n" for n in range(limits.BLOCKS))
    assert f"limit of {limits.BLOCKS}" in refusal(tmp_path, STEP + blocks).reason


def test_cautions_warn_or_refuse(tmp_path):
    def catalogue(unfit):
        caution = Caution("pickup", "it amplifies noise", unfit)
        wary = replace(ALGORITHMS["overcurrent"], check=lambda settings, sampling: [caution])
        return {**ALGORITHMS, "overcurrent": wary}

    path = write(tmp_path, STEP)
    warnings = ("oc: it amplifies noise",)
    assert load_cases(path, catalogue(False))[0].warnings == warnings
    assert load_cases(path, catalogue(True), for_firmware=False)[0].warnings == warnings
    with pytest.raises(InputError, match=r":13: relay.blocks.oc.pickup: it amplifies noise"):
        load_cases(path, catalogue(True))


PROBE = Algorithm(
    "probe",
    "Has a setting of each kind.",
    (Input("x"),),
    (
        Setting("z", "", "complex", "ohm", default=0j),
        Setting("rate", "", unit="input/s", default=0.0),
        Setting("on", "", "flag", default=True),
        Setting("dc", "", "choice", default="ramp", choices=("none", "ramp")),
    ),
    (Output("y"),),
    lambda inputs, settings, sampling: {"y": inputs["x"]},
)


def probe(**settings):
    chain = Chain(Sampling(32, 50), {"ua": "V"})
    written = {"algorithm": "Probe", "X": "ua", **settings}
    return add_block(chain, "block", written, {"probe": PROBE}).settings


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ("0.67", 0.67),
        ("0.6+0.1j", 0.6 + 0.1j),
        ("(2 − j8) Ω", 2 - 8j),
        ("1e-1-2e+1j kohm", 100 - 20000j),
        ("12j", 12j),
        ("8 ohm ∠ 30°", cmath.rect(8, math.pi / 6)),
        ("8@90", 8j),
        ({"magnitude": "2 ohm", "angle": "-90 deg"}, -2j),
    ],
)
def test_complex_settings(written, value):
    assert probe(z=written)["z"] == pytest.approx(value)


def test_settings_follow_their_kind_and_the_unit_of_the_input():
    assert probe(rate="2 kV/s", on="no", dc="None") == {
        "z": 0,
        "rate": 2000,
        "on": False,
        "dc": "none",
    }


@pytest.mark.parametrize(
    ("key", "written"),
    [("rate", "2 A/s"), ("z", "1+2j A"), ("z", "1+j"), ("z", "0,6+0,1j"), ("z", "-1@0")],
)
def test_a_bad_setting_names_its_key(key, written):
    with pytest.raises(Invalid) as caught:
        probe(**{key: written})
    assert caught.value.keys[0] == key
