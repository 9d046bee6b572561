"""New records from old: a stretch of one, or one at another rate."""

import math
from dataclasses import replace
from datetime import timedelta

import numpy as np

from scenarios.parsing.errors import InputError
from scenarios.records.core.files import check_size
from scenarios.records.core.record import Record, StatusChannel
from scenarios.records.core.stretch import Stretch, rows_between
from scenarios.records.playback import Playback


def crop(record: Record, start: float | None, end: float | None) -> Record:
    """The samples from `start` to `end`, timed from the first of them. Raises StretchError."""
    return (
        record if start is None and end is None else _cut(record, rows_between(record, start, end))
    )


def resample(record: Record, stretch: Stretch, frequency: float, samples_per_cycle: int) -> Record:
    """The stretch at this many samples a cycle; the very same values if it has that many."""
    rate = frequency * samples_per_cycle
    cut = replace(_cut(record, stretch.rows), frequency=frequency, lines=None)
    if stretch.rate is not None and math.isclose(stretch.rate, rate, rel_tol=1e-9):
        return replace(cut, times=np.arange(len(cut.times)) / rate)
    count = math.floor((len(cut.times) - 1) / stretch.mean_rate * rate + 1e-6) + 1
    if count < 2:
        reason = f"{cut.times[-1]:g} s holds only one sample at {samples_per_cycle} a cycle"
        raise InputError(record.files[0], None, reason)
    try:
        check_size(record.files[0], None, count, len(record.channels))
    except InputError as error:
        reason = f"at {samples_per_cycle} samples a cycle, {error.reason}"
        raise InputError(error.path, None, reason) from None
    times = np.arange(count) / rate
    playback = Playback(stretch, record.channels, frequency)
    held = np.searchsorted(cut.times, times + 0.02 / stretch.mean_rate, side="right") - 1
    return replace(
        cut,
        times=times,
        channels=tuple(
            replace(channel, values=playback.sample(channel, times, rate), skew=0.0)
            for channel in record.channels
        ),
        status=tuple(StatusChannel(entry.name, entry.values[held]) for entry in cut.status),
    )


def with_lead_in(record: Record, frequency: float, samples_per_cycle: int, count: int) -> Record:
    """A resampled record with `count` samples before it, in which its first cycle repeats."""
    rate = frequency * samples_per_cycle
    times = np.arange(-count, 0) / rate
    channels = [replace(channel, skew=0.0) for channel in record.channels]
    playback = Playback(Stretch(slice(None), 0.0, record.times, rate), channels, frequency)
    return replace(
        record,
        times=np.append(times, record.times),
        channels=tuple(
            replace(channel, values=np.append(playback.sample(channel, times), channel.values))
            for channel in channels
        ),
        status=tuple(
            replace(entry, values=np.pad(entry.values, (count, 0), mode="edge"))
            for entry in record.status
        ),
    )


def _cut(record: Record, rows: slice) -> Record:
    first = float(record.times[rows.start])
    return replace(
        record,
        times=record.times[rows] - first,
        channels=tuple(replace(entry, values=entry.values[rows]) for entry in record.channels),
        status=tuple(replace(entry, values=entry.values[rows]) for entry in record.status),
        start=record.start and record.start + timedelta(seconds=first),
        trigger=record.trigger - first,
        lines=None if record.lines is None else record.lines[rows],
    )
