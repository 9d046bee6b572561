"""Samples that stand out from the noise, and which of them are mere spikes."""

import numpy as np

from bench.benchfile.limits import Limits
from bench.scoring.alignment.measures import Mask
from reference import Samples

_OVER_LIMIT, _OVER_SPREAD = 3, 4
_MEDIAN_OF_NORMAL = 0.6745  # of its size, in standard deviations


def outliers(residual: Samples, leeway: Samples, limits: Limits) -> Mask:
    """A wire that is noisy throughout has none: they must stand out from its own noise too."""
    size = np.abs(residual)
    middle = size.shape[1] // 2
    spread = np.partition(size, middle, axis=1)[:, middle, None] / _MEDIAN_OF_NORMAL
    found: Mask = size > np.maximum(_OVER_LIMIT * limits.noise, _OVER_SPREAD * spread) + leeway
    return found


def spikes(residual: Samples, leeway: Samples, limits: Limits) -> Mask:
    """Two may meet by chance. Three outliers in a row, or a large one, are a loose wire."""
    found = outliers(residual, leeway, limits)
    threes = found[:, :-2] & found[:, 1:-1] & found[:, 2:]
    for shift in range(3):
        found[:, shift : shift + threes.shape[1]] &= ~threes
    return found & (np.abs(residual) <= limits.spike_size + leeway)
