"""COMTRADE files: revision 1999, or 2013 where the format or a single CFF file needs it."""

import io
import math
from contextlib import ExitStack
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from scenarios.records.comtrade.data import NO_STAMP, row_type
from scenarios.records.core.files import opened_for_writing
from scenarios.records.core.record import Channel, Record, Samples
from scenarios.records.core.stretch import even_rate

# Each format's largest code, and its code for a missing value.
_CODES = {
    "ASCII": (99_998, 99_999),
    "BINARY": (2**15 - 1, -(2**15)),
    "BINARY32": (2**31 - 1, -(2**31)),
    "FLOAT32": (1.0, math.nan),
}
_UNKNOWN_START = datetime(2000, 1, 1)


def comtrade_files(path: Path) -> tuple[Path, ...]:
    """The files that writing to `path` makes."""
    if path.suffix.lower() == ".cff":
        return (path,)
    return path, path.with_suffix(".DAT" if path.suffix.isupper() else ".dat")


def write_comtrade(record: Record, path: Path, data_format: str = "ASCII") -> None:
    """To a .cfg with its .dat, or to a .cff. Each channel fills the codes. Raises InputError."""
    files = comtrade_files(path)
    revision = 1999 if data_format in ("ASCII", "BINARY") and len(files) == 2 else 2013
    gains = [_gain(channel.values, data_format) for channel in record.channels]
    multiplier = _time_multiplier(record.times)
    config = _config(record, revision, data_format, gains, multiplier).encode()
    data = _data(record, data_format, gains, multiplier)
    contents = [config, data]
    if len(files) == 1:
        size = "" if data_format == "ASCII" else f": {len(data)}"
        kinds = {"CFG": config, "INF": b"", "HDR": b"", f"DAT {data_format}{size}": data}
        contents = [b"".join(f"--- file type: {k} ---\r\n".encode() + v for k, v in kinds.items())]
    with ExitStack() as both:  # half a pair is no record
        for target, content in zip(files, contents, strict=True):
            file = both.enter_context(opened_for_writing(target, "wb"))
            file.write(content)
            file.flush()


def _gain(values: Samples, data_format: str) -> float:
    peak = float(np.nanmax(np.abs(values), initial=0.0))
    if data_format == "FLOAT32" or peak < 1e-200:
        return 1.0
    # Rounded up a little, so that the largest value still fits once the gain is written out.
    return float(f"{peak / _CODES[data_format][0] * (1 + 1e-8):.9e}")


def _time_multiplier(times: Samples) -> float:
    """Microseconds, unless the stamps would then be too coarse or overflow."""
    finest = float(np.diff(times).min(initial=1.0)) * 1e6 / 100
    coarsest = max(float(times[-1]) * 1e6 / (NO_STAMP - 1), 1e-9)
    return 10.0 ** max(min(0, math.floor(math.log10(finest))), math.ceil(math.log10(coarsest)))


def _config(
    record: Record, revision: int, data_format: str, gains: list[float], multiplier: float
) -> str:
    analog, status = len(record.channels), len(record.status)
    rate = even_rate(record.times, record.frequency)
    start = record.start or _UNKNOWN_START
    lines = [
        f"{_field(record.station)},{_field(record.device) or 'relaybench'},{revision}",
        f"{analog + status},{analog}A,{status}D",
        *(
            f"{number},{_analog_line(channel, gain, data_format)}"
            for number, (channel, gain) in enumerate(zip(record.channels, gains, strict=True), 1)
        ),
        *(f"{number},{_field(entry.name)},,,0" for number, entry in enumerate(record.status, 1)),
        f"{record.frequency or 0:g}",
        "1" if rate else "0",
        f"{rate or 0:.12g},{len(record.times)}",
        _moment(start),
        _moment(start + timedelta(seconds=record.trigger)),
        data_format,
        f"{multiplier:g}",
        *(("0,0", "F,3") if revision == 2013 else ()),  # F: the clock's quality is not known
    ]
    return "".join(f"{line}\r\n" for line in lines)


def _analog_line(channel: Channel, gain: float, data_format: str) -> str:
    names = map(_field, (channel.name, channel.phase, channel.circuit, channel.unit))
    largest = _CODES[data_format][0]
    if data_format == "FLOAT32":
        largest = float(np.nanmax(np.abs(channel.values), initial=1.0))
    primary, secondary = channel.ratio or (1, 1)
    return (
        f"{','.join(names)},{gain:.10g},0,{channel.skew * 1e6:.9g},{-largest:.10g},{largest:.10g},"
        f"{primary:.10g},{secondary:.10g},{'P' if channel.side == 'primary' else 'S'}"
    )


def _field(text: str) -> str:
    """The format has no quoting."""
    return " ".join(text.replace(",", ";").split())


def _moment(moment: datetime) -> str:
    return f"{moment:%d/%m/}{moment.year:04},{moment:%H:%M:%S.%f}"


def _data(record: Record, data_format: str, gains: list[float], multiplier: float) -> bytes:
    count = len(record.times)
    numbers, stamps = np.arange(1, count + 1), np.round(record.times * (1e6 / multiplier))
    codes = np.empty((count, len(gains)))
    for column, (channel, gain) in enumerate(zip(record.channels, gains, strict=True)):
        scaled = channel.values if data_format == "FLOAT32" else np.round(channel.values / gain)
        codes[:, column] = np.where(np.isnan(scaled), _CODES[data_format][1], scaled)
    bits = np.array([entry.values for entry in record.status], np.uint8).reshape(-1, count).T
    if data_format == "ASCII":
        text = io.BytesIO()
        np.savetxt(text, np.column_stack([numbers, stamps, codes, bits]), "%d", ",", "\r\n")
        return text.getvalue()
    rows = np.zeros(count, row_type(data_format, len(gains), len(record.status)))
    rows["number"], rows["stamp"], rows["codes"] = numbers, stamps, codes
    packed = np.packbits(bits, axis=1, bitorder="little")
    rows["status"][:, : packed.shape[1]] = packed
    return rows.tobytes()
