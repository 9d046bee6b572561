"""What goes wrong with serial ports, on ptys and loopback ports that the tests open."""

import contextlib
import socket
import sys
import threading
import time
import tracemalloc

import numpy as np
import pytest

from dut import Board, BoardError, SimulatedBoard
from dut.errors import BoardGarbled, BoardSilent, LinkLost, PortBusy, PortMissing, ProtocolMismatch
from dut.protocol.framing import DELIMITER, frame, unframe
from dut.protocol.messages import Kind
from dut.serial.splitter import Splitter
from dut.simulation.process import FirmwareProcess
from tests.dut.lines import far_end
from tests.dut.probes import connected, make_setup, noise, record

needs_pty = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")
on_both_ports = pytest.mark.parametrize(
    "pty", [False, pytest.param(True, marks=needs_pty)], ids=["socket", "pty"]
)


def serve(image, end, after_start=None):
    """Lets the firmware answer commands, and hands over once it has started a capture."""
    with contextlib.closing(FirmwareProcess([str(image)], patience=20)) as firmware:
        firmware.power_on(1_000_000, "test")
        while (data := end.read()) is not None:
            pins = firmware.receive(data)
            end.write(bytes(pins.uart))
            if pins.started:
                return after_start(firmware)
    return None


def babble(end):
    while not end.stopped.wait(0.001):
        end.write(b"\xaa" * 20_000)


def ignore(end):
    while end.read() is not None:
        pass


def test_a_missing_port_is_named(tmp_path):
    with pytest.raises(PortMissing, match=r"no serial port .*ttyUSB9"):
        Board.open(str(tmp_path / "ttyUSB9"))


def test_an_address_where_nothing_listens_is_named():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(PortMissing, match=r"nothing answers at socket://127\.0\.0\.1"):
            Board.open(f"socket://127.0.0.1:{reserved.getsockname()[1]}")


@pytest.mark.parametrize(
    "port", ["socket://127.0.0.1", "socket://127.0.0.1:x", "bogus://1", __file__]
)
def test_what_is_no_port_is_refused(port):
    with pytest.raises(BoardError, match=r"cannot open|no serial port"):
        Board.open(port)


@needs_pty
def test_a_busy_port_is_named_and_free_after_closing(probe_image):
    with SimulatedBoard(probe_image, noise, realtime=True) as simulated:
        with Board.open(simulated.port), pytest.raises(PortBusy, match="other program"):
            Board.open(simulated.port)
        with Board.open(simulated.port) as board:
            assert board.info.name == "host"


def test_a_second_network_client_is_turned_away_and_the_first_goes_on(probe_image):
    with SimulatedBoard(probe_image, noise) as simulated, Board.open(simulated.port) as board:
        with pytest.raises(PortBusy, match="another program"):
            Board.open(simulated.port)
        assert record(board, make_setup(), 10).link.clean


@on_both_ports
def test_silence_is_named(pty):
    with far_end(ignore, pty) as port, pytest.raises(BoardSilent, match="powered"):
        Board.open(port, timeout=0.1)


def test_a_line_that_echoes_is_named():
    def echo(end):
        while (data := end.read()) is not None:
            end.write(data)

    with far_end(echo) as port, pytest.raises(LinkLost, match="looped back"):
        Board.open(port, timeout=0.3)


def test_another_protocol_version_is_named():
    def later_firmware(end):
        splitter = Splitter(DELIMITER)
        while (data := end.read()) is not None:
            for hello in filter(None, map(unframe, splitter.feed(data))):
                end.write(frame(b"\x81" + hello[1:3] + b"\x00\x02\x00 and then anything"))

    with far_end(later_firmware) as port, pytest.raises(ProtocolMismatch, match="version 2,"):
        Board.open(port)


@needs_pty
def test_a_board_that_reboots_on_opening_and_prints_noise_still_answers(probe_image):
    def reboot(end):
        awake = time.monotonic() + 2
        while end.read() is not None and time.monotonic() < awake:
            pass
        end.write(b"\xfe\x00\xf8Bootloader 1.2\r\n")
        serve(probe_image, end)

    with far_end(reboot, pty=True) as port, Board.open(port, 115_200) as board:
        assert board.info.name == "host"


@needs_pty
def test_nothing_is_lost_at_full_rate_while_the_caller_is_busy_elsewhere(probe_image):
    sent = threading.Event()

    def watch(frame):
        if frame[1:2] == bytes([Kind.END]):
            sent.set()
        return frame

    setup = make_setup(channels=8, samples_per_cycle=96)
    with connected(probe_image, baud=2_000_000, realtime=True, tamper=watch) as board:
        board.configure(setup)
        began = time.monotonic()
        board.start(4800)
        assert sent.wait(30)
        assert time.monotonic() - began >= 1, "a second of samples cannot come sooner"
        capture = board.collect()
    assert capture.link.clean
    assert len(capture.raw) > 128 * 1024
    np.testing.assert_array_equal(capture.codes, noise(0, 4800))


@needs_pty
def test_endless_bytes_end_at_the_deadline_in_bounded_memory_with_a_hint():
    tracemalloc.start()
    with far_end(babble, pty=True) as port, pytest.raises(BoardGarbled, match="rate is 115200"):
        Board.open(port, 115_200, timeout=0.5)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 500_000


def test_endless_bytes_in_a_capture_are_cut_off(probe_image):
    def behave(end):
        serve(probe_image, end, lambda firmware: babble(end))

    with far_end(behave) as port, Board.open(port) as board:
        capture = record(board, make_setup(), 100)
    assert "far more bytes" in capture.link.problem
    assert len(capture.raw) < 250_000


@on_both_ports
def test_unplugging_in_a_capture_keeps_the_data_so_far(probe_image, pty):
    def behave(end):
        def send_half(firmware):
            end.write(bytes(firmware.convert(noise(0, 1000)[:, :500]).uart))
            end.stopped.wait(0.3)  # a pty forgets what is unread when it closes

        serve(probe_image, end, send_half)

    with far_end(behave, pty) as port, Board.open(port, 115_200) as board:
        capture = record(board, make_setup([]), 1000)
        with pytest.raises(LinkLost):
            board.configure(make_setup())
    assert "was lost" in capture.link.problem
    assert capture.link.lost_samples == 1000 - 448
    np.testing.assert_array_equal(capture.codes[0], noise(0, 1000)[0, :448])
