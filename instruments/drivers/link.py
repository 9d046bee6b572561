"""One PyVISA session on which every wait has a deadline."""

import re
import select
import socket
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

import pyvisa
from pyvisa.constants import ResourceAttribute, StatusCode
from pyvisa.resources import MessageBasedResource, SerialInstrument, TCPIPSocket, USBInstrument

from instruments.drivers.errors import InstrumentError, InstrumentLost
from instruments.drivers.tap import is_tapped, tell

Transcript = Callable[[str], None]

# pyvisa-py sends this much at a time, and waits without a limit before each piece.
_PIECE = 4096
_LONGEST_REPLY = 1 << 25
_LONGEST_LINE_SHOWN = 2000
_QUIET_SECONDS = 0.1  # a bus that says nothing for so long has no stale reply left
_BUSY_SECONDS = 0.25
_POLL_SECONDS = 0.01
# An AFG31000 fails a VXI-11 read while it digests a block or a change of function. pyvisa-py
# reports that as the second of these, and other libraries as the first.
_BUSY = (StatusCode.error_invalid_protocol, StatusCode.error_io)
_BUSES = {TCPIPSocket: "socket", SerialInstrument: "serial", USBInstrument: "usb"}
_MARKS = {"sent": ">", "received": "<"}
_IDENTITY = re.compile(r"[A-Za-z][^,:;]*(,[^,;]*){3,4}")
_USB_ADVICE = (
    "On Linux, a udev rule must let you write to it. On Windows, give it the WinUSB driver, or "
    "install its maker's VISA and set visa_library to @ivi"
)


def _manager(visa_library: str) -> pyvisa.ResourceManager:
    # PyVISA shares one manager for each library in a process, so it is not ours to close.
    try:
        return pyvisa.ResourceManager(visa_library)
    except (OSError, ValueError, pyvisa.Error) as error:
        raise InstrumentError(f"cannot load the VISA library {visa_library!r}: {error}") from error


def list_resources(visa_library: str = "@py") -> list[str]:
    """Search for instruments. This broadcasts on the network; nothing else here does."""
    manager = _manager(visa_library)
    try:
        return sorted(manager.list_resources())
    except (OSError, ValueError, pyvisa.Error) as error:
        raise InstrumentError(f"the search for instruments failed: {error}") from error


def is_identity(reply: str) -> bool:
    """Whether this looks like a reply to *IDN?: four fields, or five from some makers."""
    return bool(_IDENTITY.fullmatch(reply))


class Link:
    """Lines to and from one instrument.

    After a timeout, an error or an interrupt the stream may hold half a message or a late reply,
    so `in_step` turns false and nothing can be read until `open` has made a new session.
    """

    def __init__(
        self, resource: str, visa_library: str, timeout: float, transcript: Transcript | None
    ) -> None:
        self.resource = resource
        self.timeout = timeout
        self.bus = ""  # "socket", "serial", "usb", or "instr" for VXI-11, HiSLIP and GPIB
        self.hurried = False  # leave out the waits that only real units need
        self.halted = False  # set from another thread, so that nothing more is sent
        self._visa_library = visa_library
        self.transcript = transcript
        self._session: MessageBasedResource | None = None
        self._socket: socket.socket | None = None
        self._half_written = False
        self._reply_owed = False
        self._last_length = 0
        self._may_be_stale = False

    @property
    def raw_socket(self) -> bool:
        return self.bus == "socket"

    @property
    def marks_end(self) -> bool:
        """Whether the bus itself ends a message, so that a line feed need not."""
        return self.bus not in ("socket", "serial")

    @property
    def writable(self) -> bool:
        """Whether a new command would be understood."""
        return self._session is not None and not self._half_written

    @property
    def in_step(self) -> bool:
        """Whether the next reply would belong to the next query."""
        return self.writable and not self._reply_owed

    def open(self) -> None:
        """Start a new session, in place of any earlier one."""
        unfinished = self._half_written or self._reply_owed
        self.close()
        manager = _manager(self._visa_library)
        milliseconds = max(1, round(self.timeout * 1000))
        self.note("opening")
        try:
            session = manager.open_resource(self.resource, open_timeout=milliseconds)
        except Exception as error:  # pyvisa-py raises a plain Exception for a silent host
            self._tell("lost", f"cannot open: {error!r}")
            raise self._failure_to_open(error) from error
        if not isinstance(session, MessageBasedResource):
            session.close()
            raise InstrumentError(f"{self.resource}: not the address of a SCPI instrument")
        self._session, self._reply_owed = session, True
        self.bus = next((bus for kind, bus in _BUSES.items() if isinstance(session, kind)), "instr")
        tell("opened", resource=self.resource, text=self.bus)
        try:
            session.timeout = milliseconds
            session.read_termination = "\n"
            self._send_without_delay(session)
        except Exception as error:
            self._report(error, "opening")
        if unfinished and not self.raw_socket:  # other buses keep their buffers between sessions
            self._clear(session)
        self._half_written = self._reply_owed = False

    def abandon_message(self) -> None:
        """Make a session writable again after a write was cut short, if its bus allows."""
        if self._session is not None and self._half_written and not self.raw_socket:
            self._clear(self._session)
            self._half_written, self._reply_owed = False, True

    def identify(self) -> str:
        """The reply to *IDN?, and not a late reply to something else."""
        identity = self.query("*IDN?")
        if self._session is None or self.raw_socket:
            return identity
        if self._may_be_stale or not is_identity(identity):
            # The unit is answering again, so whatever else it owes comes now.
            self._drain(self._session)
            identity = self.query("*IDN?")
            self._may_be_stale = False
        return identity

    def pause(self, seconds: float) -> None:
        """Give a real unit time that no query can measure."""
        if not self.hurried:
            time.sleep(seconds)

    def note(self, text: str) -> None:
        """Put a remark in the transcript."""
        self._tell("note", text)

    def close(self) -> None:
        session, self._session, self._socket = self._session, None, None
        if session is not None:
            with suppress(Exception):  # a dead session fails in ways that vary by backend
                session.close()

    def write(self, text: str, data: bytes = b"", end: bytes = b"\n") -> None:
        """Send one message: the text, any binary data, then the terminator."""
        if self.halted:
            raise InstrumentError(f"{self.resource}: interrupted")
        if self._session is None or self._half_written:
            raise InstrumentLost(f"{self.resource}: the connection is closed")
        self._tell("sent", text, data)
        message = b"".join((text.encode("ascii"), data, end))
        self._half_written, self._last_length = True, len(message)
        try:
            if self._socket is None:
                self._session.write_raw(message)
            else:
                self._write_pieces(self._session, self._socket, message)
        except Exception as error:
            self._report(error, f"sending {_brief(text)}")
        self._half_written = False

    def query(self, text: str, extra: float = 0.0) -> str:
        """Send a query and return its reply. A slow command may take `extra` seconds more."""
        return self.query_bytes(text, extra=extra).decode("latin-1").strip()

    def query_bytes(
        self, text: str, complete: Callable[[bytes], bool] = bool, extra: float = 0.0
    ) -> bytes:
        """Send a query, and read lines until `complete` accepts what has come."""
        reply = b""
        with self._awaiting(text, extra) as (session, deadline):
            while not complete(reply):
                reply += self._read_line(session, deadline, text)
        long = len(reply) >= _LONGEST_LINE_SHOWN
        self._tell_reply(*((reply[:60], reply[60:]) if long else (reply, b"")))
        return reply

    def query_block(self, text: str, header: re.Pattern[bytes], size: int) -> tuple[bytes, bytes]:
        """The header and the data of a binary reply, which should be `size` bytes in all.

        The header's first group counts the data's bytes. A reply with no header has no data.
        """
        reply, wanted = b"", size
        with self._awaiting(text) as (session, deadline):
            while wanted > 0:
                if self.marks_end:
                    piece = self._read_piece(session, deadline, wanted)
                else:
                    piece = self._read_line(session, deadline, text)
                reply += piece
                if found := header.search(reply):
                    wanted = found.end() + min(int(found[1]), _LONGEST_REPLY) + 1 - len(reply)
                elif not piece or piece.endswith(b"\n"):
                    break
        head, data = reply, b""
        if found:
            head, data = reply[: found.end()], reply[found.end() :][: int(found[1])]
        self._tell_reply(head[:_LONGEST_LINE_SHOWN], data)
        return head, data

    @contextmanager
    def _awaiting(
        self, query: str, extra: float = 0.0
    ) -> Iterator[tuple[MessageBasedResource, float]]:
        """Send a query. The block reads its reply from this session, by this deadline."""
        if self._session is None or not self.in_step:
            raise InstrumentLost(f"{self.resource}: the connection is closed")
        self._reply_owed = True
        self.write(query)
        try:
            yield self._session, time.monotonic() + self.timeout + extra
        except Exception as error:
            self._report(error, f"waiting for the reply to {_brief(query)}", extra)
        self._reply_owed = False

    def _clear(self, session: MessageBasedResource) -> None:
        """Empty the bus both ways, as far as can be. The outputs must go off even if this fails."""
        try:
            session.clear()
            if self.marks_end:
                return
        except Exception as error:  # pyvisa-py cannot clear USB or a serial port
            self.note(f"cannot clear the bus ({error})")
        # Enough line feeds end whatever was cut short, even a block. A serial line can also lose
        # the end of a command unnoticed.
        if self._half_written or not self.marks_end:
            unsent = self._last_length if self._half_written and not self.marks_end else 1
            with suppress(Exception):
                session.write_raw(b"\n" * unsent)
        self._drain(session)
        self._may_be_stale = True

    def _drain(self, session: MessageBasedResource) -> None:
        deadline = time.monotonic() + self.timeout
        with suppress(Exception):  # a timeout, once nothing is left
            session.timeout = min(_QUIET_SECONDS, self.timeout) * 1000
            while time.monotonic() < deadline:
                stale = session.read_bytes(_PIECE, break_on_termchar=True)
                self.note(f"dropped a stale reply: {stale[:60]!r}")
        with suppress(Exception):
            session.timeout = self.timeout * 1000

    def _send_without_delay(self, session: MessageBasedResource) -> None:
        # pyvisa-py rejects the TCP_NODELAY attribute, so reach for the socket beneath it.
        backend = getattr(session.visalib, "sessions", {}).get(session.session)
        interface = getattr(backend, "interface", None)
        connection = getattr(interface, "sock", interface)
        if isinstance(connection, socket.socket):
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            if self.raw_socket:
                connection.setblocking(False)  # each wait is a select, here or in pyvisa-py
                self._socket = connection
        elif self.raw_socket:
            session.set_visa_attribute(ResourceAttribute.tcpip_nodelay, True)

    def _write_pieces(
        self, session: MessageBasedResource, connection: socket.socket, message: bytes
    ) -> None:
        sent = 0
        while sent < len(message):
            if not select.select([], [connection], [], self.timeout)[1]:
                raise TimeoutError
            piece = message[sent : sent + _PIECE]
            if session.write_raw(piece) != len(piece):
                raise TimeoutError
            sent += len(piece)

    def _read_line(self, session: MessageBasedResource, deadline: float, query: str) -> bytes:
        if self._socket is None:
            return self._read_message(session, deadline, query)
        # pyvisa-py spins on a closed socket and never gives up on an endless line, so it is
        # asked only for bytes that have already arrived.
        line = bytearray()
        while not line.endswith(b"\n"):
            wait = deadline - time.monotonic()
            if wait <= 0 or not select.select([self._socket], [], [], wait)[0]:
                raise TimeoutError
            arrived = self._socket.recv(_PIECE, socket.MSG_PEEK)
            if not arrived:
                raise ConnectionError("the generator closed the connection")
            if len(line) > _LONGEST_REPLY:
                raise ConnectionError("the reply has no end")
            line += session.read_bytes(arrived.find(b"\n") + 1 or len(arrived))
        return bytes(line)

    def _read_message(self, session: MessageBasedResource, deadline: float, query: str) -> bytes:
        while (wait := deadline - time.monotonic()) > 0:
            session.timeout = max(wait, self.timeout) * 1000
            try:
                return session.read_bytes(_LONGEST_REPLY, break_on_termchar=True)
            except pyvisa.VisaIOError as error:
                if error.error_code not in _BUSY:
                    raise
                self.note(f"the read failed ({error.abbreviation})")
            time.sleep(_POLL_SECONDS if self.hurried else _BUSY_SECONDS)
            if query == "*OPC?":  # the reply may be lost, and this query alone is safe to repeat
                self.write(query)
        raise TimeoutError

    def _read_piece(self, session: MessageBasedResource, deadline: float, size: int) -> bytes:
        # One read, with no terminator and for no more than is due: over VXI-11 an SDG2000X never
        # marks the end of a binary reply, and gives all of it again to each further read.
        if time.monotonic() > deadline:
            raise TimeoutError
        session.read_termination = None
        try:
            return session.read_bytes(size, chunk_size=size, break_on_termchar=True)
        finally:
            session.read_termination = "\n"

    def _failure_to_open(self, error: Exception) -> InstrumentError:
        if getattr(error, "error_code", None) == StatusCode.error_invalid_resource_name:
            return InstrumentError(
                f"{self.resource}: not a VISA resource name, such as TCPIP::192.168.1.20::INSTR"
            )
        lacks_package = isinstance(error, ValueError) and "install" in str(error).lower()
        if self.resource.upper().startswith("USB") and not lacks_package:
            return InstrumentLost(
                f"{self.resource}: cannot connect ({error}); is it switched on? {_USB_ADVICE}"
            )
        if isinstance(error, ValueError):  # the backend lacks a package, and says which
            return InstrumentError(f"{self.resource}: cannot be opened: {error}")
        return InstrumentLost(f"{self.resource}: cannot connect ({error}); is it switched on?")

    def _report(self, error: Exception, doing: str, extra: float = 0.0) -> NoReturn:
        """Each backend and bus has exception types of its own."""
        if isinstance(error, InstrumentLost):
            raise error
        timed_out = isinstance(error, TimeoutError) or (
            getattr(error, "error_code", None) == StatusCode.error_timeout
        )
        waited = self.timeout + extra
        cause = f"timed out after {waited:g} s" if timed_out else f"link lost ({error})"
        self._tell("lost", cause)
        raise InstrumentLost(f"{self.resource}: {cause} while {doing}") from error

    def _tell_reply(self, text: bytes, data: bytes) -> None:
        self._tell("received", text.decode("ascii", "backslashreplace").strip(), data)

    def _tell(self, kind: str, text: str, data: bytes = b"") -> None:
        if is_tapped():
            tell(kind, data, resource=self.resource, text=text)
        if self.transcript is not None:
            shown = f"{text}<{len(data)} bytes>" if data else text
            # A log that fails must not keep an output from being switched off.
            with suppress(Exception):
                self.transcript(f"{self.resource} {_MARKS.get(kind, '#')} {shown}")


def _brief(text: str) -> str:
    return text if len(text) <= 60 else text[:57] + "..."
