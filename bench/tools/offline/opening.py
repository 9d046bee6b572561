"""The record that a command names: read as the options say, and described to the user."""

import argparse
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from bench.tools.offline import options
from scenarios import InputError
from scenarios.parsing import quoted
from scenarios.records import (
    Channel,
    Record,
    base_unit,
    describe_channel,
    describe_times,
    read_record,
)

_DESCRIBED = 40


def open_record(path: Path, args: argparse.Namespace) -> Record:
    record = read_record(
        path,
        args.encoding,
        time_column=args.time_column,
        time_unit=args.time_unit,
        rate=args.rate,
        run=args.run_number,
    )
    options.warn(path, record.warnings)
    return _with_units(record, args.unit)


def describe(record: Record, channels: Iterable[Channel]) -> None:
    options.note(f"{record.files[0].name}: {describe_times(record.times)}")
    listed = list(channels)
    for channel in listed[:_DESCRIBED]:
        options.note(f"  {quoted(channel.name)}: {describe_channel(channel)}")
    if len(listed) > _DESCRIBED:
        options.note(f"  and {len(listed) - _DESCRIBED} more channels")
    for doubt in dict.fromkeys(channel.doubt for channel in listed if channel.doubt):
        options.warn(record.files[0], [f"a channel has no unit: {doubt}; give it with --unit"])


def _with_units(record: Record, written: Sequence[str]) -> Record:
    """`CHANNEL=kA` is for that channel, and a bare `kA` for all that state no unit."""
    units: dict[Channel, str] = {}
    for text in sorted(written, key=lambda text: "=" in text):
        name, _, unit = (part.strip() for part in text.rpartition("="))
        if not base_unit(unit):
            raise InputError("--unit", None, f"{quoted(unit)} is no current or voltage, such as kA")
        try:
            named = [record.channel(name)] if name else [c for c in record.channels if not c.unit]
        except ValueError as error:
            raise InputError("--unit", None, str(error)) from None
        if not named:
            raise InputError("--unit", None, f"every channel has a unit; write CHANNEL={unit}")
        units |= dict.fromkeys(named, unit)
    channels = [replace(c, unit=units[c], doubt="") if c in units else c for c in record.channels]
    return replace(record, channels=tuple(channels))
