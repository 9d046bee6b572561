"""Records past the limits, and damaged at random."""

import os
import random
import re

import numpy as np
import pytest

from scenarios import InputError
from scenarios.records import FORMATS, choose_stretch, read_record, resample
from tests.scenarios.records.helpers import cff, config, data, write_pair

ROUNDS = 400
PIECES = [
    *(b"", b",", b";", b"\n", b"\r", b'"', b"\t", b" ", b"-", b".", b"0", b"-1", b"\x00", b"\xff"),
    *(b"nan", b"inf", b"1e308", b"1e-320", b"1e29", b"9" * 30, b"99999", "²٣".encode(), b"#"),
]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (config().replace("2,1A", "1000000001,1000000000A"), "channels; the limit"),
        (config(rates="1\n2000,4000000000"), "samples; the limit"),
        (config(rates="2000000000\n2000,6"), "rates; the limit"),
        (config(station="x" * 2_000_001), "the limit is 2 MB"),
    ],
    ids=["channels", "samples", "rates", "size"],
)
def test_a_declared_count_past_its_limit(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        read_record(write_pair(tmp_path, text))


@pytest.mark.parametrize(
    ("row", "count", "words"),
    [
        ("0" + ",1" * 5001 + "\n", 2, "5,001 channels"),
        ("0,1\n", 5_000_001, "5,000,001 samples"),
        ("0,1 ", 60_000, "200,000 characters"),
    ],
    ids=["channels", "samples", "line"],
)
def test_a_csv_past_a_limit(tmp_path, row, count, words):
    (tmp_path / "r.csv").write_text(row * count)
    with pytest.raises(InputError, match=words):
        read_record(tmp_path / "r.csv")


def test_a_large_file_or_a_folder_is_not_read(tmp_path):
    (tmp_path / "r.csv").touch()
    os.truncate(tmp_path / "r.csv", 200_100_000)
    with pytest.raises(InputError, match="the limit is 200 MB"):
        read_record(tmp_path / "r.csv")
    with pytest.raises(InputError, match="not a file"):
        read_record(tmp_path)


def damaged(content, chance):
    for _ in range(chance.randint(1, 3)):
        start = chance.randrange(len(content) + 1)
        end = start + chance.choice((0, 1, 1, 4, 30, 9999))
        if chance.random() < 0.5 and (fields := list(re.finditer(rb"[^,;\r\n]+", content))):
            start, end = chance.choice(fields).span()
        piece = chance.choice((*PIECES, chance.randbytes(3), content[start:end] * 2))
        content = content[:start] + piece + content[end:]
    return content


def csv_files(chance):
    text = "Bay 2\ntime,ia (A),ua\nms,A,kV\n" + "".join(f"{n}.5,{n % 5}.25,-7\n" for n in range(30))
    text = chance.choice((text, text.replace(",", ";").replace(".", ","), text.replace(",", " ")))
    return {"r.csv": damaged(text.encode(), chance)}


def comtrade_files(chance):
    data_format, year = chance.choice(FORMATS), chance.choice((1991, 1999, 2013))
    rates = chance.choice(("1\n2000,6", "0\n0,6", "2\n2000,3\n1000,6"))
    files = {"r.cfg": config(year, data_format, rates).encode(), "r.dat": data(data_format)}
    files = chance.choice((files, files, {"r.cff": cff(data_format)}))
    name = chance.choice(list(files))
    return files | {name: damaged(files[name], chance)}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("make", [csv_files, comtrade_files])
def test_a_damaged_file_is_played_or_refused(tmp_path, make):
    played = 0
    for seed in range(ROUNDS):
        files = make(random.Random(seed))
        for name, content in files.items():
            (tmp_path / f"{seed}{name}").write_bytes(content)
        try:
            record = read_record(tmp_path / f"{seed}{next(iter(files))}")
            assert record.times[0] == 0 and (np.diff(record.times) > 0).all(), seed
            result = resample(record, choose_stretch(record, record.channels, 50), 50, 32)
        except InputError:
            continue
        assert all(np.isfinite(channel.values).all() for channel in result.channels), seed
        played += 1
    assert ROUNDS / 20 < played < ROUNDS * 0.9
