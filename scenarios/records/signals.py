"""A record's channel as a signal: in a unit with no prefix, on the side that was asked for."""

from dataclasses import replace

from scenarios.parsing.errors import quoted
from scenarios.records.core.channel_units import base_unit, is_relative, is_unstated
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
    return replace(channel, unit=stored, values=values, doubt="" if unit else channel.doubt)


def unit_problem(channel: Channel, scale: float = 1.0) -> str:
    """Why the values cannot be taken for amperes or volts unless the user says so, or "".

    A scale is the base that per unit and counts lack.
    """
    name, unit = quoted(channel.name), quoted(channel.unit)
    if channel.doubt:
        return f"channel {name} has no unit: {channel.doubt}"
    if is_unstated(channel.unit) or base_unit(channel.unit):
        return ""
    if not is_relative(channel.unit):
        return f"channel {name} is in {unit}, which is not known as a current or a voltage"
    if abs(scale) != 1:
        return ""
    return f"channel {name} is in {unit}, which is per unit or counts, and the record has no base"
