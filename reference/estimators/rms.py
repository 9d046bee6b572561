"""The true rms: √(Σ x[k−i]²/N) over the last N samples, which are one nominal cycle."""

import numpy as np

from reference.algorithm import Algorithm, Output, Sampling, Settings, Traces
from reference.estimators.parts.phasor import SAMPLES
from reference.trace import ROUNDING, Samples
from reference.windows import bounded, dot_roundings, finite_bound, window_sum


def _root_mean_square(samples: Samples, length: int) -> Samples:
    return np.sqrt(window_sum(samples**2, length) / length)


def _evaluate(inputs: Traces, settings: Settings, sampling: Sampling) -> Traces:
    """An rms is a norm, so the input's error moves it by at most that error's own rms.

    No term is negative, so the roundings of the sum and the division are relative to the mean.
    The root halves them, and adds its own.
    """
    x, cycle = inputs["x"], sampling.samples_per_cycle
    value = _root_mean_square(x.value, cycle)
    inherited = _root_mean_square(finite_bound(x), cycle)
    roundings = (dot_roundings(cycle) + 1) / 2 + 1
    return {"rms": bounded(value, inherited + roundings * ROUNDING * (value + inherited))}


TRUE_RMS = Algorithm(
    "true_rms",
    "The rms of the last nominal cycle, with DC and every harmonic.",
    SAMPLES,
    (),
    (Output("rms"),),
    _evaluate,
    window=lambda settings, sampling: sampling.samples_per_cycle,
    multiplications=lambda settings, sampling: sampling.samples_per_cycle + 1,
)
