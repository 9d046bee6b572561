"""Whether a record that does not say so is from a 50 Hz or a 60 Hz system."""

import numpy as np

from scenarios.records.core.record import Record, Samples

_PIECE = 0.1  # seconds: whole cycles of both, and short enough for a system off nominal
_MOST_PIECES = 30
_MOST_POINTS = 500
_MOST_CHANNELS = 16


def likely_frequency(record: Record) -> float:
    """60 if a sine of 60 Hz fits the channels clearly better than one of 50 Hz, and else 50."""
    times = record.times
    pieces = int(np.clip(times[-1] / _PIECE, 1, _MOST_PIECES))
    fitted = {50.0: np.zeros(len(record.channels[:_MOST_CHANNELS]))}
    fitted[60.0], total = fitted[50.0].copy(), fitted[50.0].copy()
    for start in np.linspace(0, max(times[-1] - _PIECE, 0), pieces):
        first, stop = np.searchsorted(times, (start, start + _PIECE))
        rows = slice(first, stop, 1 + (stop - first) // _MOST_POINTS)
        if stop - first < 8 or not record.channels:
            continue
        values = np.nan_to_num([entry.values[rows] for entry in record.channels[:_MOST_CHANNELS]]).T
        unexplained = _residual(times[rows] - start, values, 0.0)
        total += unexplained
        for frequency in fitted:
            fitted[frequency] += unexplained - _residual(times[rows] - start, values, frequency)
    shares = {f: float((power / np.maximum(total, 1e-18)).sum()) for f, power in fitted.items()}
    return 60.0 if shares[60.0] > max(1.02 * shares[50.0], 0.1) else 50.0


def _residual(times: Samples, values: Samples, frequency: float) -> Samples:
    """Each column's power that a straight line and a sine leave over."""
    angle = 2 * np.pi * frequency * times
    model = np.column_stack([np.ones_like(times), times, np.cos(angle), np.sin(angle)])
    rest = values - model @ np.linalg.lstsq(model, values, rcond=None)[0]
    power: Samples = (rest**2).sum(axis=0)
    return power
