"""A serial port as a terminal: lines with the PC's time of each, and commands to type."""

import threading
import time
from collections import deque
from collections.abc import Sequence
from typing import Literal

from dut.errors import BoardError, LinkLost
from dut.relay import Line
from dut.serial.port import Port
from dut.serial.splitter import Splitter
from dut.text.patterns import Pattern

MOST_LINES = 200_000
_PULSE_SECONDS = 0.1
ControlLine = Literal["dtr", "rts"]


class Terminal(Port):
    """A thread keeps it drained. Once it is lost, each call raises LinkLost."""

    def __init__(self, name: str, baud: int, timeout: float, stop_bits: int) -> None:
        super().__init__(name, baud, timeout, stop_bits)
        self._lines: deque[Line] = deque(maxlen=MOST_LINES)
        self._splitter = Splitter(b"\n")
        self._news = threading.Condition()
        self._trouble: BoardError | None = None
        self._listening, self._last_heard = True, 0.0
        self._thread = threading.Thread(target=self._listen, name="terminal", daemon=True)
        self._thread.start()

    def take(self) -> list[Line]:
        """The lines that came since the last were taken, timed by `time.monotonic`."""
        with self._news:
            if self._trouble:
                raise LinkLost(str(self._trouble))
            lines = list(self._lines)
            self._lines.clear()
        return lines

    def unfinished(self) -> list[Line]:
        """What has come of a line that has no end yet, at the time of its last character."""
        with self._news:
            rest = self._splitter.rest
            return [(self._last_heard, rest.decode(errors="replace"))] if rest.strip() else []

    def expect(self, patterns: Sequence[Pattern], seconds: float) -> tuple[bool, list[Line]]:
        """Whether one matches in time, and the lines up to it. A prompt needs no line end."""
        deadline, seen = time.monotonic() + seconds, deque[Line](maxlen=MOST_LINES)
        with self._news:
            while True:
                while self._lines:
                    seen.append(self._lines.popleft())
                    if any(pattern.search(seen[-1][1]) is not None for pattern in patterns):
                        return True, list(seen)
                prompt = self._splitter.rest.decode(errors="replace")
                if prompt and any(pattern.search(prompt) is not None for pattern in patterns):
                    self._splitter.rest = b""
                    return True, [*seen, (self._last_heard, prompt)]
                if self._trouble:
                    raise LinkLost(str(self._trouble))
                if (left := deadline - time.monotonic()) <= 0:
                    return False, [*seen, *[(deadline, prompt)] * bool(prompt)]
                self._news.wait(left)

    def pulse(self, line: ControlLine) -> None:
        """DTR resets an Arduino as it comes on. RTS resets an ESP32 while it alone is on."""
        try:
            self._serial.dtr, self._serial.rts = False, line == "rts"
            time.sleep(_PULSE_SECONDS)
            self._serial.dtr, self._serial.rts = line == "dtr", False
        except OSError as error:
            raise BoardError(f"{self.name} has no {line.upper()} line to pulse ({error})") from None

    def close(self) -> None:
        self._listening = False
        if threading.current_thread() is not self._thread:
            self._thread.join()
        super().close()

    def _listen(self) -> None:
        while self._listening:
            try:
                data = self.read().replace(b"\r", b"\n")
            except BoardError as error:
                data, self._trouble, self._listening = b"", error, False
            now = time.monotonic()
            with self._news:
                self._last_heard = now if data else self._last_heard
                lines = filter(bytes.strip, self._splitter.feed(data))
                self._lines.extend((now, line.decode(errors="replace")) for line in lines)
                self._news.notify_all()
