"""A board behind an RFC 2217 server: pyserial's own, on loopback."""

import contextlib
import select
import socket
import threading
from types import SimpleNamespace

import numpy as np
import pytest
import serial
from serial.rfc2217 import PortManager

from dut import Board, BoardError, LinkLost, SimulatedBoard
from dut.errors import PortMissing
from dut.serial.port import Port
from tests.dut.probes import make_setup, noise, record

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:serial")


@contextlib.contextmanager
def server(line):
    """Passes bytes between one client and the socket `line`, until either hangs up. Yields its
    address, and a port that takes the client's settings."""
    settings = serial.serial_for_url("loop://")

    def serve():
        with listener.accept()[0] as client, contextlib.suppress(ConnectionError):
            manager = PortManager(settings, SimpleNamespace(write=client.sendall))
            while True:
                ready = select.select([client, line], [], [])[0][0]
                if not (data := ready.recv(1 << 16)):
                    return
                if ready is client:
                    line.sendall(b"".join(manager.filter(data)))
                else:
                    client.sendall(b"".join(manager.escape(data)))

    with socket.create_server(("127.0.0.1", 0)) as listener, line, settings:
        listener.settimeout(20)
        thread = threading.Thread(target=serve)
        thread.start()
        yield f"rfc2217://127.0.0.1:{listener.getsockname()[1]}", settings
        thread.join()


def test_a_whole_capture_crosses_it_with_the_lines_settings(probe_image):
    with SimulatedBoard(probe_image, noise) as simulated:
        line = socket.create_connection(("127.0.0.1", int(simulated.port.rpartition(":")[2])))
        with server(line) as (url, settings), Board.open(url, 921_600, stop_bits=2) as board:
            capture = record(board, make_setup(channels=3), 1000)
            assert (settings.baudrate, settings.stopbits) == (921_600, 2)
    assert capture.link.clean
    assert b"\xff" in capture.raw, "the byte that Telnet escapes"
    np.testing.assert_array_equal(capture.codes, noise(0, 1000)[:3])


def test_what_came_before_the_server_hung_up_is_kept():
    line, board = socket.socketpair()
    with server(line) as (url, _):
        port = Port(url, 115_200, timeout=5)
        board.sendall(bytes(range(256)))
        board.close()
    port._serial._thread.join()
    assert port.read() == bytes(range(256))
    with pytest.raises(LinkLost, match="was lost"):
        port.read()


def test_a_plain_server_no_server_and_no_port_number_are_each_named():
    with socket.create_server(("127.0.0.1", 0)) as plain, socket.socket() as reserved:
        with pytest.raises(BoardError, match="Write socket:// for a server that passes plain"):
            Board.open(f"rfc2217://127.0.0.1:{plain.getsockname()[1]}?timeout=0.1")
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(PortMissing, match="nothing answers"):
            Board.open(f"rfc2217://127.0.0.1:{reserved.getsockname()[1]}")
    with pytest.raises(BoardError, match="rfc2217://HOST:PORT"):
        Board.open("rfc2217://127.0.0.1")
