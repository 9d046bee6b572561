"""Mistakes in a bench file or an option, and what a run must say about its own limits."""

import math
from dataclasses import replace

import pytest

from dut import Board
from tests.bench.harness import STEP, STEP_TRIPS, command, layers, play, write

BOARD = "relay: {port: %s, safe_range: {low: 0, high: 3}}"


@pytest.mark.parametrize(
    ("bench", "words"),
    [
        ("simulate: {faults: [{input: 1, gain: 1.5}, {input: 1}]}", "input 1 is listed twice"),
        ("{simulate: {}, format: 0}", "format"),
        ("{generators: [x], %s}" % (BOARD % r'"/dev\0"'), "single quotes"),
        (r'{simulate: {}, calibration: "lab\new.json"}', "single quotes"),
    ],
)
def test_a_mistake_in_the_bench_file_is_bad_input(tmp_path, capsys, bench, words):
    write(tmp_path, bench, "bench.yaml")
    assert command(tmp_path, "run", write(tmp_path, STEP), "--bench", "bench.yaml") == 2
    error = capsys.readouterr().err
    assert "bench.yaml:1:" in error
    assert words in error


@pytest.mark.parametrize("words", [["run"], ["doctor"], ["sim", "--write-bench", "b.yaml"]])
def test_a_folder_that_holds_no_firmware_is_bad_input(tmp_path, capsys, words):
    assert command(tmp_path, *words, "--firmware", "mistyped") == 2
    assert "mistyped: not a firmware tree" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_a_budget_that_was_not_measured_is_named(tmp_path, capsys):
    scenario = write(tmp_path, STEP_TRIPS.replace("relay:", "relay:\n  budget: 1"))
    assert command(tmp_path, "run", scenario) == 0
    assert "budget was not measured" in capsys.readouterr().out


def test_a_case_squeezed_into_the_generators_memory_carries_a_warning(tmp_path):
    small = {"generators": ["tektronix"]}
    assert not play(tmp_path, STEP, simulate=small).warnings
    (warning,) = play(tmp_path, STEP.replace("100 ms", "20 s"), simulate=small).warnings
    assert "127 points a cycle" in warning  # 131,072 points over 1,009 cycles


@pytest.mark.parametrize("rate", [0, 1, 1e9])
def test_a_board_that_states_a_wild_sample_rate_fails_on_that(tmp_path, monkeypatch, rate):
    collect = Board.collect
    monkeypatch.setattr(Board, "collect", lambda board: replace(collect(board), sample_rate=rate))
    case = play(tmp_path, STEP_TRIPS)
    assert layers(case) == ["pass", "fail", "pass", "skip"]
    assert case.first_problem.name == "sample_rate"


@pytest.mark.parametrize(
    "stated", [{"adc_reference": 0}, {"adc_reference": math.nan}, {"adc_bits": 99}, {"inputs": 0}]
)
def test_a_board_that_states_an_impossible_adc_is_not_played(tmp_path, monkeypatch, capsys, stated):
    def open_misstated(*given, open_board=Board.open):
        board = open_board(*given)
        board.info = replace(board.info, **stated)
        return board

    monkeypatch.setattr(Board, "open", open_misstated)
    assert command(tmp_path, "run", write(tmp_path, STEP)) == 3
    assert "an ADC that cannot be" in capsys.readouterr().err
