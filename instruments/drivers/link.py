"""One PyVISA session on which every wait has a deadline."""

import select
import socket
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import pyvisa
from pyvisa.constants import ResourceAttribute, StatusCode
from pyvisa.resources import MessageBasedResource, TCPIPSocket

from instruments.drivers.errors import InstrumentError, InstrumentLost

Transcript = Callable[[str], None]

# pyvisa-py sends this much at a time, and waits without a limit before each piece.
_PIECE = 4096
_LONGEST_REPLY = 1 << 25
_PROTOCOL_RETRY_SECONDS = 0.25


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
        self.raw_socket = False
        self._visa_library = visa_library
        self._transcript = transcript
        self._session: MessageBasedResource | None = None
        self._socket: socket.socket | None = None
        self._half_written = False
        self._reply_owed = False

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
        self._note("#", "opening")
        try:
            session = manager.open_resource(self.resource, open_timeout=milliseconds)
        except Exception as error:  # pyvisa-py raises a plain Exception for a silent host
            raise self._failure_to_open(error) from error
        if not isinstance(session, MessageBasedResource):
            session.close()
            raise InstrumentError(f"{self.resource}: not the address of a SCPI instrument")
        self._session, self._half_written = session, True
        with self._reporting("opening"):
            session.timeout = milliseconds
            session.read_termination = "\n"
            self.raw_socket = isinstance(session, TCPIPSocket)
            self._send_without_delay(session)
            if unfinished and not self.raw_socket:
                session.clear()  # USB and VXI-11 keep their buffers from one session to the next
        self._half_written = self._reply_owed = False

    def close(self) -> None:
        session, self._session, self._socket = self._session, None, None
        if session is not None:
            with suppress(Exception):  # a dead session fails in ways that vary by backend
                session.close()

    def write(self, text: str, data: bytes = b"", end: bytes = b"\n") -> None:
        """Send one message: the text, any binary data, then the terminator."""
        if self._session is None or self._half_written:
            raise InstrumentLost(f"{self.resource}: the connection is closed")
        self._note(">", f"{text}<{len(data)} bytes>" if data else text)
        message = text.encode("ascii") + data + end
        self._half_written = True
        with self._reporting(f"sending {_brief(text)}"):
            if self._socket is None:
                self._session.write_raw(message)
            else:
                self._write_pieces(self._session, self._socket, message)
        self._half_written = False

    def query(self, text: str, extra: float = 0.0) -> str:
        """Send a query and return its reply. A slow command may take `extra` seconds more."""
        return self.query_bytes(text, extra=extra).decode("latin-1").strip()

    def query_bytes(
        self, text: str, complete: Callable[[bytes], bool] = bool, extra: float = 0.0
    ) -> bytes:
        """Send a query, and read lines until `complete` accepts what has come."""
        if self._session is None or not self.in_step:
            raise InstrumentLost(f"{self.resource}: the connection is closed")
        self._reply_owed = True
        self.write(text)
        deadline = time.monotonic() + self.timeout + extra
        reply = b""
        with self._reporting(f"waiting for the reply to {_brief(text)}", extra):
            while not complete(reply):
                reply += self._read_line(self._session, deadline)
        self._reply_owed = False
        shown = reply if len(reply) < 2000 else reply[:60] + b"<%d bytes>" % len(reply)
        self._note("<", shown.decode("ascii", "backslashreplace").strip())
        return reply

    def _send_without_delay(self, session: MessageBasedResource) -> None:
        # pyvisa-py rejects the TCP_NODELAY attribute, so reach for the socket beneath it.
        backend = getattr(session.visalib, "sessions", {}).get(session.session)
        interface = getattr(backend, "interface", None)
        connection = getattr(interface, "sock", interface)
        if isinstance(connection, socket.socket):
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            if self.raw_socket:
                connection.settimeout(self.timeout)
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

    def _read_line(self, session: MessageBasedResource, deadline: float) -> bytes:
        if self._socket is None:
            return self._read_message(session, deadline)
        # pyvisa-py spins on a closed socket and never gives up on an endless line, so it is
        # asked only for bytes that have already arrived.
        line = bytearray()
        while not line.endswith(b"\n"):
            wait = deadline - time.monotonic()
            if wait <= 0 or not select.select([self._socket], [], [], wait)[0]:
                raise TimeoutError
            arrived = self._socket.recv(_PIECE, socket.MSG_PEEK)
            if not arrived:
                raise ConnectionError("the instrument closed the connection")
            if len(line) > _LONGEST_REPLY:
                raise ConnectionError("the reply has no end")
            line += session.read_bytes(arrived.find(b"\n") + 1 or len(arrived))
        return bytes(line)

    def _read_message(self, session: MessageBasedResource, deadline: float) -> bytes:
        while (wait := deadline - time.monotonic()) > 0:
            session.timeout = max(wait, self.timeout) * 1000
            try:
                return session.read_bytes(_LONGEST_REPLY, break_on_termchar=True)
            except pyvisa.VisaIOError as error:
                # An AFG31000 answers so while it digests a block or a change of function.
                if error.error_code != StatusCode.error_invalid_protocol:
                    raise
                time.sleep(_PROTOCOL_RETRY_SECONDS)
        raise TimeoutError

    def _failure_to_open(self, error: Exception) -> InstrumentError:
        if getattr(error, "error_code", None) == StatusCode.error_invalid_resource_name:
            return InstrumentError(
                f"{self.resource}: not a VISA resource name, such as TCPIP::192.168.1.20::INSTR"
            )
        if isinstance(error, ValueError):  # the backend lacks a package, and says which
            return InstrumentError(f"{self.resource}: cannot be opened: {error}")
        return InstrumentLost(f"{self.resource}: cannot connect ({error}); is it switched on?")

    @contextmanager
    def _reporting(self, doing: str, extra: float = 0.0) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # each backend and bus has exception types of its own
            timed_out = isinstance(error, TimeoutError) or (
                getattr(error, "error_code", None) == StatusCode.error_timeout
            )
            waited = self.timeout + extra
            cause = f"timed out after {waited:g} s" if timed_out else f"link lost ({error})"
            self._note("#", cause)
            raise InstrumentLost(f"{self.resource}: {cause} while {doing}") from error

    def _note(self, direction: str, text: str) -> None:
        if self._transcript is not None:
            # A log that fails must not keep an output from being switched off.
            with suppress(Exception):
                self._transcript(f"{self.resource} {direction} {text}")


def _brief(text: str) -> str:
    return text if len(text) <= 60 else text[:57] + "..."
