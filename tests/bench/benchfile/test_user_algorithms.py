"""A user's own algorithm: the example in the docs, and the mistakes that its file may hold."""

import re
import shlex
import sys
from pathlib import Path

import pytest

from reference import ALGORITHMS
from reference.validity import entry_problem
from tests.bench.harness import command, results, write

PAGE = (Path(__file__).parents[3] / "docs" / "algorithms.md").read_text(encoding="utf-8")
SECTION = PAGE.split("\n## Your own algorithm\n")[1].split("\n## ")[0]
PYTHON, BENCH, SCENARIO, TWIN, DECLARATIONS, ROW, COMMANDS = re.findall(
    r"```\w+\n(.*?)```", SECTION, re.DOTALL
)
RETURN = 'return {"rms": Trace.within(value, bound)}'
ENTRY, EVALUATE = '"window_rms",', "def window_rms"
CHECK = ("check", "distorted.yaml", "--bench", "bench.yaml")


@pytest.fixture
def lab(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    for name, text in (("mine.py", PYTHON), ("bench.yaml", BENCH), ("distorted.yaml", SCENARIO)):
        write(tmp_path, text, name)
    return tmp_path


def add_twin(lab, twin=TWIN):
    assert command(lab, "firmware", "export", "my-firmware") == 0
    folder = lab / "my-firmware" / "estimators"
    write(folder, twin, "window_rms.c")
    table = (folder / "table.c").read_text(encoding="utf-8")
    table = table.replace("const rb_algorithm", DECLARATIONS + "const rb_algorithm")
    write(folder, table.replace("    {NULL", ROW + "    {NULL"), "table.c")


def run(lab):
    options = ("--bench", "bench.yaml", "--firmware", "my-firmware", "--out", "out")
    return command(lab, "run", "distorted.yaml", *options)


def edit(lab, old, new):
    assert old in PYTHON
    return write(lab, PYTHON.replace(old, new, 1), "mine.py").read_text(encoding="utf-8")


def line_of(text, source):
    return source[: source.index(text)].count("\n") + 1


def test_the_example_in_the_docs_works_in_every_command(lab, capsys):
    add_twin(lab)
    for line in COMMANDS.splitlines():
        assert command(lab, *shlex.split(line)[1:]) == 0, line
    printed = capsys.readouterr().out
    assert "window_rms: The rms of the last samples" in printed
    assert re.search(r"window_rms +32 +33 +20 ", printed)
    assert re.search(r"rms  from 5( A)? to 5\b", printed)
    (case,) = results(lab / "first")["cases"]
    check, *_ = [check for check in case["checks"] if check["layer"] == "firmware"]
    assert (check["name"], check["verdict"]) == ("meter.rms", "pass")
    assert check["limit"] < 2e-5 * 5


def test_a_users_block_keeps_a_name_that_was_built_in_later(lab):
    add_twin(lab)
    for name in ("mine.py", "distorted.yaml", "my-firmware/estimators/table.c"):
        text = (lab / name).read_text(encoding="utf-8")
        write(lab, re.sub(r"\bwindow_rms\b", "true_rms", text), name)
    assert run(lab) == 0


def test_a_twin_that_is_off_by_a_ten_thousandth_fails_the_firmware_layer(lab):
    add_twin(lab, TWIN.replace("= sqrtf", "= 1.0001f * sqrtf"))
    assert run(lab) == 1
    (case,) = results(lab / "out")["cases"]
    assert [c["layer"] for c in case["checks"] if c["verdict"] == "fail"] == ["firmware"]


def test_a_mistake_that_shows_only_on_the_captured_signal_is_no_pass(lab, capsys):
    add_twin(lab)
    source = edit(lab, RETURN, f"assert x.value.min() >= 0, 'negative'\n    {RETURN}")
    assert run(lab) == 3
    assert results(lab / "out")["verdict"] == "error"
    assert f"mine.py:{line_of('assert', source)}: window_rms: evaluate" in capsys.readouterr().out


def test_a_run_without_the_twin_says_what_is_missing(lab, capsys):
    assert command(lab, "run", "distorted.yaml", "--bench", "bench.yaml") == 2
    message = capsys.readouterr().err
    assert message.startswith("error: firmware build ")
    assert "has no algorithm 'window_rms'" in message
    assert "distorted.yaml, is not at fault" in message


@pytest.mark.parametrize(
    ("old", "new", "place", "message"),
    [
        ("import numpy", "import numby", "numby", "No module named 'numby'"),
        ("value = rms", "value = = rms", "= =", "SyntaxError: invalid syntax"),
        ("import numpy as np", "raise SystemExit(0)", "raise", "SystemExit"),
        ("ALGORITHMS = [", "algorithms = [", None, "must set ALGORITHMS"),
        ("ALGORITHMS = [", "ALGORITHMS = [window_rms,", "ALGORITHMS", "list of one or more"),
        ("evaluate=window_rms,", "", "    Algorithm(", "'evaluate'"),
        (ENTRY, '"Fourier_Full",', "Fourier_Full", "already built in"),
        (ENTRY, '"true rms",', "true rms", "letters, digits and underscores"),
        ("    )\n]", "    )\n] * 2", ENTRY, "is already at"),
        ('[Input("x")]', 'Input("x")', ENTRY, "inputs must be a list of reference.Input"),
        ('Input("x")', 'Input("x"), Input("Window")', ENTRY, "'window' is already a key"),
        ('Input("x")', 'Input("x", optional=True)', ENTRY, "an input that is not optional"),
        ('Output("rms")', 'Output("rms"), Output("re")', ENTRY, "also needs 'im'"),
        ('"integer"', '"int"', ENTRY, "must be one of integer, number"),
        ('"integer"', '"choice"', ENTRY, "a list of words as choices"),
        ("lambda sampling: sampling.samples_per_cycle", "0", ENTRY, "at least 1"),
        ("sampling.samples_per_cycle", "sampling.n", "sampling.n", "no attribute 'n'"),
        ("sampling.samples_per_cycle", "[3]", "[3]", "default of 'window' is wrong"),
        ('lambda settings, sampling: settings["window"],', "32,", ENTRY, "must be a function"),
        ('settings["window"],', 'settings["size"],', '"size"', "window raised KeyError: 'size'"),
        ('settings["window"],', 'settings["window"] / 2,', '"] / 2', "must return an int"),
        ('settings["window"] + 1', "1 // 0", "1 // 0", "multiplications raised ZeroDivisionError"),
        ("evaluate=", "check=lambda a, b: 1 / 0, evaluate=", "1 / 0", "check raised Zero"),
        ("evaluate=", "check=lambda a, b: True, evaluate=", "check=", "list of Caution"),
        ("(inputs, settings, sampling)", "(inputs, settings)", EVALUATE, "2 positional arguments"),
        ('inputs["x"]', 'inputs["y"]', 'inputs["y"]', "evaluate raised KeyError: 'y'"),
        ("value = rms", "x.value[0] = 0\n    value = rms", "x.value[0]", "read-only"),
        (RETURN, "raise SystemExit(0)", "raise", "evaluate raised SystemExit"),
        (RETURN, "return value", EVALUATE, "must return a dict"),
        (RETURN, 'return {"rms": value}', EVALUATE, "give it as Trace.within"),
        ('{"rms": T', '{"RMS": T', EVALUATE, "no output 'rms', only 'RMS'"),
        ("(value, bound)", "(value[1:], 0)", EVALUATE, "shape (127,) for 128 samples"),
        ("(value, bound)", "(value + 0j, bound)", EVALUATE, "not as real numbers"),
        ("(value, bound)", "(value / value, bound)", EVALUATE, "nan at sample 0"),
        ("(value, bound)", "(value, -bound)", EVALUATE, "bound is negative or NaN"),
        ("(value, bound)", "(value, np.nan)", EVALUATE, "bound is negative or NaN"),
        ('Output("rms")', 'Output("rms", "decision")', EVALUATE, "index of one of false, true"),
    ],
)
def test_a_mistake_is_bad_input_with_its_line(lab, capsys, old, new, place, message):
    source = edit(lab, old, new)
    assert command(lab, *CHECK) == 2
    (error,) = capsys.readouterr().err.splitlines()
    assert (f"mine.py:{line_of(place, source)}: " if place else "mine.py: ") in error
    assert message in error


@pytest.mark.parametrize("arguments", [("characterize",), ("characterize", "window_rms")])
def test_characterize_does_not_hide_a_mistake(lab, capsys, arguments):
    source = edit(lab, RETURN, "return 1 / 0")
    assert command(lab, *arguments, "--bench", "bench.yaml") == 2
    assert f"mine.py:{line_of('1 / 0', source)}: " in capsys.readouterr().err


def test_a_setting_that_the_users_check_refuses_is_the_scenarios_fault(lab, capsys):
    refusal = "def refuse(settings, sampling):\n    raise BlockError('window', 'too short')\n"
    source = "from reference import BlockError\n" + refusal + PYTHON
    write(lab, source.replace("evaluate=", "check=refuse, evaluate="), "mine.py")
    assert command(lab, *CHECK) == 2
    assert re.search(r"distorted.yaml:9: .*too short", capsys.readouterr().err)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_the_file_may_be_in_any_usual_encoding_and_import_its_neighbour(lab, encoding):
    write(lab, "", "neighbour_of_mine.py")
    text = "# Mesure à 25 °C\nimport neighbour_of_mine\n" + PYTHON
    (lab / "mine.py").write_text(text, encoding=encoding, newline="\r\n")
    assert command(lab, *CHECK) == 0
    del sys.modules["neighbour_of_mine"]


def test_a_phasor_of_the_users_feeds_a_built_in_block(lab, capsys):
    source = """
        import numpy as np
        from reference import Algorithm, Caution, Input, phasor_fir, phasor_outputs

        def evaluate(inputs, settings, sampling):
            n = sampling.samples_per_cycle
            taps = np.sqrt(2) / n * np.exp(1j * sampling.theta * np.arange(n))
            return phasor_fir(inputs["x"], taps, 1, sampling).traces()

        ALGORITHMS = [Algorithm(
            "dft", "Fourier again.", [Input("x")], [], phasor_outputs(), evaluate,
            window=lambda settings, sampling: sampling.samples_per_cycle,
            check=lambda settings, sampling: [Caution("x", "nothing new")],
        )]
    """
    write(lab, source, "mine.py")
    blocks = "dft, x: ia}\n    s: {algorithm: sequence, a: meter, b: meter, c: meter}"
    write(lab, SCENARIO.replace("window_rms, x: ia}", blocks), "distorted.yaml")
    assert command(lab, *CHECK) == 0
    assert "nothing new" in capsys.readouterr().err
    assert command(lab, "characterize", "--bench", "bench.yaml") == 0
    rows = [line.split() for line in capsys.readouterr().out.splitlines() if line]
    ours, theirs = ([row[1:] for row in rows if row[0] == name] for name in ("dft", "fourier_full"))
    assert ours == [["32", "-", "20", "0.25"], *theirs[1:]]


def test_a_missing_file_is_named(lab, capsys):
    (lab / "mine.py").unlink()
    assert command(lab, *CHECK) == 2
    assert "mine.py: no such Python file" in capsys.readouterr().err


@pytest.mark.parametrize(
    "scenario",
    [
        SCENARIO + "algorithms: [mine.py]\n",
        SCENARIO + "include: mine.py\n",
        SCENARIO + "bench: bench.yaml\n",
        SCENARIO + "description: !!python/object/apply:os.mkdir [ran]\n",
        SCENARIO.replace("window_rms", "mine.py"),
        SCENARIO.replace("window_rms", "mine.window_rms"),
        SCENARIO.replace("window_rms, x: ia", "fourier_full, x: \"__import__('mine')\""),
        SCENARIO,
    ],
)
def test_a_scenario_cannot_run_code_but_a_bench_file_can(lab, scenario):
    write(lab, "import os\nos.mkdir('ran')\n" + PYTHON, "mine.py")
    assert command(lab, "check", write(lab, scenario, "other.yaml")) == 2
    assert not (lab / "ran").exists()
    assert command(lab, *CHECK) == 0
    assert (lab / "ran").exists()


def test_the_built_in_entries_meet_the_same_rules():
    assert not any(map(entry_problem, ALGORITHMS.values()))


def test_a_reference_that_fails_on_the_captured_signal_does_not_blame_the_link(lab):
    add_twin(lab)
    edit(lab, RETURN, 'assert inputs["x"].value.max() <= 1\n    ' + RETURN)
    assert run(lab) == 3
    (case,) = results(lab / "out")["cases"]
    (problem,) = [check for check in case["checks"] if check["verdict"] in ("fail", "error")]
    assert (problem["layer"], problem["name"]) == ("firmware", "reference")
    assert "mine.py:" in problem["message"]
    assert {c["layer"] for c in case["checks"] if c["verdict"] == "pass"} == {"link", "analog"}


def test_a_replay_takes_algorithms_from_the_bench_file_that_the_user_names(lab):
    add_twin(lab)
    assert run(lab) == 0
    replay = ("run", "out", "--bench", "replay", "--firmware", "my-firmware")
    assert command(lab, *replay) == 2
    assert command(lab, *replay, "--algorithms-from", "bench.yaml") == 0
    assert command(lab, "run", "distorted.yaml", "--algorithms-from", "bench.yaml") == 2
