"""The front end's known filter, applied to a waveform that is straight between its points."""

import math
from functools import cache

import numpy as np

from reference import Samples


def filtered(rows: Samples, rate: float, cutoff: float | None, order: int) -> Samples:
    """Rows that start at rest, as they are after an analog Butterworth low-pass filter."""
    if cutoff is None:
        return rows
    kernel = _kernel(cutoff / rate, order)
    result = np.empty_like(rows)
    for row, out in zip(rows, result, strict=True):
        out[:] = np.convolve(row, kernel)[: len(row)]
    return result


def group_delay(cutoff: float | None, order: int) -> float:
    """In seconds, well below the cutoff."""
    return 0.0 if cutoff is None else 1 / (math.tau * cutoff * math.sin(math.pi / (2 * order)))


@cache
def _kernel(cycles_per_point: float, order: int) -> Samples:
    """The response to a triangle one point either side: a second difference of ramp responses."""
    angles = np.pi * (2 * np.arange(order) + order + 1) / (2 * order)
    poles = math.tau * cycles_per_point * np.exp(1j * angles)
    gaps = poles[:, None] - poles + np.eye(order)
    residues = np.prod(-poles) / gaps.prod(axis=1)
    time = np.arange(math.ceil(16 / -poles.real.max()) + 3)
    ramp = time + (np.expm1(np.outer(time, poles)) @ (residues / poles**2)).real
    return np.diff(np.concatenate([[0.0], ramp]), 2)
