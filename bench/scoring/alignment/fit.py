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
_NEARBY = np.arange(-4, 5)[:, None]
_SEARCH_STEP = 0.2  # generator points, at the far end of the waveform
_SEARCH_TRIALS = 8192  # at most, on each side
_SEARCH_SAMPLES = 48  # of each kind: before a jump, after it, and evenly spread
# What to expect of a term that a case cannot show: a third of its limit, and no less than these.
_USUAL_CROSSTALK, _USUAL_CLOCK = 0.0015, 30e-6


def generators_of(plan: Plan) -> NDArray[np.intp]:
    """Each wire's generator, numbered from 0 among those in use."""
    used = [wire.generator for wire in plan.wires.values()]
    return np.searchsorted(sorted(set(used)), used)


class Fit:
    """`terms[places[wire]]` are a wire's terms, and `covariance` is that of all `terms`.

    Samples that are `railed` have no say. It is `settled` once a step has moved no lag or stretch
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
        self._step, self._railed, self._noise_limit = step, railed, plan.limits.noise
        count, generators = len(ideal), generators_of(plan)
        own = np.arange(count * STRETCH).reshape(count, STRETCH)
        self.places = np.column_stack([own, own.size + generators])
        self._stretches = own.size + np.arange(generators.max() + 1)
        self.settled = False
        self.terms = np.zeros(own.size + len(self._stretches))
        self.terms[own[:, LAG]] = found.late * step
        self.variances = np.full(count, math.inf)
        self._held = np.zeros(len(self.terms))  # the variance of what `improve` must leave as it is
        self._row_starts = np.arange(count)[:, None] * ideal.shape[1]

        rows = {wire.adc_input: row for row, wire in enumerate(plan.wires.values())}
        self.neighbours = np.array([[rows.get(n + side, -1) for side in (-1, 1)] for n in rows])
        self._crosstalk_prior = np.zeros(len(self.terms))
        self._crosstalk_prior[own[:, BELOW:]] = (
            max(plan.limits.crosstalk / 3, _USUAL_CROSSTALK) ** -2
        )
        self._prior = np.diag(self._crosstalk_prior)
        from_mean = np.eye(len(self._stretches)) - 1 / len(self._stretches)
        usual = max(plan.limits.generator_clock / 3, _USUAL_CLOCK)
        self._prior[own.size :, own.size :] = from_mean / usual**2
        # It only steadies what the data say nothing of: a lag within a sample, a clock within 1 %.
        self._damping = np.zeros(len(self.terms))
        self._damping[self.places] = [1e-6, 1e-9, step**-2, 0, 0, 1e4]

    def term(self, which: int) -> Samples:
        """As a column, with a row for each wire."""
        column: Samples = self.terms[self.places[:, which, None]]
        return column

    def grow(self) -> None:
        length = (self.ideal.shape[1] - self.marker) / self._step
        reach = 0.0
        while True:
            self.improve(self.span(reach))
            if reach > self.marker / self._step:
                return
            reach = _GROWTH * (reach + length)

    def search(self, hold: bool) -> None:
        """Tries every stretch that the marker allows, above all on the samples beside a jump."""
        for _ in range(2):
            self.improve(self.span(0))
        span = self.span(math.inf)
        elapsed, points = self.elapsed(span), self.points(span)
        spread = np.linspace(0, len(elapsed) - 1, _SEARCH_SAMPLES).astype(np.int64)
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
            self._held[place] = variance if hold else 0.0

    def span(self, samples_before_marker: float) -> slice:
        step = self._step * (1 + float(self.term(STRETCH).mean()))
        first = self.found.anchor - min(samples_before_marker, self.marker / step)
        last = self.found.anchor + (self.ideal.shape[1] - self.marker) / step
        return slice(max(math.ceil(first), 0), min(int(last), self.captured.shape[1]))

    def improve(self, span: slice, weights: Samples | float = 1.0, hum: Hum | None = None) -> None:
        """One step. Without `hum` it is a rough one, which leaves out crosstalk too."""
        columns = self._columns(span, crosstalk=hum is not None)
        say = np.where(self._railed[:, span], 0.0, weights)
        weighted = columns * say[:, None, :]
        products: Samples = weighted @ columns.transpose(0, 2, 1)
        if hum:
            expected = np.minimum(self.variances, self._noise_limit**2)
            products -= hum.eliminate(weighted, say, expected)
        # What a wire's own terms cannot explain is its noise. A noisy or wrongly wired input then
        # has little say in the clock.
        pulls = products[:, :STRETCH, -1:]
        own = np.linalg.solve(products[:, :STRETCH, :STRETCH] + 1e-3 * np.eye(STRETCH), pulls)
        unexplained = products[:, -1, -1] - (own * pulls).sum(axis=(1, 2))
        free = max(columns.shape[2] - (12 if hum else 4), 1)
        self.variances = np.maximum(unexplained / free, _LEAST_NOISE**2)

        normal = self._prior + np.diag(self._damping + 1e24 * (self._held > 0))
        pull = -self._prior @ self.terms
        for places, each, variance in zip(self.places, products, self.variances, strict=True):
            normal[places[:, None], places] += each[:-1, :-1] / variance
            pull[places] += each[:-1, -1] / variance
        covariance = np.linalg.inv(normal)
        change, lags = covariance @ pull, self.places[:, LAG]
        change[lags] = np.clip(change[lags], -self._step, self._step)
        self.terms += change
        timing = self.places[:, [LAG, STRETCH]]
        deviations = np.sqrt(np.abs(np.diag(covariance)))
        self.settled = bool((np.abs(change) <= _SETTLED * deviations)[timing].all())
        self.terms[self._stretches] = np.clip(self.terms[self._stretches], -0.05, 0.05)
        self.covariance = covariance + np.diag(self._held)
        self._hum = hum.settle(change[self.places]) if hum else 0.0

    def gain_deviations(self) -> Samples:
        """Crosstalk from a neighbour with the very same signal is an error of gain for this case,
        and no doubt about it."""
        rows = self.covariance[self.places[:, GAIN]]
        whole = np.diag(self.covariance)[self.places[:, GAIN]]
        deviations: Samples = np.sqrt(np.abs(whole - rows**2 @ self._crosstalk_prior))
        return deviations

    def residual(self, span: slice) -> tuple[Samples, Samples]:
        """The intended waveform, and what the last step left unexplained."""
        value, _ = self._look_up(span)
        residual = self._less_wires(span, value, self._beside(value)) - self._hum
        residual[self._railed[:, span] & (residual * self.captured[:, span] < 0)] = 0
        return value, residual

    def roughness(self, span: slice) -> tuple[Samples, Samples]:
        """The largest first and second difference of the waveform near each sample."""
        slopes, bends = [], []
        for row, points in zip(self.ideal, self.points(span), strict=True):
            index = np.rint(points).astype(np.int64) + _NEARBY
            steps = np.diff(np.take(row, index, mode="clip"), axis=0)
            slopes.append(np.abs(steps).max(axis=0))
            bends.append(np.abs(np.diff(steps, axis=0)).max(axis=0))
        return np.array(slopes), np.array(bends)

    def elapsed(self, span: slice) -> Samples:
        return (np.arange(span.start, span.stop) - self.found.anchor) * self._step

    def points(self, span: slice) -> Samples:
        return self.marker + self.elapsed(span) * (1 + self.term(STRETCH)) - self.term(LAG)

    def _columns(self, span: slice, crosstalk: bool) -> Samples:
        """For each wire, how each of its terms moves each sample, and then the residual."""
        value, slope = self._look_up(span)
        if not self.term(GAIN).any():
            centred = value - value.mean(axis=1, keepdims=True)
            products = (centred * self.captured[:, span]).sum(axis=1)
            self.terms[self.places[:, GAIN]] = products / (centred**2).sum(axis=1)
        slope *= self.term(GAIN)
        columns = np.zeros((len(value), STRETCH + 2, value.shape[1]))
        columns[:, GAIN], columns[:, OFFSET], columns[:, LAG] = value, 1, -slope
        if crosstalk:
            columns[:, BELOW:STRETCH] = self._beside(value)
        columns[:, STRETCH] = slope * self.elapsed(span)
        columns[:, -1] = self._less_wires(span, value, columns[:, BELOW:STRETCH])
        return columns

    def _beside(self, value: Samples) -> Samples:
        beside: Samples = value[self.neighbours] * (self.neighbours >= 0)[..., None]
        return beside

    def _less_wires(self, span: slice, value: Samples, beside: Samples) -> Samples:
        leaked = self.term(BELOW) * beside[:, 0] + self.term(ABOVE) * beside[:, 1]
        return self.captured[:, span] - self.term(GAIN) * value - self.term(OFFSET) - leaked

    def _look_up(self, span: slice) -> tuple[Samples, Samples]:
        points = np.clip(self.points(span), 0, self.ideal.shape[1] - 1.001)
        before = points.astype(np.int64)
        flat = self.ideal.ravel()
        low = flat[before + self._row_starts]
        slope = flat[before + self._row_starts + 1] - low
        return low + slope * (points - before), slope
