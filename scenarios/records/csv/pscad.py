"""PSCAD's output: `case_01.out`, `case_02.out` and so on, whose columns `case.inf` describes."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from scenarios.parsing.errors import InputError
from scenarios.records.core.channel_units import side_named
from scenarios.records.core.choices import Choices
from scenarios.records.core.files import beside, check_size, read_bytes, to_text
from scenarios.records.core.record import Channel, Record
from scenarios.records.csv.reader import read_csv

_PART = re.compile(r"(.+)_(\d{2,3})\.out", re.IGNORECASE)
_COLUMNS_IN_A_PART = 10
_MAX_INDEX_BYTES = 2_000_000
_ENTRY = re.compile(r"^\W*PGB\((\d{1,6})\)(.*)", re.MULTILINE)
_KILO = "its meters give kA and kV"


def pscad_files(path: Path) -> tuple[Path, ...]:
    """The part that is named, the other parts and the `.inf`; nothing if this is no such output."""
    if path.suffix.lower() == ".inf":
        path = beside(path, f"{path.stem}_01.out") or path
    part = _PART.fullmatch(path.name)
    if not part:
        return ()
    index = beside(path, f"{part[1]}.inf")
    if index is None or not path.exists():
        return (path,)
    others = [
        other
        for other in sorted(path.parent.iterdir())
        if (match := _PART.fullmatch(other.name))
        and match[1] == part[1]
        and int(match[2]) != int(part[2])
    ]
    return path, *others, index


def read_pscad(files: tuple[Path, ...], choices: Choices) -> Record:
    """The channels of the first file come first, so that numbers count from there."""
    if len(files) == 1:
        record = read_csv(files[0], choices)
        doubt = f"PSCAD keeps the units in an .inf file, which is not beside this one, and {_KILO}"
        channels = [c if c.unit else replace(c, doubt=doubt) for c in record.channels]
        return replace(record, channels=tuple(channels))
    *parts, index = files
    text = to_text(index, read_bytes(index, _MAX_INDEX_BYTES), choices.encoding)
    entries = {int(number): rest for number, rest in _ENTRY.findall(text)}
    if not entries:
        raise InputError(index, None, "found no line that describes a channel, such as PGB(1) ...")
    records: list[Record] = []
    channels = []
    for path in parts:
        own = [entry for n, entry in sorted(entries.items()) if _part_of(n) == _number(path)]
        if not own and records:
            continue  # left over from a run with more channels
        if not own:
            raise InputError(path, None, f"{index.name} describes no channel of this file")
        records.append(_read_part(path, index, choices, len(own)))
        if not np.array_equal(records[-1].times, records[0].times):
            reason = f"its times are not those of {parts[0].name}; are they from the same run?"
            raise InputError(path, None, reason)
        channels += map(_described, records[-1].channels, own)
        check_size(path, None, len(records[0].times), len(channels))
    warnings = records[0].warnings
    if len(channels) < len(entries):
        lacking = len(entries) - len(channels)
        warnings += (f"{lacking} channels of {index.name} are in .out files that are not here",)
    return replace(records[0], channels=tuple(channels), warnings=warnings, files=files)


def _number(path: Path) -> int:
    return int(path.stem.rpartition("_")[2])


def _part_of(channel: int) -> int:
    return (channel - 1) // _COLUMNS_IN_A_PART + 1


def _read_part(path: Path, index: Path, choices: Choices, count: int) -> Record:
    try:
        return read_csv(path, choices, ["time", *map(str, range(1, count + 1))])
    except InputError as error:
        if " values, not " not in error.reason:
            raise
        reason = f"{error.reason}; {index.name} describes {count} channels and the time"
        raise InputError(path, error.line, reason) from None


def _described(channel: Channel, entry: str) -> Channel:
    fields = {name.lower(): text.strip() for name, text in re.findall(r'(\w+)="([^"]*)"', entry)}
    unit = fields.get("units", "")
    return replace(
        channel,
        name=fields.get("desc") or channel.name,
        unit=unit,
        side=side_named(unit),
        circuit=fields.get("group", ""),
        doubt="" if unit else f"PSCAD's .inf file gives it none, and {_KILO}",
    )
