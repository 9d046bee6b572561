"""What was understood of a record, in words, so that a wrong guess shows."""

import numpy as np

from scenarios.records.core.channel_units import base_unit
from scenarios.records.core.record import Channel, Samples
from scenarios.records.core.stretch import even_rate


def describe_times(times: Samples) -> str:
    """Such as `60 samples at 1000 Sa/s, 0.059 s`."""
    if len(times) < 2:
        return "one sample"
    span = float(times[-1] - times[0])
    if rate := even_rate(times - times[0]):
        return f"{len(times)} samples at {rate:.7g} Sa/s, {span:.6g} s"
    steps = np.diff(times)
    return (
        f"{len(times)} samples at steps of {steps.min():.3g} to {steps.max():.3g} s, {span:.6g} s"
    )


def describe_channel(channel: Channel, rows: slice = slice(None)) -> str:
    """Such as `in kA, primary, peak 14.14 A`."""
    unit, factor = base_unit(channel.unit) or (channel.unit, 1.0)
    stated = f"in {channel.unit}" if channel.unit else "no unit stated"
    side = channel.side or "side not stated"
    return f"{stated}, {side}, peak {peak(channel.values[rows]) * factor:.5g} {unit}".rstrip()


def peak(values: Samples) -> float:
    return float(np.nanmax(np.abs(values), initial=0.0))
