"""Where the firmware leaves work out or keeps it from earlier samples, no answer may suffer."""

import itertools
import os

import numpy as np
import pytest

from dut import Channel, Setup
from reference import ALGORITHMS, Chain, Sampling
from tests.dut.firmware.twin import ZERO_CODE, assert_twins_agree, run_twin, shared_twin

UNITS = {"ia": "A", "ib": "A", "ic": "A"}
PHASES = {"a": "ia", "b": "ib", "c": "ic"}


def chain_of(cycle, blocks):
    chain = Chain(Sampling(cycle, 50.0), UNITS)
    for number, (name, inputs, settings) in enumerate(blocks):
        chain.add(f"b{number}", ALGORITHMS[name], inputs, settings)
    return chain


def noise(count):
    return dict(zip(UNITS, np.random.default_rng(0).integers(0, 4096, (3, count)), strict=True))


def lone_sample_and_noise(window):
    """The lone sample meets each weight in turn, and the bound is then that of one product."""
    lone = np.r_[4095, np.full(window + 1, ZERO_CODE)]
    return {signal: np.r_[lone, row] for signal, row in noise(2 * window + 3).items()}


@pytest.mark.parametrize("cycle", [4, 8, 16, 32, 64])
def test_walsh_with_every_number_of_terms(cycle):
    for harmonic in {1, 2, 3, 4, cycle // 2 - 1}:
        counts = range(2 * harmonic + 1, cycle + 1) if 2 * harmonic < cycle else ()
        blocks = [("walsh", {"x": "ia"}, {"harmonic": harmonic, "terms": n}) for n in counts]
        for part in filter(None, (blocks[:32], blocks[32:])):
            assert assert_twins_agree(chain_of(cycle, part), lone_sample_and_noise(cycle))


@pytest.mark.parametrize("window", range(2, 10))
def test_a_dot_product_with_any_number_of_taps_left_over(window):
    fit = {"harmonics": 1, "window": window}
    blocks = [
        ("lowpass_fir", {"x": "ia"}, {"cutoff": 100, "taps": window}),
        ("least_squares", {"x": "ia"}, fit | {"dc": "none"}),
        ("least_squares_dc_compensated", {"x": "ia"}, fit),
    ]
    chain = chain_of(12, blocks)
    assert assert_twins_agree(chain, lone_sample_and_noise(window)).keys() == chain.outputs.keys()


@pytest.mark.parametrize("cycle", [13, 14, 17, 31, 33, 50, 95])
def test_elements_at_a_cycle_that_does_not_halve_evenly(cycle):
    gap = {"method": "difference", "threshold": 0.3137}
    blocks = [("dead_angle", {"x": "ia"}, gap | {"reverse_current": on}) for on in (False, True)]
    blocks.append(("start_element", PHASES, {"pickup": 20.0}))
    if cycle % 2 == 0:
        blocks.append(("phase_selector", PHASES, {"pickup": 20.0}))
    chain = chain_of(cycle, blocks)
    assert assert_twins_agree(chain, noise(40 * cycle)).keys() == chain.outputs.keys()


def test_the_angle_is_right_all_round_and_on_the_axes():
    """At four samples a cycle, two_point's phasor is a pair of codes, turned by right angles."""
    edges = list(itertools.product((-2047, -1, 0, 1, 2047), repeat=2))
    codes = noise(4000)
    codes["ia"][: 2 * len(edges)] = ZERO_CODE + np.ravel(edges)
    outputs, _ = run_twin(chain_of(4, [("two_point", {"x": "ia"}, {})]), codes)
    # Adding zero clears the sign of a zero, which the firmware does not look at.
    re, im = (outputs[f"b0.{part}"].astype(float) + 0.0 for part in ("re", "im"))
    true = np.degrees(np.arctan2(im, re))
    assert {-135, -90, -45, 0, 45, 90, 135, 180} <= set(true)
    np.testing.assert_allclose(outputs["b0.angle"], true, rtol=0, atol=5e-5)


# With a code of `ib` worth 1e30 A, and `ib` at zero but for a burst.
BURSTS = {
    "huge": "ia + 1e-12*ib",
    "infinite": "ia + 1e12*ib",
    "not a number": "ia + 1e12*ib - 1e12*ib",
}


@pytest.mark.parametrize("burst", BURSTS.values(), ids=BURSTS)
@pytest.mark.parametrize(
    ("name", "settings", "output", "remembered"),
    [
        ("walsh", {}, "re", 32),
        ("walsh", {"terms": 5, "harmonic": 2}, "im", 32),
        ("least_squares_dc_compensated", {}, "re", 34),
        ("fourier_full", {}, "re", 64),
        ("dead_angle", {"method": "difference"}, "level", 33),
        ("dead_angle", {"method": "difference", "reverse_current": True}, "angle", 34),
        ("start_element", {"pickup": 1.0}, "change", 65),
        ("phase_selector", {"pickup": 1.0}, "ab", 72),
        ("phase_selector", {"pickup": 1.0}, "residual", 72),
    ],
)
def test_a_burst_leaves_no_trace(name, settings, output, remembered, burst):
    """The output rests on `remembered` samples. A running total reaches back two windows."""
    inputs = PHASES | {"a": burst} if "pickup" in settings else {"x": burst}
    chain, scales = chain_of(32, [(name, inputs, settings)]), {"ia": 1e-6, "ib": 1e30, "ic": 1e-6}

    def played(during):
        codes = noise(200) | {"ib": np.full(200, ZERO_CODE)}
        codes["ib"][during] = ZERO_CODE + 1
        return run_twin(chain, codes, scales)[0][f"b0.{output}"]

    quiet = played([])
    for last in (31, 32, 45):
        disturbed = played([last - 3, last])
        assert not np.array_equal(disturbed, quiet)
        np.testing.assert_array_equal(disturbed[last + remembered :], quiet[last + remembered :])


def test_copies_and_sums_mix_in_any_order():
    """Among these are inputs that lie in a row, and inputs that all but do."""
    choices = ("ia", "ib", "ic", "-ib", "ia + ic")
    wirings = [dict(zip("abc", row, strict=True)) for row in itertools.product(choices, repeat=3)]
    for part in (wirings[:64], wirings[64:]):
        blocks = [("start_element", inputs, {"pickup": 20.0}) for inputs in part]
        assert assert_twins_agree(chain_of(12, blocks), noise(40))


def test_an_input_that_is_not_wired_reads_zero_after_one_that_was():
    wirings = ({"i1": "ia", "i2": "ic"}, {"i1": "ib"}, {"i1": "ia", "i2": "-ib"}, {"i1": "-ic"})
    blocks = [("transformer_differential", inputs, {"pickup": 1.0}) for inputs in wirings]
    assert assert_twins_agree(chain_of(12, blocks), noise(40))


@pytest.mark.skipif("RELAYBENCH_SANITIZE" in os.environ, reason="its guards take memory")
@pytest.mark.parametrize(
    ("name", "cycle", "inputs", "settings", "count"),
    [
        ("walsh", 64, {"x": "ia"}, {"terms": 64}, 51),
        ("dead_angle", 96, {"x": "ia"}, {"reverse_current": True}, 48),
        ("phase_selector", 96, PHASES, {"pickup": 1.0}, 10),
        ("transformer_differential", 96, {"i1": "ia", "i2": "ib"}, {"pickup": 1.0}, 27),
    ],
)
def test_the_memory_holds_as_many_blocks_as_it_did(name, cycle, inputs, settings, count):
    """`count` is the most that release 0.1 takes, on a 64-bit PC."""
    chain = chain_of(cycle, [(name, inputs, settings)] * count)
    channels = tuple(Channel(signal, n, ZERO_CODE, 0.01) for n, signal in enumerate(UNITS))
    assert shared_twin().capture(Setup(chain, channels, ()), list(noise(4).values())).link.clean
