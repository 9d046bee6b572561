import csv

import numpy as np
import pytest

from bench.cli import main
from tests.scenarios.records.helpers import sine, write_table

TIMES = np.arange(240) / 1200
FOURIER = ("--algorithm", "fourier_full", "--input", "x=ia")
SCENARIO = """
frequency: 50 Hz
source: {model: states, states: [{duration: 100 ms, ia: {rms: 1 A}}]}
relay:
  samples_per_cycle: 12
  blocks:
    p: {algorithm: fourier_full, x: ia}
    oc: {algorithm: overcurrent, x: p.rms, pickup: 4 A}
expect: [{output: oc.trip, stays: false}]
"""
OWN_ALGORITHM = """
from reference import Algorithm, Input, Output, Trace
def twice(inputs, settings, sampling):
    return {"y": Trace.exact(2 * inputs["x"].value)}
ALGORITHMS = [Algorithm("twice", "2x", (Input("x"),), (), (Output("y"),), twice)]
"""


@pytest.fixture
def record(tmp_path, monkeypatch):
    """A balanced load of 2 A, and from 0.1 s a fault of 10 A more in phase B."""
    monkeypatch.chdir(tmp_path)
    fault = np.where(TIMES >= 0.1, sine(TIMES, 10, 50, -90), 0)
    channels = {
        "ia": sine(TIMES, 2, 50, 30),
        "ib": sine(TIMES, 2, 50, -90) + fault,
        "ic": sine(TIMES, 2, 50, 150),
        "ua (kV)": sine(TIMES, 0.06, 50, 90),
        "open": TIMES >= 0.15,
    }
    return write_table(tmp_path / "r.csv", TIMES, **channels)


def analyze(record, *arguments):
    out = record.with_name("out.csv")
    assert main(["analyze", str(record), *arguments, "--csv", str(out)]) == 0
    names, *rows = csv.reader(out.read_text("utf-8").splitlines())
    return dict(zip(names, zip(*rows, strict=True), strict=True))


def numbers(cells):
    return [float(cell) for cell in cells if cell]


def test_a_whole_number_of_samples_a_cycle_is_used_as_it_is(record):
    table = analyze(record, *FOURIER)
    assert list(table) == ["time", "re", "im", "rms", "angle"]
    assert numbers(table["time"]) == pytest.approx(TIMES, abs=1e-15)
    assert table["rms"][:23] == ("",) * 23
    assert numbers(table["rms"]) == pytest.approx([2] * 217, abs=1e-12)
    assert numbers(table["angle"]) == pytest.approx([30] * 217, abs=1e-10)


def test_another_rate_is_resampled_and_sixty_hertz_is_noticed(tmp_path, capsys):
    times = np.arange(300) / 1000
    table = analyze(write_table(tmp_path / "r.csv", times, ia=sine(times, 3, 60, -45)), *FOURIER)
    assert float(table["time"][1]) == 1 / 960
    assert np.array(numbers(table["rms"])) == pytest.approx(3, rel=2e-4)
    assert np.array(numbers(table["angle"])) == pytest.approx(-45, abs=0.01)
    assert "60 Hz is taken" in capsys.readouterr().err


def test_a_stretch_keeps_the_records_times(record):
    arguments = ("--input", "x=2", "--from", "120ms", "--to", "0.18", "--samples-per-cycle", "48")
    table = analyze(record, "--algorithm", "Fourier_Full", *arguments)
    assert numbers(table["time"]) == pytest.approx(0.12 + np.arange(145) / 2400)
    assert np.array(numbers(table["rms"])) == pytest.approx(12, rel=2e-4)


def test_phasor_inputs_sums_and_prefixes(record):
    table = analyze(record, "--algorithm", "impedance", "--input", "u=ua", "i=ia - #3")
    assert float(table["magnitude"][-1]) == pytest.approx(60 / (2 * 3**0.5))
    assert float(table["angle"][-1]) == pytest.approx(90)


def test_a_named_decision_is_written_by_name_and_the_start_is_no_event(record):
    inputs = ("--input", "a=ia", "--input", "b=ib", "--input", "c=ic")
    table = analyze(record, "--algorithm", "phase_selector", *inputs, "--set", "pickup=1A")
    assert set(table["fault"][:120]) == {"", "none"}
    assert table["fault"][150] == "BG"


def test_a_status_channel_can_be_a_decision_input(record):
    arguments = (
        "--algorithm",
        "transformer_differential",
        "--set",
        "pickup=5 A",
        "--input",
        "i1=ib",
    )
    assert analyze(record, *arguments)["trip"][-1] == "1"
    assert analyze(record, *arguments, "block=open")["trip"][-1] == "0"


def test_a_scenarios_blocks_and_the_summary(record, capsys):
    record.with_name("s.yaml").write_text(SCENARIO)
    assert set(analyze(record, "--scenario", "s.yaml")["oc.trip"]) == {"", "0"}
    table = analyze(record, "--scenario", "s.yaml", "--input", "ia=ib")
    trip = float(table["time"][table["oc.trip"].index("1")])
    assert 0.1 < trip < 0.12
    assert main(["analyze", "r.csv", "--scenario", "s.yaml", "--input", "ia=ib"]) == 0
    assert f"false, true at {trip:.6g} s" in capsys.readouterr().out


def test_a_users_own_algorithm(record):
    record.with_name("own.py").write_text(OWN_ALGORITHM)
    record.with_name("bench.yaml").write_text("simulate: {target: host}\nalgorithms: [own.py]\n")
    table = analyze(record, "--algorithm", "twice", "--input", "x=ia", "--bench", "bench.yaml")
    assert numbers(table["y"]) == pytest.approx(sine(TIMES, 4, 50, 30))


def test_a_caution_only_warns(record, capsys):
    arguments = ("--algorithm", "least_squares", "--input", "x=ia", "--samples-per-cycle", "64")
    assert len(analyze(record, *arguments, "--set", "window=16", "harmonics=5")["rms"]) > 600
    assert "warning: least_squares" in capsys.readouterr().err


def test_names_in_a_plot_stay_text(tmp_path):
    name = r"_$\bad{$ <b>"
    record = write_table(tmp_path / "r.csv", TIMES, **{name: sine(TIMES)})
    analyze(record, *FOURIER[:3], "x=1", "--plot", str(tmp_path / "p.svg"))
    assert r"_$\bad{$ &lt;b&gt;" in (tmp_path / "p.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--algorithm", "fourier_ful"), "did you mean 'fourier_full'"),
        (FOURIER[:2], "needs --input x=CHANNEL"),
        ((*FOURIER[:3], "ia"), "must read like x="),
        ((*FOURIER[:3], "x=iz"), "no channel 'iz'"),
        ((*FOURIER, "x=ib"), "given twice"),
        ((*FOURIER, "--set", "harmonic=12"), "--set harmonic"),
        ((*FOURIER, "--set", "harmonik=2"), "did you mean 'harmonic'"),
        ((*FOURIER, "--to", "5"), "--to: 5 s is outside"),
        ((*FOURIER, "--side", "primary"), "no transformer ratio"),
        ((*FOURIER, "--csv", "r.csv"), "overwrite the input"),
        ((*FOURIER, "--csv", "r.csv/out.csv"), "cannot write"),
        ((*FOURIER, "--plot", "p.docx"), "must end in .png"),
        (("--algorithm", "impedance", "--input", "u=ua", "i=ua"), "must be in A"),
    ],
)
def test_bad_input(record, capsys, arguments, words):
    assert main(["analyze", "r.csv", *arguments]) == 2
    assert words in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "first", "pickup", "inception", "fault"),
    [
        ("two_phase_fault.cfg", 4, "1 kA", 0.176, "BC"),
        ("test1.cfg", 1, "300 A", 0.972, "CG"),
        ("3.cfg", 1, "0.1 A", 0.463, "BG"),
    ],
)
def test_recorded_faults_are_named(public_records, capsys, name, first, pickup, inception, fault):
    (path,) = public_records.glob(f"*/{name}")
    inputs = [f"{phase}={first + n}" for n, phase in enumerate("abc")]
    arguments = ["--set", f"pickup={pickup}", "--to", str(inception + 0.03), "--input", *inputs]
    assert main(["analyze", str(path), "--algorithm", "phase_selector", *arguments]) == 0
    assert f"none, {fault} at" in capsys.readouterr().out


def test_a_difference_of_two_channels_needs_no_spaces(record):
    spaced, tight = (
        analyze(record, "--algorithm", "difference", "--input", x) for x in ("x=ib - ic", "x=IB-ic")
    )
    assert tight == spaced


def test_a_default_that_the_rate_makes_too_large_says_so(record, capsys):
    arguments = "--algorithm mho --input u=ua i=ia --set reach=8 --samples-per-cycle 4096"
    assert main(["analyze", str(record), *arguments.split()]) == 2
    assert "its default at 4096 samples a cycle" in capsys.readouterr().err


def test_a_column_whose_unit_is_in_doubt_is_not_taken_for_amperes(tmp_path, capsys):
    path = tmp_path / "graph.csv"
    path.write_text("Domain,I\n" + "".join(f"{n / 1000},0.02\n" for n in range(40)))
    command = ["analyze", str(path), "--algorithm", "overcurrent", "--input", "x=I"]
    assert main([*command, "--set", "pickup=4A"]) == 2
    assert "say what it is in with --unit" in capsys.readouterr().err
    assert main([*command, "--set", "pickup=4A", "--unit", "I=kA"]) == 0
    assert "'I': in kA, side not stated, peak 20 A" in capsys.readouterr().err
