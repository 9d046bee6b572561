"""Which restarts are the firmware's failure, and which do no harm."""

import contextlib

import pytest

from dut import Board, FirmwareFault, LinkLost, SimulatedBoard
from dut.protocol.framing import DELIMITER, frame, unframe
from dut.protocol.messages import REPLY, Kind, pack_text
from dut.serial.splitter import Splitter
from dut.simulation.fed import FedBoard
from dut.simulation.process import FirmwareProcess
from tests.dut.lines import far_end
from tests.dut.probes import FAULT, connected, make_setup, noise, record


@contextlib.contextmanager
def restarting_once(image, kind, announced=True, skip=0):
    """A board that restarts in place of one answer, and cannot say why."""

    def behave(end):
        splitter, seen = Splitter(DELIMITER), 0
        with contextlib.closing(FirmwareProcess([str(image)], patience=20)) as firmware:
            firmware.power_on(1_000_000, "power on")
            while (data := end.read()) is not None:
                for encoded in filter(None, splitter.feed(data)):
                    seen += unframe(encoded)[0] == kind
                    if unframe(encoded)[0] == kind and seen == skip + 1:
                        boot = firmware.power_on(1_000_000, "software reset").uart
                        end.write(bytes(boot) if announced else DELIMITER)
                    else:
                        end.write(bytes(firmware.receive(encoded + DELIMITER).uart))

    with far_end(behave) as port, Board.open(port, timeout=1) as board:
        yield board


@pytest.mark.parametrize("kind", [Kind.SETUP, Kind.BLOCK, Kind.STREAMS, Kind.START])
def test_one_restart_at_any_command_is_a_fault_though_a_second_try_would_pass(probe_image, kind):
    with restarting_once(probe_image, kind) as board:
        with pytest.raises(FirmwareFault, match=r"restarted when sent .*software reset") as raised:
            record(board, make_setup(), 10)
        board.configure(make_setup())
    assert not isinstance(raised.value, LinkLost)


def test_a_restart_whose_announcement_is_lost_is_still_a_fault(probe_image):
    with (
        restarting_once(probe_image, Kind.BLOCK, announced=False) as board,
        pytest.raises(FirmwareFault, match="lost its setup"),
    ):
        board.configure(make_setup())


def test_a_reset_whose_news_is_still_on_its_way_at_the_set_up_is_harmless(probe_image):
    with restarting_once(probe_image, Kind.HELLO, skip=1) as board:
        board.configure(make_setup())
        board.start(10)


def test_a_watchdog_between_captures_is_not_taken_for_the_button(probe_image):
    with SimulatedBoard(probe_image, noise) as simulated, Board.open(simulated.port) as board:
        simulated.reset("watchdog")
        with pytest.raises(FirmwareFault, match=r"since the last capture \(watchdog"):
            board.configure(make_setup())
        assert record(board, make_setup(), 10).link.clean


def test_a_watchdog_that_is_slower_than_the_timeout_is_still_heard(probe_image):
    hung = False

    def tamper(sent):
        nonlocal hung
        hung |= sent[1:2] == bytes([Kind.BLOCK | REPLY])
        if hung and sent[1:2] == bytes([Kind.HELLO | REPLY]):
            return frame(bytes([Kind.BOOT]) + pack_text("watchdog")) + sent
        return b"" if hung else sent

    with (
        connected(probe_image, timeout=0.4, tamper=tamper) as board,
        pytest.raises(FirmwareFault, match=r"block 'b0'.*watchdog"),
    ):
        board.configure(make_setup())


def test_a_process_that_dies_is_the_same_fault(probe_image):
    with FedBoard(probe_image) as board:
        with pytest.raises(FirmwareFault, match=r"block 'b0'.*crashed"):
            board.configure(make_setup([FAULT], fault="crash_at_once"))
        assert board.play(make_setup([FAULT], fault="crash"), noise(0, 50)[:1]).link.crashed


def test_a_board_that_counts_no_receive_errors_is_served_as_before(probe_image):
    def without_the_count(sent):
        message = unframe(sent[:-1])
        return frame(message[:-4]) if message and message[0] == Kind.HELLO | REPLY else sent

    with connected(probe_image, tamper=without_the_count) as board:
        link = record(board, make_setup(), 10).link
    assert (link.clean, link.receive_errors, board.info.name) == (True, 0, "host")
