"""Settings that cannot work are refused with the reason, and unwise ones draw a caution."""

import re

import pytest

from reference import BlockError
from tests.reference.estimators.helpers import configure


@pytest.mark.parametrize(
    ("name", "cycle", "settings", "key", "reason"),
    [
        ("two_point", 30, {}, None, "multiple of 4"),
        ("fourier_half", 25, {}, None, "multiple of 2"),
        ("half_cycle_integral", 25, {}, None, "multiple of 2"),
        ("fourier_full", 12, {"harmonic": 6}, "harmonic", "more than 12 samples"),
        ("walsh", 48, {}, None, "power of two"),
        ("walsh", 16, {"terms": 17}, "terms", "only 16"),
        ("walsh", 32, {"terms": 6, "harmonic": 3}, "terms", "at least 7"),
        ("least_squares", 32, {"window": 11}, "window", "12 unknowns"),
        ("least_squares", 12, {"harmonics": 6}, "harmonics", "more than 12 samples"),
        ("least_squares", 32, {"harmonic": 6}, "harmonic", "not in a model of 5"),
        ("lowpass_iir", 12, {"cutoff": 300}, "cutoff", "half the sample rate"),
        ("lowpass_fir", 12, {"cutoff": 300}, "cutoff", "half the sample rate"),
        ("ls_derivative", 64, {"points": 6}, "points", "odd"),
        ("ls_derivative", 36, {"points": 7}, "points", "span 60°.*at most 5"),
    ],
)
def test_refusals(name, cycle, settings, key, reason):
    with pytest.raises(BlockError, match=reason) as caught:
        configure(name, cycle, **settings)
    assert caught.value.key == key


@pytest.mark.parametrize(
    ("name", "cycle", "settings", "unfit", "reason"),
    [
        ("least_squares", 32, {"window": 24}, False, "noise gain of"),
        ("least_squares", 32, {"window": 12}, True, "noise gain of.*float32"),
        ("least_squares", 64, {"window": 24}, True, "noise gain of.*float32"),
        ("least_squares_dc_compensated", 32, {"window": 16}, False, "noise gain of"),
        ("recursive_least_squares", 48, {"window": 36, "dc": "constant"}, False, "noise gain of"),
        ("recursive_least_squares", 48, {"window": 24, "dc": "constant"}, True, "least_squares"),
        ("least_squares", 64, {"harmonics": 16, "dc": "none"}, True, "at most 15 harmonics"),
        ("difference", 32, {"lag": 385}, True, "at most 384"),
    ],
)
def test_cautions(name, cycle, settings, unfit, reason):
    caution = configure(name, cycle, **settings).cautions[-1]
    assert caution.unfit_for_firmware == unfit
    assert re.search(reason, caution.reason)


@pytest.mark.parametrize("cycle", range(12, 97, 7))
@pytest.mark.parametrize("name", ["least_squares", "recursive_least_squares"])
def test_a_full_cycle_draws_no_caution(name, cycle):
    assert configure(name, cycle).cautions == ()
