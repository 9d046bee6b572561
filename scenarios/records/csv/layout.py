"""How a text table is laid out: its delimiter, decimal mark, columns and first row of numbers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from scenarios.parsing.errors import InputError
from scenarios.records.core.channel_units import is_unit
from scenarios.records.core.files import check_size
from scenarios.records.core.headings import heading_units, names_time, split_heading
from scenarios.records.core.table import split_cells
from scenarios.records.csv import rows as head
from scenarios.records.csv.header import Header, find_header
from scenarios.records.csv.rows import Row
from scenarios.records.csv.settings import Setting, kind_of, settings_in

# A mark is surely the decimal one unless it could be grouping thousands, as in 1,234.
_SURE_DECIMAL = r"{0}(?:(?<=\d{0})\d(?!\d\d(?!\d))|(?<=[^\d.,]0{0})\d|(?<=\d{{4}}{0})\d)"
_COMMENT = re.compile(r"comments?|notes?|remarks?|kommentar|commentaire|comentario", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    """The data starts at character `offset`, on `line`, under the rows `above`.

    `numeric` columns hold samples and `worded` ones text; the others hold settings or nothing.
    """

    delimiter: str
    decimal: str
    offset: int
    line: int
    headings: tuple[str, ...]
    units: tuple[str, ...]
    numeric: tuple[int, ...]
    worded: tuple[int, ...]
    settings: tuple[Setting, ...]
    above: tuple[Row, ...]
    titles: tuple[tuple[int, str], ...]
    warnings: tuple[str, ...]

    def is_remark(self, cells: Sequence[str]) -> bool:
        """Whether a line among the rows is a message or the header again, and no damaged row."""
        filled = [cell.strip() for cell in cells if cell.strip()]
        if not cells or not re.search(r"[^\W\d_]", cells[0]) or head.is_number(cells[0]):
            return False
        if cells[0].startswith("Step Information"):
            return True
        for row in self.above:
            if row.cell(0) == filled[0]:
                same = [cell for cell in row.cells if cell] == filled
                return same or any(map(head.is_number, filled)) or row.width < 2
        if self.numeric[0] and any(map(head.is_number, cells[self.numeric[0] :])):
            return False
        if len(filled) != len(self.numeric) + len(self.worded):
            return True
        return not any(head.is_number(c) or names_time(c) or split_heading(c)[1] for c in filled)


def find_layout(path: Path, text: str, labels: Sequence[str] = ()) -> Layout:
    """`labels` are the headings, if they are known from elsewhere."""
    lines = head.head_lines(path, text)
    delimiter = head.find_delimiter(path, lines)
    check_size(path, None, 0, max(len(split_cells(line, delimiter)) for line in lines) - 1)
    rows = head.split_rows(path, lines, delimiter)
    first = head.first_data_row(path, rows)
    usual = head.usual_width(rows[first:])
    warnings = []
    if first == 0 and rows[0].width < usual and len(rows[0].cells) < usual:
        warnings.append(f"line {rows[0].index + 1} is left out: its start is cut off")
        rows = rows[1:]
    above, data = rows[:first], rows[first : first + head.TYPICAL_ROWS]
    beside = _settings_beside(data)
    if labels or beside:
        header = Header(list(labels), rest=above)
    else:
        header = find_header(above, data, min(usual, data[0].width) or usual, delimiter)
    width = len(header.names) or max(data[0].width, usual)
    headings = header.names + [""] * (width - len(header.names))
    units = header.units + [""] * (width - len(header.units))
    samples = [row for row in data if any(map(head.is_number, row.cells[:50]))]
    spare = _spare_columns(headings, samples)
    settings = settings_in(
        [
            *(_as_setting(row, delimiter) for row in header.rest),
            *([headings[n], units[n]] for n in spare),
            *([c if n in beside else "" for n, c in enumerate(row.cells)] for row in data),
        ]
    )
    columns = [n for n in range(width) if n not in spare and n not in beside]
    worded = [n for n in columns if head.holds_words([row.cell(n) for row in samples])]
    if len(worded) == len(columns):
        raise InputError(path, data[0].index + 1, "found no rows of numbers under the headings")
    offset = sum(len(line) + 1 for line in lines[: data[0].index])
    check_size(path, None, text.count("\n", offset), width - 1)
    return Layout(
        delimiter,
        _decimal_mark(path, text, offset, delimiter),
        offset,
        data[0].index + 1,
        tuple(headings),
        tuple(map(_either_unit, units, heading_units(headings))),
        tuple(n for n in columns if n not in worded),
        tuple(worded),
        tuple(settings),
        tuple(above),
        tuple((row.index + 1, " ".join(filter(None, row.cells))) for row in header.rest),
        tuple(warnings),
    )


def _either_unit(in_row: str, in_heading: str) -> str:
    return in_heading if not in_row or (is_unit(in_heading) and not is_unit(in_row)) else in_row


def _as_setting(row: Row, delimiter: str) -> list[str]:
    return [" ".join(row.cells)] if delimiter == " " else row.cells


def _spare_columns(headings: list[str], samples: list[Row]) -> list[int]:
    """The last columns, where they are for comments or their headings are settings."""
    spare = []
    for column in reversed(range(len(headings))):
        if any(head.is_number(row.cell(column)) for row in samples):
            break
        if _COMMENT.fullmatch(headings[column]) or kind_of(headings[column]):
            spare.append(column)
    return spare


def _settings_beside(data: list[Row]) -> set[int]:
    """The columns of settings that run down beside the samples: name, value and unit."""
    starts = [
        n
        for n, cell in enumerate(data[0].cells)
        if kind_of(cell) and any(kind_of(row.cell(n)) for row in data[1:] if row.cell(n) != cell)
    ]
    units = [n + 2 for n in starts if not head.is_number(data[0].cell(n + 2))]
    return {*starts, *(n + 1 for n in starts), *units}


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
