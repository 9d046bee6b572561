"""Runs one block through a chain, and makes the signals that the tests share."""

import numpy as np

from reference import ALGORITHMS, Chain, Sampling, Trace


def configure(algorithm, cycle=32, frequency=50.0, **settings):
    """The block, with its defaults filled in and its cautions."""
    chain = Chain(Sampling(cycle, frequency), {"ia": "A"})
    return chain.add("block", ALGORITHMS[algorithm], {"x": "ia"}, settings)


def run(algorithm, x, cycle=32, frequency=50.0, **settings):
    block = configure(algorithm, cycle, frequency, **settings)
    trace = x if isinstance(x, Trace) else Trace.exact(x)
    return block.algorithm.evaluate({"x": trace}, block.settings, Sampling(cycle, frequency))


def phasor(outputs, prefix=""):
    return outputs[prefix + "re"].value + 1j * outputs[prefix + "im"].value


def sine(value, cycle, cycles=4, harmonic=1):
    """The samples of an rms phasor."""
    angles = 2 * np.pi * harmonic * np.arange(cycles * cycle) / cycle
    return np.sqrt(2) * np.real(value * np.exp(1j * angles))


def noise(count, seed=0):
    return np.random.default_rng(seed).normal(size=count)
