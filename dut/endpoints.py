"""The far ends of a simulated board's serial line: a loopback TCP port, or a pseudo-terminal."""

from __future__ import annotations

import contextlib
import os
import select
import socket
import sys
from typing import Protocol

from dut.errors import BoardError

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
    def __init__(self) -> None:
        if sys.platform == "win32":
            raise BoardError("a board in real time needs a pseudo-terminal, which Windows lacks")
        import tty

        # The client's end stays open here too, or reading would fail between clients.
        self._ours, self._theirs = os.openpty()
        tty.setraw(self._theirs)
        os.set_blocking(self._ours, False)
        self.name = os.ttyname(self._theirs)

    def read(self, interrupt: socket.socket) -> bytes | None:
        while interrupt.fileno() not in select.select([interrupt.fileno(), self._ours], [], [])[0]:
            with contextlib.suppress(BlockingIOError):
                return os.read(self._ours, _READ_BYTES)
        return None

    def write(self, data: bytes) -> None:
        # A pty buffers less than a serial driver does, so a busy reader gets a moment's grace.
        while data and select.select([], [self._ours], [], 0.25)[1]:
            with contextlib.suppress(BlockingIOError):
                data = data[os.write(self._ours, data) :]

    def close(self) -> None:
        os.close(self._ours)
        os.close(self._theirs)
