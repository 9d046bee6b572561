from datetime import datetime

import numpy as np
import pytest

from scenarios import InputError
from scenarios.records import FORMATS, as_signal, read_record
from tests.scenarios.records.helpers import (
    AMPERES,
    CODES,
    STAMPS,
    TRIP,
    cff,
    config,
    data,
    write_pair,
)

EVEN = [0, 0.5, 1, 1.5, 2, 2.5]


def assert_usual(record):
    assert list(record.channel("IL1").values) == AMPERES
    assert list(record.channel("TRIP").values) == list(TRIP)
    assert record.times * 1000 == pytest.approx(EVEN)
    assert record.start == datetime(1998, 11, 23, 17, 4, 9, 125000)
    assert (record.frequency, record.warnings) == (60, ())


@pytest.mark.parametrize("year", [1991, 1999, 2001, 2013])
@pytest.mark.parametrize("data_format", FORMATS)
def test_every_revision_and_format(tmp_path, year, data_format):
    assert_usual(read_record(write_pair(tmp_path, config(year, data_format), data(data_format))))


@pytest.mark.parametrize("data_format", FORMATS)
def test_a_single_file(tmp_path, data_format):
    (tmp_path / "r.CFF").write_bytes(cff(data_format) + b"\r\n")
    assert_usual(read_record(tmp_path / "r.CFF"))


def test_either_file_names_the_record_in_any_case(tmp_path):
    write_pair(tmp_path, content=data().replace(b"\n", b"\r\n") + b"\x1a")
    (tmp_path / "r.dat").rename(tmp_path / "R.Dat")
    assert_usual(read_record(tmp_path / "r.cfg"))
    assert_usual(read_record(tmp_path / "R.Dat"))
    (tmp_path / "R.Dat").unlink()
    with pytest.raises(InputError, match=r"also needs r\.dat"):
        read_record(tmp_path / "r.cfg")


@pytest.mark.parametrize(
    ("station", "encoding"),
    [("东郊变电站", "gbk"), ("Подстанция", "cp1251"), ("Подстанция", "cp866"), ("Süd", "utf-16")],
)
def test_encodings(tmp_path, station, encoding):
    path = write_pair(tmp_path, config(station=station), encoding=encoding)
    assert read_record(path).station == station


@pytest.mark.parametrize(
    ("year", "data_format", "code"),
    [
        (1991, "ASCII", 999999),
        (1999, "ASCII", 99999),
        (2013, "ASCII", ""),
        (2013, "ASCII", 99999),
        (1999, "BINARY", -(2**15)),
        (2013, "BINARY32", -(2**31)),
        (2013, "FLOAT32", -3.4028234e38),
        (2013, "FLOAT32", float("nan")),
    ],
)
def test_a_missing_value_is_not_a_huge_current(tmp_path, year, data_format, code):
    content = data(data_format, (*CODES[:4], code, CODES[5]))
    record = read_record(write_pair(tmp_path, config(year, data_format), content))
    expected = [*AMPERES[:4], np.nan, AMPERES[5]]
    assert np.array_equal(record.channels[0].values, expected, equal_nan=True)


def test_a_code_within_the_declared_range_is_a_value(tmp_path):
    path = write_pair(tmp_path, config(2013, range="-2e5,2e5"), data(codes=[99999] * 6))
    assert read_record(path).channels[0].values[0] == 24997.75


@pytest.mark.parametrize(
    ("changes", "stamps", "milliseconds", "warning"),
    [
        ({}, [""] * 6, EVEN, None),
        ({}, [0] * 6, EVEN, None),
        ({}, [2**32 - 1] * 6, EVEN, None),
        ({}, [0, 0, 1000, 1000, 2000, 2000], EVEN, None),
        ({}, [0, 500, 1000, 9000, 9500, 10000], [0, 0.5, 1, 9, 9.5, 10], "gap from 0.001 to 0.009"),
        ({}, [0, 500, 1000, 2000, 2500, 3000], [0, 0.5, 1, 2, 2.5, 3], "gap"),
        ({}, [0, 500, 9000, 1500, 2000, 2500], EVEN, "backwards at sample 4"),
        ({}, [1000 * stamp for stamp in STAMPS], EVEN, "1000 times as long"),
        ({"rates": "1\n800,6"}, [0, 1000, 3000, 4000, 5000, 6000], np.arange(6) * 1.25, None),
        ({"rates": "2\n2000,3\n500,6"}, [""] * 6, [0, 0.5, 1, 3, 5, 7], None),
        ({"rates": "0\n0,6"}, [(stamp - 700) % 2**32 for stamp in STAMPS], EVEN, None),
        ({"rates": "0\n0,6", "multiplier": "2.5"}, [0, 200, 400, 600, 800, 1000], EVEN, None),
        ({"rates": "0\n0,6", "fraction": "125000000"}, [1000 * s for s in STAMPS], EVEN, None),
        ({"rates": "1\n2000,4"}, STAMPS, EVEN[:4], "4 samples are declared and 6 stored"),
        ({"rates": "1\n2000,9"}, STAMPS, EVEN, "9 samples are declared and 6 stored"),
    ],
)
def test_rates_and_stamps_check_each_other(tmp_path, changes, stamps, milliseconds, warning):
    record = read_record(write_pair(tmp_path, config(**changes), data(stamps=stamps)))
    assert record.times * 1000 == pytest.approx(milliseconds)
    assert [warning in text for text in record.warnings] == ([True] if warning else [])


def test_without_stamps_the_sample_numbers_show_a_gap(tmp_path):
    content = data(stamps=[""] * 6, numbers=[1, 2, 3, 8, 9, 10])
    record = read_record(write_pair(tmp_path, content=content))
    assert record.times * 1000 == pytest.approx([0, 0.5, 1, 3.5, 4, 4.5])


def test_primary_values_need_the_ratio(tmp_path):
    channel = read_record(write_pair(tmp_path)).channel(1)
    assert as_signal(channel, "primary").values == pytest.approx(np.multiply(AMPERES, 120))
    assert list(as_signal(channel, "secondary").values) == AMPERES
    with pytest.raises(ValueError, match="no transformer ratio"):
        as_signal(read_record(write_pair(tmp_path, config(1991))).channel(1), "primary")


@pytest.mark.parametrize(
    ("text", "content", "place", "words"),
    [
        (config().replace("2,1A", "3,1A"), None, "r.cfg:2", "not 3 in all"),
        (config().replace("0.25", "x"), None, "r.cfg:3", "multiplier a"),
        (config(data_format="HEX"), None, "r.cfg:10", "data format"),
        (config()[:40], None, "r.cfg:3", "fields"),
        (config(rates="0\n0,6"), data(stamps=[0] * 6), "r.dat", "do not rise at sample 2"),
        (config(), b"", "r.dat", "no samples"),
        (config(), data().replace(b",30,", b",3O,"), "r.dat:3", "'3O'"),
        (config(), data().replace(b",30,1", b",30,7"), "r.dat:3", "0 or 1"),
        (config(), data("BINARY"), "r.dat", "binary"),
        (config(data_format="BINARY"), data("BINARY32"), "r.dat", "rows of 12 bytes"),
        (config(data_format="BINARY"), data(), "r.dat", "rows of 12 bytes"),
    ],
)
def test_a_broken_record_is_refused_with_the_place(tmp_path, text, content, place, words):
    with pytest.raises(InputError, match=f"{place}: .*{words}"):
        read_record(write_pair(tmp_path, text, content))
