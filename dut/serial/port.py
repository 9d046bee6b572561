"""A pyserial port whose every failure is a BoardError that says what to do."""

from __future__ import annotations

import contextlib
import errno
import queue
import select
import socket
import sys
import threading
from collections.abc import Iterator

import serial
from serial import rfc2217
from serial.urlhandler import protocol_socket

from dut.errors import BoardError, LinkLost, PortBusy, PortMissing

READ_SECONDS = 0.05
"""The longest that one read waits, and so how late a deadline can be noticed."""

_BUFFER_BYTES = 1 << 16

# pyserial lets some errors of an unplugged port through unwrapped.
if sys.platform == "win32":
    _PORT_ERRORS: tuple[type[Exception], ...] = (OSError,)
else:
    import termios

    _PORT_ERRORS = (OSError, termios.error)


class _SocketSerial(protocol_socket.Serial):
    """pyserial's socket port, without its one-byte `in_waiting` and its 0.3 s sleep on closing."""

    _socket: socket.socket

    def open(self) -> None:
        super().open()
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def reset_input_buffer(self) -> None:
        """pyserial's never returns while bytes keep coming, and a new socket has no stale ones."""

    @property
    def in_waiting(self) -> int:
        try:
            return len(self._socket.recv(_BUFFER_BYTES, socket.MSG_PEEK))
        except BlockingIOError:
            return 0

    def stays_quiet(self) -> bool:
        """Waits as a read would, so that an answer can then be taken whole."""
        return bool(self.is_open) and not select.select([self._socket], [], [], self.timeout)[0]

    def close(self) -> None:
        if self.is_open:
            self.is_open = False
            self._socket.close()


class _Rfc2217Serial(rfc2217.Serial):
    """pyserial's, which refuses a write timeout, and drops what is unread when the line dies."""

    _socket: socket.socket
    _thread: threading.Thread
    _read_buffer: queue.Queue[bytes | None]

    def open(self) -> None:
        patience, self._write_timeout = self.write_timeout, None
        super().open()
        self._socket.settimeout(patience)

    def read(self, size: int = 1) -> bytes:
        alive = self._thread.is_alive()
        data = bytearray()
        with contextlib.suppress(queue.Empty):
            while len(data) < size and (byte := self._read_buffer.get(not data, self.timeout)):
                data += byte
        if not (data or alive):
            raise serial.SerialException("the server hung up")
        return bytes(data)


_NETWORK_PORTS = {"socket": _SocketSerial, "rfc2217": _Rfc2217Serial}


def _scheme(name: str) -> str:
    return name.lower().partition("://")[0] if "://" in name else ""


class Port:
    def __init__(self, name: str, baud: int, timeout: float, stop_bits: int = 1) -> None:
        self.name = name
        self.baud = baud
        self._heard = False
        opener = _NETWORK_PORTS.get(_scheme(name), serial.serial_for_url)
        try:
            self._serial: serial.SerialBase = opener(
                name,
                baud,
                stopbits=stop_bits,
                timeout=READ_SECONDS,
                write_timeout=timeout,
                exclusive=True,
            )
        except (*_PORT_ERRORS, ValueError, TypeError, OverflowError) as error:
            raise _opening_error(name, baud, error) from None
        if hasattr(self._serial, "set_buffer_size"):
            self._serial.set_buffer_size(_BUFFER_BYTES)
        # An FTDI bridge otherwise holds each answer back for 16 ms.
        with contextlib.suppress(AttributeError, NotImplementedError, ValueError):
            self._serial.set_low_latency_mode(True)  # type: ignore[attr-defined]

    @contextlib.contextmanager
    def closed_on_error(self) -> Iterator[Port]:
        try:
            yield self
        except BaseException:
            self.close()
            raise

    def waiting(self) -> int:
        if not self._serial.is_open:
            raise LinkLost(f"{self.name} is closed; open it again")
        try:
            return int(self._serial.in_waiting)  # type: ignore[attr-defined]
        except _PORT_ERRORS as error:
            raise self._lost(error) from None

    def read(self) -> bytes:
        """What has come, or nothing after a short wait."""
        try:
            if isinstance(self._serial, _SocketSerial) and self._serial.stays_quiet():
                return b""
            # Asking for more than has come would lose it if the port died in that call.
            data = self._serial.read(max(1, self.waiting()))
        except _PORT_ERRORS as error:
            raise self._lost(error) from None
        self._heard = self._heard or bool(data)
        return data

    def write(self, data: bytes) -> None:
        try:
            self._serial.write(data)
        except _PORT_ERRORS as error:
            raise self._lost(error) from None

    def close(self) -> None:
        with contextlib.suppress(*_PORT_ERRORS):
            self._serial.close()

    def _lost(self, error: Exception) -> BoardError:
        # While it is held open, a board that is plugged in again gets another name.
        self.close()
        if isinstance(self._serial, _SocketSerial) and not self._heard:
            return PortBusy(f"{self.name} hung up at once; another program may be using the board")
        return LinkLost(f"the connection to {self.name} was lost ({error})")


def _opening_error(name: str, baud: int, error: Exception) -> BoardError:
    cause = error.__context__ if isinstance(error.__context__, OSError) else error
    number = getattr(cause, "errno", None)
    # On Windows pyserial keeps only the text of the cause, and a busy port denies access.
    if number in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in str(error):
        return PortBusy(f"{name} is busy; close the terminal or other program that has it open")
    if number == errno.EACCES:
        return BoardError(
            f"no permission to open {name}; on Linux, join the group that owns it (often dialout)"
        )
    if isinstance(cause, ConnectionError | TimeoutError | socket.gaierror):
        return PortMissing(
            f"nothing answers at {name} ({cause.strerror or cause});"
            " check the address, and that the board's server is running"
        )
    if number in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError" in str(error):
        return PortMissing(
            f"there is no serial port {name}; plug the board in, and look its port up with"
            " 'python -m serial.tools.list_ports'"
        )
    if _scheme(name) == "rfc2217" and "Could not open port" not in str(error):
        reason = str(error).partition(" [")[0]  # pyserial goes on to list its Telnet options
        return BoardError(
            f"{name} did not agree to an RFC 2217 port at {baud} baud ({reason})."
            " Write socket:// for a server that passes plain bytes, and add ?ign_set_control for"
            " one that has no modem lines"
        )
    if isinstance(cause, TypeError | KeyError) or _scheme(name) in _NETWORK_PORTS:
        return BoardError(
            f"cannot open {name}; a network port is written socket://HOST:PORT or"
            " rfc2217://HOST:PORT"
        )
    return BoardError(f"cannot open {name} as a serial port at {baud} baud ({error})")
