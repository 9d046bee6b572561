"""A capture ends with its waveform, and never before it."""

import numpy as np
import pytest

from bench.planning.waveform import synthesize
from bench.stands import rig
from bench.stands.ending import ending_of
from bench.stands.shots import load_shots
from bench.virtual.server import VirtualBench
from scenarios import load_cases
from tests.bench.faulty_firmware import changed_firmware
from tests.bench.harness import BALANCED, STEP_TRIPS, check, play, virtual_bench, write

RATE = 1600
LIMITS = {"trigger_delay": "150 ms"}
LATE_START = STEP_TRIPS.replace("rms: 1 A", "rms: 0 A")
SCENARIOS = {"step": STEP_TRIPS, "steady": BALANCED, "flat at first": LATE_START}


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    folder, found = tmp_path_factory.mktemp("ending"), {}
    with virtual_bench(limits=LIMITS) as virtual, rig.Rig(virtual.bench) as opened:
        for name, text in SCENARIOS.items():
            (case,) = load_cases(write(folder, text))
            plan = opened.plan(case)
            found[name] = synthesize(case, plan), plan
    return found


def end_seen(waveform, plan, delay, change=lambda codes: codes):
    """From the samples up to 40 ms before the waveform's end, less the time of that end."""
    times = np.arange(int((delay + waveform.duration - 0.04) * RATE)) / RATE
    points = delay + np.arange(waveform.codes.shape[1]) / waveform.rate
    codes = change(np.array([np.interp(times, points, row) for row in waveform.codes]))
    codes += np.random.default_rng(0).normal(0, plan.limits.noise, codes.shape)
    codes += [[wire.middle] for wire in plan.wires.values()]
    end = ending_of(waveform, plan).of(np.clip(codes, 0, 4095).astype(np.uint16), RATE)
    return end and end - delay - waveform.duration


@pytest.mark.parametrize("name", SCENARIOS)
def test_the_end_is_just_after_the_waveform_for_any_delay_and_flaws_within_limits(planned, name):
    def flawed(codes):
        codes[:, 3] += 50  # the largest spike allowed
        return codes * 1.01 + 13  # 10 mV

    for delay in np.linspace(0, 0.14, 57):
        assert 0 <= end_seen(*planned[name], delay, flawed) < 0.005


@pytest.mark.parametrize("name", SCENARIOS)
def test_wires_that_are_wrong_or_late_never_cut_the_waveform(planned, name):
    def pulse(codes):
        codes[:, 40] += 600
        return codes

    for change in (pulse, lambda codes: 2 * codes, lambda codes: codes + 400, np.zeros_like):
        for delay in (0.05, 0.14):
            assert (end_seen(*planned[name], delay, change) or 0) >= 0
    assert end_seen(*planned[name], 0.151) is None


def played(tmp_path, monkeypatch, delay, realtime=True, firmware=None):
    """The result, and by how long its capture outlasts the waveform."""
    monkeypatch.setattr(VirtualBench, "_trigger_delay", lambda *_: delay)
    simulate = {"realtime": realtime}
    text = STEP_TRIPS.replace("duration: 100 ms", "duration: 300 ms")
    case = play(tmp_path, text, simulate=simulate, limits=LIMITS, firmware=firmware)
    (shot,) = load_shots(tmp_path / "run-0" / case.folder)
    return case, shot.seen.samples.codes.shape[1] / RATE - case.played_seconds


@pytest.mark.slow
@pytest.mark.parametrize(("delay", "verdict"), [(0.145, "pass"), (0.17, "fail")])
def test_a_late_trigger_is_held_to_the_limit(tmp_path, monkeypatch, delay, verdict):
    case, _ = played(tmp_path, monkeypatch, delay)
    assert (case.verdict, case.layer_verdict("analog"), case.retries) == (verdict, verdict, ())


@pytest.mark.slow
def test_a_prompt_trigger_gives_a_short_capture(tmp_path, monkeypatch):
    case, beyond = played(tmp_path, monkeypatch, 0.01)
    assert (case.verdict, case.retries) == ("pass", ())
    assert check(case, "analog", "trigger_delay").value == pytest.approx(0.01, abs=1e-3)
    assert 0.01 <= beyond < 0.15


@pytest.mark.slow
def test_firmware_that_does_not_offer_it_is_not_shortened(tmp_path, monkeypatch):
    older = changed_firmware(tmp_path, "rb_write_u8(reply, RB_CAN_SHORTEN);", "", "core/commands.c")
    case, beyond = played(tmp_path, monkeypatch, 0.01, firmware=older)
    assert case.verdict == "pass"
    assert beyond >= 0.15


def test_a_bench_with_no_clock_always_takes_the_whole_capture(tmp_path, monkeypatch):
    # Sample by sample, so that a command would get in between.
    monkeypatch.setattr("dut.simulation.board.SAMPLES_A_REQUEST", 1)
    case, beyond = played(tmp_path, monkeypatch, 0.01, realtime=False)
    assert case.verdict == "pass"
    assert beyond >= 0.15
