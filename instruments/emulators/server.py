"""Loopback sockets for emulated units, all served by one thread."""

import selectors
import socket
import struct
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from instruments.emulators.unit import Command, Dropped, Unit

# How soon the thread notices that a fault has ended or that a reply has fallen due.
_POLL_SECONDS = 0.01
_LONGEST_MESSAGE = 1 << 25
_READ_BYTES = 1 << 16


@dataclass(eq=False)
class _Client:
    connection: socket.socket
    unit: Unit
    boot: int
    received: bytearray = field(default_factory=bytearray)
    message: list[Command] | None = None  # taken in, and not yet carried out
    done_at: float = 0.0
    unsent: bytes = b""
    reply_at: float = 0.0
    watched: bool = False

    @property
    def pending(self) -> bool:
        return bool(self.unsent) or self.message is not None or not self.watched


class Server:
    """Clients are served oldest first, so a new connection never overtakes an earlier one."""

    def __init__(self, units: Sequence[Unit], lock: threading.RLock) -> None:
        self._lock = lock
        self._listeners = {socket.create_server(("127.0.0.1", 0)): unit for unit in units}
        self.ports: list[int] = [listener.getsockname()[1] for listener in self._listeners]
        self._clients: list[_Client] = []
        self._failure: Exception | None = None
        self._stop, self._stopped = socket.socketpair()
        self._selector = selectors.DefaultSelector()
        for source in (self._stopped, *self._listeners):
            source.setblocking(False)
            self._selector.register(source, selectors.EVENT_READ)
        self._thread = threading.Thread(target=self._run, name="generator emulators", daemon=True)
        self._thread.start()

    def close(self) -> None:
        """Stop, and raise the first exception that a callback or an emulator let out."""
        self._stop.close()
        self._thread.join()
        failure, self._failure = self._failure, None
        if failure is not None:
            raise failure

    def _run(self) -> None:
        while True:
            events = self._selector.select(self._longest_wait())
            ready = {key.fileobj for key, _ in events}
            if self._stopped in ready:
                break
            with self._lock:
                for client in list(self._clients):
                    if client.connection in ready or client.pending:
                        self._serve(client)
                for listener, unit in self._listeners.items():
                    if listener in ready:
                        self._accept(listener, unit)
        for client in list(self._clients):
            self._drop(client)
        for source in (self._stopped, *self._listeners):
            source.close()
        self._selector.close()

    def _longest_wait(self) -> float | None:
        if not any(client.pending for client in self._clients):
            return None
        due = [c.done_at - time.monotonic() for c in self._clients if c.message and c.watched]
        return max(min([_POLL_SECONDS, *due]), 0)

    def _accept(self, listener: socket.socket, unit: Unit) -> None:
        with suppress(OSError):  # the client gave up first
            connection, _ = listener.accept()
            connection.setblocking(False)
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            # A client that has just gone may not have been noticed yet.
            for other in [client for client in self._clients if client.unit is unit]:
                self._serve(other)
            taken = unit.single_client and any(
                other.unit is unit and other.boot == unit.boots for other in self._clients
            )
            client = _Client(connection, unit, unit.boots)
            self._clients.append(client)
            if taken:
                self._drop(client)
            else:
                self._serve(client)

    def _serve(self, client: _Client) -> None:
        unit = client.unit
        try:
            if not unit.faults.powered or client.boot != unit.boots:
                raise Dropped
            while not unit.faults.stalled and self._receive(client) == _READ_BYTES:
                self._work(client)
            self._work(client)
            self._watch(client, not unit.faults.stalled)
        except Dropped:
            self._drop(client)
        except Exception as error:
            self._failure = self._failure or error
            self._drop(client)

    def _receive(self, client: _Client) -> int:
        try:
            data = client.connection.recv(_READ_BYTES)
        except BlockingIOError:
            return 0
        except OSError:
            raise Dropped from None
        client.received += data
        if not data or len(client.received) > _LONGEST_MESSAGE:
            raise Dropped
        return len(data)

    def _work(self, client: _Client) -> None:
        unit = client.unit
        began = time.monotonic()
        while self._flushed(client) and not unit.faults.stalled:
            if client.message is None:
                client.message = unit.take_message(client.received) if client.received else None
                if client.message is None:
                    return
                pace = unit.faults.pace
                client.done_at = began + pace(len(client.message)) if pace else 0.0
            if client.done_at > time.monotonic():
                return
            message, client.message, began = client.message, None, client.done_at
            client.unsent = unit.handle(message) or b""
            client.reply_at = unit.reply_at

    def _flushed(self, client: _Client) -> bool:
        if client.unsent and client.reply_at <= time.monotonic():
            try:
                client.unsent = client.unsent[client.connection.send(client.unsent) :]
            except BlockingIOError:
                pass
            except OSError:
                raise Dropped from None
        return not client.unsent

    def _watch(self, client: _Client, watched: bool) -> None:
        if watched and not client.watched:
            self._selector.register(client.connection, selectors.EVENT_READ)
        elif client.watched and not watched:
            self._selector.unregister(client.connection)
        client.watched = watched

    def _drop(self, client: _Client) -> None:
        self._watch(client, False)
        self._clients.remove(client)
        with suppress(OSError):  # no lingering makes the close a reset
            client.connection.setsockopt(
                socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0)
            )
        client.connection.close()
