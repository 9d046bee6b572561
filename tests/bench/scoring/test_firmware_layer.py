import numpy as np
import pytest

from bench.scoring.firmware import score_output
from dut.capture import Series
from reference import Output, Trace
from reference.chain import Node
from tests.bench.faulty_firmware import CHANGES, changed_firmware
from tests.bench.harness import STEP, STEP_TRIPS, check, command, layers, play, results, write


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_a_small_mistake_fails_the_firmware_layer_and_no_other(tmp_path, capsys, change):
    tree = changed_firmware(tmp_path, *change)
    assert (
        command(tmp_path, "run", write(tmp_path, STEP_TRIPS), "--firmware", tree, "--out", "o") == 1
    )
    checks = results(tmp_path / "o")["cases"][0]["checks"]
    assert {check["layer"] for check in checks if check["verdict"] != "pass"} == {"firmware"}
    assert "firmware: phasor.re: the relay gave" in capsys.readouterr().out


def test_the_bound_of_a_linear_block_is_at_rounding_level(tmp_path):
    peak = 10 * 2**0.5
    assert 0 < check(play(tmp_path, STEP_TRIPS), "firmware", "phasor.rms").limit < 2e-5 * peak


def test_a_widened_bound_passes_coarse_firmware_but_not_wrong_firmware(tmp_path):
    tree = changed_firmware(tmp_path, *CHANGES["coefficient"])
    assert play(tmp_path, STEP_TRIPS, firmware=tree, limits={"firmware": "0.2 %"}).verdict == "pass"
    assert (
        play(tmp_path, STEP_TRIPS, firmware=tree, limits={"firmware": "0.02 %"}).verdict == "fail"
    )


def test_firmware_that_crashes_fails_and_is_not_retried(tmp_path):
    crash = "scaled = self->scale * sample; if (sample > 13.0f) { *(volatile int *)8 = 0; }"
    line = "scaled = self->scale * sample;"
    tree = changed_firmware(tmp_path, line, crash, "estimators/fourier.h")
    case = play(tmp_path, STEP_TRIPS, firmware=tree)
    assert layers(case) == ["fail", "skip", "skip", "skip"]
    assert case.retries == ()


def test_firmware_that_does_not_compile_is_reported_with_the_compilers_words(tmp_path, capsys):
    tree = changed_firmware(tmp_path, "self->scale = RB_SQRT2 /", "self->scale = no_such_name /")
    assert command(tmp_path, "run", write(tmp_path, STEP_TRIPS), "--firmware", tree) in (2, 3)
    assert "no_such_name" in capsys.readouterr().err


def judge(kind, board, value, low, high):
    series = Series(np.arange(len(board)), np.array(board, dtype=float))
    trace = Trace(*(np.array(part, dtype=float) for part in (value, low, high)))
    return score_output("b.y", Node(Output("y", kind), ""), series, trace, None)


INF = np.inf


@pytest.mark.parametrize(
    ("kind", "board", "value", "low", "high", "verdict"),
    [
        ("number", [1.05], [1], [0.99], [1.1], "pass"),
        ("number", [0.95], [1], [0.99], [1.1], "fail"),
        ("number", [0.0], [0], [0], [0], "pass"),
        ("number", [1e-30], [0], [0], [0], "fail"),
        ("number", [1, 9], [1, 1], [1, -INF], [1, INF], "pass"),
        ("number", [1, np.nan], [1, 1], [1, -INF], [1, INF], "fail"),
        ("number", [1, INF], [1, 1], [1, -INF], [1, INF], "fail"),
        ("number", [1, 1], [1, np.nan], [1, np.nan], [1, np.nan], "fail"),
        ("number", [1], [1], [-INF], [INF], "error"),
        ("angle", [-179.9995], [179.9999], [179.999], [180.001], "pass"),
        ("angle", [-179.9], [179.9999], [179.999], [180.001], "fail"),
        ("angle", [0], [0], [-180], [180], "error"),
        ("decision", [0, 1], [0, 0], [0, 0], [0, 1], "pass"),
        ("decision", [1, 1], [0, 0], [0, 0], [0, 1], "fail"),
        ("decision", [1], [0], [0], [1], "error"),
    ],
)
def test_only_what_rounding_explains_passes(kind, board, value, low, high, verdict):
    assert judge(kind, board, value, low, high).verdict == verdict


def test_a_phasor_that_is_zero_throughout_has_its_angle_skipped_not_passed(tmp_path):
    case = play(tmp_path, STEP.replace("x: ia}", "x: ia - ia}"))
    assert check(case, "firmware", "phasor.angle").verdict == "skip"
    assert case.verdict == "pass"


def test_an_allowed_neighbouring_step_does_not_count_against_the_margin():
    step = 11.25 + 1e-6
    value = np.array([90.0, 90.0])
    board = Series(np.arange(2), np.array([101.25, 90.0]))
    trace = Trace(value, value - 1e-6, value + np.array([step, 1e-6]))
    result = score_output("b.y", Node(Output("y", "number"), ""), board, trace, None)
    assert (result.verdict, result.margin) == ("pass", 1)


@pytest.mark.parametrize(
    ("kind", "board"),
    [("number", [9, 0, 1, 9]), ("decision", [1, 0, 1, 1]), ("number", [np.nan, 0, np.nan, 0])],
)
def test_a_failure_is_shown_inside_the_scenario_if_it_occurs_there(kind, board):
    series = Series(np.arange(4), np.array(board, dtype=float))
    trace = Trace.within(np.zeros(4), 0.1 if kind == "number" else 0)
    times = np.array([-0.1, 0.1, 0.2, 0.4])
    result = score_output("b.y", Node(Output("y", kind), ""), series, trace, times, 0.3)
    assert (result.verdict, result.time) == ("fail", 0.2)
