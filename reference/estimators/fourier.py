"""Fourier phasors: (√2/L)·Σ x[m]·e^(−jhθm) over the last L samples."""

import math
from collections.abc import Sequence

import numpy as np

from reference.algorithm import Algorithm, Caution, Sampling, Settings, Traces
from reference.estimators.parts.limits import require_multiple
from reference.estimators.parts.phasor import (
    HARMONIC,
    SAMPLES,
    BarePhasor,
    Phasor,
    backward_turns,
    check_harmonic,
    convolve_complex,
    cycle_of_turns,
    phasor_outputs,
    remove_decay,
)
from reference.trace import ROUNDING, Bare, Trace
from reference.windows import difference, finite_bound, moving_max, moving_sum

_TERM_ROUNDINGS = 7
"""In one term: 2√2 for the table, 2 for the scale and 2 for the products."""


def sliding_sum(x: Trace, length: int, harmonic: int, sampling: Sampling) -> Phasor:
    return sliding_sums(x, length, [harmonic], sampling)[0]


def sliding_sums(
    x: Trace, length: int, harmonics: Sequence[int], sampling: Sampling
) -> list[Phasor]:
    """The bound, alike for every harmonic, is that of totals which start afresh every L samples.

    The j-th total is at most j terms, and each is rounded once: (L + 1)/2 roundings of the
    largest possible sum, and 2 more to join the totals. They reach back two windows.
    """
    scale, cycle = math.sqrt(2) / length, sampling.samples_per_cycle
    values = [
        convolve_complex(x.value, scale * cycle_of_turns(harmonic, cycle)[:length])
        * backward_turns(len(x.value), harmonic, sampling)
        for harmonic in harmonics
    ]
    if isinstance(x, Bare):
        return [BarePhasor.of(value) for value in values]
    inherited = finite_bound(x)
    largest_sum = math.sqrt(2) * moving_max(np.abs(x.value) + inherited, 2 * length)
    roundings = (length + 1) / 2 + 2 + _TERM_ROUNDINGS
    radius = scale * moving_sum(inherited, length) + roundings * ROUNDING * largest_sum
    return [Phasor(value, radius) for value in values]


def _full_cycle(inputs: Traces, settings: Settings, sampling: Sampling) -> Traces:
    length = sampling.samples_per_cycle
    return sliding_sum(inputs["x"], length, settings["harmonic"], sampling).traces()


def _half_cycle(inputs: Traces, settings: Settings, sampling: Sampling) -> Traces:
    length = sampling.samples_per_cycle // 2
    return sliding_sum(inputs["x"], length, settings["harmonic"], sampling).traces()


def _dc_compensated(inputs: Traces, settings: Settings, sampling: Sampling) -> Traces:
    x, harmonic, cycle = inputs["x"], settings["harmonic"], sampling.samples_per_cycle
    step, scale = difference(x, cycle), math.sqrt(2) / cycle
    value = scale * step.value * backward_turns(len(x.value), harmonic, sampling)
    if isinstance(x, Bare):
        change: Phasor = BarePhasor.of(value)
    else:
        inherited = finite_bound(step)
        rounding = _TERM_ROUNDINGS * ROUNDING * (np.abs(step.value) + inherited)
        change = Phasor(value, scale * (inherited + rounding))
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
