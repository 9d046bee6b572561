"""Finding the timing marker, whatever its sign and whichever wire carries it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bench.scoring.alignment.measures import Mask
from reference import Samples

_MATCH = 0.7  # the share of a stretch's variance that the marker must explain
_SUBSAMPLES = 4
_SHIFTS = np.arange(_SUBSAMPLES)[::-1, None] / _SUBSAMPLES


@dataclass(frozen=True)
class Marker:
    """It starts at the fractional sample `anchor`, and on each wire `late` samples after that."""

    anchor: float
    late: Samples
    shown: Mask


def find_marker(
    captured: Samples,
    marker: Samples,
    step: float,
    earliest: int,
    generators: NDArray[np.intp],
    apart: float,
) -> Marker | None:
    """By then the clocks of two generators may have taken them `apart` samples from each other."""
    length = int(len(marker) / step) - 1
    searched = captured[:, earliest:]
    if searched.shape[1] < length:
        return None
    match = _match(searched, marker, step, length)
    best = int((match**2).sum(axis=0).argmax())
    reach = int(apart * _SUBSAMPLES)
    first = max(best - reach, 0)
    near = match[:, first : best + reach + 1] ** 2
    places = first + ((generators[:, None] == generators) @ near).argmax(axis=1)
    shown = match[np.arange(len(match)), places] > _MATCH
    if not shown.any():
        return None
    anchor = earliest + (best + 1) / _SUBSAMPLES - 1
    return Marker(anchor, shown * (places - best) / _SUBSAMPLES, shown)


def _match(searched: Samples, marker: Samples, step: float, length: int) -> Samples:
    """For each wire and each subsample, the share of what follows that the marker explains."""
    totals = np.zeros((2, len(searched), searched.shape[1] + 1))
    totals[0, :, 1:], totals[1, :, 1:] = searched, searched**2
    totals = totals.cumsum(axis=2)
    sums, squares = totals[..., length:] - totals[..., :-length]
    variance = np.maximum(squares - sums**2 / length, length)
    points = (np.arange(length) + _SHIFTS) * step
    templates = np.interp(points, np.arange(len(marker)), marker)
    templates -= templates.sum(axis=1, keepdims=True) / length
    products = np.array([[np.correlate(row, each) for each in templates] for row in searched])
    shares: Samples = products**2 / (variance[:, None] * (templates**2).sum(axis=1, keepdims=True))
    return shares.swapaxes(1, 2).reshape(len(searched), -1)
