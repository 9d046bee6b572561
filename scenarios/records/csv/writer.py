"""CSV in UTF-8, at full precision."""

import csv
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenarios.records.core.files import opened_for_writing
from scenarios.records.core.record import Record

_BLOCK = 10_000


def write_csv(record: Record, path: Path) -> None:
    """`time`, then each channel under its own name. Raises InputError."""
    analog = [(channel.name, channel.values) for channel in record.channels]
    status = [(channel.name, channel.values.view(np.uint8)) for channel in record.status]
    write_columns(path, [("time", record.times), *analog, *status])


def write_columns(path: Path, columns: Sequence[tuple[str, NDArray[Any]]]) -> None:
    """Named columns of numbers or words, with an empty cell for NaN. Raises InputError."""
    with opened_for_writing(path, "w") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(_as_text(name) for name, _ in columns)
        for start in range(0, len(columns[0][1]), _BLOCK):
            cells = [_cells(values[start : start + _BLOCK]) for _, values in columns]
            writer.writerows(zip(*cells, strict=True))


def _cells(values: NDArray[Any]) -> list[object]:
    cells: list[object] = values.tolist()
    if values.dtype.kind == "f":
        for row in np.flatnonzero(np.isnan(values)):
            cells[row] = ""
    return list(map(_as_text, values)) if values.dtype.kind == "U" else cells


def _as_text(text: str) -> str:
    """A spreadsheet would run these as formulas. The reader takes the apostrophe off again."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else str(text)
