"""COMTRADE's data file: a sample number, a time stamp and each channel's code, row by row."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from scenarios.parsing.errors import InputError
from scenarios.records.comtrade.config import Analog, Config
from scenarios.records.core.files import LARGEST_VALUE, check_size, to_text
from scenarios.records.core.record import Samples
from scenarios.records.core.table import TableReader

NO_STAMP = 0xFFFFFFFF
_CODE_TYPES = {"BINARY": "<i2", "BINARY32": "<i4", "FLOAT32": "<f4"}
_ASCII_MISSING = {1991: 999_999, 1999: 99_999}


@dataclass(frozen=True)
class Data:
    """`codes` and `status` have a row a channel. What is missing is NaN."""

    numbers: Samples
    stamps: Samples
    codes: Samples
    status: NDArray[np.bool_]
    warnings: tuple[str, ...]


def row_type(data_format: str, analog: int, status: int) -> np.dtype[np.void]:
    return np.dtype(
        [
            ("number", "<u4"),
            ("stamp", "<u4"),
            ("codes", _CODE_TYPES[data_format], (analog,)),
            ("status", "u1", (2 * math.ceil(status / 16),)),
        ]
    )


def parse_data(path: Path, data: bytes, config: Config, first_line: int = 1) -> Data:
    if config.format == "ASCII":
        return _parse_ascii(path, to_text(path, data, None), config, first_line)
    return _parse_binary(path, data, config)


def _rows_to_keep(path: Path, stored: int, declared: int) -> tuple[int, list[str]]:
    if not stored:
        raise InputError(path, None, "the file holds no samples")
    if stored == declared:
        return stored, []
    kept = min(stored, declared or stored)
    return kept, [f"{declared} samples are declared and {stored} stored; {kept} are read"]


def _parse_ascii(path: Path, text: str, config: Config, first_line: int) -> Data:
    if "\x00" in text:
        raise InputError(path, None, "the data is binary, but the configuration says ASCII")
    analog = len(config.analog)
    width = 2 + analog + len(config.status)
    # No row is shorter than its commas, which bounds the rows among any number of blank lines.
    check_size(path, None, min(text.count("\n"), len(text) // width), width - 2)
    table = TableReader(path, width, tuple(range(width))).read(text, 0, first_line)
    count, warnings = _rows_to_keep(path, len(table.lines), config.samples)
    values = table.values[:, :count]
    codes, status = values[2 : 2 + analog], values[2 + analog :]
    wrong = ((status != 0) & (status != 1)).any(axis=0)
    if wrong.any():
        raise InputError(path, int(table.lines[wrong.argmax()]), "a status value must be 0 or 1")
    for row, channel in zip(codes, config.analog, strict=True):
        # Recorders mix the revisions' codes up, so any that is out of range counts.
        for revision, code in _ASCII_MISSING.items():
            if code > channel.highest or (code == channel.highest and revision == config.revision):
                row[row == code] = np.nan
    stamps = np.where(values[1] == NO_STAMP, np.nan, values[1])
    return Data(values[0], stamps, codes, status == 1, (*table.warnings, *warnings))


def _parse_binary(path: Path, data: bytes, config: Config) -> Data:
    row = row_type(config.format, len(config.analog), len(config.status))
    count, warnings = _rows_to_keep(path, len(data) // row.itemsize, config.samples)
    check_size(path, None, count, len(config.analog) + math.ceil(len(config.status) / 16))
    rows = np.frombuffer(data, row, count)
    numbers = rows["number"].astype(np.float64)
    # With the wrong row size, the codes would be read from other fields' bytes.
    steps = np.diff(numbers)
    exact_size = len(data) == config.samples * row.itemsize
    if count > 1 and (steps == 1).mean() < 0.5 and not (exact_size and not steps.any()):
        raise InputError(
            path,
            None,
            f"the sample numbers do not count up in rows of {row.itemsize} bytes; the data is "
            f"damaged, or is not the {config.format} with the channels that are declared",
        )
    with np.errstate(invalid="ignore"):
        codes = rows["codes"].T.astype(np.float64, order="C")
    for values, channel in zip(codes, config.analog, strict=True):
        values[_missing_binary(values, channel, config)] = np.nan
    if config.revision == 1991 and (codes == -1).any():
        warnings.append("the code FFFF is read as -1, though in 1991 it could mean no value")
    bits = np.unpackbits(rows["status"], axis=1, count=len(config.status), bitorder="little")
    stamps = np.where(rows["stamp"] == NO_STAMP, np.nan, rows["stamp"])
    return Data(numbers, stamps, codes, bits.T.view(np.bool_), tuple(warnings))


def _missing_binary(codes: Samples, channel: Analog, config: Config) -> NDArray[np.bool_]:
    if config.format == "FLOAT32":
        return ~(np.abs(codes) <= LARGEST_VALUE)
    missing: NDArray[np.bool_] = codes == np.iinfo(_CODE_TYPES[config.format]).min
    if config.revision == 1991 and channel.lowest >= 0 and not (codes < -1).any():
        missing |= codes == -1
    return missing
