"""Programs, sketches and contacts on a witness, through the whole bench."""

import json
import re

import pytest
import yaml

from dut.build.toolchain import host_compiler
from reports import open_run
from tests.bench.harness import STEP_TRIPS, check, command, layers, play, write
from tests.bench.own_relays import (
    PYTHON_BENCH,
    TIMER,
    TRIPS,
    edit,
    example,
    judged,
    program_lab,
    serving,
)


def verdicts(cases):
    return {name: case.first_problem and case.first_problem.layer for name, case in cases.items()}


def test_the_program_example_passes_and_its_run_serves_every_command(tmp_path):
    lab = example("program", tmp_path)
    edit(lab / "bench.yaml", "[cc, -O2, -o, relay, relay.c, -lm]", "[python, -S, build.py]")
    build = [*host_compiler(), "-O2", "-o", "relay", "relay.c", "-lm"]
    script = f"import subprocess; subprocess.check_call({build}); print(file=open('builds', 'a'))"
    write(lab, script, "build.py")
    status, cases = judged(lab, "scenarios", "--jobs", 2)
    assert (status, len(cases)) == (0, 4)
    assert (lab / "builds").read_text() == "\n"
    assert layers(cases["meter"]) == ["pass", "pass", "pass", "skip"]
    assert layers(cases["pickup"]) == ["pass", "pass", "skip", "pass"]
    assert command(lab, "rescore", "run-0", "--out", "again") == 0
    assert [case.checks for case in open_run(lab / "again").cases] == [
        case.checks for case in cases.values()
    ]
    assert judged(lab, "scenarios", "--baseline", "run-0", "--seed", 1)[0] == 0
    assert command(lab, "export", "run-0", "-k", "weak", "--to", "csv", "--format", "csv") == 0
    table, _head_start = sorted((lab / "csv").iterdir())
    assert "trip" in table.read_text().partition("\n")[0]
    assert command(lab, "preview", "scenarios/meter.yaml") == 0


@pytest.mark.parametrize(
    ("old", "new", "scenario", "layer"),
    [
        ("PICKUP 2.0", "PICKUP 2.3", "pickup", "protection"),
        ("MULTIPLIER 0.1", "MULTIPLIER 0.11", "inverse-time", "protection"),
        ("(20.0 * 3.3", "(20.02 * 3.3", "meter", "firmware"),
        ("sum / WINDOW", "sum / (WINDOW - 1)", "meter", "firmware"),
    ],
)
def test_a_changed_program_fails_in_its_layer(tmp_path, old, new, scenario, layer):
    lab = example("program", tmp_path)
    edit(lab / "relay.c", old, new)
    status, cases = judged(lab, f"scenarios/{scenario}.yaml")
    assert (status, set(verdicts(cases).values())) == (1, {layer})


def test_a_wrong_wire_is_the_analog_layers_and_not_the_programs(tmp_path):
    bench = PYTHON_BENCH.replace("simulate: {}", "simulate: {faults: [{input: 2, gain: 1.05}]}")
    _, cases = judged(program_lab(tmp_path, bench=bench), "case.yaml")
    assert layers(cases["case"]) == ["pass", "fail", "skip", "skip"]


@pytest.mark.parametrize("early", [True, False], ids=["at rest from the start", "set late"])
def test_a_trip_at_power_on_is_told_of(tmp_path, early):
    lab = example("sketch", tmp_path)
    if not early:
        edit(lab / "relay.ino", "digitalWrite(RELEASE, HIGH);", "")
        edit(lab / "relay.ino", "delay(500);", "delay(500); digitalWrite(RELEASE, HIGH);")
    warnings = " ".join(judged(lab, "scenarios")[1]["sag"].warnings)
    assert ("trip operated for 500 ms at power-on" in warnings) != early


def test_the_sketch_example_passes_until_its_delay_changes(tmp_path):
    lab = example("sketch", tmp_path)
    assert judged(lab, "scenarios")[0] == 0
    edit(lab / "bench.yaml", "pin: 4", "pin: 5")
    status, cases = judged(lab, "scenarios")
    assert status == 3
    assert "no output pin 5 for 'trip'; it has 4" in cases["sag"].first_problem.message
    edit(lab / "bench.yaml", "pin: 5", "pin: 4")
    edit(lab / "relay.ino", ">= 200", ">= 280")
    assert verdicts(judged(lab, "scenarios")[1]) == {"sag": "protection"}


@pytest.mark.parametrize("serve", [False, True])
def test_a_contact_is_timed_to_within_a_millisecond(tmp_path, serve):
    """The current steps to its peak at 60 ms, so the contact closes at 85 ms."""
    lab = program_lab(tmp_path)
    with serving(lab / "bench.yaml") as stated:
        assert set(stated["relay"]).isdisjoint({"port", "program"})
        write(lab, yaml.safe_dump(stated), "served.yaml")
        status, cases = judged(lab, "case.yaml", bench="served.yaml" if serve else "bench.yaml")
    assert status == 0
    assert check(cases["case"], "protection", "trip").value == pytest.approx(0.085, abs=0.0004)


def test_the_witness_example_judges_the_served_program(tmp_path):
    lab, program = example("witness", tmp_path), example("program", tmp_path)
    bench = yaml.safe_load((lab / "bench.yaml").read_text(encoding="utf-8"))
    with serving(program / "bench.yaml") as stated:
        bench |= {key: stated[key] for key in ("generators", "settle", "front_end")}
        bench["witness"]["port"] = stated["witness"]["port"]
        write(lab, yaml.safe_dump(bench), "bench.yaml")
        assert judged(lab, "scenarios")[0] == 0
        assert command(lab, "doctor", "--bench", "bench.yaml") == 0
        # Upside down, the contact looks latched from the start, and that is never a pass.
        bench["relay"]["contacts"]["trip"]["invert"] = True
        write(lab, yaml.safe_dump(bench), "bench.yaml")
        edit(
            lab / "scenarios/trips.yaml",
            "rises: {after: 433 ms, before: 462 ms}",
            "stays: true, to: 0.4",
        )
        status, cases = judged(lab, "scenarios")
    assert (status, cases["trips"].first_problem.name) == (3, "at_rest")


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (TIMER + "    assert number < 900", "AssertionError"),
        (TIMER + "    while number > 900: pass", "hung"),
        (TIMER + "    if number > 900: break", "answer"),
    ],
    ids=["crash", "hang", "stops"],
)
def test_a_program_that_dies_fails_even_a_test_of_not_tripping(tmp_path, source, words):
    quiet = TRIPS.replace("8 A", "1 A").replace(
        "rises: {after: 60 ms, before: 160 ms}", "stays: no"
    )
    status, cases = judged(program_lab(tmp_path, source, scenario=quiet), "case.yaml")
    assert status == 1
    assert words in cases["case"].first_problem.message


def test_a_build_that_fails_is_bad_input_with_the_compilers_message(tmp_path, capsys):
    lab = example("program", tmp_path)
    edit(lab / "relay.c", "tripped = true", "triped = true")
    assert judged(lab, "scenarios") == (2, {})
    assert re.search(r"relay.c:\d+.*error.*triped", capsys.readouterr().err)


@pytest.mark.parametrize(
    ("pattern", "status", "words"),
    [("I=(\\d+)", 1, "never matched: the relay printed 'aaaa"), ("^(a|aa)+$", 3, "too long")],
)
def test_a_pattern_that_finds_nothing_or_never_ends_says_so(
    tmp_path, monkeypatch, pattern, status, words
):
    monkeypatch.setattr("dut.text.patterns._MATCH_SECONDS", 0.1)
    bench = PYTHON_BENCH + f"  text: {{outputs: {{current: {{match: '{pattern}'}}}}}}"
    scenario = TRIPS.replace("trip: decision", "current: A").partition("expect")[0]
    scenario += "expect: [{output: current, below: 1 A}]"
    source = TIMER + "    if number % 1000 == 0: print('a' * 70 + '!')"
    found, cases = judged(program_lab(tmp_path, source, bench, scenario), "case.yaml")
    assert found == status
    assert words in cases["case"].first_problem.message


def test_a_program_is_given_time_to_boot_before_each_shot(tmp_path):
    """Until its 6000th sample it is deaf, which outlasts a whole shot."""
    source = TIMER.replace("left is None and", "number > 6000 and left is None and")
    source += "    if number == 6000: print('armed')"
    assert judged(program_lab(tmp_path, source), "case.yaml")[0] == 1
    write(tmp_path, PYTHON_BENCH + "  boot: {await: armed}", "bench.yaml")
    assert judged(tmp_path, "case.yaml")[0] == 0
    write(tmp_path, PYTHON_BENCH + "  boot: {await: ready, within: 1 s}", "bench.yaml")
    status, cases = judged(tmp_path, "case.yaml")
    assert status == 3
    assert "no line matched 'ready' for 1 s (boot); the relay printed 'armed'" in str(
        cases["case"].first_problem.message
    )


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("ia: 8 A", "ia: 8 A, ib: 8 A", "needs ib"),
        ("8 A", "12 A", "past its full scale"),
        ("{trip: decision}", "{trip: decision, alarm: decision}", "needs the output 'alarm'"),
    ],
)
def test_what_the_relay_cannot_take_is_skipped_and_not_passed(tmp_path, old, new, reason):
    status, cases = judged(program_lab(tmp_path, scenario=TRIPS.replace(old, new)), "case.yaml")
    assert status == 3
    assert reason in cases["case"].reason


def test_scenarios_and_relays_of_different_kinds_are_skipped(tmp_path):
    assert "declares relay.outputs" in play(tmp_path, TRIPS).reason
    _, cases = judged(program_lab(tmp_path, scenario=STEP_TRIPS), "case.yaml")
    assert "declares no relay.outputs" in cases["case"].reason


def test_a_run_folder_from_elsewhere_starts_no_program(tmp_path, monkeypatch):
    lab = program_lab(tmp_path, TIMER.replace("251", "2510") + "open('started', 'w')")
    assert judged(lab, "case.yaml")[0] == 1
    (lab / "started").unlink()
    monkeypatch.setenv("RELAYBENCH_STATE", str(tmp_path / "another user"))
    assert json.loads((lab / "run-0/results.json").read_text())["request"]["bench"]
    assert command(lab, "run", "--failed", "run-0") == 2
    assert command(lab, "rescore", "run-0") == 1
    assert command(lab, "run", "run-0", "--bench", "replay") == 3
    assert not (lab / "started").exists()


@pytest.mark.parametrize("gain", [0.25, -0.5])
def test_the_virtual_front_end_has_the_gain_and_offset_of_the_bench_file(tmp_path, gain):
    front_end = {"gain": gain, "offset": "1.5 V"}
    assert layers(play(tmp_path, STEP_TRIPS, front_end=front_end)) == ["pass"] * 4


@pytest.mark.parametrize("board", ["program", "sketch"])
def test_init_writes_a_relay_that_passes_doctor_and_its_first_scenario(tmp_path, board):
    assert command(tmp_path, "init", "--board", board) == 0
    assert command(tmp_path, "doctor", "--bench", "bench.yaml") == 0
    assert judged(tmp_path, "scenarios")[0] == 0


@pytest.mark.parametrize("board", ["witness", "printing"])
def test_init_writes_a_bench_for_hardware_that_its_scenario_fits(tmp_path, capsys, board):
    assert command(tmp_path, "init", "--board", board, "--generator", "g", "--port", "p") == 0
    assert command(tmp_path, "check", "scenarios", "--bench", "bench.yaml") == 0
    assert "skipped" not in capsys.readouterr().err


@pytest.mark.parametrize(("zero", "per_volt", "code"), [("0 V", "10 A", 0), ("3 V", "-10 A", 4096)])
def test_an_input_with_its_zero_at_an_end_takes_signals_of_one_sign(tmp_path, zero, per_volt, code):
    bench = PYTHON_BENCH.replace("1.5 V, per_volt: 10 A", f"{zero}, per_volt: {per_volt}")
    direct = TRIPS.replace("ia: 8 A", "ia: {dc: 20 A}")
    lab = program_lab(tmp_path, TIMER.replace("2048", str(code)), bench, direct)
    status, cases = judged(lab, "case.yaml")
    assert (status, layers(cases["case"])[1]) == (0, "pass")
    assert check(cases["case"], "protection", "trip").value == pytest.approx(0.085, abs=0.0004)
    assert command(lab, "rescore", "run-0") == 0
    assert "leaves the range of its input" in judged(lab, write(lab, TRIPS))[1]["case"].reason


def test_readings_that_stop_early_are_not_passed_in_silence(tmp_path):
    bench = PYTHON_BENCH + "  text: {outputs: {current: {match: 'I=(.)'}}}"
    scenario = TRIPS.replace("trip: decision", "current: A").partition("expect")[0]
    scenario += "expect: [{output: current, below: 2 A}]"
    source = TIMER + "    if number % 100 == 0 and left is None: print('I=1')"
    _, cases = judged(program_lab(tmp_path, source, bench, scenario), "case.yaml")
    assert "its readings stop at" in check(cases["case"], "protection", "current").message


def test_doctor_rests_an_input_whose_zero_is_at_0_v_there_and_not_at_mid_range(tmp_path):
    sketch = (
        "void setup() { pinMode(8, OUTPUT); }\n"
        "void loop() { digitalWrite(8, analogRead(A0) > 200); delay(1); }\n"
    )
    write(tmp_path, sketch, "relay.ino")
    assert command(tmp_path, "init", "--board", "sketch") == 0
    edit(tmp_path / "bench.yaml", "zero: 2.5 V", "zero: 0 V")
    assert command(tmp_path, "doctor", "--bench", "bench.yaml") == 0
