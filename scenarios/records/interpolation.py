"""Values between samples: band-limited for even samples, cubic for uneven ones."""

import math
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from scenarios.records.core.record import Samples

# Kaiser windows for 80 dB. Both kernels pass up to 0.32 of the lower rate. The short one goes
# through the samples; the long one stops from half the new rate.
_BETA = 8.0
_INTERPOLATING = (0.5, 8)  # cutoff as a share of the rate, and half-length in samples
_DECIMATING = (0.41, 14)
_DENSE = 8  # at this many points a sample, a cubic between them is as good as the kernel
_BLOCK = 1 << 15


def reach(band: float) -> int:
    """How many samples either side of a position `interpolate` reads."""
    kernels, stride = _kernels(band)
    return len(kernels[0]) // 2 + 3 * stride + 1


def interpolate(values: Samples, positions: Samples, band: float = 1.0) -> Samples:
    """`values` at fractional indices, each at least `reach(band)` from both ends.

    With `band` below 1, what a sample rate of that share of the present one cannot hold is
    removed. The kernel gives a dense grid that is tied to the samples, and a cubic the rest.
    """
    kernels, stride = _kernels(band)
    windows = sliding_window_view(values, kernels.shape[1])
    half = kernels.shape[1] // 2
    result = np.empty(len(positions))
    for start in range(0, len(positions), _BLOCK):
        block = positions[start : start + _BLOCK]
        first = (math.floor(block.min() / stride) - 1) * stride
        rows = windows[first - half : math.floor(block.max()) + 2 * stride + 1 - half : stride]
        dense = np.einsum("ij,kj->ik", rows, kernels).ravel()
        result[start : start + _BLOCK] = _cubic(dense, (block - first) * (len(kernels) / stride))
    return result


@lru_cache(maxsize=16)
def _kernels(band: float) -> tuple[Samples, int]:
    """A kernel for each dense point of one sample, and the samples between dense points."""
    cutoff, half_length = _INTERPOLATING if band >= 1 else _DECIMATING
    phases = math.ceil(_DENSE * band)
    half = math.ceil(half_length / band)
    distance = (np.arange(-half, half + 1) - np.arange(phases)[:, None] / phases) * band
    inside = np.maximum(1 - (distance / half_length) ** 2, 0)
    kernels = np.sinc(2 * cutoff * distance) * np.i0(_BETA * np.sqrt(inside)) * (inside > 0)
    return kernels / kernels.sum(axis=1, keepdims=True), max(1, math.floor(1 / (_DENSE * band)))


def _cubic(values: Samples, positions: Samples) -> Samples:
    index = np.clip(positions.astype(np.intp), 1, len(values) - 3)
    u = positions - index
    a, b, c, d = values[index - 1], values[index], values[index + 1], values[index + 2]
    second, third = (a + c) / 2 - b, (d - a) / 6 + (b - c) / 2
    return b + u * ((c - a) / 2 - third + u * (second + u * third))


def interpolate_uneven(times: Samples, values: Samples, wanted: Samples) -> Samples:
    """A cubic Hermite curve through samples at any spacing."""
    steps = np.diff(times)
    slopes = np.gradient(values, times, edge_order=min(2, len(steps)))  # type: ignore[call-overload]
    # A jump within one very short step must not throw the long step beside it off.
    lopsided = 1 + np.flatnonzero(np.abs(np.log(steps[1:] / steps[:-1])) > math.log(10))
    slopes[lopsided] = (values[lopsided + 1] - values[lopsided - 1]) / (
        times[lopsided + 1] - times[lopsided - 1]
    )
    index = np.clip(np.searchsorted(times, wanted, side="right") - 1, 0, len(steps) - 1)
    u = (wanted - times[index]) / steps[index]
    rise = values[index + 1] - values[index]
    early, late = slopes[index] * steps[index] - rise, slopes[index + 1] * steps[index] - rise
    curve: Samples = values[index] + u * rise + u * (1 - u) * ((1 - u) * early - u * late)
    return curve
