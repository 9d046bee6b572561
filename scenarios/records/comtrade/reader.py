"""A COMTRADE record: a configuration with its data file beside it, or both in one CFF file."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from scenarios.parsing.errors import InputError, quoted
from scenarios.records.comtrade.config import Config, parse_config
from scenarios.records.comtrade.data import parse_data
from scenarios.records.comtrade.times import sample_times
from scenarios.records.core.channel_units import ticks_per_second
from scenarios.records.core.choices import Choices
from scenarios.records.core.files import LARGEST_VALUE, beside, read_bytes, to_text
from scenarios.records.core.record import Record, StatusChannel

_MAX_CONFIG_BYTES = 2_000_000
_SECTION = re.compile(
    rb"--- *file type *: *(CFG|INF|HDR|DAT) *([A-Z0-9]*) *(?:: *(\d{1,18}))? *--- *\r*\n",
    re.IGNORECASE,
)


def file_pair(path: Path) -> tuple[Path, Path]:
    """The configuration and the data file, from either of them."""
    return _beside(path, ".cfg"), _beside(path, ".dat")


def read_pair(config_path: Path, data_path: Path, choices: Choices) -> Record:
    text = to_text(config_path, read_bytes(config_path, _MAX_CONFIG_BYTES), choices.encoding)
    config = parse_config(config_path, text)
    return _assemble((config_path, data_path), config, read_bytes(data_path), 1, choices)


def read_cff(path: Path, choices: Choices) -> Record:
    content, encoding = read_bytes(path), choices.encoding
    if b"\x00" in content[:8]:
        content, encoding = to_text(path, content, encoding).encode(), "utf-8"
    sections = []
    for section in _SECTION.finditer(content, 0, 10 * _MAX_CONFIG_BYTES):
        sections.append(section)
        if section[1].upper() == b"DAT":
            break
    kinds = [section[1].upper().decode() for section in sections]
    for kind in ("CFG", "DAT"):
        if kind not in kinds:
            raise InputError(path, None, f"the file has no line '--- file type: {kind} ---'")
    start, end = sections[kinds.index("CFG")].end(), sections[kinds.index("CFG") + 1].start()
    if end - start > _MAX_CONFIG_BYTES:
        limit = _MAX_CONFIG_BYTES / 1e6
        raise InputError(path, None, f"the configuration is over the limit of {limit:g} MB")
    text = to_text(path, content[start:end], encoding)
    config = parse_config(path, text, content.count(b"\n", 0, start) + 1)
    start, size = sections[-1].end(), sections[-1][3]
    line = content.count(b"\n", 0, start) + 1
    content = content[start : start + int(size) if size and config.format != "ASCII" else None]
    return _assemble((path,), config, content, line, choices)


def _beside(path: Path, suffix: str) -> Path:
    if path.suffix.lower() == suffix or not path.exists():
        return path
    wanted = path.with_suffix(suffix.upper() if path.suffix.isupper() else suffix)
    found = beside(path, wanted.name)
    if found is None:
        raise InputError(path, None, f"a COMTRADE record also needs {wanted.name} beside this file")
    return found


def _assemble(
    files: tuple[Path, ...], config: Config, content: bytes, line: int, choices: Choices
) -> Record:
    if choices.time_column or (choices.run or 1) != 1:
        raise InputError(files[0], None, "'time_column' and 'run' are for tables, not COMTRADE")
    if ticks := ticks_per_second(choices.time_unit or ""):
        config = replace(config, rates=(), stamps_per_second=ticks / config.multiplier)
    if choices.rate:
        config = replace(config, rates=((choices.rate, config.samples),))
    data = parse_data(files[-1], content, config, line)
    times, warnings = sample_times(files[-1], config, data)
    channels = []
    for analog, values in zip(config.analog, data.codes, strict=True):
        values *= analog.gain
        values += analog.offset
        if (np.abs(values) > LARGEST_VALUE).any():
            reason = f"the multiplier of {quoted(analog.channel.name)} is too large"
            raise InputError(files[0], None, reason)
        channels.append(replace(analog.channel, values=values))
    return Record(
        times,
        tuple(channels),
        tuple(map(StatusChannel, config.status, data.status)),
        config.frequency,
        config.station,
        config.device,
        config.start,
        config.trigger,
        (*data.warnings, *warnings),
        files,
    )
