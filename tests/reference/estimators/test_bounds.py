"""The error bounds are tight, and carry what the inputs bring."""

import numpy as np
import pytest

from reference import ROUNDING, Sampling, Trace
from reference.estimators import ESTIMATORS
from tests.reference.estimators.helpers import noise, run, sine

EVERY_BLOCK = pytest.mark.parametrize("algorithm", ESTIMATORS, ids=lambda algorithm: algorithm.name)
SAMPLING = Sampling(32, 50.0)
CHOSEN = {"cutoff": 150.0, "k0": 0.6 - 0.1j, "kr": 0.4, "kx": 0.7}


def evaluate(algorithm, make_input):
    settings = {s.name: CHOSEN.get(s.name, s.default) for s in algorithm.settings}
    settings = {
        key: value(SAMPLING) if callable(value) else value for key, value in settings.items()
    }
    parts = {"phasor": (".re", ".im"), "number": ("",)}
    keys = [spec.name + part for spec in algorithm.inputs for part in parts[spec.kind]]
    inputs = {key: make_input(seed) for seed, key in enumerate(keys)}
    with np.errstate(all="raise", under="ignore"):
        return algorithm.evaluate(inputs, settings, SAMPLING)


def fault(seed):
    return (
        sine(np.exp(1j * (seed + 0.7)), 32, 8)
        + np.exp(-np.arange(256) / 200)
        + 0.01 * noise(256, seed)
    )


def rounded(x):
    return Trace.within(x, 2 * ROUNDING * np.abs(x))


def outside(algorithm, expected, found):
    """For each output, the share of samples that are out of bounds."""
    shares = {}
    for output in algorithm.outputs:
        error = found[output.name].value - expected[output.name].value
        if output.kind == "angle":
            error = (error + 180) % 360 - 180
        shares[output.name] = np.mean(np.abs(error) > expected[output.name].bound)
    return shares


@pytest.mark.parametrize("cycle", [12, 24, 32, 48, 64, 96])
@pytest.mark.parametrize(
    ("name", "settings"),
    [
        *((name, {}) for name in ("difference", "bandpass", "two_point", "derivative")),
        *((name, {}) for name in ("mann_morrison", "fourier_full", "fourier_half")),
        *((name, {"cutoff": 150}) for name in ("lowpass_fir", "lowpass_iir")),
        *(("least_squares", {"dc": dc}) for dc in ("none", "constant", "ramp")),
    ],
)
def test_well_conditioned_blocks_are_bound_to_2e_5_of_the_peak(name, settings, cycle):
    for x in (sine(1 + 1j, cycle), np.sign(noise(4 * cycle)), np.ones(4 * cycle)):
        outputs = run(name, rounded(x), cycle, **settings)
        widest = max(trace.bound.max() for key, trace in outputs.items() if key != "angle")
        assert widest <= 2e-5 * np.abs(x).max()


@EVERY_BLOCK
def test_a_gain_error_of_a_thousandth_is_out_of_bounds(algorithm):
    expected = evaluate(algorithm, lambda seed: rounded(fault(seed)))
    for output in algorithm.outputs:
        trace = expected[output.name]
        if output.kind != "angle":
            assert np.mean(0.001 * np.abs(trace.value) > trace.bound) > 0.3, output.name


@EVERY_BLOCK
def test_a_window_one_sample_late_is_out_of_bounds(algorithm):
    expected = evaluate(algorithm, lambda seed: rounded(fault(seed)))
    late = evaluate(algorithm, lambda seed: Trace.exact(np.append(0, fault(seed)[:-1])))
    assert min(outside(algorithm, expected, late).values()) > 0.5


@EVERY_BLOCK
@pytest.mark.parametrize("doubt", [1e-5, 1e-2])
def test_any_input_within_its_bound_gives_an_output_within_bound(algorithm, doubt):
    expected = evaluate(algorithm, lambda seed: Trace.within(fault(seed), doubt))
    for trial in range(10, 100, 10):
        moved = evaluate(
            algorithm,
            lambda seed, trial=trial: Trace.exact(
                fault(seed) + doubt * np.sign(noise(256, seed + trial))
            ),
        )
        assert max(outside(algorithm, expected, moved).values()) == 0


@EVERY_BLOCK
def test_an_input_that_cannot_be_judged_spoils_only_the_samples_that_it_reaches(algorithm):
    doubt = np.where(np.arange(512) == 60, np.inf, 0.0)
    outputs = evaluate(algorithm, lambda seed: Trace.within(np.tile(fault(seed), 2), doubt))
    for trace in outputs.values():
        assert np.isfinite(trace.value).all()
        assert not np.isnan(trace.bound).any()
        assert np.isinf(trace.bound[60:62]).any()
        assert np.isfinite(trace.bound[2:60]).all()
        assert np.median(trace.bound[400:] / np.abs(trace.value[400:])) < 0.01


@EVERY_BLOCK
@pytest.mark.parametrize("count", [0, 1, 100])
def test_silence_is_judged_except_for_the_angle_of_nothing(algorithm, count):
    outputs = evaluate(algorithm, lambda seed: Trace.exact(np.zeros(count)))
    for output in algorithm.outputs:
        bound = outputs[output.name].bound
        assert len(bound) == count
        of_nothing = output.kind == "angle" and algorithm.name != "impedance"
        assert (np.isinf(bound) == of_nothing).all()
