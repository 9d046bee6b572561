"""Each estimator in the real firmware stays within the reference's bound, on the same codes."""

import platform
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from dut import BoardError, build_firmware
from reference import ALGORITHMS, Chain, Sampling
from reference.estimators import ESTIMATORS
from tests.dut.firmware.twin import ZERO_CODE, assert_twins_agree, run_twin

UNITS = {"ua": "V", "ia": "A", "ib": "A", "ic": "A"}
UNITS_PER_CODE = {"ua": 0.0503, "ia": 0.0137, "ib": 0.0137, "ic": 0.0137}
WIRING = {
    "impedance": [
        {"u": "pua", "i": "pia"},
        {"u": "pua", "i": "pia", "residual": "pia + pib + pic"},
    ],
    "rl_differential": [{"u": "ua", "i": "ia - ib"}, {"u": "ua", "i": "ia", "residual": "ia + ic"}],
    "sequence": [{"a": "pia", "b": "pib", "c": "pic"}],
}
EVERY_BLOCK = pytest.mark.parametrize("name", [algorithm.name for algorithm in ESTIMATORS])


def settings_to_try(name, cycle):
    harmonics = [{}, {"harmonic": 2}, {"harmonic": (cycle - 1) // 2}]
    fits = [
        {},
        {"window": cycle + 5, "harmonic": 5},
        {"window": 3 * cycle // 4, "harmonics": 2, "harmonic": 2},
    ]
    gains = [{}, {"correct_gain": True}]
    cutoffs = [{"cutoff": cutoff} for cutoff in (5, 150.3, 24 * cycle)]
    return {
        "difference": [{}, {"lag": cycle // 2}, {"lag": 384}],
        "lowpass_fir": [*cutoffs, {"cutoff": 100, "taps": 2}, {"cutoff": 100, "taps": 2 * cycle}],
        "lowpass_iir": cutoffs,
        **dict.fromkeys(("derivative", "mann_morrison", "prodar70"), gains),
        **dict.fromkeys(("fourier_full", "fourier_half", "fourier_dc_compensated"), harmonics),
        "walsh": [{}, {"terms": 3}, {"terms": cycle, "harmonic": 3}],
        "least_squares": [
            *(fit | {"dc": dc} for fit in fits for dc in ("none", "constant", "ramp")),
            {"window": max(12, 5 * cycle // 8)},
        ],
        "least_squares_dc_compensated": fits,
        "recursive_least_squares": [
            fit | {"dc": dc, "form": form}
            for fit in fits
            for dc in ("constant", "ramp", "difference")
            for form in ("one_step", "two_step")
        ],
        "impedance": [{"k0": 0.62 - 0.11j}],
        "rl_differential": [{"samples": samples, "kr": 0.4, "kx": 0.7} for samples in (3, 4)],
        "ls_derivative": [{}, {"points": 3}, {"points": max(3, (cycle - 1) // 12 * 2 + 1)}],
    }.get(name, [{}])


def chain_of(name, sampling, settings):
    chain = Chain(sampling, UNITS)
    if name in ("impedance", "sequence"):
        for signal in UNITS:
            chain.add(f"p{signal}", ALGORITHMS["fourier_full"], {"x": signal}, {})
    for index, inputs in enumerate(WIRING.get(name, [{"x": "ia"}])):
        chain.add(f"block{index}", ALGORITHMS[name], inputs, settings)
    return chain


def codes_of_every_kind(cycle, seed=0):
    """Three cycles each of zero, load, an offset fault, that clipped, noise, constant and zero."""
    random, k = np.random.default_rng(seed), np.arange(3 * cycle + 1)
    codes = {}
    for signal in UNITS:
        wave = np.cos(2 * np.pi * 0.99 * k / cycle + random.uniform(0, 2 * np.pi))
        fault = 900 * (wave - wave[0] * np.exp(-k / (2 * cycle))) + random.normal(0, 1, len(k))
        level = np.full(len(k), random.uniform(-2000, 2000))
        parts = [0 * k, 140 * wave, fault, 4 * fault, random.normal(0, 600, len(k)), level, 0 * k]
        codes[signal] = np.clip(np.round(ZERO_CODE + np.concatenate(parts)), 0, 4095)
    return codes


def worst_ratio(name, sampling, image=None):
    """The largest error over its bound, for all of a block's settings."""
    codes, worst = codes_of_every_kind(sampling.samples_per_cycle), 0.0
    for settings in settings_to_try(name, sampling.samples_per_cycle):
        chain = chain_of(name, sampling, settings)
        ratios = assert_twins_agree(chain, codes, UNITS_PER_CODE, image)
        assert ratios.keys() == chain.outputs.keys()
        worst = max(worst, *(ratio for key, ratio in ratios.items() if key.startswith("block")))
    return worst


@pytest.mark.parametrize("frequency", [50.0, 60.0])
@pytest.mark.parametrize(
    ("name", "cycle"),
    [
        (algorithm.name, cycle)
        for algorithm in ESTIMATORS
        for cycle in ((16, 32, 64) if algorithm.name == "walsh" else (12, 24, 32, 48, 64, 96))
    ],
)
def test_the_firmware_is_within_a_bound_that_is_not_idle(name, cycle, frequency):
    assert worst_ratio(name, Sampling(cycle, frequency)) > 0.005


@pytest.fixture(scope="module")
def fused_image():
    cpu = Path("/proc/cpuinfo")
    if platform.machine() in ("arm64", "aarch64"):
        return build_firmware(flags=("-O2", "-ffp-contract=fast"))
    if cpu.exists() and "fma" in cpu.read_text().split():
        return build_firmware(flags=("-O2", "-ffp-contract=fast", "-mfma"))
    pytest.skip("this processor is not known to have fused multiply-add")


@EVERY_BLOCK
def test_fused_multiply_add_stays_within_the_bound(name, fused_image):
    assert worst_ratio(name, Sampling(64, 59.94), fused_image) > 0.005


@pytest.mark.parametrize("name", ["bandpass", "fourier_dc_compensated", "recursive_least_squares"])
def test_an_odd_number_of_samples_a_cycle(name):
    assert worst_ratio(name, Sampling(25, 50.0)) > 0.005


def test_a_true_rms_is_exactly_zero_a_cycle_after_a_large_burst():
    burst = np.random.default_rng(0).integers(0, 4096, 77)
    chain = chain_of("true_rms", Sampling(25, 50.0), {})
    outputs, _ = run_twin(chain, {"ia": np.r_[burst, np.full(60, ZERO_CODE)]}, 1e6)
    assert outputs["block0.rms"][76 + 24] > 0
    assert not outputs["block0.rms"][76 + 25 :].any()


def test_recursive_blocks_do_not_drift_past_a_16_bit_count_of_samples():
    k, chain = np.arange(70_000), Chain(Sampling(48, 50.0), {"ia": "A"})
    chain.add("fourier", ALGORITHMS["fourier_dc_compensated"], {"x": "ia"}, {})
    chain.add("lowpass", ALGORITHMS["lowpass_iir"], {"x": "ia"}, {"cutoff": 20})
    chain.add("fit", ALGORITHMS["recursive_least_squares"], {"x": "ia"}, {"window": 44})
    chain.add("meter", ALGORITHMS["true_rms"], {"x": "ia"}, {})
    # What a large signal left behind would stand out against the small one that follows it.
    size = np.where(k < 66_000, 1900, 20)
    codes = ZERO_CODE + size * np.cos(0.131 * k) + np.random.default_rng(0).normal(0, 1, len(k))
    assert assert_twins_agree(chain, {"ia": codes}).keys() == chain.outputs.keys()


@pytest.mark.parametrize(
    ("name", "cycle", "settings"),
    [
        ("difference", 32, {"lag": 385}),
        ("lowpass_fir", 32, {"cutoff": 100, "taps": 385}),
        ("lowpass_fir", 32, {"cutoff": 800}),
        ("lowpass_iir", 32, {"cutoff": 801}),
        ("two_point", 30, {}),
        ("half_cycle_integral", 25, {}),
        ("fourier_half", 25, {}),
        ("fourier_full", 32, {"harmonic": 16}),
        ("fourier_dc_compensated", 32, {"harmonic": 16}),
        ("walsh", 48, {}),
        ("walsh", 32, {"terms": 2}),
        ("walsh", 32, {"terms": 33}),
        ("least_squares", 32, {"window": 11}),
        ("least_squares", 32, {"window": 385}),
        ("least_squares", 32, {"harmonic": 6}),
        ("least_squares", 64, {"harmonics": 16}),
        ("least_squares", 96, {"window": 12}),
        ("least_squares_dc_compensated", 12, {"harmonics": 6}),
        ("recursive_least_squares", 32, {"window": 11}),
        ("ls_derivative", 64, {"points": 6}),
    ],
)
def test_the_firmware_itself_refuses_a_setting_that_cannot_work(name, cycle, settings):
    chain = Chain(Sampling(cycle, 50.0), {"ia": "A"})
    chain.add("block", replace(ALGORITHMS[name], check=lambda *_: []), {"x": "ia"}, settings)
    with pytest.raises(BoardError, match="block"):
        run_twin(chain, {"ia": np.full(8, ZERO_CODE)})
