"""Sliding windows. Each ends at the newest sample, and samples before the first are zero."""

import math
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from reference.trace import ROUNDING, Bare, Samples, Trace

UNDERFLOW = 1e-15
"""Covers what float32 loses near zero, where the square of 1e-19 already vanishes."""

T = TypeVar("T", bound=np.generic)

_ANY_FLOAT32 = 1e39
_MEANINGLESS = 1e24


def finite_bound(trace: Trace) -> Samples:
    """The trace's bound, with infinity as a number past float32's range: zero times it is zero."""
    return np.minimum(trace.bound, _ANY_FLOAT32)


def bounded(value: Samples, bound: Samples) -> Trace:
    """The trace for a bound that was worked out from `finite_bound`. Exact zeros stay exact."""
    return Trace.within(value, widened(bound))


def widened(bound: Samples) -> Samples:
    result = bound + UNDERFLOW
    result[bound == 0] = 0
    result[bound > _MEANINGLESS] = np.inf
    return result


def delay(samples: NDArray[T], lag: int) -> NDArray[T]:
    """samples[k − lag]."""
    result = np.zeros(samples.shape, samples.dtype)
    result[lag:] = samples[: max(len(samples) - lag, 0)]
    return result


def delayed(trace: Trace, lag: int) -> Trace:
    value = delay(trace.value, lag)
    if trace.low is trace.value is trace.high:
        return type(trace)(value, value, value)
    return Trace(value, delay(trace.low, lag), delay(trace.high, lag))


def convolve(samples: Samples, taps: Samples) -> Samples:
    """Σ taps[i]·samples[k − i]."""
    if not len(samples):
        return samples
    return np.convolve(samples, taps)[: len(samples)].astype(np.float64, copy=False)


def moving_sum(samples: Samples, length: int) -> Samples:
    return convolve(samples, np.ones(length))


def window_sum(samples: Samples, length: int) -> Samples:
    """As `moving_sum`, in a time that does not grow with the length.

    Each window is the tail of one row of `length` samples and the head of the next. Nothing is
    subtracted, so a large sample leaves no trace once it has left.
    """
    rows = np.zeros((len(samples) // length + 2, length))
    rows.ravel()[length : length + len(samples)] = samples
    sums = np.cumsum(rows[1:], axis=1)
    sums[:, :-1] += np.cumsum(rows[:-1, :0:-1], axis=1)[:, ::-1]
    return sums.ravel()[: len(samples)]


def moving_max(samples: NDArray[T], length: int) -> NDArray[T]:
    """The largest of the last `length` samples, in log2(length) passes."""
    result = np.concatenate([np.zeros(length - 1, samples.dtype), samples])
    covered = 1
    while covered < length:
        step = min(covered, length - covered)
        result = np.maximum(result[step:], result[:-step])
        covered += step
    return result


def moving_min(samples: Samples, length: int) -> Samples:
    return -moving_max(-samples, length)


def dot_roundings(length: int) -> int:
    """The most roundings that one term of a dot product meets, summed in fours.

    One for the coefficient, one for the product, and the additions on its way to the total. It
    holds for four interleaved sums, and for one sum that takes four products at a time.
    """
    return 2 + min(length - 1, math.ceil(length / 4) + 2)


def fir_bound(x: Trace, sizes: Samples, tap_error: Samples | float = 0.0) -> Samples:
    """The error of a float32 FIR whose taps have these magnitudes, for `bounded`.

    `tap_error` is how far the firmware's taps may be off, beyond being rounded once.
    """
    inherited = finite_bound(x)
    relative = dot_roundings(len(sizes)) * ROUNDING
    own = convolve(np.abs(x.value) + inherited, relative * sizes + tap_error)
    return own + convolve(inherited, sizes)


def fir(x: Trace, taps: Samples, tap_error: Samples | float = 0.0) -> Trace:
    """Σ taps[i]·x[k − i], with the error of the firmware's `rb_dot`."""
    value = convolve(x.value, taps)
    if isinstance(x, Bare):
        return Bare.of(value)
    return bounded(value, fir_bound(x, np.abs(taps), tap_error))


def difference(x: Trace, lag: int) -> Trace:
    """x[k] − x[k − lag]: one rounding."""
    value = x.value - delay(x.value, lag)
    if isinstance(x, Bare):
        return Bare.of(value)
    inherited = finite_bound(x)
    inherited = inherited + delay(inherited, lag)
    return bounded(value, inherited + ROUNDING * (np.abs(value) + inherited))


def absolute(x: Trace) -> Trace:
    value = np.abs(x.value)
    if isinstance(x, Bare):
        return Bare.of(value)
    low = np.maximum(np.maximum(x.low, -x.high), 0.0)
    return Trace(value, low, np.maximum(x.high, -x.low))
