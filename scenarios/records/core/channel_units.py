"""The units that record files give their channels and their time column."""

import re

_PREFIXES = {"": 1.0, "k": 1e3, "K": 1e3, "к": 1e3, "К": 1e3, "M": 1e6, "m": 1e-3, "м": 1e-3}
_PREFIXES |= dict.fromkeys("uµμ", 1e-6)
_SPELLINGS = {
    "A": ("a", "amp", "amps", "ampere", "amperes", "а", "安"),
    "V": ("v", "volt", "volts", "в", "伏"),
}
_BASES = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings}
_TIME_SPELLINGS = {
    1.0: "s sec secs second seconds sek с сек 秒",
    1e3: "ms msec millis millisecond milliseconds мс 毫秒",
    1e6: "us μs usec μsec micros microsecond microseconds мкс 微秒",
    1e9: "ns nsec nanosecond nanoseconds нс",
}
_TICKS = {word: ticks for ticks, words in _TIME_SPELLINGS.items() for word in words.split()}
_TIME = re.compile(
    r"(\d+[-_. ]+)?(t|(\w+[ _])?time|timestamp|zeit|temps|tiempo|tempo|время|时间)", re.IGNORECASE
)
_BRACKETED = re.compile(r"(.*)[(\[（]([^()\[\]]*)[)\]）]", re.DOTALL)
_SUFFIXED = re.compile(r"(.*?\S)(?: in |[ _]?/ ?|, ?|[ _])([^\W\d_]+)")
_LONGEST_HEADING = 300


def base_unit(unit: str) -> tuple[str, float] | None:
    """("A", 1000) for kA; None for anything but a current or a voltage."""
    text = "".join(unit.split())
    for prefix, factor in _PREFIXES.items():
        base = _BASES.get(text[len(prefix) :].casefold())
        if base and text.startswith(prefix):
            return base, factor
    return None


def ticks_per_second(unit: str) -> float | None:
    """1000 for ms; None for anything but a unit of time."""
    return _TICKS.get(unit.strip().casefold())


def names_time(heading: str) -> bool:
    return _TIME.fullmatch(split_heading(heading)[0]) is not None


def split_heading(heading: str) -> tuple[str, str]:
    """The name and the unit in `Ia (kA)`, `Ia [A]`, `Ia/kA` or `time_ms`."""
    if len(heading) > _LONGEST_HEADING:
        return heading, ""
    if match := _BRACKETED.fullmatch(heading):
        return match[1].strip(), match[2].strip()
    match = _SUFFIXED.fullmatch(heading)
    # A lone A after a name is as likely the phase as the unit.
    if match and (ticks_per_second(match[2]) or (len(match[2]) > 1 and base_unit(match[2]))):
        return match[1], match[2]
    return heading, ""
