"""A CSV record: a time column and a column for each channel."""

import re
from pathlib import Path

import numpy as np

from scenarios.parsing.errors import InputError, quoted
from scenarios.records.core.channel_units import names_time, ticks_per_second
from scenarios.records.core.files import read_bytes, to_text
from scenarios.records.core.record import Channel, Record, Samples
from scenarios.records.core.table import Table, TableReader
from scenarios.records.csv.layout import Layout, find_layout

_COUNTER = re.compile(r"n|no\.?|nr\.?|k|index|row|samples?([ _](number|no\.?))?", re.IGNORECASE)
_GUARDED_FORMULA = re.compile(r"^'(?=[-=+@])")


def read_csv(path: Path, encoding: str | None) -> Record:
    text = to_text(path, read_bytes(path), encoding)
    layout = find_layout(path, text)
    time_column = _time_column(path, layout)
    reader = TableReader(
        path, len(layout.headings), layout.numeric, layout.delimiter, layout.decimal
    )
    table = reader.read(text, layout.offset, layout.line)
    columns = dict(zip(layout.numeric, table.values, strict=True))
    times = _times(path, layout, time_column, columns.pop(time_column), table)
    channels: list[Channel] = []
    for column, values in columns.items():
        name = _GUARDED_FORMULA.sub("", layout.headings[column])
        if name or (column > time_column and not np.isnan(values).all()):
            channels.append(Channel(name or str(len(channels) + 1), layout.units[column], values))
    if not channels:
        raise InputError(path, layout.line, "there is no column of numbers beside the time")
    words = [name for n, name in enumerate(layout.headings) if n not in layout.numeric]
    warnings = [f"column {quoted(name)} holds text and is left out" for name in words]
    return Record(
        times,
        tuple(channels),
        warnings=(*warnings, *table.warnings),
        files=(path,),
        lines=table.lines,
    )


def _time_column(path: Path, layout: Layout) -> int:
    """The first column that is named as a time, or else the first one."""
    named = [column for column, heading in enumerate(layout.headings) if names_time(heading)]
    usable = [column for column in named if column in layout.numeric]
    if usable:
        return usable[0]
    if named or not layout.numeric:
        raise InputError(path, layout.line, "the time must be a number or hh:mm:ss.ssssss")
    first = layout.numeric[0]
    if not layout.units[first] and _COUNTER.fullmatch(layout.headings[first]):
        raise InputError(
            path,
            layout.line - 1,
            f"{quoted(layout.headings[first])} counts samples, and no column is named 'time'",
        )
    return first


def _times(path: Path, layout: Layout, column: int, values: Samples, table: Table) -> Samples:
    heading, unit = layout.headings[column], layout.units[column]
    ticks = ticks_per_second(unit or heading) or (None if unit else 1.0)
    if ticks is None:
        raise InputError(
            path,
            layout.line - 1,
            f"the time column {quoted(heading)} is in {quoted(unit)}, not s, ms, µs or ns",
        )
    if np.isnan(values).any():
        raise InputError(path, int(table.lines[np.isnan(values).argmax()]), "the row has no time")
    stalled = np.flatnonzero(np.diff(values) <= 0)
    if len(stalled):
        before, after = values[stalled[0] : stalled[0] + 2]
        reason = (
            f"the time, in column {column + 1}, must rise, but {after:.12g} follows {before:.12g}"
        )
        if before == after:
            reason += "; is the row repeated, or the time saved with too few decimals?"
        raise InputError(path, int(table.lines[stalled[0] + 1]), reason)
    times: Samples = (values - values[0]) / ticks
    return times
