"""The units that record files give their channels and their time column."""

import re
from typing import Literal

Side = Literal["primary", "secondary"]

_PREFIXES = {"": 1.0, "M": 1e6, "n": 1e-9}
_PREFIXES |= dict.fromkeys(("k", "K", "к", "К", "kilo", "Kilo", "кило", "千"), 1e3)
_PREFIXES |= dict.fromkeys(("m", "м", "milli", "Milli", "милли", "毫"), 1e-3)
_PREFIXES |= dict.fromkeys(("u", "µ", "μ", "мк", "micro", "Micro"), 1e-6)
_SPELLINGS = {
    "A": "a amp amps ampere amperes ampère ampères а ампер 安 安培",
    "V": "v volt volts в вольт 伏 伏特",
}
_BASES = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_TIME_SPELLINGS = {
    1.0: "s sec secs second seconds sek seg sekunden secondes segundos с сек 秒",
    1e3: "ms msec msecs millis millisec millisecond milliseconds мс мсек 毫秒",
    1e6: "us μs usec usecs μsec micros microsec microsecond microseconds мкс 微秒",
    1e9: "ns nsec nanos nanosecond nanoseconds нс",
}
_TICKS = {word: ticks for ticks, words in _TIME_SPELLINGS.items() for word in words.split()}
_PRIMARY = r"pri(?:m(?:ary|är)?)?|перв(?:ичн\w*)?"
_SECONDARY = r"sec(?:ondary)?|sek(?:undär)?|втор(?:ичн\w*)?"
QUALIFIER = rf"(?i:{_PRIMARY}|{_SECONDARY}|rms|eff|peak|pk|inst|ac|dc|действ)"
_QUALIFIERS = re.compile(rf"^{QUALIFIER}\b|{QUALIFIER}(?={QUALIFIER}|$|[\W_])")
_PUNCTUATION = re.compile(r"[\s_,.()\[\]{}\"']|(?<=\w)-$")
_RELATIVE = re.compile(r"(?i)pu|perunit|ое|%|percent|counts?|codes?|lsb|adc|raw|digits?")
_OTHER = re.compile(r"(?i)[kmg]?(hz|w|var|va|ohms?|ω)|deg(rees?)?|°c?|rad|db[vm]?|rpm|cycles?")
_NONE = ("", "-", "--", "1", "none", "n/a")
_LONGEST_UNIT = 40


def _bare(unit: str) -> str:
    """Without brackets, dots and words such as `pri` or `rms`."""
    return _PUNCTUATION.sub("", _QUALIFIERS.sub("", unit[:_LONGEST_UNIT].strip()))


def base_unit(unit: str) -> tuple[str, float] | None:
    """("A", 1000) for kA or `kA pri`; None for anything but a current or a voltage."""
    text = _bare(unit)
    if text in ("ua", "uv", "na", "nv"):  # names of signals, far more often than units
        return None
    for prefix, factor in _PREFIXES.items():
        base = _BASES.get(text[len(prefix) :].casefold())
        if base and text.startswith(prefix):
            return base, factor
    return None


def ticks_per_second(unit: str) -> float | None:
    """1000 for ms; None for anything but a unit of time."""
    return _TICKS.get(unit.strip("()[]. ").casefold())


def is_relative(unit: str) -> bool:
    """Per unit, per cent or a converter's counts, which mean nothing without a base."""
    return _RELATIVE.fullmatch(_bare(unit)) is not None


def is_unstated(unit: str) -> bool:
    return _bare(unit).casefold() in _NONE


def is_unit(text: str) -> bool:
    """Whether this is a unit that we know, of any quantity."""
    return bool(
        base_unit(text) or ticks_per_second(text) or is_relative(text) or _OTHER.fullmatch(text)
    )


def side_named(text: str) -> Side | None:
    """The side in `kA pri` or `Ia_secondary`."""
    for side, words in (("primary", _PRIMARY), ("secondary", _SECONDARY)):
        if re.search(rf"(?:(?<![^\W_])|(?<=[AVАВ]))(?i:{words})(?![^\W_])", text):
            return "primary" if side == "primary" else "secondary"
    return None
