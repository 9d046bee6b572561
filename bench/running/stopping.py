"""Signals that ask a process to stop, turned into an exception so that outputs go off."""

from __future__ import annotations

import signal
import threading

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")  # the last is Ctrl-Break on Windows
_NUMBERS = [number for number in signal.Signals if number.name in _NAMES]


class StopSignals:
    """Only the first request raises. Later ones must not cut the way out short, and every wait has
    a deadline. A signal that has a handler of its own keeps it, as SIGHUP does under nohup.

    Unless `armed`, a request waits for `arm`: numpy does not survive an interrupted import."""

    def __init__(self, armed: bool = True) -> None:
        self._armed, self._request = armed, ""

    def __enter__(self) -> StopSignals:
        numbers = _NUMBERS if threading.current_thread() is threading.main_thread() else []
        self._previous = {n: signal.signal(n, self._stop) for n in numbers if _is_free(n)}
        return self

    def __exit__(self, *exception: object) -> None:
        for number, handler in self._previous.items():
            signal.signal(number, handler)

    def arm(self) -> None:
        self._armed = True
        if self._request:
            raise KeyboardInterrupt(self._request)

    def _stop(self, number: int, frame: object) -> None:
        if not self._request:
            self._request = f"interrupted by {signal.Signals(number).name}"
            if self._armed:
                raise KeyboardInterrupt(self._request)


def _is_free(number: signal.Signals) -> bool:
    """A shell starts its background jobs deaf to SIGINT, and they must still be stoppable."""
    if (handler := signal.getsignal(number)) == signal.SIG_IGN:
        return number.name != "SIGHUP"
    return handler in (signal.SIG_DFL, signal.default_int_handler)
