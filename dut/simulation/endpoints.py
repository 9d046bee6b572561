"""The far ends of a simulated board's serial line: a loopback TCP port, or a pseudo-terminal."""

import contextlib
import os
import select
import socket
import sys
from functools import partial
from typing import Protocol

from dut.errors import BoardError

_SPEEDS = slice(4, 6)  # of a terminal's settings
_READ_BYTES = 4096
_SEND_SECONDS = 5.0


class Endpoint(Protocol):
    """Bytes that nobody is there to take are lost, as on a wire."""

    name: str

    def read(self, interrupt: socket.socket) -> bytes | None:
        """Waits for bytes. None once `interrupt` is readable."""

    def write(self, data: bytes) -> None: ...

    def close(self) -> None: ...


class TcpEndpoint:
    """Serves one client at a time, and hangs up on a second."""

    def __init__(self) -> None:
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._client: socket.socket | None = None
        self.name = f"socket://127.0.0.1:{self._listener.getsockname()[1]}"

    def read(self, interrupt: socket.socket) -> bytes | None:
        while True:
            clients = [self._client] if self._client else []
            ready = select.select([interrupt, self._listener, *clients], [], [])[0]
            if interrupt in ready:
                return None
            # The old client goes first: it may have left to make way for the new one.
            if self._client and self._client in ready:
                with contextlib.suppress(OSError):
                    if data := self._client.recv(_READ_BYTES):
                        return data
                self._hang_up()
            else:
                with contextlib.suppress(OSError):
                    self._accept()

    def _accept(self) -> None:
        client, _ = self._listener.accept()
        if self._client:
            client.close()
            return
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        client.settimeout(_SEND_SECONDS)
        self._client = client

    def write(self, data: bytes) -> None:
        if client := self._client:
            try:
                client.sendall(data)
            except OSError:
                with contextlib.suppress(OSError):
                    client.shutdown(socket.SHUT_RDWR)

    def _hang_up(self) -> None:
        client, self._client = self._client, None
        if client:
            client.close()

    def close(self) -> None:
        self._hang_up()
        self._listener.close()


class PtyEndpoint:
    """As on a real line, nothing gets through whole to a client that sets another baud rate."""

    def __init__(self, baud: int) -> None:
        if sys.platform == "win32":
            raise BoardError("a board in real time needs a pseudo-terminal, which Windows lacks")
        import termios
        import tty

        # The client's end stays open here too, or reading would fail between clients.
        self._ours, self._theirs = os.openpty()
        tty.setraw(self._theirs)
        self._speed = getattr(termios, f"B{baud}", None)  # None for a rate that has no constant
        self._settings = partial(termios.tcgetattr, self._theirs)
        if self._speed is not None:
            settings = self._settings()
            settings[_SPEEDS] = [self._speed] * 2
            termios.tcsetattr(self._theirs, termios.TCSANOW, settings)
        os.set_blocking(self._ours, False)
        self.name = os.ttyname(self._theirs)

    def read(self, interrupt: socket.socket) -> bytes | None:
        while interrupt.fileno() not in select.select([interrupt.fileno(), self._ours], [], [])[0]:
            with contextlib.suppress(BlockingIOError):
                return self._as_heard(os.read(self._ours, _READ_BYTES))
        return None

    def _as_heard(self, data: bytes) -> bytes:
        in_step = self._speed is None or self._speed in self._settings()[_SPEEDS]
        return data if in_step else bytes(byte & 0xE0 for byte in data)

    def write(self, data: bytes) -> None:
        data = self._as_heard(data)
        # A pty buffers less than a serial driver does, so a busy reader gets a moment's grace.
        while data and select.select([], [self._ours], [], 0.25)[1]:
            with contextlib.suppress(BlockingIOError):
                data = data[os.write(self._ours, data) :]

    def close(self) -> None:
        os.close(self._ours)
        os.close(self._theirs)
