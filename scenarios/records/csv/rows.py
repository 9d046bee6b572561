"""The first rows of a text table: what separates their cells, and where the numbers begin."""

import csv
import math
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from scenarios.parsing.errors import InputError
from scenarios.records.core.headings import names_time
from scenarios.records.core.table import LONGEST_LINE, parse_cell, split_cells
from scenarios.records.csv.settings import kind_of

TYPICAL_ROWS = 20
_DELIMITERS = "\t;|, "
_HEAD_LINES = 300
_HEAD_CHARACTERS = 2 * LONGEST_LINE


@dataclass(frozen=True)
class Row:
    index: int
    cells: list[str]

    @property
    def width(self) -> int:
        return max((n + 1 for n, cell in enumerate(self.cells) if cell), default=0)

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def head_lines(path: Path, text: str) -> list[str]:
    head = text[:_HEAD_CHARACTERS]
    if not head.strip():
        raise InputError(path, None, "the file is empty")
    lines = head.split("\n")
    for number, line in enumerate(lines[:_HEAD_LINES], 1):
        if len(line) > LONGEST_LINE:
            raise InputError(path, number, f"a line may have {LONGEST_LINE:,} characters")
    return lines[: min(_HEAD_LINES, len(lines) - (len(text) > len(head)))]


def value_of(cell: str) -> float | None:
    value = parse_cell(cell, ".")
    return parse_cell(cell, ",") if value is None else value


def is_number(cell: str) -> bool:
    value = value_of(cell)
    return value is not None and not math.isnan(value)


def holds_words(cells: list[str]) -> bool:
    words = [cell for cell in cells if value_of(cell) is None]
    # A number with something stuck to it is an error to report, not a remark to pass over.
    return (
        bool(words)
        and not any(map(is_number, cells))
        and not any(re.fullmatch(r"[-+−]?[\d.,]+ ?[^\W\d]{1,2}", word) for word in words)
    )


def find_delimiter(path: Path, lines: list[str]) -> str:
    """The one that cuts the last lines into the largest share of numbers."""
    typical = [line for line in lines if any(map(str.isdigit, line))][-TYPICAL_ROWS:]

    def score(delimiter: str) -> float:
        rows = [[cell for cell in split_cells(line, delimiter)[:50] if cell] for line in typical]
        rows = [[cell for cell in row if cell != "\r"] for row in rows]
        return sum(sum(map(is_number, row)) / len(row) for row in rows if len(row) > 1)

    scores = {delimiter: score(delimiter) for delimiter in _DELIMITERS}
    # Decimal commas also cut a row into numbers, so the unmistakable delimiters come first.
    for delimiter in "\t;|":
        if scores[delimiter] > max(scores.values()) / 2:
            return delimiter
    alone = [line for line in typical if is_number(line.strip(_DELIMITERS + '\r"'))]
    if 2 * len(alone) > len(typical):
        marks = [mark for mark in "\t;" if all(mark in line for line in alone)]
        if marks or not any(re.search(r"\d[, ]-?\d", line) for line in alone):
            return (marks or [mark for mark in "\t;" if mark in "".join(lines)] or [","])[0]
    if not any(scores.values()):
        raise InputError(path, None, "found no rows of numbers")
    return "," if scores[","] >= scores[" "] else " "


def split_rows(path: Path, lines: list[str], delimiter: str) -> list[Row]:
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
            rows.append(Row(index, [cell.strip().replace("\n", " ") for cell in cells]))
            index = reader.line_num
    except csv.Error as error:
        raise InputError(path, index + 1, f"cannot split the line: {error}") from None
    return [row for row in rows if row.width]


def _typical(rows: list[Row]) -> list[Row]:
    """The last rows of samples. In a short file, settings with numbers in them are not far off."""
    numbered = [row for row in rows[-TYPICAL_ROWS:] if any(map(is_number, row.cells[:50]))]
    plain = [row for row in numbered if value_of(row.cell(0)) is not None]
    return plain if len(plain) > 1 else numbered


def usual_width(rows: list[Row]) -> int:
    widths = [row.width for row in _typical(rows)]
    return Counter(reversed(widths)).most_common(1)[0][0] if widths else 0


def first_data_row(path: Path, rows: list[Row]) -> int:
    typical = _typical(rows)
    width = max((row.width for row in typical), default=0)
    counts = [sum(is_number(row.cell(n)) for row in typical) for n in range(min(width, 50))]
    steady = [n for n, count in enumerate(counts) if count > max(counts) / 2]
    leading, least = steady[0] if steady else 0, min(usual_width(rows), 2)
    for position, row in enumerate(rows):
        if is_number(row.cell(leading)) and row.width >= least and not _is_text(row, steady):
            # Rows just above that lack a time or a value are data too, and must not be lost.
            while position and _is_damaged_data(rows, position - 1, leading):
                position -= 1
            if not _has_headings_below(rows, position, leading):
                return position
    raise InputError(path, None, f"found no rows of numbers in the first {_HEAD_LINES} lines")


def _is_text(row: Row, steady: list[int]) -> bool:
    """A title that starts with a number, or a setting whose value stands over the numbers."""
    if steady[:1] != [0]:
        return False
    rest = [row.cell(n) for n in steady[1:]]
    return len(rest) > 1 and holds_words(rest) and all(value_of(c) is None for c in rest if c)


def _has_headings_below(rows: list[Row], position: int, leading: int) -> bool:
    """Numbers among the settings, where the first column of the data is blank or holds words."""
    if leading == 0:
        return False
    first, last = rows[position].cell(0), rows[-1].cell(0)
    return bool(first) and not last and leading == 1 and not is_number(first)


def _is_damaged_data(rows: list[Row], position: int, leading: int) -> bool:
    row = rows[position]
    under_headings = any(above.width > 1 for above in rows[:position])
    first, rest = row.cell(leading), [cell for cell in row.cells[leading + 1 :] if cell]
    if leading == 1 and row.cell(0) and not rows[-1].cell(0):
        return False
    if not rest:
        return under_headings and is_number(first)
    if names_time(first) or not any(map(is_number, rest)) or None in map(value_of, rest):
        return False
    below_names = under_headings and _heads_columns(rows[position - 1])
    if holds_words([first]) and (kind_of(first) or not below_names):
        return False  # a setting, such as `Sample rate,1000`
    # Oscilloscopes head their channels 1, 2, 3.
    counts_channels = all(map(str.isdecimal, rest)) and len(set(rest)) == len(rest)
    return not counts_channels or (under_headings and not holds_words([first]))


def _heads_columns(row: Row) -> bool:
    return not any(map(is_number, row.cells)) and not kind_of(row.cell(0))
