import csv
from datetime import datetime

import comtrade
import numpy as np
import pytest

from scenarios.records import (
    FORMATS,
    Channel,
    Record,
    StatusChannel,
    read_record,
    write_comtrade,
    write_csv,
)
from tests.scenarios.records.helpers import sine

EVEN = np.arange(60) / 1200
UNEVEN = np.append(EVEN[:30], 0.5 + 4 * EVEN[:30])
START = datetime(2020, 2, 3, 4, 5, 6, 700)


def make(times, hole=False):
    current = sine(times, 7.0)
    current[3] = np.nan if hole else current[3]
    channels = (
        Channel("Ia, bay 2", "A", current, (400, 1), "primary"),
        Channel("Напряжение", "kV", 100 + sine(times, 1e-2)),
        Channel("zero", "V", np.zeros(60)),
    )
    status = tuple(StatusChannel(f"S{n}", np.arange(60) % (n + 2) == 0) for n in range(19))
    return Record(times, channels, status, 50.0, "Mill Lane", start=START, trigger=0.02)


def assert_same_values(analog, status, record, data_format):
    share = {"ASCII": 6e-6, "BINARY": 2e-5}.get(data_format, 1e-7)
    for values, channel in zip(analog, record.channels, strict=True):
        limit = share * np.nanmax(np.abs(channel.values))
        assert list(values) == pytest.approx(list(channel.values), abs=limit, nan_ok=True)
    assert [list(bits) for bits in status] == [list(entry.values) for entry in record.status]


@pytest.mark.parametrize("times", [EVEN, UNEVEN], ids=["even", "uneven"])
@pytest.mark.parametrize("name", ["w.cfg", "w.cff"])
@pytest.mark.parametrize("data_format", FORMATS)
def test_an_independent_reader_gets_what_was_written(tmp_path, data_format, name, times):
    record = make(times)
    write_comtrade(record, tmp_path / name, data_format)
    theirs = comtrade.load(str(tmp_path / name), use_double_precision=True)
    assert theirs.analog_channel_ids == ["Ia; bay 2", "Напряжение", "zero"]
    assert list(theirs.time) == pytest.approx(list(times), abs=6e-7)
    assert (theirs.frequency, theirs.start_timestamp) == (50, START)
    assert theirs.trigger_time == pytest.approx(0.02)
    assert_same_values(theirs.analog, theirs.status, record, data_format)


@pytest.mark.parametrize("name", ["w.CFG", "w.cff"])
@pytest.mark.parametrize("data_format", FORMATS)
def test_a_missing_value_and_the_ratio_come_back(tmp_path, data_format, name):
    record = make(EVEN, hole=True)
    write_comtrade(record, tmp_path / name, data_format)
    ours = read_record(tmp_path / name)
    analog, status = [c.values for c in ours.channels], [s.values for s in ours.status]
    assert_same_values(analog, status, record, data_format)
    assert (ours.channels[0].ratio, ours.channels[0].side) == ((400, 1), "primary")


def test_csv_is_exact_and_a_name_is_never_a_formula(tmp_path):
    names = ["=1+2", "+I", "-I", "@x", 'a "b", c']
    values = np.array([0.1 + 0.2, np.nan, -1e-20])
    record = Record(EVEN[:3], tuple(Channel(name, "A", values) for name in names))
    write_csv(record, tmp_path / "w.csv")
    rows = list(csv.reader((tmp_path / "w.csv").read_text("utf-8").splitlines()))
    assert rows[0] == ["time", "'=1+2", "'+I", "'-I", "'@x", 'a "b", c']
    assert rows[2][1:] == [""] * 5
    again = read_record(tmp_path / "w.csv")
    assert [channel.name for channel in again.channels] == names
    assert np.array_equal(again.channels[4].values, values, equal_nan=True)
    assert np.array_equal(again.times, record.times)
