import numpy as np
import pytest

from scenarios import InputError
from scenarios.records import as_signal, read_record

ROWS = "0.000,1500.5,-2\n0.001,-0.25,3\n0.002,12,4.125\n"
CLEAN = "time,ua,ia\n" + ROWS
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
IN_MS = "0,1500.5,-2\n1,-0.25,3\n2,12,4.125\n"


def read(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "r.csv"
    path.write_bytes(text.encode(encoding))
    return read_record(path)


def assert_clean(record):
    assert record.times == pytest.approx([0, 0.001, 0.002], abs=1e-10)
    assert as_signal(record.channel("ua")).values == pytest.approx([1500.5, -0.25, 12])
    assert as_signal(record.channel("ia")).values == pytest.approx([-2, 3, 4.125])


SAVED_AS = {
    "clean": CLEAN,
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "cr cr lf": CLEAN.replace("\n", "\r\r\n"),
    "no last line feed": CLEAN.rstrip(),
    "decimal commas": EUROPEAN,
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "tabs and decimal commas": EUROPEAN.replace(";", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "padded": CLEAN.replace(",", " , "),
    "quotes": "\n".join('"' + row.replace(",", '","') + '"' for row in CLEAN.split()),
    "quoted commas": "\n".join('"' + row.replace(";", '","') + '"' for row in EUROPEAN.split()),
    "thousands": CLEAN.replace("1500.5", '"1,500.5"'),
    "european thousands": EUROPEAN.replace("1500,5", "1.500,5"),
    "sep line": "sep=;\n" + EUROPEAN,
    "title": "Feeder 7, test 2\n\n" + CLEAN,
    "padded title": "Feeder 7,,\n,,\n" + CLEAN,
    "settings above": "Model,DS1054\nTime,17:04:09\nSample rate,1000\n" + CLEAN,
    "comments": "# from the lab\ntime,ua,ia\n# armed, at last\n" + ROWS + "# end\n",
    "heading as comment": "# " + CLEAN,
    "units row": "time,ua,ia\ns,V,A\n" + ROWS,
    "blank units row": "time,ua,ia\n-,-,-\n" + ROWS,
    "units row in ms": "time,ua,ia\n[ms],[V],[A]\n" + IN_MS,
    "ms": "Time (ms),UA (V),IA [A]\n" + IN_MS,
    "suffix": "t_ms,ua,ia\n" + IN_MS,
    "two-line heading": '"time\n(ms)",ua,ia\n' + IN_MS,
    "µs and prefixes": "t/µs,ua/kV,ia (mA)\n0,1.5005,-2e3\n1000,-25e-5,3e3\n2000,.012,4125\n",
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "trailing on data only": "time,ua,ia\n" + ROWS.replace("\n", ",,\n"),
    "typographic minus": CLEAN.replace("-", "−"),
    "index column": ",time,ua,ia\n" + "".join(f"{n},{r}\n" for n, r in enumerate(ROWS.split())),
    "time last": "ua,ia,time\n1500.5,-2,0\n-0.25,3,0.001\n12,4.125,0.002\n",
    "before the trigger": "time,ua,ia\n-0.001,1500.5,-2\n0,-0.25,3\n0.001,12,4.125\n",
    "clock": CLEAN.replace("\n0.", "\n2024-05-06 13:14:15."),
    "remarks": "time,ua,ia,note\n" + ROWS.replace("\n", ",ok\n"),
    "closing words": CLEAN + "End of data\n",
}


@pytest.mark.parametrize("text", SAVED_AS.values(), ids=SAVED_AS)
def test_a_file_as_people_save_it_gives_the_clean_result(tmp_path, text):
    assert_clean(read(tmp_path, text))


@pytest.mark.parametrize(
    ("title", "encoding"),
    [("", "utf-8-sig"), ("", "utf-16"), ("Prüfung 3\n", "cp1252"), ("故障录波\n", "gbk")],
)
def test_encodings(tmp_path, title, encoding):
    assert_clean(read(tmp_path, title + CLEAN, encoding))


def test_without_headings_channels_have_their_numbers(tmp_path):
    record = read(tmp_path, ROWS)
    assert [channel.name for channel in record.channels] == ["1", "2"]
    assert list(record.channel(2).values) == [-2, 3, 4.125]


def test_an_oscilloscope_numbers_its_headings(tmp_path):
    record = read(tmp_path, "x-axis,2,4\nsecond,Volt,Volt\n" + ROWS)
    assert [(channel.name, channel.unit) for channel in record.channels] == [
        ("2", "Volt"),
        ("4", "Volt"),
    ]
    assert record.channel("2").values[0] == 1500.5
    assert record.channel("#2").values[0] == -2


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("", None, "empty"),
        ("time,ia\n", None, "no rows of numbers"),
        ("PK\x03\x04,1\n", None, "workbook"),
        (CLEAN.replace("12", "twelve"), 4, "'twelve' in column 2"),
        (CLEAN.replace("12", "inf"), 4, "'inf' in column 2"),
        (CLEAN.replace("12", "1_2"), 4, "'1_2' in column 2"),
        (CLEAN.replace("12", "12 V"), 4, "unit belongs"),
        (CLEAN.replace("0.000", "n/a"), 2, "no time"),
        (CLEAN.replace("0.000", ""), 2, "no time"),
        (CLEAN.replace("0.000", "about 0"), 2, "'about 0'"),
        (CLEAN.replace("0.001", "x"), 3, "'x' in column 1"),
        (CLEAN.replace("0.002", "0.001"), 4, "too few decimals"),
        (CLEAN.replace("0.002", "0.0005"), 4, "must rise"),
        (CLEAN.replace("-0.25,", ""), 3, "2 values, not 3"),
        (CLEAN.replace(".", ","), 2, "semicolons"),
        (EUROPEAN.replace("-0,25", "-0.25"), 3, "decimal mark"),
        ("t (us)\tia\n0\t1,234\n500\t2,345\n", 2, "thousands separator"),
        ("time (cycles),ua,ia\n" + ROWS, 1, "'cycles'"),
        ("sample,ua,ia\n" + IN_MS, 1, "counts samples"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named_with_its_line(tmp_path, text, line, words):
    with pytest.raises(InputError, match=words) as caught:
        read(tmp_path, text)
    assert (caught.value.path.name, caught.value.line) == ("r.csv", line)


def test_an_empty_cell_is_missing_and_a_cut_last_row_is_left_out(tmp_path):
    record = read(tmp_path, CLEAN.replace("-0.25", "") + "0.003,7")
    assert np.array_equal(record.channel("ua").values, [1500.5, np.nan, 12], equal_nan=True)
    assert "line 5 is left out" in record.warnings[0]
    assert "'ua' has missing values, from 0.001 s" in record.warnings[1]


def test_a_fault_deep_in_a_long_file_has_its_line(tmp_path):
    rows = [f"{n / 1000:.3f},{n % 7}.5000000000000" for n in range(40_000)]
    rows[31_000] += "?"
    with pytest.raises(InputError) as caught:
        read(tmp_path, "time,ia\n\n" + "\n".join(rows))
    assert caught.value.line == 31_003


def test_a_channel_is_found_in_any_case_and_a_wrong_name_gets_a_hint(tmp_path):
    record = read(tmp_path, "time,Iа,ib,ib\n0,1,2,3\n1,1,2,3\n")
    assert record.channel("iА").values[0] == 1
    with pytest.raises(ValueError, match="number 1"):
        record.channel("Ia")
    with pytest.raises(ValueError, match="channels 2 and 3"):
        record.channel("ib")


def test_a_file_is_parsed_once_until_it_changes(tmp_path):
    first = read(tmp_path, CLEAN)
    assert read_record(tmp_path / "r.csv") is first
    assert read(tmp_path, CLEAN.replace("12", "130")).channel("ua").values[2] == 130
