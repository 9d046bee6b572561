"""The trip pin and the lag of the samples, as a simulation and as a second board see them."""

import contextlib
import threading

import numpy as np
import pytest

from bench.benchfile.own_relay import Contact, Witness
from bench.benchfile.schema import Taps
from dut import FIRMWARE, SimulatedBoard, build_firmware
from dut.protocol.framing import unframe
from dut.protocol.messages import Kind
from tests.bench.faulty_firmware import changed_firmware
from tests.bench.harness import (
    STEP_TRIPS,
    bench_file,
    check,
    command,
    play_on,
    virtual_bench,
    write,
)

DRIVES = "rb_port_trip(rb_chain_step());"
SCALES = "rb_chain_scale(codes, used);"
BUGS = {
    "slow pin": (
        DRIVES,
        "static unsigned h; h = h << 1 | rb_chain_step(); rb_port_trip(h >> 4 & 1);",
    ),
    "latched pin": (DRIVES, "if (rb_chain_step()) rb_port_trip(true);"),
    "old samples": (
        SCALES,
        "static uint16_t old[5][8]; rb_chain_scale(old[4], used);"
        " for (int n = 39; n >= 0; n--)"
        " old[n / 8][n % 8] = n < 8 ? codes[n] : old[n / 8 - 1][n % 8];",
    ),
}


@contextlib.contextmanager
def watched(virtual):
    """Its bench, with a second board on the wire and the pin in place of the simulation's view."""
    ended = threading.Event()

    def note_the_end(frame):
        if (unframe(frame[:-1]) or b"-")[0] == Kind.END:
            ended.set()
        return frame

    def sample(rate, count):
        assert ended.wait(10)
        outputs, starts, random = virtual._shot
        codes = virtual._front_end.convert(outputs, starts, rate, count, random)
        ticks, levels = np.array(virtual.board.probe.pin).T
        codes[7] = (
            4095 * levels[np.searchsorted(ticks, np.arange(count) * 1600 / rate, "right") - 1]
        )
        return codes

    virtual.tamper = note_the_end
    with SimulatedBoard(build_firmware(), sample) as eye:
        contacts = {"trip": Contact(input=8, bounce=0)}
        relay = virtual.bench.relay.model_copy(update={"contacts": contacts})
        update = {"relay": relay, "witness": Witness(port=eye.port)}
        yield virtual.bench.model_copy(update=update).with_taps(Taps())


@pytest.mark.parametrize("second_board", [False, True])
@pytest.mark.parametrize(
    ("bug", "names"),
    [
        (None, (None, None)),
        ("slow pin", ("trip_pin", "trip_pin")),
        ("latched pin", ("trip_pin", "trip_pin")),
        ("old samples", ("lag", "trip_pin")),
    ],
)
def test_the_pin_must_follow_the_reported_trip(tmp_path, bug, names, second_board):
    tree = changed_firmware(tmp_path, *BUGS[bug], "core/relay.c") if bug else FIRMWARE
    scenario = STEP_TRIPS.replace("relay:", "    - {duration: 60 ms, ia: 1 A}\nrelay:")
    with contextlib.ExitStack() as stack:
        virtual = stack.enter_context(virtual_bench(firmware=tree, limits={"trigger_delay": 0.15}))
        bench = stack.enter_context(watched(virtual)) if second_board else virtual.bench
        (case,) = play_on(bench, tmp_path, scenario).cases
    assert (case.first_problem and case.first_problem.name) == names[second_board]
    assert check(case, "firmware", "trip_pin").verdict != "skip"
    assert bug != "old samples" or "lag" in case.first_problem.message


def test_a_bench_that_cannot_see_the_pin_says_so(tmp_path, capsys):
    with virtual_bench() as virtual:
        lab = bench_file(tmp_path, virtual.bench)
        assert (
            command(tmp_path, "run", write(tmp_path, STEP_TRIPS), "--bench", lab, "--out", "o") == 0
        )
    assert "trip_pin and lag not measured in 1 case" in capsys.readouterr().out
    assert "trip_pin and lag not measured" in (tmp_path / "o/report.html").read_text(
        encoding="utf-8"
    )
