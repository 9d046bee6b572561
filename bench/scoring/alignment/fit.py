"""Gauss-Newton on what each wire carries:

    captured[k] = gain * ideal(point) + offset + crosstalk . neighbours' ideal + hum
    point = marker + (k - anchor) * step * (1 + stretch) - lag

`stretch` is common to the wires of one generator.
"""

import math

import numpy as np
from numpy.typing import NDArray

from bench.planning.plan import Plan
from bench.scoring.alignment.hum import Hum
from bench.scoring.alignment.marker import Marker
from bench.scoring.alignment.measures import SIGMAS, Mask
from reference import Samples

GAIN, OFFSET, LAG, BELOW, ABOVE, STRETCH = range(6)
"""A wire's terms. BELOW and ABOVE are the crosstalk from the inputs on either side."""

_GROWTH = 6
_SETTLED = 0.3  # standard deviations
_LEAST_NOISE = 0.5  # codes; below this the error is the ADC's steps, which are not independent
_RIDGE = 1e-3 * np.eye(STRETCH)
_NEARBY = np.arange(-4, 5)[:, None]
_SEARCH_STEP = 0.2  # generator points, at the far end of the waveform
_SEARCH_TRIALS = 8192  # at most, on each side
_SEARCH_SAMPLES = 48  # of each kind: before a jump, after it, and evenly spread
# What to expect of a term that a case cannot show: a third of its limit, and no less than these.
_USUAL_CROSSTALK, _USUAL_CLOCK = 0.0015, 30e-6


def generators_of(plan: Plan) -> NDArray[np.intp]:
    """Each wire's generator, numbered from 0 among those in use."""
    used = [wire.generator for wire in plan.wires.values()]
    return np.array([sorted(set(used)).index(each) for each in used])


class Fit:
    """`terms[places[wire]]` are a wire's terms, as are `picks[wire] @ terms`, and `covariance` is
    that of all `terms`.

    Samples that are `railed` get no say. It is `settled` once a step has moved no lag or stretch
    by much, beside its uncertainty.
    """

    def __init__(
        self,
        captured: Samples,
        ideal: Samples,
        step: float,
        marker: int,
        found: Marker,
        railed: Mask,
        plan: Plan,
    ) -> None:
        self.captured, self.ideal, self.marker, self.found = captured, ideal, marker, found
        self._step, self.railed, self._noise_limit = step, railed, plan.limits.noise
        count, generators = len(ideal), generators_of(plan)
        own = np.arange(count * STRETCH).reshape(count, STRETCH)
        self.places = np.column_stack([own, own.size + generators])
        self._stretches = own.size + np.arange(generators.max() + 1)
        self.settled = False
        self.terms = np.zeros(own.size + len(self._stretches))
        self.terms[own[:, LAG]] = found.late * step
        self.picks = np.eye(len(self.terms))[self.places]
        self.variances = np.full(count, math.inf)
        self._held: Samples | float = 0.0  # the covariance of what `improve` must leave as it is
        self._elapsed = (np.arange(captured.shape[1]) - found.anchor) * step
        self._row_starts = np.arange(count)[:, None] * ideal.shape[1]

        rows = {wire.adc_input: row for row, wire in enumerate(plan.wires.values())}
        self.neighbours = np.array([[rows.get(n + side, -1) for side in (-1, 1)] for n in rows])
        self._has_neighbour = (self.neighbours >= 0)[..., None]
        self._crosstalk_prior = np.zeros(len(self.terms))
        self._crosstalk_prior[own[:, BELOW:]] = (
            max(plan.limits.crosstalk / 3, _USUAL_CROSSTALK) ** -2
        )
        self._prior = np.diag(self._crosstalk_prior)
        from_mean = np.eye(len(self._stretches)) - 1 / len(self._stretches)
        usual = max(plan.limits.generator_clock / 3, _USUAL_CLOCK)
        self._prior[own.size :, own.size :] = from_mean / usual**2
        # It only steadies what the data say nothing of: a lag within a sample, a clock within 1 %.
        damping = np.zeros(len(self.terms))
        damping[self.places] = [1e-6, 1e-9, step**-2, 0, 0, 1e4]
        self._damped = self._prior + np.diag(damping)
        self._timing = self.places[:, [LAG, STRETCH]]

    def term(self, which: int) -> Samples:
        """As a column, with a row for each wire."""
        column: Samples = self.terms[self.places[:, which, None]]
        return column

    def grow(self) -> None:
        length = (self.ideal.shape[1] - self.marker) / self._step
        reach = 0.0
        while True:
            self._improve_roughly(self.span(reach))
            if reach > self.marker / self._step:
                return
            reach = _GROWTH * (reach + length)

    def search(self, hold: bool) -> None:
        """Tries every stretch that the marker allows, above all on the samples beside a jump."""
        for _ in range(2):
            self._improve_roughly(self.span(0))
        span = self.span(math.inf)
        elapsed, points = self.elapsed(span), self.points(span)
        spread = np.linspace(0, len(elapsed) - 1, _SEARCH_SAMPLES).astype(np.int64)
        held = np.zeros(len(self.terms))
        for place in self._stretches:
            variance = float(self.covariance[place, place])
            reach = min((SIGMAS + 1) * math.sqrt(variance), 0.05)
            count = min(math.ceil(reach * self.marker / _SEARCH_STEP), _SEARCH_TRIALS)
            changes = np.linspace(-reach, reach, 2 * count + 1)
            wires = np.flatnonzero(self.places[:, STRETCH] == place)
            lags = self.places[wires, LAG]
            lag_per_change = self.covariance[lags, place] / variance  # keeps the marker where it is
            cost = changes**2 / variance
            for wire, lag in zip(wires, lag_per_change, strict=True):
                seen, ideal = self.captured[wire, span], self.ideal[wire]
                gain, offset = self.terms[self.places[wire, :LAG]]
                jumps = np.argsort(np.abs(np.diff(seen)))[-_SEARCH_SAMPLES:]
                chosen = np.unique(np.concatenate([jumps, jumps + 1, spread]))
                moved = points[wire, chosen] + np.outer(changes, elapsed[chosen] - lag)
                value = gain * np.interp(moved, np.arange(len(ideal)), ideal)
                cost += (((seen[chosen] - value - offset) / self._noise_limit) ** 2).sum(axis=1)
            best = float(changes[cost.argmin()])
            self.terms[place] += best
            self.terms[lags] += best * lag_per_change
            held[place] = variance if hold else 0.0
        self._held = np.diag(held)
        self._damped += 1e24 * (self._held > 0)

    def span(self, samples_before_marker: float) -> slice:
        step = self._step * (1 + float(self.term(STRETCH).sum()) / len(self.ideal))
        first = self.found.anchor - min(samples_before_marker, self.marker / step)
        last = self.found.anchor + (self.ideal.shape[1] - self.marker) / step
        return slice(max(math.ceil(first), 0), min(int(last), self.captured.shape[1]))

    def improve(self, columns: Samples, say: Samples | Mask, hum: Hum | None = None) -> None:
        """One step from where `columns` were taken, in which each sample has so much `say`."""
        weighted = columns * say[:, None, :]
        products: Samples = weighted @ columns.transpose(0, 2, 1)
        if hum:
            products -= hum.eliminate(weighted, np.minimum(self.variances, self._noise_limit**2))
        # What a wire's own terms cannot explain is its noise. A noisy or wrongly wired input then
        # has little say in the clock.
        pulls = products[:, :STRETCH, -1:]
        own = np.linalg.solve(products[:, :STRETCH, :STRETCH] + _RIDGE, pulls)
        unexplained = products[:, -1, -1] - (own * pulls).sum(axis=(1, 2))
        free = max(columns.shape[2] - (12 if hum else 4), 1)
        self.variances = np.maximum(unexplained / free, _LEAST_NOISE**2)

        placed = self.picks.transpose(0, 2, 1) @ (products[:, :-1] / self.variances[:, None, None])
        covariance = np.linalg.inv(self._damped + (placed[..., :-1] @ self.picks).sum(axis=0))
        pull = placed[..., -1].sum(axis=0) - self._prior @ self.terms
        change, lags = covariance @ pull, self.places[:, LAG]
        change[lags] = change[lags].clip(-self._step, self._step)
        self.terms += change
        small = change**2 <= _SETTLED**2 * np.abs(covariance.diagonal())
        self.settled = bool(small[self._timing].all())
        self.terms[self._stretches] = self.terms[self._stretches].clip(-0.05, 0.05)
        self.covariance = covariance + self._held
        self._hum = hum.settle(change[self.places]) if hum else 0.0

    def gain_deviations(self) -> Samples:
        """Crosstalk from a neighbour with the very same signal is an error of gain for this case,
        and no doubt about it."""
        rows = self.covariance[self.places[:, GAIN]]
        whole = self.covariance.diagonal()[self.places[:, GAIN]]
        deviations: Samples = np.sqrt(np.abs(whole - rows**2 @ self._crosstalk_prior))
        return deviations

    def residual(self, span: slice, columns: Samples) -> Samples:
        """What the last step left unexplained, from the `columns` taken after it."""
        residual: Samples = columns[:, -1] - self._hum
        if (railed := self.railed[:, span]).any():
            residual[railed & (residual * self.captured[:, span] < 0)] = 0
        return residual

    def roughness(self, span: slice) -> tuple[Samples, Samples]:
        """The largest first and second difference of the waveform near each sample."""
        nearest = np.rint(self.points(span)).astype(np.int64)
        slopes, bends = np.empty((2, *nearest.shape))
        for row, points, slope, bend in zip(self.ideal, nearest, slopes, bends, strict=True):
            nearby = row.take(points + _NEARBY, mode="clip")
            steps = nearby[1:] - nearby[:-1]
            np.abs(steps).max(axis=0, out=slope)
            np.abs(steps[1:] - steps[:-1]).max(axis=0, out=bend)
        return slopes, bends

    def elapsed(self, span: slice) -> Samples:
        return self._elapsed[span]

    def points(self, span: slice) -> Samples:
        return self.marker + self.elapsed(span) * (1 + self.term(STRETCH)) - self.term(LAG)

    def columns(self, span: slice, crosstalk: bool = True) -> Samples:
        """For each wire, how each of its terms moves each sample, and then the residual."""
        value, slope = self.look_up(self.points(span))
        captured = self.captured[:, span]
        if not self.term(GAIN).any():
            centred = value - value.sum(axis=1, keepdims=True) / value.shape[1]
            products = (centred * captured).sum(axis=1)
            self.terms[self.places[:, GAIN]] = products / (centred**2).sum(axis=1)
        own = self.terms[self.places[:, None, :STRETCH]]
        columns = np.zeros((len(value), STRETCH + 2, value.shape[1]))
        columns[:, GAIN], columns[:, OFFSET] = value, 1
        if crosstalk and len(value) > 1:
            columns[:, BELOW:STRETCH] = value[self.neighbours] * self._has_neighbour
        columns[:, -1:] = captured[:, None] - own @ columns[:, :STRETCH]  # LAG's is still zero
        slope *= own[..., GAIN]
        columns[:, LAG], columns[:, STRETCH] = -slope, slope * self.elapsed(span)
        return columns

    def look_up(self, points: Samples) -> tuple[Samples, Samples]:
        """Each wire's ideal value and slope, at its own `points` or at the same for all."""
        points = points.clip(0.0, self.ideal.shape[1] - 1.001)
        before = points.astype(np.int64)
        flat, index = self.ideal.ravel(), before + self._row_starts
        low = flat.take(index)
        slope = flat[1:].take(index) - low
        return low + slope * (points - before), slope

    def _improve_roughly(self, span: slice) -> None:
        """With neither hum nor crosstalk."""
        self.improve(self.columns(span, crosstalk=False), ~self.railed[:, span])
