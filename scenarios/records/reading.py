"""Any record file, parsed once for as long as it stays the same."""

from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from scenarios.parsing.errors import InputError, quoted
from scenarios.records.core.channel_units import ticks_per_second
from scenarios.records.core.choices import Choices, key
from scenarios.records.core.files import beside
from scenarios.records.core.record import Record
from scenarios.records.core.stretch import find_gaps

_GAPS_NAMED = 3
_SHORTEST_STEP = 1e-21  # circuit simulators do go far below a picosecond


def read_record(
    path: Path,
    encoding: str | None = None,
    *,
    time_column: str | None = None,
    time_unit: str | None = None,
    rate: float | None = None,
    run: int | None = None,
) -> Record:
    """COMTRADE for a .cfg, its .dat or a .cff, in any letter case, and otherwise a text table.

    The arrays are shared between callers, and so are read-only. Raises InputError.
    """
    if time_unit is not None and not ticks_per_second(time_unit):
        reason = f"{key('time_unit')} must be s, ms, µs or ns, not {quoted(time_unit)}"
        raise InputError(path, None, reason)
    if rate is not None and not 1e-6 <= rate <= 1e12:
        raise InputError(path, None, f"{key('rate')} cannot be {rate:g}")
    try:
        files = _files(path)
        stats = [file.stat() for file in files]
    except OSError as error:
        raise InputError(path, None, f"cannot read the file: {error.strerror}") from None
    except ValueError:
        raise InputError(path, None, "this cannot be a file's name") from None
    versions = tuple((s.st_dev, s.st_ino, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for s in stats)
    try:
        return _read(files, Choices(encoding, time_column, time_unit, rate, run), versions)
    except MemoryError:
        raise InputError(path, None, "there is too little memory to read this record") from None


def _files(path: Path) -> tuple[Path, ...]:
    # The readers are slow to import, and every run comes this way, most with no record.
    from scenarios.records.comtrade.reader import file_pair
    from scenarios.records.csv.pscad import pscad_files

    ending = path.suffix.lower()
    if ending == ".cfg" or (ending == ".dat" and beside(path, f"{path.stem}.cfg")):
        return file_pair(path)
    return pscad_files(path) or (path,)


def _parse(files: tuple[Path, ...], choices: Choices) -> Record:
    from scenarios.records.comtrade.reader import read_cff, read_pair
    from scenarios.records.csv.pscad import pscad_files, read_pscad
    from scenarios.records.csv.reader import read_csv

    path, ending = files[0], files[0].suffix.lower()
    if ending == ".cfg":
        return read_pair(path, files[1], choices)
    if ending == ".cff":
        return read_cff(path, choices)
    if pscad_files(path):
        return read_pscad(files, choices)
    try:
        return read_csv(path, choices)
    except InputError as error:
        if ending != ".dat":
            raise
        hint = f"a COMTRADE record also needs {path.stem}.cfg beside this file"
        raise InputError(path, error.line, f"{hint}; as a table, {error.reason}") from None


@lru_cache(maxsize=4)
def _read(files: tuple[Path, ...], choices: Choices, _versions: object) -> Record:
    record = _parse(files, choices)
    if np.diff(record.times).min(initial=1.0) < _SHORTEST_STEP:
        raise InputError(files[0], None, f"two samples are less than {_SHORTEST_STEP} s apart")
    for array in (record.times, *(entry.values for entry in record.channels)):
        array.flags.writeable = False
    return replace(record, warnings=(*record.warnings, *_flaws(record)))


def _flaws(record: Record) -> list[str]:
    times, gaps = record.times, find_gaps(record.times, record.variable_step)
    flaws = [f"there is a gap from {times[k]:g} to {times[k + 1]:g} s" for k in gaps[:_GAPS_NAMED]]
    if len(gaps) > _GAPS_NAMED:
        flaws.append(f"there are {len(gaps) - _GAPS_NAMED} more gaps")
    missing = [channel for channel in record.channels if np.isnan(channel.values).any()]
    if missing:
        first = times[np.isnan(missing[0].values).argmax()]
        others = f", as have {len(missing) - 1} more channels" if len(missing) > 1 else ""
        flaws.append(f"{quoted(missing[0].name)} has missing values, from {first:g} s{others}")
    return flaws
