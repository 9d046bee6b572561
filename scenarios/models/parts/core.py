"""A saturating iron core behind a resistance and an inductance."""

from array import array
from bisect import bisect

import numpy as np

from scenarios.models.parts.stimulus import F


def excite(
    drive: F, step: float, curve: tuple[F, F], resistance: float, inductance: float = 0.0
) -> F:
    """The flux λ at each step of λ + L·i + R·∫i dt = drive, where i = curve(λ).

    `curve` is the rising fluxes and currents of its corners from (0, 0). It is odd, and its last
    piece goes on for ever. The rule is the second-order backward difference, which does not ring
    in hard saturation. On straight pieces its implicit equation is solved by a look-up.
    """
    fluxes, currents = (np.concatenate((-half[:0:-1], half[1:])) for half in curve)
    weight = 2 / 3 * step * resistance
    corners = fluxes + (inductance + weight) * currents
    gains = np.diff(currents) / np.diff(corners)
    offsets = currents[:-1] - gains * corners[:-1]
    inner = corners[1:-1].tolist()
    pieces = list(zip((weight * gains).tolist(), (weight * offsets).tolist(), strict=True))

    known = array("d")
    lost = before = 0.0
    for value in drive.data:
        expected = lost + (lost - before) / 3
        rest = value - expected
        gain, offset = pieces[bisect(inner, rest)]
        before, lost = lost, expected + gain * rest + offset
        known.append(rest)
    return follow(np.frombuffer(known), corners, fluxes)


def current_of(flux: F, curve: tuple[F, F]) -> F:
    return np.copysign(follow(np.abs(flux), *curve), flux)


def follow(x: F, xs: F, ys: F) -> F:
    """Straight pieces through the points, with the slope of the last beyond either end."""
    slope = float((ys[-1] - ys[-2]) / (xs[-1] - xs[-2]))
    beyond: F = x - np.clip(x, xs[0], xs[-1])
    return np.interp(x, xs, ys) + slope * beyond
