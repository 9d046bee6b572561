"""Finding the timing marker, whatever its sign and whichever wire carries it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bench.scoring.alignment.measures import Mask
from reference import Samples

_MATCH = 0.7  # the share of a stretch's variance that the marker must explain
_SUBSAMPLES = 4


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
    places = np.array([first + near[generators == own].sum(axis=0).argmax() for own in generators])
    shown = match[np.arange(len(match)), places] > _MATCH
    if not shown.any():
        return None
    anchor = earliest + (best + 1) / _SUBSAMPLES - 1
    return Marker(anchor, shown * (places - best) / _SUBSAMPLES, shown)


def _match(searched: Samples, marker: Samples, step: float, length: int) -> Samples:
    """For each wire and each subsample, the share of what follows that the marker explains."""
    sums, squares = (
        np.cumsum(np.pad(power, ((0, 0), (1, 0))), axis=1) for power in (searched, searched**2)
    )
    sums, squares = (total[:, length:] - total[:, :-length] for total in (sums, squares))
    variance = np.maximum(squares - sums**2 / length, length)
    shares = []
    for subsample in reversed(range(_SUBSAMPLES)):
        points = (np.arange(length) + subsample / _SUBSAMPLES) * step
        template = np.interp(points, np.arange(len(marker)), marker)
        template -= template.mean()
        products = np.array([np.correlate(row, template) for row in searched])
        shares.append(products**2 / (variance * (template @ template)))
    return np.stack(shares, axis=2).reshape(len(searched), -1)
