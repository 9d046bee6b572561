import math

import pytest

from scenarios.parsing.errors import Invalid
from scenarios.parsing.units import parse_count, parse_flag, parse_quantity


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        *((text, "s", 0.04) for text in ("40 ms", "40ms", "4e-2", ".04 S", "40 MS", "40\u00a0ms")),
        *((text, "s", 5e-6) for text in ("5 us", "5 µs", "5 μs", "5\u202fμs")),
        *((text, "deg", -30) for text in ("-30", "-30°", "−30 deg", "–30º", "- 30 Degrees")),
        *((text, "ohm", 2000) for text in ("2 kΩ", "2 k\u2126", "2000 Ohms", "0.002 MΩ")),
        *((text, "A", 1200) for text in ("1.2 kA", "1.2KA", "1 200 A", "1_200", "+1.2E3 a")),
        *((text, "", 0.07) for text in ("7 %", "7%", "0.07", "0.07 pu", "70000 ppm")),
        ("010", "", 10),
        ("5 mA", "A", 0.005),
        ("5 ma", "A", 0.005),
        ("50 HZ", "Hz", 50),
        ("2 min", "s", 120),
        ("3 kA/ms", "A/s", 3e6),
        ("3 A/ms²", "A/s^2", 3e6),
        ("3 bar", "bar", 3),
    ],
)
def test_spellings_give_the_very_same_float(text, unit, value):
    assert parse_quantity(text, unit) == value


def test_radians_become_degrees():
    assert parse_quantity(f"{math.pi / 2} rad", "deg") == pytest.approx(90)


@pytest.mark.parametrize(
    ("text", "unit", "words"),
    [
        ("5 MA", "A", "ambiguous"),
        ("5 MV", "V", "ambiguous"),
        ("5 MOHM", "ohm", "ambiguous"),
        ("1,5 A", "A", "decimal comma"),
        ("1,200", "A", "decimal comma"),
        ("1:30", "s", "not a number"),
        ("0x10", "", "wrong unit"),
        ("10³ A", "A", "superscript"),
        ("1 2 A", "A", "not a number"),
        ("4 V", "A", "wrong unit"),
        ("4 %", "A", "wrong unit"),
        ("4 A", "", "wrong unit"),
        ("", "A", "missing"),
        (["4"], "A", "not a list"),
        *((text, "", "finite") for text in ("nan", ".NaN", "-.inf", "Infinity", "1e999", math.nan)),
    ],
)
def test_what_could_be_misread_is_refused(text, unit, words):
    with pytest.raises(Invalid, match=words):
        parse_quantity(text, unit)


def test_counts_are_decimal_whole_and_exact():
    assert [parse_count(text) for text in ("010", "32.0", "1e3")] == [10, 32, 1000]
    assert parse_count(str(2**64 + 1)) == 2**64 + 1
    for text in ("2.5", "3 A"):
        with pytest.raises(Invalid, match="whole number"):
            parse_count(text)


def test_flags():
    assert [parse_flag(text) for text in ("no", "Yes", "FALSE", "on")] == [False, True, False, True]
    with pytest.raises(Invalid, match="true or false"):
        parse_flag("maybe")
