"""Commands and their answers: one at a time, repeated until answered, within a deadline."""

import math
import time
from collections import deque

from dut.capture import is_crash, tells_of_crash
from dut.errors import BoardError, BoardGarbled, BoardSilent, FirmwareFault, LinkLost
from dut.protocol import messages
from dut.protocol.framing import DELIMITER, frame, unframe
from dut.protocol.messages import COMMAND_HEADER, REPLY_HEADER, Command, Kind, Status
from dut.serial.port import Port
from dut.serial.splitter import Splitter

_ATTEMPTS = 4
_HELLO_SECONDS = 0.25
_RESETS_KEPT = 16


class Conversation:
    """A reset is a FirmwareFault, except before the answer to HELLO: `resets` gets its cause."""

    def __init__(self, port: Port, timeout: float) -> None:
        self.repeats = 0
        self.stray_frames = 0
        self.resets: deque[str] = deque(maxlen=_RESETS_KEPT)
        self._port = port
        self._timeout = timeout
        self._sequence = 0
        self._splitter = Splitter(DELIMITER)
        self._frames: deque[bytes] = deque()
        self._bytes_heard = 0
        self._messages_heard = 0

    def ask(self, command: Command, longest: float = math.inf) -> bytes:
        """The whole answer, header included. Raises BoardError if it is a refusal."""
        try:
            answer = self.exchange(command, longest)
        except LinkLost as error:
            if tells_of_crash(str(error)):
                raise FirmwareFault(f"when sent {command.subject}, {error}") from None
            raise
        status = REPLY_HEADER.unpack_from(answer)[2]
        if status != Status.OK:
            reason = messages.REFUSALS.get(status, f"status {status}")
            kind = FirmwareFault if status == Status.NOT_SET_UP else BoardError
            raise kind(f"the board refused {command.subject}: {reason}")
        return answer

    def exchange(self, command: Command, longest: float = math.inf) -> bytes:
        """The whole answer, even if it is a refusal. `longest` shortens the timeout."""
        greeting = command.kind == Kind.HELLO
        interval = self._timeout / _ATTEMPTS
        interval = min(interval, _HELLO_SECONDS) if greeting else interval
        deadline = time.monotonic() + min(self._timeout, longest)
        self._bytes_heard = self._messages_heard = 0
        self._send(command, renumber=True)
        while (answer := self._await(command, min(deadline, time.monotonic() + interval))) is None:
            if time.monotonic() >= deadline:
                if crash := next(filter(is_crash, self.resets), None):
                    raise FirmwareFault(f"the board restarted when greeted ({crash})")
                raise self._no_answer(greeting)
            self.repeats += not greeting
            # A repeated START begins anew, or the capture would be older than its caller thinks.
            self._send(command, renumber=command.kind == Kind.START)
        return answer

    def tell(self, command: Command) -> None:
        """Sends it once, and leaves any answer to whoever is reading the port."""
        self._send(command, renumber=True)

    def take_unread(self) -> bytes:
        """The bytes that followed the last answer."""
        unread = DELIMITER.join([*self._frames, self._splitter.rest])
        self._frames.clear()
        self._splitter = Splitter(DELIMITER)
        return unread

    def _send(self, command: Command, renumber: bool) -> None:
        self._sequence = (self._sequence + renumber) & 0xFFFF
        message = COMMAND_HEADER.pack(command.kind, self._sequence) + command.body
        # The first zero ends any noise that the board has taken for the start of a frame.
        self._port.write(DELIMITER + frame(message))

    def _await(self, command: Command, deadline: float) -> bytes | None:
        header = COMMAND_HEADER.pack(command.kind | messages.REPLY, self._sequence)
        while True:
            while self._frames:
                message = unframe(self._frames.popleft())
                if message and message.startswith(header) and len(message) >= REPLY_HEADER.size:
                    return message
                self.stray_frames += command.kind != Kind.HELLO
                if message is None:
                    continue
                self._messages_heard += 1
                if message[0] == Kind.BOOT:
                    self._note_reset(command, messages.reset_cause(message))
            if time.monotonic() >= deadline:
                return None
            data = self._port.read()
            self._bytes_heard += len(data)
            self._frames.extend(self._splitter.feed(data))

    def _note_reset(self, command: Command, cause: str) -> None:
        if command.kind != Kind.HELLO:
            raise FirmwareFault(f"the board restarted when sent {command.subject} ({cause})")
        self.resets.append(cause)

    def _no_answer(self, greeting: bool) -> LinkLost:
        name, wait = self._port.name, f"{self._timeout:g} s"
        if self._messages_heard:
            return LinkLost(
                f"{name} sent valid frames but no answer in {wait}; check the wire to the board's"
                " RX pin, and that the line is not looped back"
            )
        if self._bytes_heard:
            baud = f"that the board's baud rate is {self._port.baud}, and that it runs relaybench"
            advice = f"{baud} firmware" if greeting else "the cable"
            return BoardGarbled(
                f"{name} sent {self._bytes_heard} bytes but no valid frame in {wait};"
                f" check {advice}"
            )
        return BoardSilent(
            f"{name} was silent for {wait}; check that the board is powered and running its"
            f" firmware, that this is its port, and that its baud rate is {self._port.baud}."
            " A board that misses bytes may need 'relay.stop_bits: 2'"
        )
