"""A part of a record that holds a waveform: no gap, no missing value, no slow segment."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scenarios.parsing.errors import InputError, quoted
from scenarios.records.core.choices import key
from scenarios.records.core.record import Channel, Record, Samples

FEWEST_SAMPLES_PER_CYCLE = 4
_GAP = 1.5  # a step this many times the usual one on both sides
_JITTER = 0.03  # of a step; a logger's clock is less regular than its converter
_NEIGHBOURS = 5
_SUGGESTIONS = 4


class StretchError(ValueError):
    """The stretch asked for is not in the record. `key` is `from` or `to`."""

    def __init__(self, key: str, reason: str) -> None:
        super().__init__(reason)
        self.key = key


@dataclass(frozen=True, eq=False)
class Stretch:
    """`times` count from its first sample, which is `start` seconds into the record.

    `rate` is the sample rate if the samples are evenly spaced, but for the rounding of the times.
    """

    rows: slice
    start: float
    times: Samples
    rate: float | None

    @property
    def mean_rate(self) -> float:
        return self.rate or (len(self.times) - 1) / float(self.times[-1])


def choose_stretch(
    record: Record,
    channels: Sequence[Channel],
    frequency: float,
    start: float | None = None,
    end: float | None = None,
) -> Stretch:
    """Raises StretchError for bad ends, and InputError at the first place that cannot be played."""
    rows = rows_between(record, start, end)
    times = record.times[rows] - record.times[rows.start]
    _check_playable(record, channels, frequency, rows)
    return Stretch(rows, float(record.times[rows.start]), times, even_rate(times, frequency))


def even_rate(times: Samples, frequency: float | None = None) -> float | None:
    """The rate of times that lie on a straight line but for rounding, or None.

    Of the rates that the rounding allows, a whole number of samples a cycle or a second wins.
    """
    if len(times) < 2:
        return None
    centred = np.arange(len(times)) - (len(times) - 1) / 2
    step = float(centred @ times / (centred @ centred))
    rounding = min(_resolution(times), step / 3)

    def fits(candidate: float) -> bool:
        return float(np.ptp(times - centred * candidate)) <= 1.3 * rounding + _JITTER * step

    for unit in (frequency or 1.0, 1.0):
        rate = round(1 / (step * unit)) * unit
        if rate and abs(rate * step - 1) < 0.01 and fits(1 / rate):
            return rate
    return 1 / step if fits(step) else None


def _resolution(times: Samples) -> float:
    """The last decimal place in use; in the last times, as six digits lose places on the way."""
    last = times[-200:]
    for places in range(2, 10):
        scaled = last * 10.0**places
        if np.abs(scaled - np.round(scaled)).max() < 1e-3:
            return 10.0**-places
    # A time that was once a float32 keeps only that precision.
    return float(times[-1]) * 2.0**-23


def find_gaps(times: Samples, variable_step: bool = False) -> NDArray[np.intp]:
    """The samples after which some are lacking, as opposed to a change of rate."""
    steps = np.diff(times)
    if len(steps) < 2 or variable_step:
        return np.empty(0, dtype=np.intp)
    padded = np.pad(steps, _NEIGHBOURS, mode="reflect")
    beside = np.minimum(
        padded[_NEIGHBOURS - 1 :][: len(steps)], padded[_NEIGHBOURS + 1 :][: len(steps)]
    )
    long = np.flatnonzero(steps > _GAP * beside)
    before = long[:, None] + np.arange(_NEIGHBOURS)
    sides = np.stack([padded[before], padded[before + _NEIGHBOURS + 1]])
    usual = np.median(sides, axis=2)
    stand_out = steps[long] > 1.001 * _GAP * usual.max(axis=0)
    # A solver's steps vary, so there a long one is a gap only if it breaks an even run.
    even = (np.abs(sides / usual[..., None] - 1) < 0.05).sum(axis=2) > _NEIGHBOURS / 2
    longest_other = np.delete(steps, long[stand_out]).max()
    return np.compress(stand_out & (even.any(axis=0) | (steps[long] > 1.25 * longest_other)), long)


def rows_between(record: Record, start: float | None, end: float | None) -> slice:
    """The samples from `start` to `end`, both included. Raises StretchError."""
    times = record.times
    if len(times) < 2:
        raise InputError(record.files[0], None, "the record has only one sample")
    last_step = times[-1] - times[-2]
    for name, value in (("from", start), ("to", end)):
        if value is not None and not 0 <= value <= times[-1] + 1.01 * last_step:
            raise StretchError(
                name, f"{value:g} s is outside the record, which runs from 0 to {times[-1]:g} s"
            )
    slack = min(1e-6, 0.01 * float(np.diff(times).min()))
    first = int(np.searchsorted(times, (start or 0.0) - slack))
    stop = len(times) if end is None else int(np.searchsorted(times, end + slack, side="right"))
    if stop - first < 2:
        span = f"{start or 0:g} to {times[-1] if end is None else end:g} s"
        raise StretchError("from" if end is None else "to", f"{span} holds fewer than two samples")
    return slice(first, stop)


def _check_playable(
    record: Record, channels: Sequence[Channel], frequency: float, rows: slice
) -> None:
    times = record.times
    slow = np.diff(times) * frequency * FEWEST_SAMPLES_PER_CYCLE > 1.1
    gaps = np.zeros_like(slow)
    gaps[find_gaps(times, record.variable_step)] = True
    missing = np.zeros(len(times), dtype=np.bool_)
    for channel in channels:
        missing |= np.isnan(channel.values)
    broken = slow | gaps | missing[:-1] | missing[1:]
    inside = np.flatnonzero(broken[rows.start : rows.stop - 1])
    if not len(inside):
        return
    row = rows.start + int(inside[0])
    if missing[row : row + 2].any():
        row += int(not missing[row])
        name = next(channel.name for channel in channels if np.isnan(channel.values[row]))
        reason = f"a value of {quoted(name)} is missing at {times[row]:g} s (sample {row + 1})"
    elif gaps[row]:
        reason = f"the record has a gap from {times[row]:g} to {times[row + 1]:g} s"
        row += 1
    else:
        reason = (
            f"from {times[row]:g} s the record has {1 / (times[row + 1] - times[row]):.4g} samples "
            f"a second, too few to hold a {frequency:g} Hz waveform"
        )
        if slow.all() and record.lines is not None:
            reason += (
                "; if its times are not in seconds, head the column 'time (ms)' or 'time (µs)', "
                f"or give {key('time_unit')}"
            )
        elif record.variable_step:
            reason += "; give the simulator a maximum step, and turn its compression off"
    line = None if record.lines is None else int(record.lines[row])
    raise InputError(record.files[0], line, reason + _suggestion(times, broken))


def _suggestion(times: Samples, broken: NDArray[np.bool_]) -> str:
    edges = np.flatnonzero(np.diff(broken, prepend=True, append=True)).reshape(-1, 2)
    longest = np.argsort(times[edges[:, 0]] - times[edges[:, 1]], kind="stable")[:_SUGGESTIONS]
    spans = [f"{times[a]:.9g} to {times[b]:.9g} s" for a, b in edges[np.sort(longest)]]
    return f"; choose a stretch with from and to, within {' or '.join(spans)}" if spans else ""
