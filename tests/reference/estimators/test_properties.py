"""What must hold for any input: linearity, rotation, causality, and the equal forms."""

import numpy as np
import pytest

from reference import Sampling, Trace
from reference.estimators import ESTIMATORS, run_recursion
from tests.reference.estimators.helpers import configure, noise, phasor, run, sine

SEEDS = pytest.mark.parametrize("seed", range(3))
ONE_INPUT = [a.name for a in ESTIMATORS if [spec.name for spec in a.inputs] == ["x"]]
PHASORS = [a.name for a in ESTIMATORS if a.outputs[0].name == "re"]
COMPENSATED = ["fourier_dc_compensated", "least_squares_dc_compensated"]
LINEAR = [n for n in ONE_INPUT if n not in COMPENSATED and not n.startswith("half_cycle")]


def run_default(name, x):
    return run(name, x, **({"cutoff": 150} if name.startswith("lowpass") else {}))


@SEEDS
@pytest.mark.parametrize("name", LINEAR)
def test_linearity(name, seed):
    a, b = noise(200, seed), noise(200, seed + 10)
    first, second, both = (run_default(name, x) for x in (a, b, 3 * a - 0.7 * b))
    for output in both.keys() - {"rms", "angle"}:
        expected = 3 * first[output].value - 0.7 * second[output].value
        assert both[output].value == pytest.approx(expected, abs=1e-12 * np.abs(expected).max())


@SEEDS
@pytest.mark.parametrize("name", ONE_INPUT)
def test_causality(name, seed):
    x = noise(200, seed)
    changed = np.concatenate([x[:120], 50 * noise(80, seed + 10)])
    before, after = run_default(name, x), run_default(name, changed)
    for output, trace in before.items():
        assert np.array_equal(trace.value[:120], after[output].value[:120])
        assert np.array_equal(trace.high[:120], after[output].high[:120])


@pytest.mark.parametrize("name", [n for n in ONE_INPUT if n != "lowpass_iir"])
def test_the_window_is_how_far_back_a_block_looks(name):
    block = configure(name, **({"cutoff": 150} if name == "lowpass_fir" else {}))
    window = block.algorithm.window(block.settings, Sampling(32, 50.0))
    x = np.exp(-np.arange(200) / 60) + 1e-4 * noise(200)
    changed = x + 1e-3 * (np.arange(200) == 100)
    before, after = run_default(name, x), run_default(name, changed)
    moved = sum(np.abs(before[o].value - after[o].value) for o in before if o != "angle")
    assert np.flatnonzero(moved > 1e-11)[-1] == 100 + window - 1


@SEEDS
@pytest.mark.parametrize("name", PHASORS)
def test_a_phasor_turns_with_its_input(name, seed):
    exact = {"correct_gain": True} if "correct_gain" in configure(name).settings else {}
    exact |= {"terms": 32} if name == "walsh" else {}
    degrees = np.random.default_rng(seed).uniform(-180, 180)
    outputs = run(name, sine(7 * np.exp(1j * np.radians(degrees)), 32), **exact)
    assert outputs["rms"].value[34:] == pytest.approx(7, rel=1e-10)
    assert outputs["angle"].value[34:] == pytest.approx(degrees, abs=1e-8)


@pytest.mark.parametrize("name", PHASORS)
def test_delaying_any_input_turns_its_phasor_back(name):
    x = noise(200)
    later = phasor(run(name, np.concatenate([np.zeros(5), x])))[5:]
    assert later == pytest.approx(phasor(run(name, x)) * np.exp(-5j * np.pi / 16), abs=1e-10)


@pytest.mark.parametrize("harmonic", [1, 2, 5])
@pytest.mark.parametrize(
    ("name", "cycle", "settings"),
    [
        ("least_squares", 12, {"dc": "none"}),
        ("least_squares", 48, {"dc": "none"}),
        ("least_squares", 48, {"dc": "constant"}),
        ("walsh", 16, {"terms": 16}),
        ("walsh", 64, {"terms": 64}),
    ],
)
def test_forms_that_equal_fourier(name, cycle, settings, harmonic):
    x = noise(300, harmonic)
    turned = x * np.exp(-2j * np.pi * harmonic * np.arange(300) / cycle)
    expected = [
        np.sqrt(2) / cycle * turned[max(k + 1 - cycle, 0) : k + 1].sum() for k in range(300)
    ]
    assert phasor(run("fourier_full", x, cycle, harmonic=harmonic)) == pytest.approx(expected)
    assert phasor(run(name, x, cycle, harmonic=harmonic, **settings)) == pytest.approx(expected)


@pytest.mark.parametrize("window", [30, 32, 45])
@pytest.mark.parametrize("dc", ["constant", "ramp", "difference"])
@pytest.mark.parametrize("form", ["one_step", "two_step"])
def test_both_recursions_equal_the_batch_fit(form, dc, window):
    x, settings = noise(300, window), {"window": window, "dc": dc, "form": form}
    resolved = configure("recursive_least_squares", **settings).settings
    phasors, level = run_recursion(x, resolved, Sampling(32, 50.0))
    for harmonic in (1, 4):
        batch = run("recursive_least_squares", x, harmonic=harmonic, **settings)
        assert phasors[harmonic - 1] == pytest.approx(phasor(batch), abs=1e-7)
        assert level == pytest.approx(batch["dc"].value, abs=1e-7)
        if dc != "difference":
            plain = run("least_squares", x, harmonic=harmonic, window=window, dc=dc)
            assert phasor(batch) == pytest.approx(phasor(plain))


@SEEDS
@pytest.mark.parametrize("harmonic", [1, 2])
@pytest.mark.parametrize(
    ("name", "settings"), [*((name, {}) for name in COMPENSATED), (COMPENSATED[1], {"window": 24})]
)
def test_compensated_forms_are_exact_for_one_exponential(name, settings, harmonic, seed):
    random = np.random.default_rng(seed)
    samples_to_decay, values = 10 ** random.uniform(0.5, 3.5), random.normal(size=(3, 2)) @ [1, 1j]
    x = sum(sine(value, 32, harmonic=h) for h, value in enumerate(values, start=1))
    x = x + random.uniform(-5, 5) * np.exp(-np.arange(len(x)) / samples_to_decay)
    found = phasor(run(name, x, harmonic=harmonic, **settings))
    assert found[settings.get("window", 32) + 1 :] == pytest.approx(values[harmonic - 1], abs=1e-9)


def test_decay_removal_follows_its_definition_on_any_input():
    x, w = noise(200), np.exp(1j * np.pi / 16)
    plain = phasor(run("fourier_full", x))
    d1, d2 = np.diff(plain)[:-1], np.diff(plain)[1:]
    decay = np.clip(np.real(w * d2 * np.conj(d1)) / np.abs(d1) ** 2, 0, 1)
    for name in COMPENSATED:
        assert phasor(run(name, x))[2:] == pytest.approx(plain[:-2] - d1 * w / (decay - w))


@pytest.mark.parametrize("name", PHASORS)
def test_a_long_input_gives_what_its_parts_give(name):
    x = noise(20_000)
    whole = run(name, Trace.within(x, 1e-7 * np.abs(x)))
    part = run(name, Trace.within(x[8000:8400], 1e-7 * np.abs(x[8000:8400])))
    for output, trace in part.items():
        assert whole[output].value[8100:8400] == pytest.approx(trace.value[100:], abs=1e-9)
        assert whole[output].bound[8100:8400] == pytest.approx(trace.bound[100:], rel=1e-5)
