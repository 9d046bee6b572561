import sys
from pathlib import Path

import comtrade
import numpy as np
import pytest

from bench.cli import main
from tests.scenarios.records.helpers import AMPERES, config, data, sine, write_pair, write_table

SCENARIO = """
frequency: 60 Hz
source: {model: states, states: [{duration: 50 ms, ia: {rms: 2 A, angle: 30}, ua: {rms: 60 V}}]}
relay: {samples_per_cycle: 12, blocks: {p: {algorithm: fourier_full, x: ia}}}
expect: [{output: p.rms, above: 1 A}]
"""


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_to_csv_keeps_names_values_and_holes(tmp_path):
    write_pair(tmp_path, config(name="Iвс"), data(codes=[4, 99999, 30, 0, 7, -25]), "cp866")
    assert main(["convert", "r.cfg", "new/out.csv", "--encoding", "cp866"]) == 0
    lines = Path("new/out.csv").read_text("utf-8").splitlines()
    assert lines[:4] == ["time,Iвс,TRIP", "0.0,-1.0,0", "0.0005,,0", "0.001,5.5,1"]


def test_a_stretch_of_one_channel_on_the_primary_side(tmp_path):
    write_pair(tmp_path)
    arguments = ["--from", "1ms", "--to", "2ms", "--side", "primary", "--channel", "il1"]
    assert main(["convert", "r.cfg", "out.csv", *arguments]) == 0
    times, values = np.loadtxt("out.csv", delimiter=",", skiprows=1).T
    assert times == pytest.approx([0, 0.0005, 0.001])
    assert values == pytest.approx(np.multiply(AMPERES[2:5], 120))


def test_csv_to_comtrade_at_another_rate(tmp_path):
    times = np.arange(1000) / 10_000
    write_table(tmp_path / "r.csv", times, ia=sine(times, 5, 60) + sine(times, 1, 1380))
    assert main(["convert", "r.csv", "r.cfg", "--samples-per-cycle", "24"]) == 0
    written = comtrade.load("r.cfg")
    assert written.frequency == 60
    assert list(written.analog[0]) == pytest.approx(sine(np.arange(144) / 1440, 5, 60), abs=5e-3)


def test_what_was_understood_is_told_and_a_tables_unit_is_kept(capsys):
    Path("r.csv").write_text("kA,kV,\nI1,U1,I2\n0.5,-3,7\n-0.75,2,8\n")
    assert main(["convert", "r.csv", "out.csv"]) == 2
    assert "--rate" in capsys.readouterr().err
    assert main(["convert", "r.csv", "out.csv", "--rate", "4kHz", "--unit", "mA"]) == 0
    told = capsys.readouterr().err
    assert "2 samples at 4000 Sa/s, 0.00025 s" in told
    assert "'I1': in kA, side not stated, peak 750 A" in told
    assert Path("out.csv").read_text().startswith("time,I1 [kA],U1 [kV],I2 [mA]\n0.0,0.5,")


def test_a_scenario_to_comtrade():
    Path("s.yaml").write_text(SCENARIO)
    assert main(["convert", "s.yaml", "s.cfg", "--format", "float32"]) == 0
    written = comtrade.load("s.cfg")
    assert written.analog_channel_ids == ["ia", "ua"]
    assert [channel.uu for channel in written.cfg.analog_channels] == ["A", "V"]
    expected = sine(np.arange(576) / (192 * 60), 2, 60, 30)
    assert list(written.analog[0]) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["r.cfg", "r.cfg"], "overwrite the input"),
        (["r.dat", "./r.CFG.d/../r.cfg"], "overwrite the input"),
        (["r.cfg", "link.cfg"], "overwrite the input"),
        (["r.cfg", "r.xlsx"], "must end in .csv"),
        (["r.cfg", "out.csv", "--from", "1"], "outside the record"),
        (["r.cfg", "out.csv", "--channel", "9"], "no channel '9'"),
        (["none.cfg", "out.csv"], "none.cfg: cannot read"),
    ],
)
def test_bad_input_changes_nothing(tmp_path, capsys, arguments, words):
    write_pair(tmp_path)
    Path("link.dat").hardlink_to("r.dat")
    assert main(["convert", *arguments]) == 2
    assert words in capsys.readouterr().err
    assert (Path("r.cfg").read_text(), Path("r.dat").read_bytes()) == (config(), data())


@pytest.mark.skipif(sys.platform != "linux", reason="needs a device that is always full")
def test_a_full_disk_is_no_bad_input_and_leaves_no_half_of_a_pair(tmp_path, capsys):
    (tmp_path / "out.dat").symlink_to("/dev/full")
    assert main(["convert", "deep-inrush", str(tmp_path / "out.cfg")]) == 3
    assert "out.dat" in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["out.dat"]
