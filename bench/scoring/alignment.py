"""Where the played waveform lies in a capture: trigger delay, clock ratio, and each wire's errors.

The marker fixes the time without regard to sign or wiring. From there a least-squares fit grows
back over the whole waveform, so that a clock error can never slip it by a cycle. A step that lies
beyond a long flat stretch has no slope to lead the fit to it, and is searched for instead.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bench.planning.plan import Plan
from bench.planning.waveform import Waveform
from bench.scoring.anti_alias import filtered, group_delay
from reference import Samples

SIGMAS = 5
"""A measurement is taken to lie within this many standard deviations of the truth."""

WORST_OVER_RMS = 4
"""One sample's limit over the noise limit: eight standard deviations of half the noise allowed."""

_MATCH = 0.7  # the share of a stretch's variance that the marker must explain
_SUBSAMPLES = 4
_GROWTH = 6
_LEAST_NOISE = 0.5  # codes; below this the error is the ADC's steps, which are not independent
_NEIGHBOURS = np.arange(-4, 5)[:, None]
_SEARCH_STEP = 0.2  # generator points, at the far end of the waveform
_SEARCH_TRIALS = 8192  # at most, on each side
_SEARCH_SAMPLES = 48  # of each kind: before a jump, after it, and evenly spread


@dataclass(frozen=True)
class Measured:
    value: float
    uncertainty: float


@dataclass(frozen=True)
class WireFit:
    """Over the aligned samples, in codes from the wire's middle. `gain` is a ratio less 1, and
    `skew` the lag behind the first wire. `leeway` is what timing alone can add to `residual`.
    `by_marker` is `intended` placed by the marker alone, which no wrong wire can pull aside."""

    gain: Measured
    offset: Measured
    skew: Measured
    captured: Samples
    intended: Samples
    by_marker: Samples
    residual: Samples
    leeway: Samples
    has_marker: bool

    def excess(self, noise_limit: float) -> Samples:
        """Each sample's residual, as a share of what it is allowed."""
        return np.abs(self.residual) / (WORST_OVER_RMS * noise_limit + self.leeway)


@dataclass(frozen=True)
class Alignment:
    """`times` is every sample's scenario time, and `span` the samples that the waveform covers.

    `clock` is how much faster than it says the board samples, by the generator's clock.
    """

    times: Samples
    span: slice
    time_uncertainty: float
    trigger_delay: float
    clock: Measured
    wires: tuple[WireFit, ...]


def align(codes: Samples, sample_rate: float, waveform: Waveform, plan: Plan) -> Alignment | None:
    """None if the marker is on no wire."""
    wires = list(plan.wires.values())
    captured = codes - np.array([[wire.middle] for wire in wires])
    ideal = filtered(waveform.codes, waveform.rate, plan.cutoff, plan.filter_order)
    step = waveform.rate / sample_rate
    # In a loop, only a marker with a whole pass before it will do.
    earliest = waveform.marker / step * (1 + 2 * plan.limits.clock if plan.looped else 0.97)
    found = _find_marker(captured, ideal[0, waveform.marker :], step, int(earliest) + plan.looped)
    if found is None:
        return None
    anchor, has_marker = found

    # A wire that is played to the ends of the range may pass them by as much as it is off.
    railed = ((codes < 0.5) | (codes > 2**plan.adc_bits - 1.5)) & [[w.to_the_ends] for w in wires]

    def begin() -> _Fit:
        return _Fit(captured, ideal, step, anchor, waveform.marker, has_marker, railed)

    def explains(alignment: Alignment) -> bool:
        return all(wire.excess(plan.limits.noise).max() <= 1 for wire in alignment.wires)

    fit = begin()
    fit.grow()
    grown = _refine(fit, waveform, plan)
    if explains(grown) or not has_marker.all():
        return grown
    # Only a fit that explains every sample is taken instead, and its clock is judged like any.
    for clock_held in (False, True):
        fit = begin()
        fit.search(plan.limits.noise, clock_held)
        if explains(searched := _refine(fit, waveform, plan)):
            return searched
    return grown


def _refine(fit: _Fit, waveform: Waveform, plan: Plan) -> Alignment:
    """The last steps, in which samples count less where the waveform is rough."""
    wires, span = plan.wires.values(), fit.span(math.inf)
    stairs = np.array([[0.5 if wire.stairs else 0.0] for wire in wires])
    filter_points = group_delay(plan.cutoff, plan.filter_order) * waveform.rate
    slope, bend = fit.roughness(span)
    # Generators join their points in their own ways, and a filter's parts are a few percent off.
    shape_leeway = stairs * slope + (0.5 + 0.2 * filter_points**2) * bend
    shape_leeway += np.array([[2 * wire.reach * wire.level_error] for wire in wires])
    weights = 1 / (1 + (shape_leeway / 3) ** 2)
    fit.improve(span, weights)
    covariance = fit.improve(span, weights)
    return fit.result(span, covariance, slope, shape_leeway, waveform)


def _find_marker(
    captured: Samples, marker: Samples, step: float, earliest: int
) -> tuple[float, NDArray[np.bool_]] | None:
    """The fractional sample at which the marker starts, and which wires show it."""
    length = int(len(marker) / step) - 1
    searched = captured[:, earliest:]
    if searched.shape[1] < length:
        return None
    sums, squares = (
        np.cumsum(np.pad(power, ((0, 0), (1, 0))), axis=1) for power in (searched, searched**2)
    )
    sums, squares = (total[:, length:] - total[:, :-length] for total in (sums, squares))
    variance = np.maximum(squares - sums**2 / length, length)
    shares = []
    for subsample in range(_SUBSAMPLES):
        points = (np.arange(length) + subsample / _SUBSAMPLES) * step
        template = np.interp(points, np.arange(len(marker)), marker)
        template -= template.mean()
        products = np.array([np.correlate(row, template) for row in searched])
        shares.append(products**2 / (variance * (template @ template)))
    match = np.array(shares)
    score = (match**2).sum(axis=1)
    best_subsample, position = divmod(int(score.argmax()), score.shape[1])
    has_marker = match[best_subsample, :, position] > _MATCH
    if not has_marker.any():
        return None
    return earliest + position - best_subsample / _SUBSAMPLES, has_marker


class _Fit:
    """Gauss-Newton on captured[k] = gain * ideal(point) + offset for each wire, where
    point = marker + (k - anchor) * step * (1 + stretch) - lag, and `stretch` is common to all."""

    def __init__(
        self,
        captured: Samples,
        ideal: Samples,
        step: float,
        anchor: float,
        marker: int,
        has_marker: NDArray[np.bool_],
        railed: NDArray[np.bool_],
    ) -> None:
        self._railed = railed
        self._captured, self._ideal, self._has_marker = captured, ideal, has_marker
        self._step, self._anchor, self._marker = step, anchor, marker
        self._row_starts = np.arange(len(ideal))[:, None] * ideal.shape[1]
        self._gain, self._offset, self._lag = np.zeros((3, len(ideal), 1))
        self._stretch = 0.0
        self._held_variance = 0.0  # of a stretch that `improve` must leave as it is

    def grow(self) -> None:
        length = (self._ideal.shape[1] - self._marker) / self._step
        reach = 0.0
        while True:
            self.improve(self.span(reach), np.ones((len(self._ideal), 1)))
            if reach > self._marker / self._step:
                return
            reach = _GROWTH * (reach + length)

    def search(self, noise: float, hold: bool) -> None:
        """Tries every stretch that the marker allows, above all on the samples beside a jump."""
        for _ in range(2):
            covariance = self.improve(self.span(0), np.ones((len(self._ideal), 1)))
        variance = float(covariance[-1, -1])
        reach = min((SIGMAS + 1) * math.sqrt(variance), 0.05)
        count = min(math.ceil(reach * self._marker / _SEARCH_STEP), _SEARCH_TRIALS)
        changes = np.linspace(-reach, reach, 2 * count + 1)
        lag_per_change = covariance[2:-1:3, -1:] / variance  # keeps the marker where it is
        span = self.span(math.inf)
        elapsed, points = self._elapsed(span), self._points(span)
        spread = np.linspace(0, len(elapsed) - 1, _SEARCH_SAMPLES).astype(np.int64)
        cost = changes**2 / variance
        for wire, ideal in enumerate(self._ideal):
            seen = self._captured[wire, span]
            jumps = np.argsort(np.abs(np.diff(seen)))[-_SEARCH_SAMPLES:]
            chosen = np.unique(np.concatenate([jumps, jumps + 1, spread]))
            moved = points[wire, chosen] + np.outer(changes, elapsed[chosen] - lag_per_change[wire])
            value = self._gain[wire] * np.interp(moved, np.arange(len(ideal)), ideal)
            cost += (((seen[chosen] - value - self._offset[wire]) / noise) ** 2).sum(axis=1)
        best = float(changes[cost.argmin()])
        self._stretch += best
        self._lag = self._lag + best * lag_per_change
        self._held_variance = variance if hold else 0.0

    def span(self, samples_before_marker: float) -> slice:
        step = self._step * (1 + self._stretch)
        first = self._anchor - min(samples_before_marker, self._marker / step)
        last = self._anchor + (self._ideal.shape[1] - self._marker) / step
        return slice(max(math.ceil(first), 0), min(int(last), self._captured.shape[1]))

    def improve(self, span: slice, weights: Samples) -> Samples:
        """One step. Returns the covariance of gain, offset and lag by wire, then of stretch."""
        count = len(self._ideal)
        value, slope = self._look_up(span)
        if not self._gain.any():
            centred = value - value.mean(axis=1, keepdims=True)
            products = (centred * self._captured[:, span]).sum(axis=1, keepdims=True)
            self._gain = products / (centred**2).sum(axis=1, keepdims=True)
        residual = self._captured[:, span] - self._gain * value - self._offset
        slope *= self._gain
        weights = weights * ~self._railed[:, span]
        columns = np.stack(
            [value, np.ones_like(value), -slope, slope * self._elapsed(span)], axis=1
        )
        weighted = columns * weights[:, None, :]
        products, pulls = weighted @ columns.transpose(0, 2, 1), weighted @ residual[:, :, None]
        # What a wire's own three terms cannot explain is its noise. A noisy or wrongly wired input
        # then has little say in the common clock.
        own = np.linalg.solve(products[:, :3, :3] + 1e-6 * np.eye(3), pulls[:, :3])
        unexplained = (weights * residual**2).sum(axis=1) - (own * pulls[:, :3]).sum(axis=(1, 2))
        variances = np.maximum(unexplained / max(residual.shape[1] - 4, 1), _LEAST_NOISE**2)

        # Weak priors hold what the data say nothing of: a lag within a sample, a clock within 1 %.
        firmness = 1e24 if self._held_variance else 1e4
        prior = np.append(np.tile([1e-6, 1e-9, self._step**-2], count), firmness)
        normal, pull = np.diag(prior), np.zeros(3 * count + 1)
        for wire in range(count):
            terms = [3 * wire, 3 * wire + 1, 3 * wire + 2, -1]
            normal[np.ix_(terms, terms)] += products[wire] / variances[wire]
            pull[terms] += pulls[wire, :, 0] / variances[wire]
        covariance = np.linalg.inv(normal)
        change = covariance @ pull
        self._gain = self._gain + change[0:-1:3, None]
        self._offset = self._offset + change[1:-1:3, None]
        self._lag = self._lag + np.clip(change[2:-1:3, None], -self._step, self._step)
        self._stretch = float(np.clip(self._stretch + change[-1], -0.05, 0.05))
        covariance[-1, -1] += self._held_variance
        return covariance.astype(np.float64)

    def roughness(self, span: slice) -> tuple[Samples, Samples]:
        """The largest first and second difference of the waveform near each sample."""
        slopes, bends = [], []
        for row, points in zip(self._ideal, self._points(span), strict=True):
            index = np.rint(points).astype(np.int64) + _NEIGHBOURS
            steps = np.diff(np.take(row, index, mode="clip"), axis=0)
            slopes.append(np.abs(steps).max(axis=0))
            bends.append(np.abs(np.diff(steps, axis=0)).max(axis=0))
        return np.array(slopes), np.array(bends)

    def result(
        self,
        span: slice,
        covariance: Samples,
        slope: Samples,
        shape_leeway: Samples,
        waveform: Waveform,
    ) -> Alignment:
        deviation = np.sqrt(np.abs(np.diag(covariance)))
        drift = float(deviation[-1]) * self._marker
        value, _ = self._look_up(span)
        residual = self._captured[:, span] - self._gain * value - self._offset
        residual[self._railed[:, span] & (residual * self._captured[:, span] < 0)] = 0
        nearest = np.rint(self._marker + self._elapsed(span)).astype(np.int64)
        unfitted = np.clip(nearest, 0, self._ideal.shape[1] - 1)
        wires = []
        for wire in range(len(value)):
            lag = 3 * wire + 2
            spread = covariance[lag, lag] + covariance[2, 2] - 2 * covariance[lag, 2]
            skew = float(self._lag[wire, 0] - self._lag[0, 0])
            wires.append(
                WireFit(
                    Measured(float(self._gain[wire, 0]) - 1, float(deviation[3 * wire])),
                    Measured(float(self._offset[wire, 0]), float(deviation[3 * wire + 1])),
                    Measured(skew / waveform.rate, math.sqrt(abs(spread)) / waveform.rate),
                    self._captured[wire, span],
                    value[wire],
                    self._ideal[wire, unfitted],
                    residual[wire],
                    shape_leeway[wire] + slope[wire] * self._timing(deviation[lag]),
                    bool(self._has_marker[wire]),
                )
            )
        everything = slice(0, self._captured.shape[1])
        points = self._points(everything)[self._has_marker].mean(axis=0)
        return Alignment(
            times=waveform.start + points / waveform.rate,
            span=span,
            time_uncertainty=(float(deviation[2:-1:3].min()) + drift) / waveform.rate,
            trigger_delay=-float(points[0]) / waveform.rate,
            clock=Measured(1 / (1 + self._stretch) - 1, float(deviation[-1])),
            wires=tuple(wires),
        )

    def _timing(self, lag_deviation: float) -> float:
        """How far, in points, a sample's time may be off where the signal moves. A wrong wire has
        a large residual and so a large uncertainty, which must not excuse it."""
        return min(SIGMAS * lag_deviation, 0.25)

    def _elapsed(self, span: slice) -> Samples:
        return (np.arange(span.start, span.stop) - self._anchor) * self._step

    def _points(self, span: slice) -> Samples:
        points: Samples = self._marker + self._elapsed(span) * (1 + self._stretch) - self._lag
        return points

    def _look_up(self, span: slice) -> tuple[Samples, Samples]:
        points = np.clip(self._points(span), 0, self._ideal.shape[1] - 1.001)
        before = points.astype(np.int64)
        flat = self._ideal.ravel()
        low = flat[before + self._row_starts]
        slope = flat[before + self._row_starts + 1] - low
        return low + slope * (points - before), slope
