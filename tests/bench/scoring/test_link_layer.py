import itertools

import numpy as np
import pytest

from bench.scoring.link import score_link
from dut import Capture, LinkHealth
from tests.bench.harness import STEP_TRIPS, layers, play

DATA_FRAME = 100  # bytes; a reply to a command is shorter, but for the list of algorithms


def spoil(change, times):
    """Changes the fifth data frame of a capture, in the first `times` captures."""
    seen, spoilt = itertools.count(), itertools.count()
    run_of_long_frames = 0

    def tamper(frame):
        nonlocal run_of_long_frames
        run_of_long_frames = run_of_long_frames + 1 if len(frame) > DATA_FRAME else 0
        if next(seen) > 10 and run_of_long_frames == 5 and next(spoilt) < times:
            return change(frame)
        return frame

    return tamper


def flip_a_bit(frame):
    return frame[:20] + bytes([frame[20] ^ 0x10]) + frame[21:]


SPOILERS = {
    "damaged byte": flip_a_bit,
    "lost byte": lambda frame: frame[:20] + frame[21:],
    "lost frame": lambda frame: b"",
    "doubled frame": lambda frame: frame * 2,
}


@pytest.mark.parametrize("change", SPOILERS.values(), ids=SPOILERS)
def test_a_link_that_stays_bad_is_an_error_and_blames_nothing_else(tmp_path, change):
    case = play(tmp_path, STEP_TRIPS, spoil(change, times=99))
    assert case.verdict == "error"
    assert layers(case) == ["error", "skip", "skip", "skip"]
    assert len(case.retries) == 2


@pytest.mark.parametrize("change", SPOILERS.values(), ids=SPOILERS)
def test_one_spoilt_capture_is_played_again_and_the_retry_is_kept(tmp_path, change):
    case = play(tmp_path, STEP_TRIPS, spoil(change, times=1))
    assert layers(case) == ["pass"] * 4
    assert len(case.retries) == 1
    assert (tmp_path / "run-0" / case.folder / "retry-1.serial").stat().st_size > 1000


def test_with_no_retries_one_damaged_byte_is_an_error(tmp_path):
    case = play(tmp_path, STEP_TRIPS, spoil(flip_a_bit, times=1), retries=0)
    assert (case.verdict, case.first_problem.name) == ("error", "damaged_frames")


def test_a_failed_check_is_never_retried(tmp_path):
    case = play(tmp_path, STEP_TRIPS, simulate={"faults": [{"input": 1, "gain": 1.03}]})
    assert (case.verdict, case.retries) == ("fail", ())


def link_checks(**health):
    capture = Capture(1600.0, np.zeros((1, 0), np.uint16), {}, LinkHealth(**health))
    return score_link(capture, budget=None)


def verdicts(problem, resets):
    """Of a capture that was cut off in the middle of a frame."""
    checks = link_checks(damaged_frames=1, lost_samples=900, resets=resets, problem=problem)
    return {check.verdict for check in checks} - {"pass"}


@pytest.mark.parametrize(
    ("cause", "verdict"),
    [
        ("the firmware crashed: Segmentation fault", "fail"),
        ("the firmware hung, and was stopped after 3 s", "fail"),
        ("watchdog", "fail"),
        ("stack overflow", "fail"),
        ("IWDG", "fail"),
        ("HardFault at 0x08001234", "fail"),
        ("power on", "error"),
        ("reset button", "error"),
        ("brown-out", "error"),
        ("supply fault", "error"),
        ("clock changed", "error"),
        ("no cause given", "error"),
        ("the simulated ADC got no codes: AssertionError", "error"),
    ],
)
def test_a_restart_fails_the_firmware_only_if_it_was_the_cause(cause, verdict):
    assert verdicts(f"the board restarted during the capture ({cause})", 1) == {verdict}


def test_a_dead_process_fails_and_a_dead_port_is_an_error_whatever_its_name():
    assert verdicts("the firmware crashed: Aborted, after 0 of 900 samples", 0) == {"fail"}
    assert verdicts("the connection to socket://watchdog-rig:7 was lost (EOF)", 0) == {"error"}


def test_receive_errors_are_shown_and_fail_nothing():
    checks = {check.name: check for check in link_checks(receive_errors=3)}
    assert {check.verdict for check in checks.values()} == {"pass"}
    assert checks["receive_errors"].value == 3
    assert "relay.stop_bits" in checks["receive_errors"].message
