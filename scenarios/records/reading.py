"""Any record file, parsed once for as long as it stays the same."""

from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from scenarios.parsing.errors import InputError, quoted
from scenarios.records.comtrade.reader import file_pair, read_cff, read_pair
from scenarios.records.core.record import Record
from scenarios.records.core.stretch import find_gaps
from scenarios.records.csv.reader import read_csv

_GAPS_NAMED = 3
_SHORTEST_STEP = 1e-21  # circuit simulators do go far below a picosecond


def read_record(path: Path, encoding: str | None = None) -> Record:
    """COMTRADE for .cfg, .dat and .cff, in any letter case, and otherwise CSV.

    The arrays are shared between callers, and so are read-only. Raises InputError.
    """
    try:
        files = file_pair(path) if path.suffix.lower() in (".cfg", ".dat") else (path,)
        stats = [file.stat() for file in files]
    except OSError as error:
        raise InputError(path, None, f"cannot read the file: {error.strerror}") from None
    except ValueError:
        raise InputError(path, None, "this cannot be a file's name") from None
    versions = tuple((s.st_dev, s.st_ino, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for s in stats)
    try:
        return _read(files, encoding, versions)
    except MemoryError:
        raise InputError(path, None, "there is too little memory to read this record") from None


@lru_cache(maxsize=4)
def _read(files: tuple[Path, ...], encoding: str | None, _versions: object) -> Record:
    if len(files) == 2:
        record = read_pair(files[0], files[1], encoding)
    elif files[0].suffix.lower() == ".cff":
        record = read_cff(files[0], encoding)
    else:
        record = read_csv(files[0], encoding)
    if np.diff(record.times).min(initial=1.0) < _SHORTEST_STEP:
        raise InputError(files[0], None, f"two samples are less than {_SHORTEST_STEP} s apart")
    for array in (record.times, *(entry.values for entry in record.channels)):
        array.flags.writeable = False
    return replace(record, warnings=(*record.warnings, *_flaws(record)))


def _flaws(record: Record) -> list[str]:
    times, gaps = record.times, find_gaps(record.times)
    flaws = [f"there is a gap from {times[k]:g} to {times[k + 1]:g} s" for k in gaps[:_GAPS_NAMED]]
    if len(gaps) > _GAPS_NAMED:
        flaws.append(f"there are {len(gaps) - _GAPS_NAMED} more gaps")
    missing = [channel for channel in record.channels if np.isnan(channel.values).any()]
    if missing:
        first = times[np.isnan(missing[0].values).argmax()]
        others = f", as have {len(missing) - 1} more channels" if len(missing) > 1 else ""
        flaws.append(f"{quoted(missing[0].name)} has missing values, from {first:g} s{others}")
    return flaws
