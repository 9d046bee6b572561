"""Mains hum, as a part of the least-squares fit.

The mains keeps neither its frequency nor its size, so each half second of each wire has its own
50 Hz, 60 Hz and third harmonics, whose phasors may move along a straight line. Beside a steady
signal of the same frequency, only the marker and the changes of the signal tell hum from gain and
lag. Solving for all at once leaves the rest in the uncertainty of each.
"""

import math

import numpy as np

from bench.scoring.alignment.measures import Measured
from reference import Samples

_HERTZ = np.array([50.0, 60.0, 150.0, 180.0])
_SHARES = np.array([1, 1, 0.5, 0.5])  # of the size expected
_PHASORS = len(_HERTZ)
_FIRST_SIZES = np.concatenate([_SHARES, _SHARES, _SHARES / 2, _SHARES / 2])
_OFF_NOMINAL = 0.003  # one standard deviation of the mains frequency
_STRETCH_SECONDS = 0.5
_LEAST_SIZE = 0.3  # codes


class Hum:
    """Of `wires` rows of `count` samples. `size` is the codes to expect before any is measured."""

    def __init__(self, wires: int, count: int, sample_rate: float, size: float) -> None:
        self._count = count
        self._stretches = max(math.ceil(count / sample_rate / _STRETCH_SECONDS), 1)
        length = max(math.ceil(count / self._stretches), 1)
        times = (np.arange(length) - (length - 1) / 2) / sample_rate
        angles = math.tau * _HERTZ[:, None] * times
        rows = np.empty((4, *angles.shape))  # steady cosines and sines, then those that move
        rows[0], rows[1] = np.cos(angles), np.sin(angles)
        rows[2:] = rows[:2] * (angles * _OFF_NOMINAL)
        self._rows = rows.reshape(-1, length)
        self._basis = np.ascontiguousarray(self._rows.T)
        self._expected = np.full((wires, self._stretches, len(self._rows)), size * _FIRST_SIZES)
        self._each = np.eye(len(self._rows))

    def weigh(self, weights: Samples) -> None:
        """The say of each sample, from now on."""
        self._normal = (self._split(weights)[:, :, None, :] * self._rows) @ self._basis

    def eliminate(self, weighted: Samples, variances: Samples) -> Samples:
        """What hum takes of the products of each wire's columns, of which the last is the residual.

        `weighted` is those columns times the weights.
        """
        prior = variances[:, None, None] / self._expected**2
        normal = self._normal + self._each * prior[..., None]
        shared = self._rows @ self._split(weighted).transpose(0, 2, 3, 1)
        self._inverse = np.linalg.inv(normal)
        self._response = self._inverse @ shared
        taken: Samples = (shared.swapaxes(2, 3) @ self._response).sum(axis=1)
        return taken

    def settle(self, changes: Samples) -> Samples:
        """The hum at each sample, once each wire's other terms have moved by `changes`."""
        moved = self._response[..., :-1] @ changes[:, None, :, None]
        self._terms = self._response[..., -1] - moved[..., 0]
        # A phasor that turns moves in proportion to its size.
        cosines, sines = self._terms[..., :_PHASORS], self._terms[..., _PHASORS : 2 * _PHASORS]
        sizes = np.hypot(cosines, sines) + _LEAST_SIZE
        self._expected[..., 2 * _PHASORS :] = np.concatenate([sizes, sizes], axis=2)
        hum: Samples = (self._terms @ self._rows).reshape(len(changes), -1)[:, : self._count]
        return hum

    def worst(self, covariances: Samples, variances: Samples) -> list[Measured]:
        """Each wire's rms where it is most surely large. `covariances` are of the other terms."""
        mean_products = self._rows @ self._basis / len(self._basis)
        rms = np.sqrt(np.abs((self._terms @ mean_products * self._terms).sum(axis=2)))
        others = self._response[..., :-1]
        covariance = self._inverse * variances[:, None, None, None]
        covariance += others @ covariances[:, None] @ others.swapaxes(2, 3)
        # Only the error in phase with the hum changes its size, which is half of it at most.
        doubt = np.sqrt(np.abs((covariance * mean_products).sum(axis=(2, 3))) / 2)
        return [
            Measured(float(rms[wire, stretch]), float(doubt[wire, stretch]))
            for wire, stretch in enumerate((rms - 2 * doubt).argmax(axis=1))
        ]

    def _split(self, rows: Samples) -> Samples:
        if self._stretches == 1:
            return rows[..., None, :]
        padded = np.zeros((*rows.shape[:-1], self._stretches * len(self._basis)))
        padded[..., : self._count] = rows
        return padded.reshape(*rows.shape[:-1], self._stretches, -1)
