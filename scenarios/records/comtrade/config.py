"""COMTRADE's configuration file (IEEE C37.111-1991, -1999 and -2013)."""

import contextlib
import math
import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from scenarios.parsing.errors import InputError, quoted
from scenarios.records.core.channel_units import base_unit, is_unstated, side_named
from scenarios.records.core.files import LARGEST_VALUE, check_size
from scenarios.records.core.record import Channel, Side

FORMATS = ("ASCII", "BINARY", "BINARY32", "FLOAT32")
_MOST_RATES = 999
_SIDES: dict[str, Side] = {"P": "primary", "S": "secondary"}
_HIGHEST_RATING = {"V": 1.5e6, "A": 1e5}  # a rating above this is not in kV or kA after all
_NUMBER = re.compile(r"([-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?)?")
_WHOLE = re.compile(r"[-+]?\d+([eE][-+]?\d+)?")
_PHASE = re.compile(r"(?i)[abcnrstавс]{0,2}|L?[0-3]|[abc]g")
_MOMENT = re.compile(
    r"(\d\d?)[/.-](\d\d?)[/.-](\d{4}|\d\d)[, ]+(\d\d?):(\d\d?):(\d\d?)(?:[.,](\d{0,12}))?,*"
)


@dataclass(frozen=True)
class Analog:
    """`channel` has no values yet: they are `gain` times a code, plus `offset`."""

    channel: Channel
    gain: float
    offset: float
    lowest: float
    highest: float


@dataclass(frozen=True)
class Config:
    """`rates` has each rate and its last sample; it is empty if only the stamps give the times."""

    station: str
    device: str
    revision: int
    analog: tuple[Analog, ...]
    status: tuple[str, ...]
    frequency: float | None
    rates: tuple[tuple[float, int], ...]
    samples: int
    start: datetime | None
    trigger: float
    format: str
    multiplier: float
    stamps_per_second: float


class _Lines:
    """The lines that are not blank, as fields, with errors that name the current one."""

    def __init__(self, path: Path, text: str, first_line: int) -> None:
        self.path = path
        self.line = first_line
        self._rest = ((n, row) for n, row in enumerate(text.split("\n"), first_line) if row.strip())

    def next(self, what: str | None) -> list[str]:
        """`what` names a line that must be there."""
        self.line, row = next(self._rest, (self.line, ""))
        if not row and what:
            raise self.error(f"the configuration ends here, before {what}")
        return [field.strip() for field in row.split(",")]

    def error(self, reason: str) -> InputError:
        return InputError(self.path, self.line, reason)

    def number(self, field: str, what: str, default: float | None = None) -> float:
        if not field and default is not None:
            return default
        with contextlib.suppress(ValueError):
            if abs(value := float(field)) <= LARGEST_VALUE:
                return value
        raise self.error(f"{what} must be a number, not {quoted(field)}")

    def alone(self, needed: str | None, what: str, default: float) -> float:
        """A number that has a line to itself, so that a comma in it is a decimal one."""
        return self.number(".".join(self.next(needed)).rstrip("."), what, default)

    def count(self, field: str, what: str) -> int:
        value = self.number(field, what)
        if value < 0 or not value.is_integer():
            raise self.error(f"{what} must be a whole number, not {quoted(field)}")
        return int(value)


def parse_config(path: Path, text: str, first_line: int = 1) -> Config:
    lines = _Lines(path, text, first_line)
    station, device, revision = _identity(lines.next("the station's name"))
    analog_count, status_count = _channel_counts(lines)
    analog = tuple(_analog(lines, number) for number in range(1, analog_count + 1))
    status = tuple(_status(lines, number) for number in range(1, status_count + 1))
    frequency = lines.alone("the frequency", "the frequency", 0.0)
    rates, samples = _rates(lines)
    check_size(path, lines.line, samples, analog_count + math.ceil(status_count / 16))
    start, nanoseconds = _moment(lines.next("the first sample's date"), revision)
    trigger, _ = _moment(lines.next("the trigger's date"), revision)
    data_format = lines.next("the data format")[0].upper()
    if data_format not in FORMATS:
        known = ", ".join(FORMATS)
        raise lines.error(f"the data format must be one of {known}, not {quoted(data_format)}")
    multiplier = lines.alone(None, "the time multiplier", 1.0) or 1.0
    if multiplier < 1e-9:
        raise lines.error("the time multiplier must be at least 1e-9")
    return Config(
        station,
        device,
        revision,
        analog,
        status,
        frequency if 1 <= frequency <= 1000 else None,
        rates,
        samples,
        start,
        (trigger - start).total_seconds() if start and trigger else 0.0,
        data_format,
        multiplier,
        (1e9 if nanoseconds else 1e6) / multiplier,
    )


def _identity(fields: list[str]) -> tuple[str, str, int]:
    """Recorders write other years too, such as that of the IEC edition, 2001."""
    while len(fields) > 3 and not fields[-1]:
        fields.pop()
    dated = len(fields) > 2 and re.fullmatch(r"[0-9]{4}", fields[-1])
    year = int(fields.pop()) if dated else 1991
    revision = 2013 if year >= 2013 else 1999 if year > 1991 else 1991
    return fields[0], ",".join(fields[1:]).rstrip(","), revision


def _channel_counts(lines: _Lines) -> tuple[int, int]:
    text = ",".join(lines.next("the channel counts")).replace(" ", "")
    match = re.fullmatch(r"(\d{1,18}),(\d{1,18})A,(\d{1,18})D,*", text, re.IGNORECASE)
    if not match:
        raise lines.error(f"the channel counts must read like 8,4A,4D, not {quoted(text)}")
    total, analog, status = map(int, match.groups())
    check_size(lines.path, lines.line, 0, analog + status)
    if total != analog + status:
        raise lines.error(f"{analog} analog and {status} status channels are not {total} in all")
    if not total:
        raise lines.error("the record has no channels")
    return analog, status


def _analog(lines: _Lines, number: int) -> Analog:
    fields = lines.next(f"analog channel {number}")
    while not fields[-1] and len(fields) > 13:
        fields.pop()
    if len(fields) not in (10, 13):
        fields = _with_commas_in_text(lines, number, fields)
    if len(fields) == 13 and all(_WHOLE.fullmatch(field) for field in fields[5:]):
        raise _decimal_commas(lines, number, fields)
    if not 7 <= len(fields) <= 13:
        raise lines.error(f"analog channel {number} has {len(fields)} fields, not 10 or 13")
    fields += [""] * (13 - len(fields))
    _, name, phase, circuit, unit, gain, offset, skew, lowest, highest, *ratio, side = fields
    primary, secondary = (lines.number(part, "the transformer's ratio", 0.0) for part in ratio)
    stored = _SIDES.get(side.upper()) or side_named(unit)
    unit, primary = _one_unit(unit, stored, primary)
    channel = Channel(
        name or str(number),
        unit,
        np.empty(0),
        (primary, secondary) if min(primary, secondary) > 1e-9 else None,
        stored,
        lines.number(skew, "the skew", 0.0) * 1e-6,
        phase,
        circuit,
    )
    return Analog(
        channel,
        lines.number(gain, "the multiplier a"),
        lines.number(offset, "the offset b", 0.0),
        _range_end(lowest),
        _range_end(highest),
    )


def _with_commas_in_text(lines: _Lines, number: int, fields: list[str]) -> list[str]:
    """The fields, with those joined again that a comma in the name or the circuit has split."""
    sided = fields[-1].upper() in _SIDES
    tail = 9 if sided else 6  # the unit and all that follows it
    if len(fields) <= tail + 4 or not (sided or all(fields[-3:])):
        return fields
    if fields[-tail] and _NUMBER.fullmatch(fields[-tail]):
        if not sided and len(fields) <= 12 and "." in "".join(fields[5:]):
            return fields  # a ratio with no side
        raise _decimal_commas(lines, number, fields)
    texts, unit = fields[1:-tail], fields[-tail]
    if unit and is_unstated(unit) and base_unit(texts[-1]):  # as in `kA, pri`
        unit = f"{texts.pop()} {unit}"
    phase = next(
        (n for n in range(1, len(texts) - 1) if _PHASE.fullmatch(texts[n])), len(texts) - 2
    )
    name, circuit = ",".join(texts[:phase]), ", ".join(texts[phase + 1 :])
    return [fields[0], name, texts[phase], circuit, unit, *fields[1 - tail :]]


def _decimal_commas(lines: _Lines, number: int, fields: list[str]) -> InputError:
    return lines.error(
        f"analog channel {number} has {len(fields)} fields, and too many of them are numbers; "
        "write a decimal comma as a point"
    )


def _one_unit(unit: str, side: Side | None, primary: float) -> tuple[str, float]:
    """In `V/kV`, the secondary side and its rating are in V, and the primary ones in kV."""
    bases = {part.strip(): base for part in unit.split("/") if (base := base_unit(part))}
    if side is None or len(bases) != 2 or len({kind for kind, _ in bases.values()}) != 1:
        return unit, primary
    small, large = sorted(bases, key=lambda part: bases[part][1])
    kind, factor = bases[large]
    if primary * factor <= _HIGHEST_RATING[kind]:
        primary *= factor / bases[small][1]
    return large if side == "primary" else small, primary


def _range_end(field: str) -> float:
    """Only a hint for telling missing values, so nonsense here spoils nothing."""
    try:
        return float(field)
    except ValueError:
        return 0.0


def _status(lines: _Lines, number: int) -> str:
    fields = lines.next(f"status channel {number}")
    if len(fields) < 2:
        raise lines.error(f"this should describe status channel {number}; check the channel counts")
    return fields[1] or f"status {number}"


def _rates(lines: _Lines) -> tuple[tuple[tuple[float, int], ...], int]:
    declared = lines.count(lines.next("the number of rates")[0], "the number of rates")
    if declared > _MOST_RATES:
        raise lines.error(f"the record has {declared:,} rates; the limit is {_MOST_RATES}")
    rates: list[tuple[float, int]] = []
    for _ in range(max(declared, 1)):
        fields = [*lines.next("the sample rate"), ""]
        if len(fields) > 3 and fields[2]:
            raise lines.error(
                "the rate's line has over two fields; write a decimal comma as a point"
            )
        rate = lines.number(fields[0], "the sample rate", 0.0)
        last = lines.count(fields[1], "the last sample's number")
        if rate and not 1e-6 <= rate <= 1e12:
            raise lines.error(f"the sample rate cannot be {rate:g}")
        if rates and last < rates[-1][1]:
            raise lines.error(
                f"the last sample's number must rise, but {last} follows {rates[-1][1]}"
            )
        rates.append((rate, last))
    return tuple(rates) if all(rate for rate, _ in rates) else (), rates[-1][1]


def _moment(fields: list[str], revision: int) -> tuple[datetime | None, bool]:
    """The date, if it can be read, and whether it counts nanoseconds, as the stamps then do."""
    match = _MOMENT.fullmatch(",".join(fields))
    if not match:
        return None, False
    first, second, year, hours, minutes, seconds = map(int, match.groups()[:6])
    fraction = match[7] or ""
    day, month = (second, first) if revision == 1991 else (first, second)
    if month > 12:
        day, month = month, day
    if year < 100:
        year += 1900 if year >= 70 else 2000
    elapsed = timedelta(hours=hours, minutes=minutes, seconds=seconds + float(f"0.{fraction}"))
    # Before 2013 stamps are in microseconds, and a seventh decimal is only a programmer's habit.
    nanoseconds = len(fraction) > (6 if revision == 2013 else 8)
    try:
        return datetime(year, month, day) + elapsed, nanoseconds
    except (ValueError, OverflowError):
        return None, nanoseconds
