"""`Chain.values` leaves out the ranges, and nothing else."""

import numpy as np
import pytest

from reference import ALGORITHMS, Algorithm, Chain, Input, Output, Sampling, Trace, phasor_fir
from reference.trace import Bare
from tests.reference.elements.test_ranges import SETTINGS

CYCLE = 32
VARIANTS = SETTINGS | {
    "lowpass_fir": [{"cutoff": 200.0}],
    "lowpass_iir": [{"cutoff": 200.0}],
    "impedance": [{"k0": 0.5j}],
    "rl_differential": [{"kr": 0.3, "kx": 0.6}],
    "recursive_least_squares": [{}, {"dc": "difference"}],
}
OWN = Algorithm(
    "own",
    "A user's block, which knows of no trace without a range.",
    (Input("x"),),
    (),
    (Output("y"),),
    lambda inputs, settings, sampling: {
        "y": Trace.within(
            (found := phasor_fir(inputs["x"], np.array([1, 1j]), 1, sampling)).value.real,
            found.radius + inputs["x"].bound,
        )
    },
)


def chain_around(algorithm, settings):
    """Every input is wired, each to a sum of its own."""
    chain = Chain(Sampling(CYCLE, 50.0), {f"{u}{n}": u for u in ("A", "V", "ohm") for n in "01"})
    for signal in ("A0", "A1", "V0", "V1"):
        chain.add(f"p{signal}", ALGORITHMS["fourier_full"], {"x": signal}, {})
    chain.add("gate", ALGORITHMS["overcurrent"], {"x": "pA0.rms"}, {"pickup": 2.0})
    inputs = {}
    for n, spec in enumerate(algorithm.inputs, 1):
        source = "p" * (spec.kind == "phasor") + (spec.unit or "A")
        inputs[spec.name] = "gate.trip" if spec.kind == "decision" else f"{source}0 - {source}1/{n}"
    chain.add("block", algorithm, inputs, settings)
    return chain


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("count", [0, 900, 9000])
@pytest.mark.parametrize(
    ("algorithm", "settings"),
    [
        pytest.param(a, s, id=a.name)
        for a in (*ALGORITHMS.values(), OWN)
        for s in VARIANTS.get(a.name, [{}])
    ],
)
def test_values_are_those_that_come_with_ranges(algorithm, settings, count):
    chain, random = chain_around(algorithm, settings), np.random.default_rng(1)
    turn = 2 * np.pi * np.arange(count) / CYCLE
    signals = {
        name: random.uniform(0, 6, 60).repeat(150)[:count] * np.cos(turn + random.uniform(0, 6))
        for name in chain.signals
    }
    traces = chain.evaluate({name: Trace.within(x, 0.01) for name, x in signals.items()})
    values = chain.values(signals, chain.outputs)
    for name, trace in traces.items():
        assert not isinstance(trace, Bare)
        np.testing.assert_array_equal(values[name], trace.value, name)
