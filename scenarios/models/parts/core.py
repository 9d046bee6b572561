"""A saturating iron core behind a resistance and an inductance."""

from array import array
from bisect import bisect

import numpy as np

from scenarios.models.parts.stimulus import F

Curve = tuple[F, F]
"""The rising fluxes and currents of its corners. The piece at each end goes on for ever."""


def both_ways(positive: Curve, negative: Curve) -> Curve:
    """A whole curve from the sizes in its two halves, each of which starts at (0, 0)."""
    fluxes, currents = (
        np.concatenate((-down[:0:-1], up)) for up, down in zip(positive, negative, strict=True)
    )
    return fluxes, currents


def excite(drive: F, step: float, curve: Curve, resistance: float, inductance: float = 0.0) -> F:
    """The flux λ at each step of λ + L·i + R·∫i dt = drive, where i = curve(λ).

    The rule is the second-order backward difference, which does not ring in hard saturation. On
    straight pieces its implicit equation is solved by a look-up.
    """
    fluxes, currents = curve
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


def follow(x: F, xs: F, ys: F) -> F:
    """Straight pieces through the points, of which those at the ends go on."""
    first, last = (float((ys[n + 1] - ys[n]) / (xs[n + 1] - xs[n])) for n in (0, -2))
    beyond: F = first * np.minimum(x - xs[0], 0.0) + last * np.maximum(x - xs[-1], 0.0)
    return np.interp(x, xs, ys) + beyond
