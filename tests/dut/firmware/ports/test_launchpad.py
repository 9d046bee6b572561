"""The LaunchPad port's own code, on the host, against a strict double of driverlib.

The double models the FIFOs, the baud divider, the timer and the interrupts. The chip's known traps,
their guards, and where each is tested:

- Waiting for the serial FIFO in the ADC interrupt: frames are queued, and dropped whole. Here.
- More data than the line carries: it is planned before anything plays. Here and test_protocol.py.
- RX is low while the USB bridge starts: the line opens late, and errors are cleared. Here.
- A receive interrupt that hangs on a break or on noise: no read waits, and the parser
  resynchronises. Here and test_protocol.py.
- The crystal and pins of another board: the port names both, and has a heartbeat. Here.
- A baud rate 4 % off at the default peripheral clock: that clock is set, and read back. Here.
- sizeof(float) is 2: fields are sent octet by octet. test_protocol.py.
- There is no uint8_t: it is banned, and the double runs with 16-bit octets. test_fit.py.
- int has 16 bits: operands are widened. test_16_bit_int.py.
- sprintf overflows the stack: no stdio, heap or recursion, and the stack is watched. test_fit.py.
"""

import contextlib
import shutil
import struct
from collections import defaultdict

import numpy as np
import pytest

from dut import FIRMWARE, Board, BoardError, SimulatedBoard, Stream, build_firmware
from dut.errors import LinkLost
from dut.protocol.configuration import setup_commands
from dut.protocol.framing import frame
from dut.protocol.messages import COMMAND_HEADER, VERSION, Command, Kind
from dut.setup import BoardInfo
from dut.simulation.process import FirmwareProcess
from tests.bench.harness import BALANCED, STEP_TRIPS, layers, play
from tests.dut.firmware.ports.helpers import edit, launchpad_on_host
from tests.dut.probes import METER, connected, make_setup, noise, record

pytestmark = pytest.mark.slow

CYCLES_A_SAMPLE = 200_000_000 // 1600


@pytest.fixture(scope="module")
def source(probe_source, tmp_path_factory):
    return launchpad_on_host(probe_source, tmp_path_factory.mktemp("launchpad") / "firmware")


@pytest.fixture(scope="module")
def image(source):
    return build_firmware(source)


@pytest.fixture
def events(tmp_path, monkeypatch):
    """Reads the double's log, as name -> [(seconds, value)]."""
    log = tmp_path / "log"
    monkeypatch.setenv("DOUBLE_LOG", str(log))

    def read():
        found = defaultdict(list)
        for seconds, name, value in map(str.split, log.read_text().splitlines()):
            found[name].append((float(seconds), int(value)))
        return found

    return read


def assert_whole(capture, samples):
    assert capture.link.clean, capture.link
    np.testing.assert_array_equal(capture.codes, noise(0, samples)[: len(capture.codes)])


@pytest.mark.parametrize(
    ("scenario", "baud"), [(BALANCED, 1_000_000), (STEP_TRIPS, 115_200)], ids=["fast", "fallback"]
)
def test_a_scenario_passes_through_it(scenario, baud, tmp_path):
    tree = launchpad_on_host(FIRMWARE, tmp_path / "firmware")
    case = play(tmp_path, scenario, firmware=tree, relay={"baud": baud})
    assert layers(case) == ["pass"] * 4


def test_each_input_is_its_documented_pin_and_floats_cross_in_16_bit_octets(image):
    with connected(image) as board:
        assert (board.info.name, board.info.adc_reference) == ("launchxl-f28379d", 3.0)
        capture = record(board, make_setup(channels=8), 1500)
    assert_whole(capture, 1500)
    np.testing.assert_array_equal(capture.outputs["b0.y"].value, capture.codes[0] - 2048.0)


@pytest.mark.parametrize(
    ("samples_per_cycle", "prescaler", "period"),
    [(12, 4, 41666), (24, 2, 41666), (48, 1, 41666), (80, 1, 24999), (96, 1, 20832)],
)
def test_the_reported_rate_is_the_one_in_the_timer(image, samples_per_cycle, prescaler, period):
    rates = []

    def acquire(rate, count):
        rates.append(rate)
        return noise(rate, count)

    with connected(image, acquire) as board:
        capture = record(board, make_setup(samples_per_cycle=samples_per_cycle), 10)
    assert rates == [capture.sample_rate] == [100e6 / (prescaler * (period + 1))]


def test_the_cost_is_counted_in_cycles(image):
    with connected(image) as board:
        capture = record(board, make_setup(), 100)
    assert capture.cost_unit == "cycles"
    assert capture.mean_cost >= 3 * 8, "two pins and the timer, at 8 cycles a call in the double"
    assert capture.worst_cost < 1000


def test_the_trip_pin_and_the_red_led_follow_the_relay(image, events):
    def pulse(rate, count):
        return np.tile(np.where((np.arange(count) // 10) == 2, 4000, 2048), (8, 1))

    with connected(image, pulse) as board:
        record(board, make_setup(), 50)
    assert [tick for _, tick in events()["trip_tick"]] == [21, 31]
    assert [level for _, level in events()["trip"]] == [1, 0]
    assert [level for _, level in events()["red"]] == [0, 1]


def test_a_line_that_is_too_slow_drops_frames_but_no_sample_is_late(image, events):
    def alternating(rate, count):
        return np.tile(2048 + 1000 * (np.arange(count) % 2), (8, 1))

    with (
        SimulatedBoard(image, alternating, baud=115_200) as simulated,
        Board.open(simulated.port) as board,
    ):
        capture = record(board, make_setup(channels=8), 2000)
    assert capture.link.dropped_frames > 10
    assert (capture.link.overruns, capture.link.damaged_frames) == (0, 0)
    assert [tick for _, tick in events()["trip_tick"]][:1999] == list(range(2, 2001))


@pytest.mark.parametrize("load", [0.5, 0.9])
def test_long_samples_leave_the_line_its_full_speed(image, load, monkeypatch):
    """Each sample has 12 + 3 * 16 + 1 bytes, and 1600 of them are 98 % of the line."""
    monkeypatch.setenv("DOUBLE_SAMPLE_CYCLES", str(int(load * CYCLES_A_SAMPLE)))
    streams = [Stream(f"b{n}.{name}") for n in range(3) for name in ("y", "count", "re", "im")]
    with connected(image) as board:
        assert_whole(record(board, make_setup([METER] * 3, streams, channels=8), 2000), 2000)


def test_one_late_sample_is_one_overrun(image, monkeypatch):
    monkeypatch.setenv("DOUBLE_SAMPLE_CYCLES", str(int(1.1 * CYCLES_A_SAMPLE)))
    monkeypatch.setenv("DOUBLE_ONLY_TICK", "50")
    with connected(image) as board:
        assert record(board, make_setup(), 100).link.overruns == 1


@pytest.mark.parametrize("load", [0.9, 0.999, 1.498, 4.498])
def test_a_slow_configuration_loses_no_command(image, load, monkeypatch, events):
    """The last three leave the main loop almost nothing, unless the port makes room for it."""
    monkeypatch.setenv("DOUBLE_SAMPLE_CYCLES", str(int(load * CYCLES_A_SAMPLE)))
    monkeypatch.setenv("DOUBLE_POLL_CYCLES", "20000" if load > 0.9 else "200")
    with connected(image) as board:
        captures = [record(board, make_setup(channels=8), 200) for _ in range(2)]
    for capture in captures:
        link = capture.link
        assert (link.repeated_commands, link.problem, link.damaged_frames) == (0, "", 0)
        assert load < 1 or link.overruns > 50
        assert load > 0.9 or link.clean
    assert not events()["overflow"]


@pytest.mark.parametrize(("baud", "rates"), [(1_000_000, [10**6]), (115_200, [10**6, 115_207])])
def test_it_finds_the_baud_rate_of_the_pc(image, baud, rates, events):
    with connected(image, baud=baud) as board:
        assert_whole(record(board, make_setup(streams=[]), 300), 300)
    assert [rate for _, rate in events()["baud"]] == rates


def test_the_line_opens_late_and_recovers_from_a_break(image, events, monkeypatch):
    monkeypatch.setenv("DOUBLE_RX_LOW_MILLISECONDS", "700")
    with connected(image) as board:
        assert_whole(record(board, make_setup(), 100), 100)
    assert events()["baud"][0][0] > 0.2
    assert [rate for _, rate in events()["baud"]] == [10**6, 115_207, 10**6]


def test_the_heartbeat_is_1_hz(image, events):
    with connected(image) as board:
        record(board, make_setup(), 3200)
    times = [seconds for seconds, _ in events()["blue"]]
    assert len(times) > 5
    np.testing.assert_allclose(np.diff(times), 0.5, atol=0.002)


def test_a_receive_error_reaches_the_user_and_spoils_nothing(image, monkeypatch, caplog):
    monkeypatch.setenv("DOUBLE_SPOILT_COMMANDS", "1")
    with connected(image, timeout=1) as board:
        first, second = (record(board, make_setup(), 100) for _ in range(2))
    assert_whole(first, 100)
    assert first.link.receive_errors == 2, "the UART's own, and the frame that it damaged"
    assert second.link.receive_errors == 0
    assert "relay.stop_bits: 2" in caplog.text


def test_commands_that_never_arrive_whole_are_not_called_silence(image, monkeypatch):
    monkeypatch.setenv("DOUBLE_SPOILT_COMMANDS", "1000")
    with connected(image, timeout=1) as board, pytest.raises(LinkLost, match="counted errors"):
        board.configure(make_setup())


def test_a_receiver_that_waits_for_its_handler_needs_two_stop_bits(image, monkeypatch):
    monkeypatch.setenv("DOUBLE_SIBLING_RECEIVER", "1")
    with pytest.raises(LinkLost, match=r"relay\.stop_bits: 2"), connected(image, timeout=0.3):
        pass
    monkeypatch.setenv("DOUBLE_TWO_STOP_BITS", "1")
    with connected(image) as board:
        capture = record(board, make_setup(), 100)
    assert_whole(capture, 100)
    assert capture.link.receive_errors == 0


@pytest.mark.parametrize("fault", ["DOUBLE_DEAD_CRYSTAL", "DOUBLE_MISSING_CLOCK"])
def test_without_its_crystal_it_halts_and_shows_it(image, fault, monkeypatch):
    monkeypatch.setenv(fault, "1")
    with pytest.raises(BoardError, match="halted, with both LEDs lit"):
        SimulatedBoard(image, noise)


def test_a_full_stack_is_reported_as_a_reset(image, monkeypatch):
    monkeypatch.setenv("DOUBLE_STACK_WORDS", "3000")
    with connected(image) as board:
        link = record(board, make_setup(), 1000).link
    assert link.resets == 1
    assert "stack overflow" in link.problem and link.crashed


def test_the_cause_of_a_reset_comes_from_the_chip(image):
    def reset(rate, count):
        simulated.reset("watchdog")
        return noise(rate, count)

    with SimulatedBoard(image, reset) as simulated, Board.open(simulated.port) as board:
        assert "watchdog" in record(board, make_setup(), 10).link.problem


MISTAKES = {
    "wrong base address": ("sampling.c", "{ADCB_BASE, ADCBRESULT_BASE", "{ADCB_BASE, ADCB_BASE"),
    "has no clock": ("serial.c", "SysCtl_enablePeripheral(SYSCTL_PERIPH_CLK_SCIA);", ""),
    "not been copied": ("chip.c", "memcpy(rb_ramfuncs_run", "if (0) memcpy(rb_ramfuncs_run"),
    "still waking": ("sampling.c", "rb_wait(POWER_UP_TIME);", ""),
    "the FIFOs are off": ("serial.c", "SCI_enableFIFO(SCIA_BASE);", ""),
    "the FIFO is full": ("serial.c", "#define FIFO_OCTETS 16u", "#define FIFO_OCTETS 18u"),
    "did not acknowledge": ("sampling.c", "Interrupt_clearACKGroup(INTERRUPT_ACK_GROUP1);", ""),
    "over 2 % off": ("serial.c", "FAST_BAUD UINT32_C(1000000)", "FAST_BAUD UINT32_C(1500000)"),
    "not the LaunchPad's pins": ("serial.c", "GPIO_43_SCIRXDA", "GPIO_28_SCIRXDA"),
    "sample path touches": ("sampling.c", "    EINT;", "    (void)rb_port_send(1u);"),
    "halted": ("chip.c", "SYSCTL_LSPCLK_PRESCALE_1", "SYSCTL_LSPCLK_PRESCALE_4"),
    "both LEDs lit": ("chip.c", "SYSCTL_IMULT(40)", "SYSCTL_IMULT(20)"),
}


@pytest.mark.parametrize("objection", MISTAKES)
def test_the_double_objects_to_a_mistake(objection, source, tmp_path):
    name, old, new = MISTAKES[objection]
    tree = shutil.copytree(source, tmp_path / "firmware")
    edit(tree / "ports" / "host" / name, old, new)
    firmware = FirmwareProcess([str(build_firmware(tree))], patience=10)
    with contextlib.closing(firmware), pytest.raises(BoardError, match=objection):
        firmware.power_on(1_000_000, "power on")
        for sequence, command in enumerate(short_session()):
            firmware.receive(frame(COMMAND_HEADER.pack(command.kind, sequence) + command.body))
        firmware.convert(noise(0, 100))


def short_session():
    info = BoardInfo(VERSION, "", "", 8, 12, 3.0, ("meter",))
    return [
        *setup_commands(make_setup(), info),
        Command(Kind.START, struct.pack("<II", 100, 0), ""),
    ]
