"""The effect of each released flag that no test of its own command shows."""

import json
import re
import shutil
import subprocess
import sys
import time
from importlib.metadata import version
from types import SimpleNamespace

import jsonschema
import numpy as np
import pytest
import pyvisa
import yaml

from dut import FIRMWARE, build_firmware
from reports import open_run
from scenarios.records import read_record
from tests.bench.cli.test_firmware_command import ti as ti
from tests.bench.harness import STEP_TRIPS, check, command, write

SWEEP = STEP_TRIPS + "sweep:\n  relay.blocks.oc.pickup: [20 A, 3 A]\n"
OWN_ALGORITHM = """
from reference import Algorithm, Input, Output, Trace

def twice(inputs, settings, sampling):
    return {"y": Trace.within(2 * inputs["x"].value, 2 * inputs["x"].bound)}

ALGORITHMS = [
    Algorithm("twice", "Doubles.", inputs=[Input("x")], settings=[], outputs=[Output("y")],
              evaluate=twice, window=lambda *_: 1, multiplications=lambda *_: 1)
]
"""
USES_OWN_ALGORITHM = STEP_TRIPS.replace("blocks:\n", "blocks:\n    t: {algorithm: twice, x: ia}\n")


@pytest.fixture
def lab(tmp_path):
    (tmp_path / "suite").mkdir()
    write(tmp_path, STEP_TRIPS + "tags: [quick]\n", "suite/step.yaml")
    write(tmp_path, SWEEP + "tags: [slow]\n", "suite/sweep.yaml")
    return tmp_path


@pytest.fixture
def output(lab, capsys):
    def printed_by(*arguments, status=0):
        capsys.readouterr()
        found = command(lab, *arguments)
        printed = "".join(capsys.readouterr())
        assert found == status, printed
        return printed

    return printed_by


@pytest.fixture
def own_algorithm(lab, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    write(lab, OWN_ALGORITHM, "doubling.py")
    write(lab, "{simulate: {}, algorithms: [doubling.py]}", "bench.yaml")
    write(lab, USES_OWN_ALGORITHM, "own.yaml")


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    """A firmware tree with a build id of its own, and a run of it with seed 5."""
    folder = tmp_path_factory.mktemp("own")
    tree = shutil.copytree(FIRMWARE, folder / "firmware")
    with (tree / "estimators/fourier.c").open("a") as source:
        source.write("/* ours */\n")
    scenario = write(folder, STEP_TRIPS)
    options = ("--firmware", tree, "--seed", 5)
    assert command(folder, "run", scenario, *options, "--out", "own") == 0
    assert command(folder, "run", scenario, "--out", "usual") == 0
    run, usual = open_run(folder / "own"), open_run(folder / "usual")
    assert run.build != usual.build
    assert gain(run) != pytest.approx(gain(usual), abs=2e-4)
    return SimpleNamespace(tree=tree, options=options, scenario=scenario, run=run)


def gain(run):
    return check(run.cases[0], "analog", "ia.gain").value


def test_version(output):
    assert output("--version") == f"relaybench {version('relaybench')}\n"


@pytest.mark.parametrize(
    ("selection", "ids"),
    [
        (["--tag", "quick"], ["step"]),
        (["--tag", "slow"], ["sweep[pickup=20]", "sweep[pickup=3]"]),
        (["-k", "pickup=3"], ["sweep[pickup=3]"]),
    ],
)
def test_list_and_check_select_by_tag_and_text(output, selection, ids):
    assert output("list", "suite", "--cases", *selection).splitlines() == ids
    assert f"1 scenario file(s), {len(ids)} case(s)" in output("check", "suite", *selection)


def test_list_schema_tells_a_scenario_from_a_mistake(output):
    schema, scenario = json.loads(output("list", "--schema")), yaml.safe_load(STEP_TRIPS)
    validator = jsonschema.validators.validator_for(schema)(schema)
    assert validator.is_valid(scenario)
    assert not validator.is_valid(scenario | {"expcet": []})


def test_run_selects_stops_early_and_names_who_tested_what(lab, output):
    naming = ("--operator", "Night shift", "--serial-number", "R-7")
    output("run", "suite", "--tag", "slow", "--fail-fast", *naming, "--out", "out", status=1)
    run = open_run(lab / "out")
    assert [case.id for case in run.cases if case.checks] == ["sweep[pickup=20]"]
    assert (run.operator, run.serial_number) == ("Night shift", "R-7")
    assert "Night shift" in (lab / "out/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "line",
    [
        ("list", "own.yaml"),
        ("check", "own.yaml"),
        ("convert", "own.yaml", "own.csv"),
        ("preview", "own.yaml", "--plot", "own.svg"),
    ],
    ids=lambda line: line[0],
)
def test_a_bench_file_brings_its_algorithms(own_algorithm, output, line):
    assert "twice" in output(*line, status=2)
    output(*line, "--bench", "bench.yaml")


def test_export_loads_the_algorithms_of_the_bench_file_given(own_algorithm, lab, output, own):
    line = ("export", own.run.folder, "--to", "records", "--bench", "bench.yaml")
    assert "Exported 1 capture" in output(*line)
    (lab / "doubling.py").unlink()
    assert "doubling.py" in output(*line, status=2)


def write_sine(path, name="ia", encoding="utf-8"):
    """10 A rms at 50 Hz."""
    times = np.arange(320) / 1600
    rows = (f"{t:.6f},{10 * 2**0.5 * np.cos(100 * np.pi * t):.6f}" for t in times)
    path.write_text("\n".join([f"time,{name}", *rows]), encoding=encoding)


def test_analyze_takes_an_encoding_and_a_frequency(lab, output):
    write_sine(lab / "sine.csv", "Ток", "koi8-r")
    line = ("analyze", "sine.csv", "--algorithm", "fourier_full", "--input", "x=Ток")
    assert "32 a cycle of 50 Hz" in output(*line, "--encoding", "koi8-r")
    assert "40 a cycle of 40 Hz" in output(*line, "--encoding", "koi8-r", "--frequency", "40")
    assert "Ток" in output(*line, "--encoding", "cp1251", status=2)


@pytest.mark.parametrize(("pickup", "trips"), [(3, 1), (20, 0)])
def test_analyze_picks_a_case(lab, output, pickup, trips):
    write_sine(lab / "sine.csv")
    blocks = ("--scenario", "suite/sweep.yaml", "-k", f"pickup={pickup}")
    output("analyze", "sine.csv", *blocks, "--csv", "out.csv")
    header, *_, last = (lab / "out.csv").read_text(encoding="utf-8").splitlines()
    assert float(dict(zip(header.split(","), last.split(","), strict=True))["oc.trip"]) == trips


def test_analyze_applies_the_transformer_ratio(lab, output):
    write_sine(lab / "sine.csv")
    output("convert", "sine.csv", "sine.cfg")
    lines = (lab / "sine.cfg").read_text(encoding="utf-8").splitlines()
    lines[2] = ",".join([*lines[2].split(",")[:-3], "400", "5", "S"])
    write(lab, "\n".join(lines), "sine.cfg")
    line = ("analyze", "sine.cfg", "--algorithm", "fourier_full", "--input", "x=ia")
    for side, amperes in (("secondary", 10), ("primary", 800)):
        lowest = re.search(r"rms +from ([\d.]+)", output(*line, "--side", side))[1]
        assert float(lowest) == pytest.approx(amperes, rel=1e-3)


def test_convert_states_a_frequency_and_picks_a_case(lab, output):
    write_sine(lab / "sine.csv")
    output("convert", "sine.csv", "sine.cfg", "--frequency", "60")
    assert read_record(lab / "sine.cfg").frequency == 60
    output("convert", "suite/sweep.yaml", "case.cfg", "-k", "pickup=3")
    assert read_record(lab / "case.cfg").station == "sweep[pickup=3]"


def test_history_shows_the_last_runs_or_all_and_a_dry_pruning_keeps_them(lab, output, own):
    stored = json.loads((own.run.folder / "results.json").read_text(encoding="utf-8"))
    for day in range(1, 23):
        (folder := lab / f"runs/day-{day:02}").mkdir(parents=True)
        dated = stored | {"started": f"2024-01-{day:02}T12:00:00+00:00"}
        write(folder, json.dumps(dated), "results.json")

    def days(*flags):
        return [int(day) for day in re.findall(r"^day-(\d+)", output("history", *flags), re.M)]

    assert days() == list(range(3, 23))
    assert days("--all") == list(range(1, 23))
    assert days("--last", 2) == [21, 22]
    assert "20 of 22 runs would be deleted" in output("prune", "--keep", 2, "-n")
    assert len(list(lab.glob("runs/*/results.json"))) == 22


def test_init_search_lists_what_is_found_and_writes_nothing(lab, output, monkeypatch):
    # Both searches are stood in for, as the real one for instruments broadcasts on the network.
    found = ("USB0::1::2::3::INSTR", "ASRL7::INSTR")
    port = SimpleNamespace(device="COM7", description="A debug probe")
    monkeypatch.setattr(pyvisa.ResourceManager, "list_resources", lambda *_: found)
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: [port])
    printed = output("init", "--search")
    assert found[0] in printed and "COM7" in printed and found[1] not in printed
    assert not (lab / "bench.yaml").exists()


def test_firmware_build_takes_a_target_and_a_tree(lab, output, own):
    line = ("firmware", "build", "--target", "host", "--firmware", own.tree, "--out", "relay")
    assert f"{own.run.build} for host" in output(*line)
    assert (lab / "relay").read_bytes() == build_firmware(own.tree, "host").read_bytes()


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-ins for TI's tools are scripts")
def test_firmware_flash_takes_a_tree(ti, output, own):
    assert f"Flashed and verified {own.run.build}" in output("firmware", "flash", *own.options[:2])


def test_doctor_examines_the_tree_and_the_seed_given(lab, output, own):
    write(lab, "simulate: {generators: [keysight], faults: [{input: 1, gain: 1.1}]}", "bench.yaml")

    def faults(seed):
        line = ("doctor", "--bench", "bench.yaml", "--firmware", own.tree, "--seed", seed)
        printed = output(*line, status=3)
        assert own.run.build in printed
        return re.findall(r"^FAULT.*", printed, re.M)

    assert faults(5) != faults(0) == faults(0)


def test_calibrate_measures_the_seeds_errors_on_the_tree_given(lab, output, own):
    write(lab, "simulate: {generators: [keysight]}", "bench.yaml")
    line = ("calibrate", "--bench", "bench.yaml")
    assert output(*line, "--seed", 5) != output(*line) == output(*line, "--seed", 0)
    (lab / "hollow/core").mkdir(parents=True)
    assert "hollow is not a whole firmware tree" in output(*line, "--firmware", "hollow", status=3)


def test_sim_serves_the_tree_and_the_seed_given(lab, output, own):
    script = "import sys, bench.cli; sys.exit(bench.cli.main())"
    served = lab / "served.yaml"
    line = [sys.executable, "-c", script, "sim", "--write-bench", served, *own.options]
    with subprocess.Popen(list(map(str, line))) as server:
        try:
            deadline = time.monotonic() + 60
            while not served.exists():
                assert server.poll() is None and time.monotonic() < deadline
                time.sleep(0.02)
            output("run", own.scenario, "--bench", served, "--out", "out")
        finally:
            server.terminate()
    run = open_run(lab / "out")
    assert run.build == own.run.build
    assert gain(run) == pytest.approx(gain(own.run), abs=1e-4)


def test_the_plugin_plays_the_tree_and_the_seed_given(lab, own, monkeypatch):
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    options = [f"--bench-firmware={own.tree}", "--bench-seed=5", "--bench-out=out"]
    line = [sys.executable, "-m", "pytest", "-pbench.pytest_plugin", own.scenario, *options]
    subprocess.run(line, cwd=lab, check=True, timeout=120)
    run = open_run(lab / "out")
    assert (run.build, run.seed) == (own.run.build, 5)
    assert gain(run) == pytest.approx(gain(own.run), abs=1e-4)


def test_mutate_judges_the_cases_selected_on_the_tree_given(lab, output, own):
    # A campaign takes many seconds, so each effect is seen in a refusal that comes before it.
    assert "no case" in output("mutate", "suite", "--tag", "quick", "-k", "pickup=3", status=2)
    tree = shutil.copytree(own.tree, lab / "firmware")
    (tree / "estimators/fourier.c").unlink()
    line = ("mutate", "suite", "--firmware", tree, "--only", "fourier.c")
    assert "fourier.c" in output(*line, status=2)
