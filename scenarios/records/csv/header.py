"""Which of the rows above a table name its columns, and which give their units."""

import re
from dataclasses import dataclass, field

from scenarios.records.core.channel_units import base_unit, is_unit, ticks_per_second
from scenarios.records.core.headings import names_signal, names_time
from scenarios.records.csv.rows import Row, is_number
from scenarios.records.csv.settings import kind_of

_NEAR = 4  # rows above the data among which its names and units are


@dataclass(frozen=True)
class Header:
    """`rest` are the other rows: titles, settings and a board's greeting."""

    names: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    rest: list[Row] = field(default_factory=list)


def find_header(above: list[Row], data: list[Row], width: int, delimiter: str) -> Header:
    rows = [_joined(row, width) if delimiter == " " else row for row in above]
    ends = [n for n, row in enumerate(rows) if row.cell(0).casefold() == "waveform data"]
    rows = rows[ends[-1] + 1 :] if ends else rows
    rows = [row for row in rows if _may_head(row, width, data[0], delimiter)][-_NEAR:]
    if len(rows) > 1 and rows[-1].cell(0).startswith("#") and rows[-2].width >= width:
        rows = [row for row in rows if not row.cell(0).startswith("#")] or rows
    if not rows:
        return Header(rest=above)
    place = _names_place(rows, width)
    names, below = rows[place], rows[place + 1 :]
    beside = [*below, *(row for row in rows[:place][::-1] if not _lists_channel(row))]
    units = next((row for row in beside if _is_units(row, width)), below[0] if below else None)
    used = {names.index, units.index if units else -1}
    cells = names.cells[: max(names.width, min(width, len(names.cells)))]
    cells = [cells[0].lstrip("#% "), *cells[1:]]
    if len(cells) == width - 1 and any(map(names_time, cells)) and _counts_rows(data):
        cells.insert(0, "")  # pandas and R give their index no heading
    return Header(
        cells,
        [_unit(cell) for cell in units.cells] if units else [],
        [row for row in above if row.index not in used],
    )


def _lists_channel(row: Row) -> bool:
    """As `Ib,kA` does, in a list of the channels."""
    return names_signal(row.cell(0)) and not is_unit(row.cell(0))


def _unit(cell: str) -> str:
    cell = cell.lstrip("# ")
    inner = re.fullmatch(r"[(\[](.*)[)\]]", cell)
    return "" if kind_of(cell) == "units" else (inner[1] if inner else cell).strip("- ")


def _joined(row: Row, width: int) -> Row:
    """Between spaces, `Ia (kA)` is one heading, and a comment's mark is none."""
    cells: list[str] = []
    for cell in row.cells[row.cell(0) in ("#", "%") :]:
        if cells and cell[:1] in "([" and cells[-1][-1:] not in ")]" and row.width > width:
            cells[-1] += f" {cell}"
        else:
            cells.append(cell)
    return Row(row.index, cells)


def _may_head(row: Row, width: int, first: Row, delimiter: str) -> bool:
    cells = [cell for cell in row.cells[:width] if cell.strip("-=")]
    if row.width < min(width, 2) or not cells or row.cell(0).startswith(("Step Info", "***")):
        return False
    # Oscilloscopes head their channels 1, 2, 3; any other number makes the row a setting.
    numbers = [cell for cell in cells if is_number(cell)]
    if numbers and not all(cell.isdecimal() and len(cell) < 3 for cell in numbers):
        return row.index == first.index - 1 and len(numbers) < len(cells) - 1 and row.width == width
    if any(re.search(r"\d:\d\d", cell) for cell in cells):  # the day and hour of the export
        return False
    kind = kind_of(row.cell(0))
    if kind in ("time unit", "dimension") or (
        kind not in (None, "names", "units") and re.search(r"(?<![^\W\d])\d", ",".join(cells))
    ):
        return False
    if any(map(names_time, row.cells)) or row.width == width:
        return not all(re.search(r"\w: ?\w", cell) for cell in cells)
    if delimiter == " ":
        return False
    # Headings that do not fit the data are an error to report, unless they read like a banner.
    adjacent = row.index >= first.index - 2 and not re.search(r"[:=]|\w \w+ \w", "".join(cells))
    return row.width > width or adjacent or _is_units(row, width)


def _names_place(rows: list[Row], width: int) -> int:
    last = len(rows) - 1
    for place in range(last, max(last - 3, -1), -1):
        row = rows[place]
        fits = place == last or row.width >= width
        if fits and any(map(names_time, row.cells)) and not _is_units(row, width):
            return place
    if last and _is_units(rows[last], width) and rows[last - 1].width >= width:
        return last - (kind_of(rows[last - 1].cell(0)) in (None, "names"))
    return last


def _is_units(row: Row, width: int) -> bool:
    cells = [_unit(cell) for cell in row.cells[:width]]
    known = [cell for cell in cells if is_unit(cell)]
    if any(map(names_time, cells)) or {"A", "B"} <= set(cells) or kind_of(row.cell(0)) == "names":
        return False
    if kind_of(row.cell(0)) == "units":
        return row.width == width and not any(":" in cell for cell in row.cells)
    return any(map(ticks_per_second, cells[:2])) or (
        any(map(base_unit, known)) and 2 * len(known) >= sum(map(bool, cells))
    )


def _counts_rows(data: list[Row]) -> bool:
    cells = [row.cell(0) for row in data]
    return len(cells) > 2 and any(
        cells == [str(start + n) for n in range(len(cells))] for start in (0, 1)
    )
