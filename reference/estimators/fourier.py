"""Fourier phasors: (√2/L)·Σ x[m]·e^(−jhθm) over the last L samples."""

import math

import numpy as np

from reference.algorithm import Algorithm, Caution, Sampling, Settings, Traces
from reference.estimators.parts.limits import require_multiple
from reference.estimators.parts.phasor import (
    HARMONIC,
    SAMPLES,
    Phasor,
    backward_turns,
    check_harmonic,
    convolve_complex,
    cycle_of_turns,
    phasor_outputs,
    remove_decay,
)
from reference.trace import ROUNDING, Trace
from reference.windows import difference, finite_bound, moving_max, moving_sum

_TERM_ROUNDINGS = 7
"""In one term: 2√2 for the table, 2 for the scale and 2 for the products."""


def sliding_sum(x: Trace, length: int, harmonic: int, sampling: Sampling) -> Phasor:
    """The bound is that of running totals which start afresh every L samples.

    The j-th total is at most j terms, and each is rounded once: (L + 1)/2 roundings of the
    largest possible sum, and 2 more to join the totals. They reach back two windows.
    """
    scale = math.sqrt(2) / length
    taps = scale * cycle_of_turns(harmonic, sampling.samples_per_cycle)[:length]
    value = convolve_complex(x.value, taps) * backward_turns(len(x.value), harmonic, sampling)
    inherited = finite_bound(x)
    largest_sum = math.sqrt(2) * moving_max(np.abs(x.value) + inherited, 2 * length)
    roundings = (length + 1) / 2 + 2 + _TERM_ROUNDINGS
    return Phasor(value, scale * moving_sum(inherited, length) + roundings * ROUNDING * largest_sum)


def _full_cycle(inputs: Traces, settings: Settings, sampling: Sampling) -> Traces:
    length = sampling.samples_per_cycle
    return sliding_sum(inputs["x"], length, settings["harmonic"], sampling).traces()


def _half_cycle(inputs: Traces, settings: Settings, sampling: Sampling) -> Traces:
    length = sampling.samples_per_cycle // 2
    return sliding_sum(inputs["x"], length, settings["harmonic"], sampling).traces()


def _dc_compensated(inputs: Traces, settings: Settings, sampling: Sampling) -> Traces:
    x, harmonic, cycle = inputs["x"], settings["harmonic"], sampling.samples_per_cycle
    step, scale = difference(x, cycle), math.sqrt(2) / cycle
    inherited = finite_bound(step)
    change = Phasor(
        scale * step.value * backward_turns(len(x.value), harmonic, sampling),
        scale * (inherited + _TERM_ROUNDINGS * ROUNDING * (np.abs(step.value) + inherited)),
    )
    estimate = sliding_sum(x, cycle, harmonic, sampling)
    return remove_decay(estimate, change, harmonic, sampling).traces()


def _check_half(settings: Settings, sampling: Sampling) -> list[Caution]:
    return check_harmonic(settings, sampling) + require_multiple(
        2, "the window is half a cycle", sampling
    )


FOURIER_FULL = Algorithm(
    "fourier_full",
    "Full-cycle Fourier phasor. Rejects constant DC and every other harmonic.",
    SAMPLES,
    (HARMONIC,),
    phasor_outputs(),
    _full_cycle,
    window=lambda settings, sampling: sampling.samples_per_cycle,
    check=check_harmonic,
    multiplications=lambda settings, sampling: 3,
)

FOURIER_HALF = Algorithm(
    "fourier_half",
    "Half-cycle Fourier phasor. Twice as fast, but lets DC and even harmonics through.",
    SAMPLES,
    (HARMONIC,),
    phasor_outputs(),
    _half_cycle,
    window=lambda settings, sampling: sampling.samples_per_cycle // 2,
    check=_check_half,
    multiplications=lambda settings, sampling: 3,
)

FOURIER_DC_COMPENSATED = Algorithm(
    "fourier_dc_compensated",
    "Full-cycle Fourier phasor with one decaying DC removed, from two more samples.",
    SAMPLES,
    (HARMONIC,),
    phasor_outputs(),
    _dc_compensated,
    window=lambda settings, sampling: sampling.samples_per_cycle + 2,
    check=check_harmonic,
    multiplications=lambda settings, sampling: 24,
)

FOURIER = (FOURIER_FULL, FOURIER_HALF, FOURIER_DC_COMPENSATED)
