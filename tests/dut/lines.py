"""A serial line whose far end is a function of the test's."""

import contextlib
import socket
import threading

from dut.simulation.endpoints import PtyEndpoint, TcpEndpoint


class FarEnd:
    def __init__(self, pty):
        self.endpoint = PtyEndpoint(115200) if pty else TcpEndpoint()
        self.port = self.endpoint.name
        self.write = self.endpoint.write
        self.stopped = threading.Event()
        self._interrupt, self._interrupter = socket.socketpair()

    def read(self):
        """The next bytes, or None once the test is over."""
        return self.endpoint.read(self._interrupt)

    def stop(self):
        self.stopped.set()
        self._interrupter.close()

    def close(self):
        self.endpoint.close()
        self._interrupt.close()


@contextlib.contextmanager
def far_end(behave, pty=False):
    """Runs `behave(end)` in a thread. When it returns, the cable is pulled."""
    end = FarEnd(pty)

    def run():
        with contextlib.closing(end):
            behave(end)

    thread = threading.Thread(target=run)
    thread.start()
    try:
        yield end.port
    finally:
        end.stop()
        thread.join()
