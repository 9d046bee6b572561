"""A relay on a serial port that prints a line now and then, timed by the PC's clock."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from dut.capture import LinkHealth
from dut.errors import BoardError, BoardSilent, LinkLost
from dut.relay import DECISION, Line, Observation, Offer, Relay
from dut.setup import BoardInfo, Setup
from dut.text.patterns import Pattern, Printed, find_outputs, what_was_printed
from dut.text.terminal import MOST_LINES, ControlLine, Terminal

_BITS_A_CHARACTER = 10
_LATCH_ADVICE = "give boot.reset in the bench file, or 'latches: false' if it resets by itself"


class Order(NamedTuple):
    """Text to type or a line to pulse, and the reply that shows that it was obeyed."""

    send: str
    pulse: ControlLine | None
    reply: Pattern


@dataclass(frozen=True)
class Boot:
    """`ready` is printed within `seconds` of a start. `commands` follow it, and every `reset`."""

    ready: Pattern | None = None
    seconds: float = 60.0
    commands: Sequence[Order] = ()
    reset: Order | None = None
    reset_restarts: bool = False


@dataclass(eq=False)
class SparseRelay(Relay):
    """A line is taken to arrive within `latency` of its last character leaving the board."""

    offer: Offer
    connect: Callable[[], Terminal]
    outputs: Mapping[str, Printed]
    boot: Boot
    timeout: float
    latency: float
    latches: bool
    _tripped: str = ""

    def open(self) -> BoardInfo:
        self._terminal = self.connect()
        with self._terminal.closed_on_error():
            self._await_first_start()
            self._set_up()
        offer = self.offer
        inputs = max(fixed.adc_input for fixed in offer.inputs.values()) + 1
        return BoardInfo(0, "", "printing relay", inputs, offer.adc_bits, offer.adc_reference, ())

    def make_ready(self, setup: Setup) -> None:
        """Not yet: while a generator loads, its 0 V is a full-scale signal to a biased input."""

    def start(self, seconds: float) -> None:
        self._note_trips(self._terminal.take())
        if reset := self.boot.reset:
            self._give(reset, self.boot.seconds if self.boot.reset_restarts else self.timeout)
            ready = self.boot.ready
            if self.boot.reset_restarts and ready and ready.text != reset.reply.text:
                self._await([ready], "after its reset", self.boot.seconds)
            self._set_up()
        elif self._tripped and self.latches:
            raise BoardError(f"'{self._tripped}' rose earlier, and may be latched; {_LATCH_ADVICE}")
        self._began, self._seconds = time.monotonic(), seconds

    def observe(self) -> Observation:
        fired_by = time.monotonic() - self._began
        time.sleep(max(self._seconds + self.latency - fired_by, 0))
        try:
            arrived = self._terminal.take()
        except LinkLost as error:
            return Observation(LinkHealth(problem=str(error)))
        if len(arrived) >= MOST_LINES:
            return Observation(failure=f"it flooded its port with {MOST_LINES:,} lines or more")
        longest = max((len(line) + 2 for _, line in arrived), default=0)
        doubt = (self.latency + longest * _BITS_A_CHARACTER / self._terminal.baud) / 2
        lines = [(at - self._began - doubt, line) for at, line in arrived]
        self._note_trips(lines)
        readings, edges = find_outputs(self.outputs, lines, doubt)
        unsure = bool(edges) and self.latches and not self.boot.reset
        warning = f"a trip that latched before this run would not be printed again; {_LATCH_ADVICE}"
        return Observation(
            readings=readings,
            edges=edges,
            lines=lines,
            fired_by=fired_by,
            warnings=(warning,) * unsure,
        )

    def close(self) -> None:
        self._terminal.close()

    def _await_first_start(self) -> None:
        """A board that has long been running will not say so again, unless its reset makes it."""
        boot = self.boot
        if boot.ready is None:
            return
        signs = [boot.ready]
        if boot.reset:
            self._send(boot.reset)
            signs += [] if boot.reset_restarts else [boot.reset.reply]
        self._await(signs, "since the port was opened (boot.await)", boot.seconds)

    def _set_up(self) -> None:
        for command in self.boot.commands:
            self._give(command, self.timeout)

    def _give(self, order: Order, seconds: float) -> None:
        self._terminal.take()  # an old line must not pass for the reply
        self._send(order)
        self._await([order.reply], f"in reply to {order.send.strip() or order.pulse!r}", seconds)

    def _send(self, order: Order) -> None:
        if order.pulse:
            self._terminal.pulse(order.pulse)
        else:
            self._terminal.write(order.send.encode())

    def _await(self, patterns: Sequence[Pattern], when: str, seconds: float) -> None:
        matched, lines = self._terminal.expect(patterns, seconds)
        if not matched:
            raise (BoardError if lines else BoardSilent)(
                f"{self._terminal.name}: no line matched {patterns[0].text!r} in {seconds:g} s"
                f" {when}; {what_was_printed(lines)}"
            )

    def _note_trips(self, lines: Sequence[Line]) -> None:
        decisions = {name: each for name, each in self.outputs.items() if each.kind == DECISION}
        for name, edges in find_outputs(decisions, lines)[1].items():
            self._tripped = name if edges.values.any() else self._tripped
