"""Deadlines on the link, and the choice of a driver."""

import socket
import threading
import time
from contextlib import contextmanager, suppress
from unittest.mock import MagicMock

import numpy as np
import pytest
import pyvisa
from pyvisa.constants import StatusCode
from pyvisa.resources import TCPIPInstrument

from instruments import GeneratorBank, InstrumentError, InstrumentLost, list_resources
from instruments.drivers.generator import Program
from instruments.drivers.levels import fit_wave
from instruments.drivers.link import Link
from instruments.emulators import EmulatorRack
from instruments.families import driver_for
from tests.instruments.helpers import RATE, SAFE, assert_plays, lab, sine


@contextmanager
def link_to(behaviour):
    """A link to a loopback server that treats its one connection in this way."""

    def serve():
        with server.accept()[0] as connection, suppress(OSError):
            behaviour(connection)

    with socket.create_server(("127.0.0.1", 0)) as server:
        thread = threading.Thread(target=serve, daemon=True)
        thread.start()
        link = Link(f"TCPIP::127.0.0.1::{server.getsockname()[1]}::SOCKET", "@py", 0.2, None)
        link.open()
        yield link
        link.close()
        thread.join()


@pytest.fixture
def bus(monkeypatch):
    """A mock of a session that marks the ends of messages, as VXI-11 and USB do."""
    session = MagicMock(spec=TCPIPInstrument, visalib=None)
    manager = MagicMock(**{"open_resource.return_value": session})
    monkeypatch.setattr(pyvisa, "ResourceManager", lambda library: manager)
    link = Link("TCPIP::127.0.0.1::INSTR", "@py", 1.0, None)
    link.open()
    return link, session, manager


def test_a_write_to_a_peer_that_stopped_reading_has_a_deadline():
    with lab("keysight:33622A", timeout=0.2) as bench:
        bench.rack.faults(0).stop_reading(on="VOL:CLE")
        with pytest.raises(InstrumentLost, match=r"timed out after 0.2 s while sending SOUR1:DATA"):
            bench.bank.load({(0, 1): np.ones(4_000_000)}, RATE)


def test_a_reply_that_trickles_for_ever_has_a_deadline():
    def trickle(connection):
        while True:
            connection.sendall(b"x")
            time.sleep(0.01)

    with link_to(trickle) as link, pytest.raises(InstrumentLost, match="timed out"):
        link.query("*IDN?")


def test_a_closed_connection_is_told_from_a_timeout_and_is_not_read_again():
    with link_to(lambda connection: connection.recv(100)) as link:
        with pytest.raises(InstrumentLost, match="closed the connection"):
            link.query("*IDN?")
        assert not link.in_step


def test_a_reply_in_pieces_and_not_in_ascii_is_read_whole():
    def answer(connection):
        connection.recv(100)
        connection.sendall(b"caf")
        time.sleep(0.02)
        connection.sendall(b"\xe9\r\n")

    with link_to(answer) as link:
        assert link.query("*IDN?") == "café"


@pytest.mark.parametrize("code", [StatusCode.error_invalid_protocol, StatusCode.error_io])
@pytest.mark.parametrize(("query", "times"), [("*OPC?", 2), ("SYST:ERR?", 1)])
def test_a_read_that_a_busy_unit_fails_is_tried_again_and_only_opc_is_asked_again(
    bus, clock, code, query, times
):
    link, session, _ = bus
    session.read_bytes.side_effect = [pyvisa.VisaIOError(code), b"1\n"]
    assert link.query(query) == "1"
    assert (session.write_raw.call_count, clock.waits) == (times, [0.25])
    session.clear.assert_not_called()


def test_a_siglent_gets_exact_codes_and_no_terminator_where_the_bus_ends_messages(bus):
    link, session, _ = bus
    session.read_bytes.return_value = b"1\n"
    identity = "Siglent Technologies,SDG1032X,1,1"
    codes = np.array([-32768, 0x0A0A, 32767])
    wave = fit_wave((codes + 32768) / 65535, SAFE, 0.004)
    driver_for("", identity)(link, identity).arm(Program({1: wave}, RATE, "free"))
    assert session.write_raw.call_args_list[0].args[0].endswith(b"WAVEDATA,\x00\x80\n\n\xff\x7f")


def test_only_an_explicit_call_searches_for_instruments(bus):
    _, _, manager = bus
    manager.list_resources.assert_not_called()
    manager.list_resources.return_value = ("USB0::2::INSTR", "TCPIP::1::INSTR")
    assert list_resources() == ["TCPIP::1::INSTR", "USB0::2::INSTR"]


def test_bad_addresses_and_libraries_are_named():
    with EmulatorRack(["keysight"]) as rack:
        with pytest.raises(InstrumentError, match="listed twice"):
            GeneratorBank.open(rack.resources * 2, SAFE)
        with pytest.raises(InstrumentError, match="cannot load the VISA library '@nothing'"):
            GeneratorBank.open(rack.resources, SAFE, visa_library="@nothing")
    with pytest.raises(InstrumentError, match=r"127\.0\.0\.1: not a VISA resource name") as raised:
        GeneratorBank.open(["127.0.0.1"], SAFE)
    assert not isinstance(raised.value, InstrumentLost)


def test_an_installed_driver_is_found_by_its_entry_point(tmp_path, monkeypatch):
    (tmp_path / "lab_drivers.py").write_text(
        "from instruments.drivers.keysight import Keysight\n"
        "class Edu(Keysight):\n"
        "    @classmethod\n"
        "    def supports(cls, identity):\n"
        "        return ',EDU33211A,' in identity\n"
    )
    info = tmp_path / "lab_drivers-1.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: lab-drivers\nVersion: 1\n")
    (info / "entry_points.txt").write_text(
        "[relaybench.generators]\nbroken = lab_drivers:Missing\nedu = lab_drivers:Edu\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    with lab("keysight:EDU33211A") as bench:
        assert type(bench.bank.units[0]).__name__ == "Edu"
        assert_plays(bench.play({(0, 1): sine()})[0, 1], sine(), bench.bank.units[0])
    with pytest.raises(InstrumentError, match="The installed driver 'broken' failed"):
        driver_for("here", "ACME,1,2,3")
