"""A board that only prints, written here with its own arithmetic, on the emulated generator."""

import contextlib
import socket
import threading
import time

import numpy as np
import pytest

from bench.benchfile.schema import BenchFile
from bench.tools.diagnosis import examine
from instruments.emulators import EmulatorRack
from tests.bench.harness import BALANCED, STEP_TRIPS, check, command, layers, play_on, results

RATE, CYCLE, PER_CODE = 1600, 32, 0.01
ANGLE = STEP_TRIPS + "  - {output: phasor.angle, near: -80 deg, within: 1 deg, from: 81 ms}\n"


class PrintingRelay:
    def __init__(self, rack, line):
        self.rack, self.line = rack, line
        self.count, self.trip, self.playing = 12345, False, iter(())
        self.window = np.zeros(CYCLE)
        self.noise = np.random.default_rng(1)
        rack.on_trigger = self.trigger
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.port = f"socket://127.0.0.1:{self.listener.getsockname()[1]}"
        threading.Thread(target=self.serve, daemon=True).start()

    def trigger(self, outputs):
        output = outputs[0, 1]
        times = np.arange(0, len(output.volts) / output.sample_rate, 1 / RATE)
        points = np.arange(len(output.volts)) / output.sample_rate
        self.playing = iter([output.rest] * 20 + list(np.interp(times, points, output.volts)))

    def sample(self, rest):
        code = round(next(self.playing, rest) / 3.3 * 4096 + self.noise.normal(0, 0.5))
        code = max(code, 0)
        self.count += 1
        self.window[self.count % CYCLE] = (code - 2048) * PER_CODE
        phasor = np.fft.fft(self.window)[1] * 2**0.5 / CYCLE
        self.trip = abs(phasor) > (3.8 if self.trip else 4)
        return (
            self.line(self.count, code, abs(phasor), self.trip, np.angle(phasor, deg=True)) + "\r\n"
        )

    def serve(self):
        with contextlib.suppress(OSError):
            while True:
                with self.listener.accept()[0] as client, contextlib.suppress(OSError):
                    while True:
                        output = self.rack.output(0, 1)
                        rest = output.rest if output.on else 0
                        client.sendall("".join(self.sample(rest) for _ in range(16)).encode())
                        time.sleep(0.01)


def honest(count, code, rms, trip, angle):
    return f"{count},{code},{rms:.3f},{int(trip)},{angle:.2f}"


@contextlib.contextmanager
def text_bench(line=honest, **text):
    signal = {"column": 2, "input": 1, "zero": 2048, "per_code": "10 mA", **text.pop("ia", {})}
    layout = {
        "sample_rate": RATE,
        "adc_reference": 3.3,
        "counter": 1,
        "signals": {"ia": signal},
        "outputs": {"phasor.rms": 3, "oc.trip": 4, "phasor.angle": 5},
    }
    with EmulatorRack(["keysight"]) as rack:
        relay = PrintingRelay(rack, line)
        with relay.listener:
            yield BenchFile.model_validate(
                {
                    "generators": rack.resources,
                    "limits": {"trigger_delay": 0.4},
                    "relay": {
                        "port": relay.port,
                        "safe_range": {"low": 0, "high": 3.3},
                        "text": layout | text,
                    },
                }
            )


def test_every_layer_is_judged_from_printed_lines_and_again_from_the_folder(tmp_path):
    with text_bench() as bench:
        (case,) = play_on(bench, tmp_path, ANGLE).cases
    assert layers(case) == ["pass"] * 4
    assert check(case, "firmware", "phasor.rms").limit < 0.001
    assert command(tmp_path, "rescore", "run-0", "--out", "again") == 0
    assert results(tmp_path / "again")["cases"] == results(tmp_path / "run-0")["cases"]


def test_a_printed_output_that_is_slightly_wrong_fails(tmp_path):
    with text_bench(
        lambda count, code, rms, trip, angle: honest(count, code, 1.001 * rms, trip, angle)
    ) as bench:
        (case,) = play_on(bench, tmp_path, STEP_TRIPS).cases
    assert layers(case) == ["pass", "pass", "fail", "pass"]


def test_a_signal_may_be_printed_in_amperes(tmp_path):
    def line(count, code, rms, trip, angle):
        return honest(count, f"{(code - 2048) * PER_CODE:.3f}", rms, trip, angle)

    with text_bench(line, ia={"scaled": True}) as bench:
        assert layers(play_on(bench, tmp_path, STEP_TRIPS).cases[0]) == ["pass"] * 4


@pytest.mark.parametrize("layout", [{"counter": None}, {"outputs": {"phasor.rms": 3}}])
def test_a_case_does_not_pass_with_an_expectation_unjudged(tmp_path, layout):
    with text_bench(**layout) as bench:
        (case,) = play_on(bench, tmp_path, ANGLE).cases
    assert layers(case)[:3] == ["pass"] * 3
    assert case.verdict == "skip"
    assert "phasor.angle cannot be judged" in case.reason


@pytest.mark.parametrize(
    ("scenario", "reason"),
    [
        (BALANCED, "ib, ic"),
        (STEP_TRIPS.replace("cycle: 32", "cycle: 24"), "1200 samples a second"),
        (STEP_TRIPS.replace("rms: 10 A", "rms: 20 A"), "full scale"),
    ],
    ids=["signals", "rate", "scale"],
)
def test_what_the_board_cannot_take_is_skipped_with_the_reason(tmp_path, scenario, reason):
    with text_bench() as bench:
        (case,) = play_on(bench, tmp_path, scenario).cases
    assert case.verdict == "skip"
    assert reason in case.reason


def test_doctor_examines_a_printing_board():
    with text_bench() as bench:
        findings = list(examine(bench, None))
    assert [finding.subject for finding in findings if finding.sound][-2:] == ["input 1", "signals"]


def test_columns_are_found_in_any_letter_case(tmp_path):
    signals = {"IA": {"column": 2, "input": 1, "zero": 2048, "per_code": "10 mA"}}
    with text_bench(signals=signals, outputs={"Phasor.RMS": 3, "OC.trip": 4}) as bench:
        (case,) = play_on(bench, tmp_path, STEP_TRIPS).cases
    assert layers(case) == ["pass"] * 4
    assert check(case, "firmware", "phasor.rms").verdict == "pass"
