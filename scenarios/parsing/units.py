"""Numbers with units as people type them, and the field types that read them."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Annotated, Any

from pydantic import BeforeValidator, WithJsonSchema
from pydantic_core import CoreSchema, core_schema

from scenarios.parsing.errors import Invalid, quoted, under

PERCENT = "%"
"""The unit of a Quantity written in % or ppm. Its value is the plain ratio."""

_LARGEST = 1e30  # float32 ends at 3e38
LONGEST_NUMBER = 100
_TYPOGRAPHY = str.maketrans(
    {**dict.fromkeys("−–—‐‑‒", "-"), "º": "°", "˚": "°", "’": "'", "\u200b": "", "\ufeff": ""}
)
_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?(?P<digits>(?:\d{1,3}(?:[ _']\d{3})+|\d+)(?:\.\d*)?|\.\d+)"
    r"(?:[eE](?P<exponent>[-+]?\d+))? ?(?P<unit>(?:[^\W\d_]|[%°]).*|)"
)
FLAGS = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(
    ("false", "no", "off", "0"), False
)

# A unit's spellings in lower case, and its prefixes.
_PREFIXED = {
    "s": ("s sec secs second seconds", "n u m"),
    "Hz": ("hz hertz", "m k M"),
    "A": ("a amp amps ampere amperes", "u m k M"),
    "V": ("v volt volts", "u m k M"),
    "ohm": ("ohm ohms ω", "u m k M"),
    "H": ("h", "n u m"),
    "F": ("f", "p n u m"),
    "W": ("w", "m k M"),
    "VA": ("va", "k M"),
    "m": ("m", "k"),
}
_POWERS = {"": 0, "p": -12, "n": -9, "u": -6, "m": -3, "k": 3, "M": 6}
# No relay meets a million amperes or volts, so these are likelier milli typed in capitals.
_DOUBTFUL = ("MA", "MV")
_NAMES = {"": "a plain number or a percentage", "s": "a time in s", "deg": "an angle in deg"}


@dataclass(frozen=True)
class _Scale:
    """A written unit: 10**power * factor of `unit`."""

    unit: str
    power: int = 0
    factor: float = 1.0


_UNPREFIXED = {
    **dict.fromkeys(("deg", "degs", "degree", "degrees", "°"), _Scale("deg")),
    **dict.fromkeys(("rad", "radian", "radians"), _Scale("deg", factor=180 / math.pi)),
    **dict.fromkeys(("%", "percent"), _Scale(PERCENT, -2)),
    **dict.fromkeys(("pu", "p.u."), _Scale("")),
    "ppm": _Scale(PERCENT, -6),
    "min": _Scale("s", factor=60),
}


@dataclass(frozen=True)
class Quantity:
    """A number whose proper unit is only known later. `unit` is None for a bare number."""

    value: float
    unit: str | None = None

    @classmethod
    def parse(cls, raw: object) -> Quantity:
        if isinstance(raw, Quantity):
            return raw
        if isinstance(raw, int | float) and not isinstance(raw, bool):
            return cls(_finite(raw, raw))
        return _parse(parse_text(raw, "a number"))

    def to(self, unit: str) -> float:
        """The value in `unit`, where "" is a ratio. Raises Invalid if it is in another unit."""
        if self.unit in (None, unit) or (self.unit == PERCENT and unit == ""):
            return self.value
        wanted = _scale(unit)
        if self.unit == wanted.unit or (self.unit, wanted.unit) == (PERCENT, ""):
            return self.value / (10.0**wanted.power * wanted.factor)
        needed = _NAMES.get(unit, f"a value in {unit}")
        raise Invalid(f"wrong unit: this needs {needed}, not {quoted(self.unit or 'pu')}")

    @classmethod
    def __get_pydantic_core_schema__(cls, source: object, handler: object) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(cls.parse)

    @classmethod
    def __get_pydantic_json_schema__(cls, schema: object, handler: object) -> dict[str, Any]:
        return {"type": ["number", "string"]}


def parse_quantity(raw: object, unit: str) -> float:
    """`40 ms`, `4e-2` or 0.04 as a number of `unit`. Raises Invalid."""
    return Quantity.parse(raw).to(unit)


def parse_count(raw: object) -> int:
    if isinstance(raw, str) and re.fullmatch(r"[0-9]{1,30}", raw):
        return int(raw)  # a long seed would lose digits as a float
    quantity = Quantity.parse(raw)
    if quantity.unit is not None or not quantity.value.is_integer():
        raise Invalid(f"this needs a whole number with no unit, not {quoted(raw)}")
    return raw if isinstance(raw, int) else int(quantity.value)


def parse_flag(raw: object) -> bool:
    if isinstance(raw, bool):
        return raw
    word = parse_text(raw, "true or false").casefold()
    if word not in FLAGS:
        raise Invalid(f"this needs true or false, not {quoted(raw)}")
    return FLAGS[word]


def parse_text(raw: object, needed: str = "text") -> str:
    """A scalar that is not blank, without the spaces around it."""
    if isinstance(raw, dict | list):
        found = "a list" if isinstance(raw, list) else "keys and values"
        raise Invalid(f"this needs {needed}, not {found}")
    text = "" if raw is None else str(raw).strip()
    if not text:
        raise Invalid(f"the value is missing; this needs {needed}")
    return text


def plain(text: str) -> str:
    """Typographic minus signs, spaces and wide forms as their ASCII kin."""
    if re.search(r"\d[⁰¹²³⁴-⁹⁻]", text):
        raise Invalid(f"{quoted(text)} has a superscript; write a power of ten as in 1e3")
    return " ".join(unicodedata.normalize("NFKC", text.translate(_TYPOGRAPHY)).split())


def base_unit(written: str) -> str:
    """The unit's own spelling with no prefix: `kA` gives `A`. An unknown one stays as it is."""
    return _scale(plain(written)).unit


def known_quantity(text: str) -> Quantity | None:
    """The number that `text` is, or None for other text, such as the channel name `3I0`."""
    try:
        quantity = _parse(text.strip())
    except Invalid:
        return None
    known = (None, "", "deg", PERCENT, *_PREFIXED)
    return quantity if (quantity.unit and quantity.unit.split("/")[0]) in known else None


def shared_unit(quantities: Mapping[str, Quantity]) -> str:
    """The one unit that these are in, "" for ratios and bare numbers. Raises Invalid at a key."""
    first = next((each.unit for each in quantities.values() if each.unit is not None), "")
    unit = "" if first == PERCENT else first
    for key, quantity in quantities.items():
        with under(key):
            quantity.to(unit)
    return unit


def comma_ambiguity(text: str) -> str:
    return (
        f"{quoted(text)} is ambiguous: a comma can be a decimal comma or a separator; "
        "write decimals with a point, and thousands with no comma"
    )


@lru_cache(maxsize=4096)
def _parse(raw: str) -> Quantity:
    if len(raw) > LONGEST_NUMBER:
        raise Invalid(f"{quoted(raw)} is too long for a number")
    text = plain(raw)
    if re.search(r"\d,\d", text):
        raise Invalid(comma_ambiguity(raw))
    match = _NUMBER.fullmatch(text)
    if match is None:
        if re.match(r"[-+]?\.?(nan|inf)", text, re.IGNORECASE):
            raise Invalid(f"{quoted(raw)} is not a finite number")
        raise Invalid(f"{quoted(raw)} is not a number; write it like 0.04, 4e-2 or 40 ms")
    scale = _scale(match["unit"])
    digits = re.sub(r"[ _']", "", match["digits"])
    # Moving the exponent keeps 40 ms and 0.04 s the very same float.
    value = float(f"{match['sign']}{digits}e{int(match['exponent'] or 0) + scale.power}")
    return Quantity(_finite(value * scale.factor, raw), scale.unit if match["unit"] else None)


def _finite(value: float, raw: object) -> float:
    if not abs(value) <= _LARGEST:
        raise Invalid(f"{quoted(raw)} is not a finite number of at most {_LARGEST:g}")
    return float(value) + 0.0  # no negative zero


@lru_cache(maxsize=256)
def _scale(written: str) -> _Scale:
    top, *divisors = (part.strip() for part in written.split("/"))
    scale = _simple_scale(top)
    for divisor in divisors:
        squared = re.fullmatch(r"(.+?)\^?[2²]", divisor)
        below = _simple_scale(squared[1] if squared else divisor)
        for _ in range(2 if squared else 1):
            unit = f"{scale.unit}/{below.unit}"
            scale = _Scale(unit, scale.power - below.power, scale.factor / below.factor)
    return scale


def _simple_scale(written: str) -> _Scale:
    word = written.casefold().replace("μ", "u")
    if word in _UNPREFIXED:
        return _UNPREFIXED[word]
    for unit, (spellings, prefixes) in _PREFIXED.items():
        if word in spellings.split():
            return _Scale(unit)
        fitting = [prefix for prefix in prefixes.split() if prefix.lower() == word[:1]]
        if fitting and word[1:] in spellings.split():
            prefix = fitting[0] if len(fitting) == 1 else _milli_or_mega(written, unit)
            return _Scale(unit, _POWERS[prefix])
    return _Scale(written)


def _milli_or_mega(written: str, unit: str) -> str:
    prefix, rest = written[0], written[1:]
    clear = prefix == "m" if f"M{unit}" in _DOUBTFUL else rest in (unit, "Ohm", "Ω")
    if not clear:
        raise Invalid(
            f"the unit {quoted(written)} is ambiguous: write m{unit} for milli, "
            f"or give mega as a number of k{unit}"
        )
    return prefix


def _either_way(raw: object) -> object:
    return re.sub(r"^\s*(±|\+/?-)", "", raw) if isinstance(raw, str) else raw


def _reader(parse: Callable[[object], object]) -> BeforeValidator:
    # pydantic would hand its own context to a second parameter.
    return BeforeValidator(lambda raw: parse(raw))


def in_unit(unit: str) -> BeforeValidator:
    """Makes a field type for any unit: `Annotated[float, in_unit("Hz/s"), NUMBER_OR_TEXT]`."""
    return _reader(partial(parse_quantity, unit=unit))


NUMBER_OR_TEXT = WithJsonSchema({"type": ["number", "string"]})

Seconds = Annotated[float, in_unit("s"), NUMBER_OR_TEXT]
Hertz = Annotated[float, in_unit("Hz"), NUMBER_OR_TEXT]
Degrees = Annotated[float, in_unit("deg"), NUMBER_OR_TEXT]
Ohms = Annotated[float, in_unit("ohm"), NUMBER_OR_TEXT]
Amperes = Annotated[float, in_unit("A"), NUMBER_OR_TEXT]
Volts = Annotated[float, in_unit("V"), NUMBER_OR_TEXT]
Ratio = Annotated[float, in_unit(""), NUMBER_OR_TEXT]
Tolerance = Annotated[Quantity, _reader(_either_way)]
Count = Annotated[int, _reader(parse_count), WithJsonSchema({"type": ["integer", "string"]})]
Flag = Annotated[bool, _reader(parse_flag), WithJsonSchema({"type": ["boolean", "string"]})]
Text = Annotated[
    str, _reader(parse_text), WithJsonSchema({"type": ["string", "number", "boolean"]})
]
