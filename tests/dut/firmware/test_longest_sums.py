"""The reference's limit on a weighted sum is one that the firmware takes for every block."""

import numpy as np
import pytest

from reference import ALGORITHMS, BlockError, Chain, Sampling
from reference.wiring import MOST_TERMS
from tests.dut.firmware.twin import assert_twins_agree

SOURCES = {
    "number": {"A": "ia", "V": "ua", "ohm": "z.r"},
    "phasor": {"A": "pi", "V": "pu"},
    "decision": {"A": "oc.trip"},
}


def chain_with(algorithm, terms):
    chain = Chain(Sampling(32, 50.0), {"ia": "A", "ua": "V"})
    chain.add("pi", ALGORITHMS["fourier_full"], {"x": "ia"}, {})
    chain.add("pu", ALGORITHMS["fourier_full"], {"x": "ua"}, {})
    chain.add("z", ALGORITHMS["impedance"], {"u": "pu", "i": "pi"}, {})
    chain.add("oc", ALGORITHMS["overcurrent"], {"x": "pi.rms"}, {"pickup": 1})
    inputs = {s.name: "+".join([SOURCES[s.kind][s.unit or "A"]] * terms) for s in algorithm.inputs}
    settings = {s.name: 100.0 for s in algorithm.settings if s.default is None}
    chain.add("block", algorithm, inputs, settings)
    return chain


@pytest.mark.parametrize("name", ALGORITHMS)
def test_every_block_runs_with_the_longest_sum_on_each_input(name):
    ia, ua = np.random.default_rng(0).integers(0, 4096, (2, 96))
    assert assert_twins_agree(chain_with(ALGORITHMS[name], MOST_TERMS), {"ia": ia, "ua": ua})


def test_one_term_more_is_refused():
    with pytest.raises(BlockError, match="at most 12 terms"):
        chain_with(ALGORITHMS["difference"], MOST_TERMS + 1)
