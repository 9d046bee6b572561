"""How a CSV file is laid out: its delimiter, decimal mark, headings and first row of numbers."""

import csv
import math
import re
from dataclasses import dataclass
from pathlib import Path

from scenarios.parsing.errors import InputError
from scenarios.records.core.channel_units import (
    base_unit,
    names_time,
    split_heading,
    ticks_per_second,
)
from scenarios.records.core.files import check_size
from scenarios.records.core.table import LONGEST_LINE, parse_cell, split_cells

_DELIMITERS = "\t;|, "
_HEAD_LINES = 300
_HEAD_CHARACTERS = 2 * LONGEST_LINE
_TYPICAL_ROWS = 20
# A mark is surely the decimal one unless it could be grouping thousands, as in 1,234.
_SURE_DECIMAL = r"{0}(?:(?<=\d{0})\d(?!\d\d(?!\d))|(?<=[^\d.,]0{0})\d|(?<=\d{{4}}{0})\d)"


@dataclass(frozen=True)
class Layout:
    """The data starts at character `offset`, on `line`. `numeric` columns hold no words."""

    delimiter: str
    decimal: str
    offset: int
    line: int
    headings: tuple[str, ...]
    units: tuple[str, ...]
    numeric: tuple[int, ...]


@dataclass(frozen=True)
class _Row:
    index: int
    cells: list[str]

    @property
    def width(self) -> int:
        return max((n + 1 for n, cell in enumerate(self.cells) if cell), default=0)

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def find_layout(path: Path, text: str) -> Layout:
    lines = _head(path, text)
    delimiter = _delimiter(path, lines)
    check_size(path, None, 0, max(len(split_cells(line, delimiter)) for line in lines) - 1)
    rows = _rows(path, lines, delimiter)
    first = _first_data_row(path, rows)
    data = rows[first : first + _TYPICAL_ROWS]
    headings, units = _headings([row for row in rows[:first] if row.width > 1], data[0].width)
    width = max(len(headings), 0 if headings else data[0].width)
    headings += [""] * (width - len(headings))
    units += [""] * (width - len(units))
    offset = sum(len(line) + 1 for line in lines[: data[0].index])
    check_size(path, None, text.count("\n", offset), width - 1)
    return Layout(
        delimiter,
        _decimal_mark(path, text, offset, delimiter),
        offset,
        data[0].index + 1,
        tuple(headings),
        tuple(unit or split_heading(name)[1] for name, unit in zip(headings, units, strict=False)),
        tuple(n for n in range(width) if not _holds_words([row.cell(n) for row in data])),
    )


def _head(path: Path, text: str) -> list[str]:
    head = text[:_HEAD_CHARACTERS]
    if head.startswith(("PK\x03\x04", "ÐÏ")) or "\x00" in head:
        raise InputError(path, None, "this is not a text file; save a workbook as CSV first")
    if not head.strip():
        raise InputError(path, None, "the file is empty")
    lines = head.split("\n")
    for number, line in enumerate(lines[:_HEAD_LINES], 1):
        if len(line) > LONGEST_LINE:
            raise InputError(path, number, f"a line may have {LONGEST_LINE:,} characters")
    return lines[: min(_HEAD_LINES, len(lines) - (len(text) > len(head)))]


def _value(cell: str) -> float | None:
    value = parse_cell(cell, ".")
    return parse_cell(cell, ",") if value is None else value


def _is_number(cell: str) -> bool:
    value = _value(cell)
    return value is not None and not math.isnan(value)


def _holds_words(cells: list[str]) -> bool:
    words = [cell for cell in cells if _value(cell) is None]
    # A number with something stuck to it is an error to report, not a remark to pass over.
    return (
        bool(words)
        and not any(map(_is_number, cells))
        and not any(re.fullmatch(r"[-+−]?[\d.,]+ ?[^\W\d]{1,2}", word) for word in words)
    )


def _delimiter(path: Path, lines: list[str]) -> str:
    """The one that cuts the last lines into the largest share of numbers."""
    typical = [line for line in lines if any(map(str.isdigit, line))][-_TYPICAL_ROWS:]

    def score(delimiter: str) -> float:
        rows = [[cell for cell in split_cells(line, delimiter)[:50] if cell] for line in typical]
        shares = [sum(map(_is_number, row)) / len(row) for row in rows if len(row) > 1]
        return sum(shares)

    scores = {delimiter: score(delimiter) for delimiter in _DELIMITERS}
    # Decimal commas also cut a row into numbers, so the unmistakable delimiters come first.
    for delimiter in "\t;|":
        if scores[delimiter] > max(scores.values()) / 2:
            return delimiter
    if not any(scores.values()):
        raise InputError(path, None, "found no rows of numbers with a time and at least one value")
    return "," if scores[","] >= scores[" "] else " "


def _rows(path: Path, lines: list[str], delimiter: str) -> list[_Row]:
    """The rows that are not blank. A quoted heading may run over several lines."""
    plain = [" ".join(line.split()) if delimiter == " " else line for line in lines]
    reader = csv.reader(
        (line.replace("\r", "") + "\n" for line in plain),
        delimiter=delimiter,
        skipinitialspace=True,
    )
    rows, index = [], 0
    try:
        for cells in reader:
            rows.append(_Row(index, [cell.strip().replace("\n", " ") for cell in cells]))
            index = reader.line_num
    except csv.Error as error:
        raise InputError(path, index + 1, f"cannot split the line: {error}") from None
    return [row for row in rows if row.width]


def _first_data_row(path: Path, rows: list[_Row]) -> int:
    typical = rows[-_TYPICAL_ROWS:]
    width = max((row.width for row in typical), default=0)
    counts = [sum(_is_number(row.cell(n)) for row in typical) for n in range(min(width, 50))]
    leading = next((n for n, count in enumerate(counts) if count > max(counts) / 2), 0)
    for position, row in enumerate(rows):
        if _is_number(row.cell(leading)) and row.width > 1:
            # Rows just above that lack a time or a value are data too, and must not be lost.
            while position and _is_damaged_data(rows, position - 1, leading):
                position -= 1
            return position
    raise InputError(path, None, f"found no rows of numbers in the first {_HEAD_LINES} lines")


def _is_damaged_data(rows: list[_Row], position: int, leading: int) -> bool:
    row = rows[position]
    under_headings = any(above.width > 1 for above in rows[:position])
    first, rest = row.cell(leading), [cell for cell in row.cells[leading + 1 :] if cell]
    if not rest:
        return under_headings and _is_number(first)
    if names_time(first) or not any(map(_is_number, rest)) or None in map(_value, rest):
        return False
    # Oscilloscopes head their channels 1, 2, 3.
    counts_channels = all(map(str.isdecimal, rest)) and len(set(rest)) == len(rest)
    return not counts_channels or (under_headings and not _holds_words([first]))


def _headings(above: list[_Row], width: int) -> tuple[list[str], list[str]]:
    """The names and the units from the rows above the data, if there are any."""
    if len(above) > 1 and above[-1].cell(0).startswith("#") and above[-2].width >= width:
        above = [row for row in above if not row.cell(0).startswith("#")] or above
    if not above:
        return [], []
    units: list[str] = []
    if len(above) > 1 and _is_units(above[-1], above[-2], width):
        units = [cell.strip("()[]- ") for cell in above.pop().cells]
    names = above[-1].cells[: max(above[-1].width, min(width, len(above[-1].cells)))]
    return [names[0].lstrip("#% "), *names[1:]], units


def _is_units(row: _Row, above: _Row, width: int) -> bool:
    cells = [cell.strip("()[]- ") for cell in row.cells]
    if above.width < max(row.width, width) or any(map(names_time, cells)):
        return False
    return (
        any(map(ticks_per_second, cells[:2]))
        or all(base_unit(cell) for cell in cells if cell)
        or (names_time(above.cell(0)) and not any(map(_is_number, above.cells)))
    )


def _decimal_mark(path: Path, text: str, offset: int, delimiter: str) -> str:
    start = max(offset - 1, 0)
    if delimiter == ",":
        quoted = text.find('"', start) >= 0 and re.compile(r'"[-−\d.]*\d,\d[-+\deE]*"').search(
            text, start
        )
        return "," if quoted and not re.compile(r"\.\d(?!\d\d[,.]\d)").search(text, start) else "."
    comma = text.find(",", start)
    if comma < 0:
        return "."
    sure = {mark: re.compile(_SURE_DECIMAL.format(re.escape(mark))) for mark in ".,"}
    found = {mark: hit.start() for mark in sure if (hit := sure[mark].search(text, start))}
    if found:
        return min(found, key=found.__getitem__)
    if delimiter == ";" or not re.compile(r"\d,\d").search(text, start):
        return "," if text.find(".", start) < 0 else "."
    raise InputError(
        path,
        text.count("\n", 0, comma) + 1,
        "a number such as 1,234 may have a decimal comma or a thousands separator; "
        "save the file with decimal points and no separators",
    )
