"""A record from a text table: a column for each channel, and usually one for the time."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from scenarios.parsing.errors import InputError, quoted
from scenarios.records.core.channel_units import is_unit, side_named, ticks_per_second
from scenarios.records.core.choices import Choices
from scenarios.records.core.files import read_bytes, to_text
from scenarios.records.core.foreign import refuse_foreign
from scenarios.records.core.headings import scaled_unit_in
from scenarios.records.core.record import Channel, Record, Samples
from scenarios.records.core.table import Table, TableReader
from scenarios.records.csv.layout import Layout, find_layout
from scenarios.records.csv.logs import plain_table
from scenarios.records.csv.settings import by_column, stated
from scenarios.records.csv.timing import TimeFinder, Timing

_LAST_REMARKS = 5
_GUARDED_FORMULA = re.compile(r"^'(?=[-=+@])")


def table_text(path: Path, encoding: str | None) -> str:
    data = read_bytes(path)
    refuse_foreign(path, data)
    return to_text(path, data, encoding)


def read_csv(path: Path, choices: Choices, labels: Sequence[str] = ()) -> Record:
    """`labels` are the headings, if another file has them."""
    log = plain_table(path, table_text(path, choices.encoding))
    layout = find_layout(path, log.text, labels or log.labels)
    reader = TableReader(
        path,
        len(layout.headings),
        layout.numeric,
        layout.delimiter,
        layout.decimal,
        layout.is_remark,
    )
    table = reader.read(log.text, layout.offset, layout.line)
    if not len(table.lines):
        raise InputError(path, layout.line, "found no rows of numbers under the headings")
    layout = replace(
        layout, titles=(*layout.titles, *(r for r in log.remarks if r[0] < layout.line))
    )
    table = replace(
        table, remarks=(*table.remarks, *(r for r in log.remarks if r[0] > layout.line))
    )
    timing = TimeFinder(path, layout, table, choices, log.is_log).timing()
    channels = _channels(layout, table, timing)
    if not channels:
        raise InputError(path, layout.line, "there is no column of numbers beside the time")
    warnings = [*log.warnings, *_left_out(layout, table), *timing.warnings]
    if "∞" in log.text:
        line = log.text.count("\n", 0, log.text.index("∞")) + 1
        warnings.append(f"values that were over-range (∞, first on line {line}) count as missing")
    return Record(
        timing.times,
        tuple(channels),
        warnings=tuple(warnings),
        files=(path,),
        lines=table.lines[timing.rows],
        variable_step=timing.variable_step,
    )


def _left_out(layout: Layout, table: Table) -> Iterator[str]:
    yield from layout.warnings
    for column in layout.worded:
        yield f"column {quoted(layout.headings[column])} holds text and is left out"
    yield from table.warnings
    headers = {row.cell(0) for row in layout.above}
    remarks = [
        (line, text)
        for line, text in table.remarks
        if not text.startswith(("Step Information", *filter(None, headers)))
    ]
    if remarks:
        more = f", as are {len(remarks) - 1} more such lines" if len(remarks) > 1 else ""
        yield f"line {remarks[0][0]} is left out{more}: {quoted(remarks[0][1])} is text"


def _channels(layout: Layout, table: Table, timing: Timing) -> list[Channel]:
    columns = {
        column: values[timing.rows]
        for column, values in zip(layout.numeric, table.values, strict=True)
        if column not in timing.spent
        and (layout.headings[column] or not _is_filler(column, values, timing))
    }
    names = by_column(layout.settings, "names", list(columns))
    units = by_column(layout.settings, "units", list(columns))
    doubt = _doubt(layout, table)
    channels: list[Channel] = []
    for column, values in columns.items():
        heading = _GUARDED_FORMULA.sub("", layout.headings[column])
        unit = layout.units[column]
        if ticks_per_second(unit) and heading.endswith(unit):  # as in `us`, the source's voltage
            unit = ""
        if column in units and not is_unit(unit):
            unit = units[column]
        if not timing.spent and _are_codes(layout, values):
            unit = "counts"
        name = heading or names.get(column) or str(len(channels) + 1)
        side = side_named(f"{heading} {unit}")
        channels.append(Channel(name, unit, values, side=side, doubt="" if unit else doubt))
    return channels


def _is_filler(column: int, values: Samples, timing: Timing) -> bool:
    """A column with no heading that is empty, or is an index in front of the time."""
    return column < min(timing.spent, default=0) or bool(np.isnan(values).all())


def _are_codes(layout: Layout, values: Samples) -> bool:
    """A scope that saves no times may save its converter's codes, under the screen's unit."""
    return bool(stated(layout.settings, "scale")) and not (values % 1).any()


def _doubt(layout: Layout, table: Table) -> str:
    """Why a column with no unit may well not be in amperes or volts."""
    if "domain" in map(str.casefold, layout.headings):
        return "PSCAD's 'Domain' form has no units, and its meters give kA and kV"
    for line, title in (*layout.titles, *table.remarks[-_LAST_REMARKS:]):
        if unit := scaled_unit_in(title):
            return f"line {line} speaks of {unit}"
    return ""
