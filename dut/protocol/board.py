"""The client for a board that speaks the wire protocol."""

import contextlib
import logging
import math
import struct
from collections.abc import Iterator
from dataclasses import replace
from typing import Self

from dut.capture import Capture, is_crash, receive_advice
from dut.errors import BoardError, BoardGarbled, BoardSilent, FirmwareFault, LinkLost
from dut.protocol import messages
from dut.protocol.configuration import setup_commands
from dut.protocol.conversation import Conversation
from dut.protocol.decoding import Assembler, parse_started
from dut.protocol.framing import frame
from dut.protocol.layout import bytes_a_sample, layout_of, layout_tag
from dut.protocol.messages import REPLY_HEADER, Command, Hello, Kind, Started
from dut.relay import Ending
from dut.serial.client import Client, Reception
from dut.serial.port import Port
from dut.serial.recorder import Recorder
from dut.setup import BoardInfo, Setup, Shape

_MOST_ALGORITHMS = 4096
_FRAMES_AHEAD = 2  # samples come a frame late, and the command must be there before the end
_INQUIRY_SECONDS = 1.5  # enough greetings for a LaunchPad to find the baud rate again


class Board(Client):
    """Use `Board.open`. Each capture begins with every block at rest."""

    _keeps_setup = False

    def __init__(self, port: Port, timeout: float) -> None:
        super().__init__(port, timeout)
        self._conversation = Conversation(port, timeout)
        self._receive_errors = 0  # since the last capture
        self._errors_counted = 0  # by the board, since its reset
        self._warned = False
        self._ending: Ending | None = None
        self._standing: list[Command] = []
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
        link = replace(
            capture.link,
            repeated_commands=talk.repeats,
            stray_frames=talk.stray_frames,
            receive_errors=self._receive_errors,
        )
        talk.repeats = talk.stray_frames = self._receive_errors = 0
        return replace(capture, link=link)

    def _configure(self, setup: Setup) -> None:
        commands, talk = setup_commands(setup, self.info), self._conversation
        standing, self._standing = self._standing, []
        # The answer to a greeting comes after the news of any reset so far. Every later reset is
        # therefore of this setup's making.
        if resets := self._greet():
            if crash := next(filter(is_crash, resets), None):
                raise FirmwareFault(f"the board restarted since the last capture ({crash})")
            talk.repeats += 1
            before, self.info = self.info, self._identify()
            if self.info != before:
                raise LinkLost(f"the board restarted with other firmware ({resets[-1]})")
        repeats = talk.repeats
        for command in commands if resets or commands != standing else ():
            self._ask(command)
        if talk.repeats > repeats:
            self._greet_after(commands[-1])
        self._standing = commands if self._keeps_setup else []

    def _start(self, setup: Setup, samples: int) -> Reception:
        layout = layout_of(setup)
        body = struct.pack("<II", samples, layout_tag(layout))
        answer = self._ask(Command(Kind.START, body, "the start of a capture"))
        started = parse_started(answer)
        if started.samples != samples:
            raise BoardError(f"the board began {started.samples} samples, and not {samples}")
        unread = self._conversation.take_unread()
        assembler = Assembler(layout, started)
        assembler.consume(unread)
        # Leaves room for firmware that gives each sample a frame of its own.
        most_bytes = int(samples * (2 * bytes_a_sample(setup, started.adc_bits) + 16))
        self._ending = None

        def consume(data: bytes) -> bool:
            if news := assembler.consume(data):
                self._shorten(assembler, started)
            return news

        recorder = Recorder(self._port, consume, assembler.finished, most_bytes)
        frame_seconds = messages.FRAME_SAMPLES * started.divider / started.clock_hz
        patience = self._timeout + min(frame_seconds, 1.0)
        return Reception(frame(answer) + unread, recorder, patience, assembler.capture)

    def end_early(self, ending: Ending) -> None:
        self._ending = ending if self._can_shorten else None

    def _shorten(self, assembler: Assembler, started: Started) -> None:
        """From the reader's thread. If the command is lost or late, the capture runs its course."""
        ending, rate = self._ending, started.clock_hz / started.divider
        if ending is None or assembler.finished():
            return
        if assembler.received + _FRAMES_AHEAD * messages.FRAME_SAMPLES < ending.earliest * rate:
            return
        codes = assembler.codes_so_far()
        if codes is None or (seconds := ending.of(codes, rate)) is None:
            return
        self._ending = None
        if (samples := math.ceil(seconds * rate) + 1) < started.samples:
            body = messages.SHORTEN.pack(started.capture_id, samples)
            with contextlib.suppress(BoardError):  # the next read reports a lost port
                self._conversation.tell(Command(Kind.SHORTEN, body, "the end of a capture"))

    def _ask(self, command: Command) -> bytes:
        """If no answer comes, a greeting may still get through, and tell why."""
        try:
            return self._conversation.ask(command)
        except (BoardSilent, BoardGarbled):
            before = self._receive_errors
            with contextlib.suppress(LinkLost):
                self._greet_after(command, _INQUIRY_SECONDS)
            if errors := self._receive_errors - before:
                raise LinkLost(
                    f"the board never got {command.subject}: {receive_advice(errors)}"
                ) from None
            raise

    def _greet_after(self, command: Command, longest: float = math.inf) -> None:
        if resets := self._greet(longest):
            raise FirmwareFault(f"the board restarted when sent {command.subject} ({resets[0]})")

    def _greet(self, longest: float = math.inf) -> list[str]:
        """Takes note of new receive errors. Returns the causes of the resets that it hears of."""
        self._conversation.resets.clear()
        count = self._hello(longest).receive_errors
        resets = list(self._conversation.resets)
        # A board that has just started also counts its search for the baud rate.
        if not resets and count > self._errors_counted:
            if not self._warned:
                advice = receive_advice(count - self._errors_counted)
                logging.getLogger("dut.protocol").warning("%s: %s", self._port.name, advice)
            self._receive_errors += count - self._errors_counted
            self._warned = True
        self._errors_counted = count
        return resets

    def _hello(self, longest: float = math.inf) -> Hello:
        with self._understood():
            return messages.parse_hello(self._question(Kind.HELLO, messages.VERSION, longest))

    def _identify(self) -> BoardInfo:
        info, self._errors_counted, self._can_shorten = self._hello()
        shapes: list[tuple[str, Shape]] = []
        with self._understood():
            while len(shapes) < _MOST_ALGORITHMS and (
                page := self._question(Kind.ALGORITHMS, len(shapes))
            ):
                shapes += messages.parse_algorithms(page)
        return replace(info, algorithms=tuple(dict(shapes)), shapes=dict(shapes))

    def _question(self, kind: Kind, number: int, longest: float = math.inf) -> bytes:
        command = Command(kind, struct.pack("<H", number), "the greeting")
        return self._conversation.ask(command, longest)[REPLY_HEADER.size :]

    @contextlib.contextmanager
    def _understood(self) -> Iterator[None]:
        try:
            yield
        except struct.error:
            raise BoardError(
                f"the board on {self._port.name} describes itself in a form that protocol version"
                f" {messages.VERSION} does not have"
            ) from None


class RunBoard(Board):
    """A setup that the board already has is not sent again. That saves time, and shows whether
    START alone puts its blocks at rest."""

    _keeps_setup = True
