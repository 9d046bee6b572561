"""A record's channel as a signal: in a unit with no prefix, on the side that was asked for."""

from dataclasses import replace

from scenarios.parsing.errors import quoted
from scenarios.records.core.channel_units import base_unit
from scenarios.records.core.record import Channel, Side


def as_signal(
    channel: Channel, side: Side | None = None, unit: str | None = None, scale: float = 1.0
) -> Channel:
    """`unit` is the user's word on what the values are in. Raises ValueError."""
    stored, factor = base_unit(channel.unit) or (channel.unit, 1.0)
    if unit is not None:
        stored, stated = base_unit(unit) or (unit, 1.0)
        if stated != 1 and base_unit(channel.unit) and stated != factor:
            raise ValueError(
                f"the record says that {quoted(channel.name)} is in {channel.unit}, not {unit}"
            )
        factor = factor if stated == 1 else stated
    channel, factor = channel.on_side(side), factor * scale
    values = channel.values if factor == 1 else channel.values * factor
    return replace(channel, unit=stored, values=values)
