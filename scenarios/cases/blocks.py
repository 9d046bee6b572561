"""A block as it is written: `algorithm`, its inputs and its settings, all as text."""

import cmath
import math
import re
from collections.abc import Mapping

from reference import (
    ALGORITHMS,
    INPUT_UNIT,
    Algorithm,
    Block,
    BlockError,
    Chain,
    Setting,
    SettingValue,
)
from scenarios.parsing.errors import Invalid, choose, quoted, under
from scenarios.parsing.schema import Section, match_keys, required_key, validate
from scenarios.parsing.units import (
    LONGEST_NUMBER,
    Degrees,
    Quantity,
    parse_count,
    parse_flag,
    parse_quantity,
    parse_text,
    plain,
)

_DIGITS = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_RECTANGULAR = re.compile(
    rf"\(?(?:(?P<real>[-+]?{_DIGITS})(?=[-+]))?(?P<sign>[-+]?)"
    rf"(?:(?P<before>{_DIGITS})[ijIJ]|[ijIJ](?P<after>{_DIGITS}))\)?(?P<unit>\D*)"
)


class Polar(Section):
    magnitude: Quantity
    angle: Degrees


def add_block(
    chain: Chain,
    name: str,
    written: Mapping[str, object],
    algorithms: Mapping[str, Algorithm] = ALGORITHMS,
) -> Block:
    """Append the block to `chain`. Raises Invalid, with the key at fault if there is one."""
    algorithm = _algorithm(written, algorithms)
    input_names = [spec.name for spec in algorithm.inputs]
    known = ["algorithm", *input_names, *(setting.name for setting in algorithm.settings)]
    given = match_keys(written, known, what=f"{algorithm.name} key")
    inputs: dict[str, str] = {}
    settings: dict[str, SettingValue] = {}
    for key in input_names:
        if key in given:
            with under(key):
                inputs[key] = parse_text(given[key], "a signal or an earlier output")
    try:
        input_unit = chain.input_unit(algorithm, inputs)
        for setting in algorithm.settings:
            if setting.name in given:
                with under(setting.name):
                    settings[setting.name] = _setting(setting, given[setting.name], input_unit)
        return chain.add(name, algorithm, inputs, settings)
    except BlockError as error:
        raise Invalid(str(error), *([error.key] if error.key else [])) from None


def _algorithm(written: Mapping[str, object], algorithms: Mapping[str, Algorithm]) -> Algorithm:
    key = required_key(written, "algorithm")
    with under(key):
        return algorithms[choose(parse_text(written[key]), algorithms, "algorithm")]


def _setting(setting: Setting, raw: object, input_unit: str) -> SettingValue:
    unit = setting.unit.replace(INPUT_UNIT, input_unit)
    match setting.kind:
        case "integer":
            return parse_count(raw)
        case "flag":
            return parse_flag(raw)
        case "choice":
            return choose(parse_text(raw), setting.choices, setting.name)
        case "complex":
            return _complex(raw, unit)
        case "number":
            return parse_quantity(raw, unit)


def _complex(raw: object, unit: str) -> complex:
    """`0.67`, `0.6+0.1j`, `2+j8 ohm`, `8 ohm @ 75 deg`, or a magnitude and an angle."""
    if not isinstance(raw, dict):
        text = plain(parse_text(raw, "a complex number"))
        if len(text) > LONGEST_NUMBER:
            raise Invalid(f"{quoted(raw)} is too long for a number")
        if match := _RECTANGULAR.fullmatch(text.replace(" ", "")):
            real = parse_quantity(f"{match['real'] or 0} {match['unit']}", unit)
            imaginary = f"{match['sign']}{match['before'] or match['after']} {match['unit']}"
            return complex(real, parse_quantity(imaginary, unit))
        magnitude, *angles = re.split("[∠@]", text, maxsplit=1)
        if not angles and re.search(r"[ij]\b|\bj", text) and "," not in text:
            raise Invalid(f"{quoted(raw)} is not a complex number such as 0.6+0.1j")
        if not angles:
            return complex(parse_quantity(text, unit))
        raw = {"magnitude": magnitude, "angle": angles[0]}
    polar = validate(Polar, raw)
    with under("magnitude"):
        if polar.magnitude.value < 0:
            raise Invalid("a magnitude cannot be negative")
        return cmath.rect(polar.magnitude.to(unit), math.radians(polar.angle))
