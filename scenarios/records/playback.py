"""A stretch of a record as a function of time, with its first and last cycle repeating."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from scenarios.records.core.record import Channel, Samples
from scenarios.records.core.stretch import Stretch
from scenarios.records.interpolation import interpolate, interpolate_uneven, reach

_SAME_RATE = 0.998
_DRIFT = 0.005  # steps that change by less than this from one to the next are locally even
_PERIODS = np.linspace(0.9, 1.1, 81)
_MOST_SAMPLES_PER_CYCLE = 2048  # of the even grid that uneven samples are put on


class Playback:
    """Time 0 is the stretch's first sample. Each channel's skew is taken out."""

    def __init__(self, stretch: Stretch, channels: Sequence[Channel], frequency: float) -> None:
        self._channels = channels
        self._stretch = stretch
        self._frequency = frequency

    def sample(self, channel: Channel, times: Samples, rate: float = math.inf) -> Samples:
        """The channel at `times`, without what is above half of `rate`."""
        grid, values = self._grid, self._values(channel)
        band = rate * float(grid[-1]) / (len(grid) - 1)
        band = 1.0 if band > _SAME_RATE else band
        margin = reach(band) + 1
        lead, tail = self._periods
        before = _lead_in(values, lead, 2 * margin + math.ceil(lead))
        after = _lead_in(values[::-1], tail, 2 * margin + math.ceil(tail))[::-1]
        positions = self._positions(times - channel.skew)
        early, late = -margin, len(values) - 1 + margin
        positions = np.where(positions < early, early - (early - positions) % lead, positions)
        positions = np.where(positions > late, late + (positions - late) % tail, positions)
        return interpolate(np.concatenate([before, values, after]), positions + len(before), band)

    @cached_property
    def _is_even(self) -> bool:
        """True also for a recorder whose rate follows the power frequency."""
        steps = np.diff(self._stretch.times)
        return self._stretch.rate is not None or bool(
            (np.abs(np.diff(steps)) <= _DRIFT * steps[1:] + 1e-6).all()
            and steps.max() < 1.25 * steps.min()
        )

    @cached_property
    def _grid(self) -> Samples:
        times, rate = self._stretch.times, self._stretch.rate
        if rate is not None:
            return np.arange(len(times)) / rate
        if self._is_even:
            return times
        step = max(np.diff(times).min(), 1 / (_MOST_SAMPLES_PER_CYCLE * self._frequency))
        count = min(max(round(times[-1] / step) + 1, len(times)), 16 * len(times))
        return np.linspace(0, times[-1], count)

    def _values(self, channel: Channel) -> Samples:
        values = channel.values[self._stretch.rows]
        if self._is_even:
            return values
        return interpolate_uneven(self._stretch.times, values, self._grid)

    def _positions(self, times: Samples) -> Samples:
        grid = self._grid
        if self._stretch.rate is not None:
            return times * self._stretch.rate
        outside = (times - np.clip(times, 0, grid[-1])) * ((len(grid) - 1) / grid[-1])
        positions: Samples = np.interp(times, grid, np.arange(len(grid))) + outside
        return positions

    @cached_property
    def _periods(self) -> tuple[float, float]:
        """The samples in the first cycle and in the last, the same for every channel."""
        nominal = (len(self._grid) - 1) / float(self._grid[-1]) / self._frequency
        count = 2 * math.ceil(nominal) + reach(1.0)
        heads, tails = [], []
        for channel in self._channels:
            values = self._values(channel)
            peak = np.abs(values).max() or 1.0
            heads.append(values[:count] / peak)
            tails.append(values[::-1][:count] / peak)
        return _period(heads, nominal), _period(tails, nominal)


def _period(channels: list[Samples], nominal: float) -> float:
    """The shift at which the first half cycle clearly comes again, or else the nominal cycle."""
    length = len(channels[0])
    points = np.arange(0, math.ceil(nominal / 2) + 1, max(1, int(nominal / 64)))
    if points[-1] + _PERIODS[-1] * nominal > length - 1:
        return min(nominal, length)
    margin = reach(1.0)
    later = points + _PERIODS[:, None] * nominal + margin
    mismatch, power = np.zeros(len(_PERIODS)), 0.0
    for values in channels:
        padded = np.pad(values, margin, mode="reflect", reflect_type="odd")
        shifted = interpolate(padded, later.ravel()).reshape(later.shape)
        mismatch += ((shifted - values[points]) ** 2).mean(axis=1)
        power += float(values[points].var())
    best = int(mismatch.argmin())
    if not 0 < best < len(_PERIODS) - 1:
        return nominal
    left, centre, right = mismatch[best - 1 : best + 2]
    offset = (left - right) / (2 * (left - 2 * centre + right))
    least = centre - (left - right) * offset / 4
    at_nominal = mismatch[len(_PERIODS) // 2]
    if at_nominal < 1e-12 * power or least > min(0.01 * power, at_nominal / 4):
        return nominal
    return float(nominal * (_PERIODS[best] + offset * (_PERIODS[1] - _PERIODS[0])))


def _lead_in(values: Samples, period: float, count: int) -> Samples:
    """The `count` samples before the first: its cycle again, tilted so that its ends meet."""
    margin = reach(1.0)
    needed = math.ceil(period) + margin + 1
    cycle = values[:needed]
    if len(cycle) < period + 1:
        cycle = np.append(cycle, cycle[0])
    cycle = np.pad(cycle, (0, max(0, needed - len(cycle))), mode="reflect", reflect_type="odd")
    phase = np.append(np.arange(-max(count, margin), 0) % period, period)
    lead = np.interp(phase, np.arange(len(cycle)), cycle)
    # Values near the cycle's start depend on the lead-in itself, so the estimate is refined.
    for _ in range(3):
        tilted = lead[:-1] - (lead[-1] - cycle[0]) * phase[:-1] / period
        lead = interpolate(np.concatenate([tilted[-margin:], cycle]), phase + margin)
    result: Samples = lead[:-1] - (lead[-1] - cycle[0]) * phase[:-1] / period
    return result[-count:]
