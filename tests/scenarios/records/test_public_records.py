"""Field records from public repositories, against values decoded from their raw bytes."""

import numpy as np
import pytest

from scenarios import InputError
from scenarios.records import choose_stretch, likely_frequency, read_record

USUAL = [6, 16, -9, 1, 26, -19]


def read(folder, pattern):
    (path,) = folder.glob(f"*/{pattern}")
    return read_record(path)


@pytest.mark.parametrize(
    ("name", "channel", "index", "amperes"),
    [
        ("transformer_inrush.cfg", 2, 1416, 7.34352),
        ("transformer_short_circuit_out_zone.cfg", 6, 1433, -38.3087),
        ("motor_start.cfg", "Iвс", 217, 30.66888),
        ("two_phase_fault.cfg", "Ib", 937, 17377.92),
        ("test1.cfg", "LINE SUM ILC", 984, 3712.714),
        ("3.cfg", "F2-IB", 381, -1.46475),
        ("xtz.cfg", "220kVxgx_214开关_Ia", 2036, -52.96769),
        ("Comtrade1.cfg", "LV IR", 1113, 938.306),
        ("sample_ascii.cff", "IB", 14, 28.41595),
        ("sample_iso8859-1_bin.cfg", "IA", 7, 30.92157),
        ("FAULT_GER*.csv", "6-IGERAN", 140, -2.144645),
    ],
)
def test_check_values(public_records, name, channel, index, amperes):
    record = read(public_records, name)
    assert record.channel(channel).values[index] == pytest.approx(amperes, rel=2e-6)
    assert not record.warnings


@pytest.mark.parametrize(
    ("name", "milliseconds", "values", "warns"),
    [
        ("multirate.cfg", [0, 1, 2, 6, 10, 14], USUAL, False),
        ("time_gap.cfg", [0, 1, 2, 503, 504, 505], USUAL, True),
        ("extra_rows.cfg", [0, 0.9, 2, 3, 4.2, 5], USUAL, True),
        ("short_dat.cfg", range(4), USUAL[:4], True),
        ("cff_binary32.cff", range(6), [6, 50001, -99999, 1287.5, 26, -19], False),
        *[
            (f"missing_{year}.cfg", range(6), [6, 16, np.nan, 1, 26, -19], True)
            for year in (1991, 1999, 2013)
        ],
        *[
            (f"{name}.cf?", range(6), USUAL, False)
            for name in (
                *("gbk_binary", "cff_cp1251", "blank_timestamp", "blank_lines"),
                *("short_lines_1991", "date_1991", "date_1991_yy"),
            )
        ],
    ],
)
def test_quirks(public_records, name, milliseconds, values, warns):
    record = read(public_records, name)
    assert record.times * 1000 == pytest.approx(list(milliseconds))
    assert np.array_equal(record.channel("IA").values, values, equal_nan=True)
    assert bool(record.warnings) == warns
    assert record.start.date().isoformat() == "2021-03-14"


def test_status_alone_and_station_names(public_records):
    assert list(read(public_records, "status_only.cfg").channel("TRIP").values) == [
        0,
        0,
        0,
        1,
        1,
        1,
    ]
    assert read(public_records, "gbk_binary.cfg").station == "虚构变电站"
    assert read(public_records, "cff_cp1251.cff").station == "ПС Небывалая"


def test_only_the_fast_segments_can_be_played(public_records):
    record = read(public_records, "xtz.cfg")
    with pytest.raises(InputError, match=r"from 0\.4 s .* too few"):
        choose_stretch(record, record.channels, 50)
    assert choose_stretch(record, record.channels, 50, 0, 0.4).rate == 3200
    assert choose_stretch(record, record.channels, 50, 1.12, 1.57).rate == 3200


def test_the_laboratory_log_is_even_at_sixty_hertz(public_records):
    record = read(public_records, "FAULT_GER*.csv")
    assert likely_frequency(record) == 60
    assert choose_stretch(record, record.channels, 60).rate == 960
