"""The client for a board that speaks the wire protocol."""

import struct
from dataclasses import replace
from typing import Self

from dut.capture import Capture
from dut.errors import BoardError
from dut.protocol import messages
from dut.protocol.configuration import setup_commands
from dut.protocol.conversation import Conversation, Restarted
from dut.protocol.decoding import Assembler, parse_started
from dut.protocol.framing import frame
from dut.protocol.layout import bytes_a_sample, layout_tag
from dut.protocol.messages import REPLY_HEADER, Command, Kind
from dut.serial.client import Client, Reception
from dut.serial.port import Port
from dut.serial.recorder import Recorder
from dut.setup import BoardInfo, Setup, Shape

_MOST_ALGORITHMS = 4096


class Board(Client):
    """Use `Board.open`. Each capture begins with every block at rest."""

    def __init__(self, port: Port, timeout: float) -> None:
        super().__init__(port, timeout)
        self._conversation = Conversation(port, timeout)
        self.info = self._identify()

    @classmethod
    def open(
        cls, port: str, baud: int = 1_000_000, timeout: float = 5.0, stop_bits: int = 1
    ) -> Self:
        """`stop_bits` is how many the PC sends: 1 or 2. The board may send one either way."""
        with Port(port, baud, timeout, stop_bits).closed_on_error() as opened:
            return cls(opened, timeout)

    def collect(self) -> Capture:
        capture, talk = super().collect(), self._conversation
        link = replace(capture.link, repeated_commands=talk.repeats, stray_frames=talk.stray_frames)
        talk.repeats = talk.stray_frames = 0
        return replace(capture, link=link)

    def _configure(self, setup: Setup) -> None:
        try:
            self._send_setup(setup)
        except Restarted:
            # A reset since the last capture does no harm, but it may have brought new firmware.
            self._conversation.repeats += 1
            before, self.info = self.info, self._identify()
            if self.info != before:
                raise
            self._send_setup(setup)

    def _start(self, setup: Setup, samples: int) -> Reception:
        body = struct.pack("<II", samples, layout_tag(setup))
        answer = self._conversation.ask(Command(Kind.START, body, "the start of a capture"))
        started = parse_started(answer)
        if started.samples != samples:
            raise BoardError(f"the board began {started.samples} samples, and not {samples}")
        unread = self._conversation.take_unread()
        assembler = Assembler(setup, started)
        assembler.consume(unread)
        # Leaves room for firmware that gives each sample a frame of its own.
        most_bytes = int(samples * (2 * bytes_a_sample(setup, started.adc_bits) + 16))
        recorder = Recorder(self._port, assembler.consume, assembler.finished, most_bytes)
        frame_seconds = messages.FRAME_SAMPLES * started.divider / started.clock_hz
        patience = self._timeout + min(frame_seconds, 1.0)
        return Reception(frame(answer) + unread, recorder, patience, assembler.capture)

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
