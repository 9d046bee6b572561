"""Runs one element on plain arrays, and makes the waveforms that several tests share."""

import numpy as np

from reference import ALGORITHMS, Chain, Sampling, Trace

TURNS = np.exp(-2j * np.pi / 3 * np.arange(3))


def traces_of(algorithm, cycle, inputs, unit="A", frequency=50.0, **settings):
    """`inputs` holds arrays or traces. A complex array is a phasor."""
    sampling = Sampling(cycle, frequency)
    spec = ALGORITHMS[algorithm]
    chain = Chain(sampling, {"signal": unit})
    # The chain checks the settings and fills in their defaults, whatever the wiring.
    plain = type(spec)(**{**vars(spec), "inputs": ALGORITHMS["difference"].inputs})
    block = chain.add("block", plain, {"x": "signal"}, settings)
    traces = {}
    for name, values in inputs.items():
        if isinstance(values, Trace):
            traces[name] = values
        elif np.iscomplexobj(values):
            traces |= {
                f"{name}.re": Trace.exact(values.real),
                f"{name}.im": Trace.exact(values.imag),
            }
        else:
            traces[name] = Trace.exact(values)
    return spec.evaluate(traces, block.settings, sampling)


def run(algorithm, cycle, inputs, **settings):
    return {name: t.value for name, t in traces_of(algorithm, cycle, inputs, **settings).items()}


def angles(cycle, cycles):
    """ωt at each sample."""
    return 2 * np.pi * np.arange(cycle * cycles) / cycle


def offset_fault(turned, phasor, x_over_r):
    """The current of an R-L loop that closes at `turned` = 0, for a peak phasor."""
    decay = np.exp(-np.maximum(turned, 0) / x_over_r)
    return (phasor * (np.exp(1j * turned) - decay)).real * (turned >= 0)


def first(decision):
    assert decision.any()
    return int(np.argmax(decision))
