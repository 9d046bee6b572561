"""Tables as other tools lay them out. Each holds the same current, 2 ms a sample."""

import numpy as np
import pytest

from scenarios import InputError
from scenarios.records import as_signal, read_record

AMPERES = [1.5, -20.25, 7.0, 12.5, -3.75, 0.5, 9.25, -8.5]


def rows(pattern, start=0):
    """`n` counts, `s` and `ms` are the time, `a` and `ka` the current, and `u` another channel."""
    return "".join(
        pattern.format(n=n, s=f"{n / 500:.4f}", ms=2 * n, a=a, ka=f"{a / 1e3:.5f}", u=n % 3 - 1.5)
        + "\n"
        for n, a in enumerate(AMPERES, start)
    )


def beside(settings, pattern):
    lines = rows(pattern).splitlines()
    left = settings + [",,"] * len(lines)
    return "".join(f"{a},{b}\n" for a, b in zip(left, lines, strict=False))


def read(tmp_path, text, name="r.csv", **choices):
    (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return read_record(tmp_path / name, **choices)


def assert_current(record, name, unit="A"):
    assert record.times == pytest.approx(np.arange(8) / 500)
    signal = as_signal(record.channel(name))
    assert (list(signal.values), signal.unit) == (pytest.approx(AMPERES), unit)
    assert not signal.doubt


LVM = (
    "LabVIEW Measurement\t\nSeparator\tTab\nTime\t09:12:44.5\n***End_of_Header***\t\n\n"
    "Channels\t2\t\nSamples\t8\t8\t\nY_Unit_Label\tkA\tVolts\t\nX_Dimension\tTime\tTime\t\n"
    "Delta_X\t0.002000\t0.002000\t\n***End_of_Header***\t\t\nX_Value\tIL\tUL\tComment\n"
)
SEGMENTS = rows("{s}\t{ka}\t{u}").splitlines(keepends=True)
SEGMENTS.insert(4, LVM[LVM.index("Channels") :])
STATUS = rows("{s},{a},{u}").splitlines(keepends=True)
STATUS.insert(3, "picked up, phase B\n")
EXPORTS = {
    "units above": ("s,kA,kV\nt,IL,UL\n" + rows("{s},{ka},{u}"), "IL", "A"),
    "units for names": ("ms,kA\n" + rows("{ms},{ka}"), 1, "A"),
    "units and a third row": ("t,IL,UL\ns,kA,V\n,Smp,Smp\n" + rows("{s},{ka},{u}"), "IL", "A"),
    "a row headed Unit": ("Unit,kA,V\nTime,IL,UL\n" + rows("{s},{ka},{u}"), "IL", "A"),
    "a side under the unit": ("t,IL [kA]\ns,pri\n" + rows("{s},{ka}"), "IL", "A"),
    "between spaces": ("# time (ms) IL (kA)\n" + rows("{ms} {ka}"), "IL", "A"),
    "pandas": (",tout,IL\n" + rows("{n},{s},{a}"), 1, ""),
    "pandas twice": (",Unnamed: 0,timeMs,IL_kA\n" + rows("{n},{n},{ms},{ka}"), "IL", "A"),
    "printed frame": ("  time  IL\n" + rows("{n}  {s}  {a}"), "IL", ""),
    "an index, then an odd name": ("no,zaman,IL\n" + rows("{n},{s},{a}"), 1, ""),
    "timetable": ("Time,IL\n" + rows("{s} sec,{a}"), "IL", ""),
    "timedelta": ("time,IL\n" + rows("0 days 00:00:0{s},{a}"), "IL", ""),
    "matlab ascii": (rows("   {s}e+00   {a:e}"), 1, ""),
    "labview": (LVM + rows("{s}\t{ka}\t{u}"), "IL", "A"),
    "labview, no times": (LVM + rows("\t{ka}\t{u}"), "IL", "A"),
    "labview, commas": ((LVM + rows("\t{ka}\t{u}")).replace(".", ","), "IL", "A"),
    "labview, segments": (LVM + "".join(SEGMENTS), "IL", "A"),
    "labview, a time each": (
        "Y_Unit_Label\tV\t\tkA\nDelta_X\t0.002\t\t0.002\nX_Value\tUL\tX_Value\tIL\tComment\n"
        + rows("{s}\t{u}\t{s}\t{ka}"),
        2,
        "A",
    ),
    "step in the headings": (
        "X,CH2,Start,Increment,\nSequence,Ampere,-4e-03,2e-03\n" + rows("{n},{a},"),
        "CH2",
        "A",
    ),
    "step as an equation": ("CH1(mV),CH2(kA),t0 =-1s,tInc = 2e-3,\n" + rows("{u},{ka},,"), 2, "A"),
    "unit stuck to the channel": ("Time(s),CH1V\n" + rows("{s},{a}"), "CH1", "V"),
    "unit after 'in'": ("in ms,C3 in V\n" + rows("{ms},{a}"), "C3", "V"),
    "units by channel": (
        "Record Length,8\nVertical Units,CH1:V CH3:kA\nHorizontal Units,us\nSource,CH1,CH3\n"
        "Second,Value,Value\n" + rows("{s},{u},{ka}"),
        "CH3",
        "A",
    ),
    "settings beside": (
        beside(["Record Length,8,Points", "Source,CH4,", "Vertical Units,kA,"], "{s},{ka},"),
        "CH4",
        "A",
    ),
    "settings, then no headings": (
        "Source,CH2,\nVertical Units,V,\nTime,02-May-19 08:15:00,\nMode,Detail,\nWaveform Data,\n"
        + rows("{s},{a},"),
        "CH2",
        "V",
    ),
    "an interval and an index": (
        "Time interval :,2.0ms\n\nindex,CH1_Current(kA)\n" + rows("{n},{ka}"),
        1,
        "A",
    ),
    "a rate and one column": ("# Sample rate: 0.5 kHz\nIL (kA)\n" + rows("{ka}"), "IL", "A"),
    "settings over a blank column": (
        '"TraceName","CH1","CH2"\n"VUnit","V","kA"\n"HResolution",2E-03,2E-03\n"HUnit","s","s"\n'
        + rows(",{u},{ka}"),
        "CH2",
        "A",
    ),
    "rounded times": (
        "Sample Interval,0.002\nTIME,CH1\n"
        + "".join(f"{n / 500:.2f},{a}\n" for n, a in enumerate(AMPERES)),
        "CH1",
        "",
    ),
    "spice node": ("time\tV(kv)\tI(L1)\n" + rows("{s}\t{a}\t{u}"), "V(kv)", "V"),
    "spice part": ("time\tI(Rload)\n" + rows("{s}\t{a}"), 1, "A"),
    "labels": ("ready\n" + rows("t={ms}ms IL={ka} kA UL={u} ok"), "IL", "A"),
    "json lines": (rows('{{"t_ms": {ms}, "IL": {a}}}'), "IL", ""),
    "monitor": ("08:00:01.5 -> t_ms,IL\n" + rows("08:00:01.532 -> {ms},{a}"), "IL", ""),
    "terminal stamps": (rows("[2020-02-03 08:00:01.532] {s};{a}"), 1, ""),
    "colours": (rows("\x1b[0;33mW (7{n}) adc: {s},{a}\x1b[0m"), 1, ""),
    "banner": ("boot v2.1\nclk:80, div:2\n3 inputs, 500 Hz\n" + rows("{s},{a},{u}"), 1, ""),
    "noise": ("\0\x03ÿt_ms,IL (kA)\n" + rows("{ms},{ka}"), "IL", "A"),
    "status line": ("".join(STATUS), 1, ""),
    "tuples": (rows("({s}, {a}, {u})"), 1, ""),
    "a remark with a number": ("t,IL,state\n" + rows("{s},{a},mode=3"), "IL", ""),
    "iso times": ("time,IL\n" + rows("2020-02-03T08:00:0{s},{a}"), "IL", ""),
    "units in a list": ("Units: ms, kA, A\nt,IL,I2\n" + rows("{ms},{ka},{u}"), "IL", "A"),
    "cut start": ("5,-1.5\n" + rows("{s},{a},{u}"), 1, ""),
}


@pytest.mark.parametrize(("text", "name", "unit"), EXPORTS.values(), ids=EXPORTS)
def test_an_export_is_read_as_it_is_and_as_windows_saves_it(tmp_path, text, name, unit):
    assert_current(read(tmp_path, text, "r.dat"), name, unit)
    again = "\ufeff" + text.replace("\n", "\r\n")
    assert_current(read(tmp_path, again, "r.txt"), name, unit)


@pytest.mark.parametrize(
    ("text", "words", "choices"),
    [
        ("IL,UL\n" + rows("{a},{u}"), "no time column.*'rate'", {"rate": 500}),
        ("IL\n" + rows("{a}"), "no time column", {"rate": 500}),
        (",IL\n" + rows("{n},{a}"), "counts samples", {"rate": 500}),
        (rows("{n},{a}", 700), "counts samples", {"rate": 500}),
        (rows("{ms},{a}"), "no unit.*'time_unit'", {"time_unit": "ms"}),
        (rows("time:{ms},IL:{a}"), "no unit.*'time_unit'", {"time_unit": "ms"}),
        ("IL,when\n" + rows("{a},{s}"), "'time_column'", {"time_column": "when"}),
        ("t (ticks),IL\n" + rows("{n},{a}"), "in 'ticks'", {"rate": 500}),
        (
            "time\tI(R2)\nStep Information: Z=4  (Run: 1/2)\n"
            + rows("{s}\t{u}")
            + "Step Information: Z=9  (Run: 2/2)\n"
            + rows("{s}\t{a}"),
            r"2 runs of a \.step.*1 \('Z=4'\), 2 \('Z=9'\).*'run'",
            {"run": 2},
        ),
        (rows("{s},{a}") + "reset\n" + rows("{s},{u}"), "2 runs", {"run": 1}),
    ],
)
def test_what_a_file_leaves_open_is_asked_for(tmp_path, text, words, choices):
    with pytest.raises(InputError, match=words):
        read(tmp_path, text)
    assert as_signal(read(tmp_path, text, **choices).channel(1)).values == pytest.approx(AMPERES)
    assert read(tmp_path, text, **choices).times == pytest.approx(np.arange(8) / 500)


@pytest.mark.parametrize(
    ("content", "name", "words"),
    [
        ("vin\tV(out)\n" + rows("{s}\t{a}"), "r.txt", "sweeps 'vin', not time"),
        ("f (Hz),IL\n" + rows("{s},{a}"), "r.csv", "in 'Hz'"),
        (LVM.replace("Time\tTime", "Frequency\tFrequency") + rows("{s}\t1\t2"), "r", "not time"),
        ("IL,UL\n#DIV/0!,1.5\n" + rows("{a},{u}"), "r.csv", ":2: '#DIV/0!'"),
        ("t,a,t,b\n" + rows("{s},{a},{ms},{u}"), "r.csv", "different times"),
        ("t=0.0 i=900mA\nt=0.1 i=950mA\nt=0.2 i=1.1A\n", "r.log", ":3: the units change"),
        ("t,i\n0.1,2\n0.2,3\nt,i (kA)\n0.3,4\n", "r.csv", ":4: 't' in column 1"),
        ('"FID","01A3"\n"FID=SEL-1","0B11"\n', "r.txt", "SEL compressed.*export COMTRADE"),
        (b"MATLAB 5.0 MAT-file\0\1", "r.mat", "MAT-file.*writetable"),
        (b"\xa5\xa5\0\0" * 99, "r.wfm", "oscilloscope's binary.*CSV"),
        ("Title: x\nDate: y\nPlotname: z\n".encode("utf-16-le"), "r.raw", "SPICE raw"),
        (rows("{n},{ms},7", 1), "r.dat", r"needs r\.cfg"),
    ],
)
def test_what_is_no_record_is_named(tmp_path, content, name, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, content, name)


def test_a_lost_row_shows_in_the_index_even_with_a_rate(tmp_path):
    record = read(tmp_path, "n,IL\n" + rows("{n},{a}").replace("3,12.5\n", ""), rate=500)
    assert "gap from 0.004 to 0.008 s" in record.warnings[0]


def test_what_is_passed_over_is_told(tmp_path):
    assert "line 4 is left out" in read(tmp_path, "".join(STATUS)).warnings[0]
    record = read(tmp_path, "t,IL\n" + rows("{s},{a}").replace("12.5", "-∞"))
    assert "over-range" in record.warnings[0] and np.isnan(record.channel(1).values[3])


def test_a_solvers_long_step_is_no_gap(tmp_path):
    steps = [1, 2, 4, 8, 16, 30, 30, 9, 12, 7, 15, 20, *[30] * 9]
    text = "t,IL\n" + "".join(f"{t / 1e5},1\n" for t in np.cumsum(steps))
    assert not read(tmp_path, text).warnings
    assert "gap" in read(tmp_path, text + "0.0049,1\n0.0052,1\n0.0055,1\n0.0058,1\n").warnings[0]


def write_pscad(folder):
    units = ["kV"] * 10 + ["kA", "A", ""]
    (folder / "bay.inf").write_text(
        "".join(
            f'PGB({n})  Output  Desc="x{n}"  Group="G"  Max=1  Min=0  Units="{unit}"\n'
            for n, unit in enumerate(units, 1)
        )
    )
    (folder / "bay_01.out").write_text("Fault at 12 km in kV\n" + rows(" {s}" + "  {u}" * 10))
    (folder / "bay_02.out").write_text("\n" + rows(" {s}  {ka}  {a}  0.25-101"))


def test_pscad_parts_are_joined_and_named_by_their_inf(tmp_path):
    write_pscad(tmp_path)
    record = read_record(tmp_path / "bay_01.out")
    assert [file.name for file in record.files] == ["bay_01.out", "bay_02.out", "bay.inf"]
    assert_current(record, "x11")
    assert_current(record, 12)
    assert "gives it none" in record.channel("x13").doubt
    assert record.channel("x13").values[0] == 0.25e-101
    assert_current(read_record(tmp_path / "bay_02.out"), 1)


def test_pscad_files_that_do_not_belong_together(tmp_path):
    write_pscad(tmp_path)
    (tmp_path / "bay_02.out").write_text(rows(" {ms}.5  {ka}  {a}  0"))
    with pytest.raises(InputError, match="same run"):
        read_record(tmp_path / "bay_01.out")
    (tmp_path / "bay_02.out").write_text(rows(" {s}  {ka}  {a}"))
    with pytest.raises(InputError, match="describes 3 channels"):
        read_record(tmp_path / "bay_01.out")
    (tmp_path / "bay.inf").unlink()
    assert ".inf" in read_record(tmp_path / "bay_02.out").channel(1).doubt
