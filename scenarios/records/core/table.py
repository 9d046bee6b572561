"""Rows of numbers in text, as in a CSV file or COMTRADE's ASCII data."""

import csv
import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from scenarios.parsing.errors import InputError, quoted
from scenarios.records.core.files import LARGEST_VALUE
from scenarios.records.core.record import Samples

LONGEST_LINE = 200_000
_CHUNK = 1 << 18
_LONGEST_FOOTER = 5
_WORDS = dict.fromkeys(("", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--"), math.nan)
_WORDS |= dict.fromkeys(("∞", "-∞", "+∞", "ovf"), math.nan)  # over-range
_WORDS |= {"true": 1.0, "false": 0.0}
_TYPOGRAPHY = str.maketrans("−–—－\u00a0\u202f\u2009’．", "----   '.")
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}([, ']\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}([. ']\d{3})+(,\d*)?"),
}
_FORTRAN = re.compile(r"([-+]?\d*\.\d+)(?:[dD]([-+]\d+)|([-+]\d{3}))")
_ODD_START = re.compile(r"\n[^-0-9]")
_CLOCK = re.compile(
    r"(?:[\d./-]{8,10}[ T]|0 days )?(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)(?:Z|[-+]\d\d:?\d\d)?"
)


def parse_cell(cell: str, decimal: str) -> float | None:
    """A number, the seconds of a clock time, NaN for no value, or None for other text."""
    text = (cell if cell.isascii() else cell.translate(_TYPOGRAPHY)).strip()
    text = text.removesuffix(" sec")  # as MATLAB writes a timetable
    if "_" not in text and (decimal == "." or "." not in text):
        try:
            return float(text.replace(decimal, "."))
        except ValueError:
            pass
    if _GROUPED[decimal].fullmatch(text):
        return float(re.sub(rf"[^-\d{decimal}]", "", text).replace(decimal, "."))
    if fortran := _FORTRAN.fullmatch(text):
        return float(f"{fortran[1]}e{fortran[2] or fortran[3]}")
    if clock := _CLOCK.fullmatch(text):
        return 3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3].replace(",", "."))
    return _WORDS.get(text.casefold())


def split_cells(line: str, delimiter: str) -> list[str]:
    if '"' not in line:
        return line.split(None if delimiter == " " else delimiter)
    try:
        return next(csv.reader([line.strip("\r ")], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [line]


@dataclass(frozen=True)
class Table:
    """`values` has a row for each column read. `lines` is each sample's line in the file.

    `remarks` are the lines of text between the rows, with their numbers.
    """

    values: Samples
    lines: NDArray[np.int64]
    warnings: tuple[str, ...]
    remarks: tuple[tuple[int, str], ...]


@dataclass(frozen=True)
class TableReader:
    """Reads `columns` of rows that have `width` cells. A space as delimiter is any blank space."""

    path: Path
    width: int
    columns: tuple[int, ...]
    delimiter: str = ","
    decimal: str = "."
    is_remark: Callable[[Sequence[str]], bool] = lambda cells: False

    def read(self, text: str, offset: int, first_line: int) -> Table:
        """The rows from `offset` on. A cut last row, or a few closing words, only warn."""
        capacity = text.count("\n", offset) + 1
        values = np.empty((len(self.columns), capacity))
        lines = np.empty(capacity, dtype=np.int64)
        count = 0
        footer: list[tuple[int, str]] = []
        remarks: list[tuple[int, str]] = []
        for numbers, rows in self._chunks(text, offset, first_line):
            block = None if footer else self._plain_rows(rows)
            if block is None:
                numbers, rows = self._without_remarks(numbers, rows, remarks)
                block = None if footer or not rows else self._plain_rows(rows)
            if block is None:
                block = self._careful_rows(numbers, rows, footer)
            values[:, count : count + len(block)] = block.T
            lines[count : count + len(block)] = numbers[: len(block)]
            count += len(block)
        if footer and not count:
            raise InputError(self.path, *footer[0])
        warnings = [f"line {line} is left out: {reason}" for line, reason in footer]
        return Table(values[:, :count], lines[:count], tuple(warnings), tuple(remarks))

    def _without_remarks(
        self, numbers: list[int], rows: list[str], remarks: list[tuple[int, str]]
    ) -> tuple[list[int], list[str]]:
        kept = []
        for n, row in enumerate(rows):
            if row[0] not in "-0123456789" and self.is_remark(split_cells(row, self.delimiter)):
                remarks.append((numbers[n], row.strip(self.delimiter + ' "')))
            else:
                kept.append(n)
        return [numbers[n] for n in kept], [rows[n] for n in kept]

    def _chunks(self, text: str, offset: int, line: int) -> Iterator[tuple[list[int], list[str]]]:
        filler = self.delimiter + ' \t\r"\u00a0'
        while offset < len(text):
            end = text.find("\n", offset + _CHUNK)
            end = len(text) if end < 0 else end
            if end - offset > _CHUNK + LONGEST_LINE:
                line += text.count("\n", offset, end)
                raise InputError(self.path, line, f"a line may have {LONGEST_LINE:,} characters")
            chunk = text[offset:end].replace("\r", "")
            rows = chunk.split("\n")
            if rows[-1] and not _ODD_START.search("\n" + chunk):
                yield list(range(line, line + len(rows))), rows
            elif kept := [n for n, row in enumerate(rows) if row.strip(filler) and row[:2] != "# "]:
                yield [line + n for n in kept], [rows[n] for n in kept]
            offset, line = end + 1, line + len(rows)

    def _plain_rows(self, rows: list[str]) -> Samples | None:
        """The fast way, for rows that hold nothing but numbers."""
        if self.decimal == ",":
            if self.delimiter == "," or any("." in row for row in rows):
                return None
            rows = [row.replace(",", ".") for row in rows]
        if rows[0].endswith(self.delimiter):
            rows = [row.rstrip(self.delimiter) for row in rows]
        delimiter = None if self.delimiter == " " else self.delimiter
        try:
            block = np.loadtxt(rows, delimiter=delimiter, comments=None, quotechar='"', ndmin=2)
        except ValueError:
            return None
        if len(block) != len(rows) or not self.columns[-1] < block.shape[1] <= self.width:
            return None
        if (np.abs(block) > LARGEST_VALUE).any():
            return None
        return block[:, self.columns]

    def _careful_rows(
        self, numbers: list[int], rows: list[str], footer: list[tuple[int, str]]
    ) -> Samples:
        """Rows that may be the file's closing lines collect in `footer` until data follows."""
        block = []
        for number, row in zip(numbers, rows, strict=True):
            cells = split_cells(row, self.delimiter)
            first = parse_cell(cells[0], self.decimal) if cells else None
            if first is None and self.columns[0] == 0:
                footer.append((number, self._not_a_number(row if len(cells) < 2 else cells[0], 0)))
            elif len(cells) <= self.columns[-1]:
                footer.append((number, f"it has {len(cells)} values, not {self.width}"))
            elif footer:
                raise InputError(self.path, *footer[0])
            else:
                block.append(self._row(number, cells))
            if len(footer) > _LONGEST_FOOTER:
                raise InputError(self.path, *footer[0])
        return np.array(block).reshape(len(block), len(self.columns))

    def _row(self, line: int, cells: list[str]) -> list[float]:
        if any(cell.strip() for cell in cells[self.width :]):
            reason = f"the row has {len(cells)} values, not {self.width}"
            if self.delimiter == "," and not any("." in cell for cell in cells):
                reason += "; with decimal commas, separate the values with semicolons"
            raise InputError(self.path, line, reason)
        row = []
        for column in self.columns:
            value = parse_cell(cells[column], self.decimal)
            if value is None or abs(value) > LARGEST_VALUE:
                raise InputError(self.path, line, self._not_a_number(cells[column], column))
            row.append(value)
        return row

    def _not_a_number(self, cell: str, column: int) -> str:
        reason = f"{quoted(cell.strip())} in column {column + 1} is not a usable number"
        if re.fullmatch(r"\s*[-+]?[\d.,]+ ?[^\W\d]{1,3}\s*", cell):
            return f"{reason}; a unit belongs in the column's heading"
        other_mark = "," if self.decimal == "." else "."
        if other_mark in cell and parse_cell(cell, other_mark) is not None:
            return f"{reason}, as the decimal mark elsewhere in the file is '{self.decimal}'"
        return reason
