"""Samples that stand out from the noise, and which of them are mere spikes."""

import numpy as np

from bench.benchfile.limits import Limits
from bench.scoring.alignment.measures import Mask
from reference import Samples

_OVER_LIMIT, _OVER_SPREAD = 3, 4
_LEAST_CALM = 64  # samples; the rms of fewer scatters too far
_MEDIAN_OF_NORMAL = 0.6745  # of its size, in standard deviations


def calmest(leeway: Samples, noise_limit: float) -> Mask:
    """The samples of one wire that show its noise, since an error of timing hardly moves them."""
    least = min(max(len(leeway) // 5, _LEAST_CALM), len(leeway) - 1)
    calm: Mask = leeway <= noise_limit
    if np.count_nonzero(calm) <= least:
        calm = leeway <= np.partition(leeway, least)[least]
    return calm


def outliers(residual: Samples, leeway: Samples, limits: Limits) -> Mask:
    """A wire that is noisy throughout has none: they must stand out from its own noise too."""
    size = np.abs(residual)
    found: Mask = size > _OVER_LIMIT * limits.noise + leeway
    for row in np.flatnonzero(found.any(axis=1)) if found.any() else ():
        calm = size[row, calmest(leeway[row], limits.noise)]
        spread = np.partition(calm, len(calm) // 2)[len(calm) // 2] / _MEDIAN_OF_NORMAL
        found[row] &= size[row] > _OVER_SPREAD * spread + leeway[row]
    return found


def spikes(residual: Samples, leeway: Samples, limits: Limits) -> Mask:
    """Two may meet by chance. Three outliers in a row, or a large one, are a loose wire."""
    found = outliers(residual, leeway, limits)
    if not found.any():
        return found
    threes = found[:, :-2] & found[:, 1:-1] & found[:, 2:]
    for shift in range(3):
        found[:, shift : shift + threes.shape[1]] &= ~threes
    return found & (np.abs(residual) <= limits.spike_size + leeway)
