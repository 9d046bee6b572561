import math

import pytest

from dut.text.patterns import Pattern, Printed, find_outputs


@pytest.mark.parametrize(
    ("line", "amperes"),
    [
        ("\x1b[0;32mI (12) app: I = 1500 mA\x1b[0m\r", 1.5),
        ("\0I = -2.5e3 mA", -2.5),
        ("I = 12,5 mA", 0.0125),
        ("I = 1,250 mA", math.nan),
        ("I = ovf mA", math.nan),
    ],
)
def test_a_reading_is_its_number_times_the_scale_or_else_no_number(line, amperes):
    readings, _ = find_outputs({"i": Printed(Pattern(r"I = (\S+) mA$"), 1e-3)}, [(0.5, line)])
    assert readings["i"].values.tolist() == [pytest.approx(amperes, nan_ok=True)]


def test_a_decision_rises_at_its_first_line():
    _, edges = find_outputs(
        {"trip": Printed(Pattern("TRIP"))}, [(1, "ok"), (2, "TRIP"), (3, "TRIP")]
    )
    assert edges["trip"].at([1.9, 2.0, 9.0]).tolist() == [0, 1, 1]


@pytest.mark.parametrize("text", ["(", "a{99999999}", "((a{90}){90}){90}"])
def test_a_pattern_that_cannot_be_used_is_refused(text):
    with pytest.raises(ValueError, match=r"regular expression|repeats"):
        Pattern(text)
