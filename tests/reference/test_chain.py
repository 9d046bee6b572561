"""Building a chain of blocks, and evaluating it."""

import numpy as np
import pytest

from reference import ALGORITHMS, BlockError, Chain, Sampling, Trace
from reference.wiring import Term, parse_sum


@pytest.fixture
def chain():
    built = Chain(Sampling(32, 50.0), {"ia": "A", "ib": "A", "ua": "V"})
    built.add("current", ALGORITHMS["fourier_full"], {"x": "ia"}, {})
    return built


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("lp.y", [(1, "lp.y")]),
        ("-ia", [(-1, "ia")]),
        ("ib - 0.5*ic", [(1, "ib"), (-0.5, "ic")]),
        ("ia/4 + 2 ib − ic × 1e-1", [(0.25, "ia"), (2, "ib"), (-0.1, "ic")]),
    ],
)
def test_weighted_sums(text, terms):
    assert parse_sum(text) == tuple(Term(*term) for term in terms)


@pytest.mark.parametrize("text", ["", "ia ib", "ia +", "3", "ia/0", "0*ia", "ia*ib", "(ia)"])
def test_what_is_no_weighted_sum_is_refused(text):
    with pytest.raises(ValueError, match=r"weight|zero"):
        parse_sum(text)


@pytest.mark.parametrize(
    ("algorithm", "inputs", "settings", "key", "reason"),
    [
        ("difference", {}, {}, None, "needs the input 'x'"),
        ("difference", {"y": "ia"}, {}, "y", "no input 'y'"),
        ("difference", {"x": "iaa"}, {}, "x", "did you mean 'ia'"),
        ("difference", {"x": "ia + ua"}, {}, "x", "cannot add A and V"),
        ("difference", {"x": "ia"}, {"delay": 1}, "delay", "it has: lag"),
        ("difference", {"x": "ia"}, {"lag": 0}, "lag", "at least 1"),
        ("difference", {"x": "ia"}, {"lag": 10**6}, "lag", "at most"),
        ("difference", {"x": "ia"}, {"lag": 1.5}, "lag", "whole number"),
        ("difference", {"x": "ia"}, {"lag": True}, "lag", "finite number"),
        ("lowpass_iir", {"x": "ia"}, {}, None, "needs the setting 'cutoff'"),
        ("lowpass_iir", {"x": "ia"}, {"cutoff": float("nan")}, "cutoff", "finite number"),
        ("least_squares", {"x": "ia"}, {"dc": "rampe"}, "dc", "did you mean 'ramp'"),
        ("derivative", {"x": "ia"}, {"correct_gain": 1}, "correct_gain", "true or false"),
        ("impedance", {"u": "ua", "i": "current"}, {}, "u", "needs a phasor"),
        ("impedance", {"u": "volts", "i": "current"}, {}, "u", "unknown earlier phasor"),
        ("difference", {"x": "current"}, {}, "x", "such as 'current.rms'"),
        ("impedance", {"u": "current", "i": "current"}, {}, "u", "must be in V"),
    ],
)
def test_a_bad_block_names_its_key_and_is_not_added(
    chain, algorithm, inputs, settings, key, reason
):
    with pytest.raises(BlockError, match=reason) as caught:
        chain.add("next", ALGORITHMS[algorithm], inputs, settings)
    assert caught.value.key == key
    assert [block.name for block in chain.blocks] == ["current"]


@pytest.mark.parametrize("name", ["ia", "current", "two words", "a.b"])
def test_a_block_needs_a_plain_name_of_its_own(chain, name):
    with pytest.raises(BlockError, match=name):
        chain.add(name, ALGORITHMS["difference"], {"x": "ia"}, {})


def test_units_windows_and_harmonics_pass_down_the_chain(chain):
    chain.add("slope", ALGORITHMS["ls_derivative"], {"x": "current.rms"}, {"points": 5})
    chain.add("third", ALGORITHMS["fourier_full"], {"x": "UA"}, {"harmonic": 3})
    chain.add("parts", ALGORITHMS["sequence"], dict.fromkeys("abc", "third"), {})
    slope = chain.outputs["slope.first"]
    assert (slope.unit, slope.first_valid, slope.harmonic) == ("A/s", 31 + 4, 0)
    assert chain.outputs["parts.zero.angle"].harmonic == 3
    assert chain.outputs["parts.zero.rms"].unit == "V"
    assert chain.used_signals == ["ia", "ua"]
    assert chain.memory >= 32 + 4


def test_a_weighted_sum_carries_the_bounds_of_its_terms(chain):
    chain.add("step", ALGORITHMS["difference"], {"x": "ia - 2*ib"}, {})
    signals = {"ia": Trace.within(np.array([5.0]), 0.1), "ib": Trace.within(np.array([1.0]), 0.2)}
    step = chain.evaluate(signals)["step.y"]
    assert step.value == pytest.approx([3])
    assert 0.5 < step.bound[0] < 0.5001


def test_a_weighted_sum_of_what_cannot_be_judged_cannot_be_judged(chain):
    chain.add("step", ALGORITHMS["difference"], {"x": "ia - ib"}, {})
    signals = {"ia": Trace.within(np.ones(3), np.inf), "ib": Trace.exact(np.zeros(3))}
    assert np.isposinf(chain.evaluate(signals)["step.y"].bound).all()


def test_a_long_delay_does_not_lengthen_the_lead_in_past_a_second():
    chain = Chain(Sampling(32, 50.0), {"ia": "A"})
    chain.add("oc", ALGORITHMS["overcurrent"], {"x": "ia"}, {"pickup": 1, "delay": 3600})
    assert 1600 <= chain.memory < 1610
