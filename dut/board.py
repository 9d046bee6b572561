"""The client for a board that speaks the wire protocol."""

from __future__ import annotations

import struct
from dataclasses import replace
from typing import Self

from dut import messages
from dut.capture import Capture
from dut.configuration import setup_commands
from dut.conversation import Conversation, Restarted
from dut.decoding import Assembler, check_length, parse_started
from dut.errors import BoardError
from dut.framing import Splitter, frame
from dut.layout import bytes_a_sample, layout_tag
from dut.messages import REPLY_HEADER, Command, Kind
from dut.port import Port
from dut.recorder import Recorder
from dut.setup import BoardInfo, Setup, Shape

_MOST_ALGORITHMS = 4096
_SPARE_BYTES = 1 << 16


class Board:
    """Use `Board.open`. `timeout` bounds each command, and each silence within a capture."""

    def __init__(self, port: Port, timeout: float) -> None:
        self._port = port
        self._timeout = timeout
        self._conversation = Conversation(port, timeout)
        self._setup: Setup | None = None
        self._reception: _Reception | None = None
        self.info = self._identify()

    @classmethod
    def open(cls, port: str, baud: int = 1_000_000, timeout: float = 5.0) -> Self:
        with Port(port, baud, timeout).closed_on_error() as opened:
            return cls(opened, timeout)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._abandon_capture()
        self._port.close()

    def configure(self, setup: Setup) -> None:
        self._abandon_capture()
        self._setup = None
        try:
            self._send_setup(setup)
        except Restarted:
            # A reset since the last capture does no harm, but it may have brought new firmware.
            self._conversation.repeats += 1
            before, self.info = self.info, self._identify()
            if self.info != before:
                raise
            self._send_setup(setup)
        self._setup = setup

    def start(self, samples: int) -> None:
        """Puts every block at rest, and returns once the board has said that it is sampling."""
        if self._setup is None:
            raise BoardError("configure the board before starting a capture")
        check_length(samples)
        self._abandon_capture()
        body = struct.pack("<II", samples, layout_tag(self._setup))
        answer = self._conversation.ask(Command(Kind.START, body, "the start of a capture"))
        started = parse_started(answer)
        if started.samples != samples:
            raise BoardError(f"the board began {started.samples} samples, and not {samples}")
        self._reception = _Reception(
            self._port, self._setup, answer, self._conversation.take_unread()
        )

    def collect(self) -> Capture:
        """Waits for the capture's end. Trouble comes back in `Capture.link`, with the data."""
        if self._reception is None:
            raise BoardError("start a capture before collecting it")
        capture = self._reception.wait(self._timeout)
        self._reception = None
        talk = self._conversation
        link = replace(capture.link, repeated_commands=talk.repeats, stray_frames=talk.stray_frames)
        talk.repeats = talk.stray_frames = 0
        return replace(capture, link=link)

    def _abandon_capture(self) -> None:
        if self._reception is not None:
            self._reception.recorder.stop()
            self._reception = None

    def _send_setup(self, setup: Setup) -> None:
        for command in setup_commands(setup, self.info):
            self._conversation.ask(command)

    def _identify(self) -> BoardInfo:
        def ask(kind: Kind, number: int) -> bytes:
            command = Command(kind, struct.pack("<H", number), "the question of what it is")
            return self._conversation.ask(command)[REPLY_HEADER.size :]

        shapes: list[tuple[str, Shape]] = []
        try:
            info = messages.parse_hello(ask(Kind.HELLO, messages.VERSION))
            while len(shapes) < _MOST_ALGORITHMS and (page := ask(Kind.ALGORITHMS, len(shapes))):
                shapes += messages.parse_algorithms(page)
        except struct.error:
            raise BoardError(
                f"the board on {self._port.name} describes itself in a form that protocol version"
                f" {messages.VERSION} does not have"
            ) from None
        return replace(info, algorithms=tuple(dict(shapes)), shapes=dict(shapes))


class _Reception:
    """One capture on its way in."""

    def __init__(self, port: Port, setup: Setup, answer: bytes, unread: bytes) -> None:
        started = parse_started(answer)
        self._assembler = Assembler(setup, started)
        self._splitter = Splitter()
        self._opening = frame(answer) + unread
        self._consume(unread)
        # Leaves room for firmware that gives each sample a frame of its own.
        most_bytes = started.samples * (2 * bytes_a_sample(setup, started.adc_bits) + 16)
        self.recorder = Recorder(
            port, self._consume, lambda: self._assembler.finished, int(most_bytes) + _SPARE_BYTES
        )

    def _consume(self, data: bytes) -> bool:
        before = self._assembler.next_sample
        for encoded in self._splitter.feed(data):
            self._assembler.add(encoded)
        return self._assembler.next_sample > before

    def wait(self, timeout: float) -> Capture:
        started = self._assembler.started
        frame_seconds = messages.FRAME_SAMPLES * started.divider / started.clock_hz
        problem = self.recorder.wait(timeout + min(frame_seconds, 1.0))
        return self._assembler.capture(self._opening + self.recorder.data, problem)
