"""The Fourier phasor of the last cycle's first Walsh terms, which take only additions."""

import math
from functools import lru_cache

import numpy as np

from reference.algorithm import Algorithm, BlockError, Caution, Sampling, Setting, Settings, Traces
from reference.estimators.parts.phasor import (
    HARMONIC,
    SAMPLES,
    BarePhasor,
    Complexes,
    Phasor,
    convolve_complex,
    phasor_outputs,
    require_below_nyquist,
    turns,
)
from reference.trace import ROUNDING, Bare, Samples
from reference.windows import convolve, dot_roundings, finite_bound


@lru_cache(maxsize=64)
def _design(cycle: int, terms: int, harmonic: int) -> tuple[Complexes, float]:
    """The equivalent taps, and the rounding error for each unit of Σ|x|.

    A coefficient is log2(N) additions deep and at most Σ|x|; a dot product then weights them.
    """
    functions: Samples = np.ones((1, 1))
    while len(functions) < cycle:
        functions = np.block([[functions, functions], [functions, -functions]])
    sign_changes = np.count_nonzero(np.diff(functions), axis=1)
    kept = functions[sign_changes < terms]
    weights = kept @ turns(harmonic * np.arange(cycle), cycle) * math.sqrt(2) / cycle**2
    roundings = math.log2(cycle) + dot_roundings(terms)
    return weights @ kept, roundings * ROUNDING * float(np.abs(weights).sum())


def _evaluate(inputs: Traces, settings: Settings, sampling: Sampling) -> Traces:
    x, harmonic = inputs["x"], settings["harmonic"]
    taps, rounding = _design(sampling.samples_per_cycle, settings["terms"], harmonic)
    value = convolve_complex(x.value, taps)
    if isinstance(x, Bare):
        return BarePhasor.of(value).turned_back(harmonic, sampling).traces()
    inherited = finite_bound(x)
    own = convolve(np.abs(x.value) + inherited, np.full(len(taps), rounding))
    newest = Phasor(value, own + convolve(inherited, np.abs(taps)))
    return newest.turned_back(harmonic, sampling).traces()


def _check(settings: Settings, sampling: Sampling) -> list[Caution]:
    cycle, terms, harmonic = sampling.samples_per_cycle, settings["terms"], settings["harmonic"]
    if cycle.bit_count() != 1:
        raise BlockError(None, f"walsh needs a power of two of samples a cycle, not {cycle}")
    require_below_nyquist("harmonic", harmonic, sampling)
    if terms > cycle:
        raise BlockError("terms", f"a cycle of {cycle} samples has only {cycle} Walsh terms")
    if terms <= 2 * harmonic:
        raise BlockError(
            "terms",
            f"harmonic {harmonic} lies mainly in the Walsh orders {2 * harmonic - 1} and "
            f"{2 * harmonic}, so it needs at least {2 * harmonic + 1} terms, not {terms}",
        )
    return []


WALSH = Algorithm(
    "walsh",
    "Full-cycle phasor from Walsh coefficients, which take only additions.",
    SAMPLES,
    (
        HARMONIC,
        Setting(
            "terms",
            "How many Walsh functions, in sequency order.",
            "integer",
            default=lambda sampling: min(16, sampling.samples_per_cycle),
            minimum=1,
        ),
    ),
    phasor_outputs(),
    _evaluate,
    window=lambda settings, sampling: sampling.samples_per_cycle,
    check=_check,
    # Half of the terms have a complex weight, counted up to a power of two.
    multiplications=lambda settings, sampling: 2 ** (settings["terms"] - 1).bit_length() + 4,
)
