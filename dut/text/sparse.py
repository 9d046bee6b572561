"""A relay on a serial port that prints a line now and then, timed by the PC's clock."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from dut.capture import LinkHealth
from dut.errors import BoardError, BoardSilent, LinkLost
from dut.relay import DECISION, Line, Observation, Offer, Relay
from dut.setup import BoardInfo, Setup
from dut.text.patterns import Pattern, Printed, find_outputs, what_was_printed
from dut.text.terminal import MOST_LINES, ControlLine, Terminal

_BITS_A_CHARACTER = 10
_LATCH_ADVICE = "give boot.reset in the bench file, or 'latches: false' if it resets by itself"
_UNKNOWN_LATCH = f"a trip that latched before this run would not be printed again; {_LATCH_ADVICE}"
_AWAITED_OFTEN = "the line of boot.await keeps coming: the board restarts, or always prints it"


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
    _restarted: bool = False

    def open(self) -> BoardInfo:
        self._terminal = self.connect()
        with self._terminal.closed_on_error():
            self._await_first_start()
            self._set_up()
        self._restarted = False
        offer = self.offer
        inputs = max(fixed.adc_input for fixed in offer.inputs.values()) + 1
        return BoardInfo(0, "", "printing relay", inputs, offer.adc_bits, offer.adc_reference, ())

    def make_ready(self, setup: Setup) -> None:
        """Not yet: while a generator loads, its 0 V is a full-scale signal to a biased input."""

    def start(self, seconds: float) -> None:
        self._note_trips(self._heard())
        if self.boot.reset:
            self._reset(self.boot.reset)
        if self._tripped and self.latches:
            since = "again after the reset" if self.boot.reset else f"earlier; {_LATCH_ADVICE}"
            raise BoardError(f"'{self._tripped}' may be latched: it rose {since}")
        self._began, self._seconds = time.monotonic(), seconds

    def observe(self) -> Observation:
        fired_by = time.monotonic() - self._began
        time.sleep(max(self._seconds + self.latency - fired_by, 0))
        try:
            whole, cut = self._terminal.take(), self._terminal.unfinished()
        except LinkLost as error:
            return Observation(LinkHealth(problem=str(error)))
        if len(whole) >= MOST_LINES:
            return Observation(failure=f"it flooded its port with {MOST_LINES:,} lines or more")
        longest = max((len(line) + 2 for _, line in whole), default=0)
        doubt = (self.latency + longest * _BITS_A_CHARACTER / self._terminal.baud) / 2
        lines = [(at - self._began - doubt, line) for at, line in whole + cut]
        self._note_trips(lines)
        # A line that is cut short can show a trip, but not a whole number.
        readings = find_outputs(self.outputs, lines[: len(whole)], doubt)[0]
        edges = find_outputs(self._decisions, lines, doubt)[1]
        starts = self._starts_among(lines)
        if starts == 1:
            self._restarted = True
            problem = "the line of boot.await came again, so the board restarted during the shot"
            return Observation(LinkHealth(resets=1, problem=problem), lines=lines)
        warnings = [_UNKNOWN_LATCH] * bool(edges and self.latches and not self.boot.reset)
        warnings += [_AWAITED_OFTEN] * (starts > 1)
        failure = "" if lines else self._sign_of_death()
        seen = Observation(readings=readings, edges=edges, lines=lines, fired_by=fired_by)
        return replace(seen, failure=failure, warnings=tuple(warnings))

    def close(self) -> None:
        self._terminal.close()

    @property
    def _decisions(self) -> dict[str, Printed]:
        return {name: each for name, each in self.outputs.items() if each.kind == DECISION}

    def _heard(self) -> list[Line]:
        return self._terminal.take() + self._terminal.unfinished()

    def _await_first_start(self) -> None:
        """A board that has long been running will not say so again, unless its reset makes it."""
        boot = self.boot
        if boot.ready is None or self._restarted:
            return
        signs = [boot.ready]
        if boot.reset:
            self._send(boot.reset)
            signs += [] if boot.reset_restarts else [boot.reset.reply]
        self._await(signs, "since the port was opened (boot.await)", boot.seconds)

    def _reset(self, reset: Order) -> None:
        boot = self.boot
        self._give(reset, boot.seconds if boot.reset_restarts else self.timeout)
        if boot.reset_restarts and boot.ready and boot.ready.text != reset.reply.text:
            self._await([boot.ready], "after its reset", boot.seconds)
        self._tripped = ""
        self._set_up()

    def _set_up(self) -> None:
        for command in self.boot.commands:
            self._give(command, self.timeout)

    def _give(self, order: Order, seconds: float) -> None:
        self._note_trips(self._terminal.take())  # an old line must not pass for the reply
        self._send(order)
        typed = order.send.strip()
        *before, _ = self._await([order.reply], f"in reply to {typed or order.pulse!r}", seconds)
        self._note_trips([(at, line) for at, line in before if not (typed and typed in line)])

    def _send(self, order: Order) -> None:
        if order.pulse:
            self._terminal.pulse(order.pulse)
        else:
            self._terminal.write(order.send.encode())

    def _await(self, patterns: Sequence[Pattern], when: str, seconds: float) -> list[Line]:
        matched, lines = self._terminal.expect(patterns, seconds)
        if not matched:
            raise (BoardError if lines else BoardSilent)(
                f"{self._terminal.name}: no line matched {patterns[0].text!r} in {seconds:g} s"
                f" {when}; {what_was_printed(lines)}"
            )
        return lines

    def _note_trips(self, lines: Sequence[Line]) -> None:
        for name, edges in find_outputs(self._decisions, lines)[1].items():
            self._tripped = name if edges.values.any() else self._tripped

    def _starts_among(self, lines: Sequence[Line]) -> int:
        """A board may also be awaited by one of the outputs that it always prints."""
        ready, outputs = self.boot.ready, [each.pattern for each in self.outputs.values()]
        starts = (line for _, line in lines if ready and ready.search(line) is not None)
        return sum(all(each.search(line) is None for each in outputs) for line in starts)

    def _sign_of_death(self) -> str:
        """A board that printed nothing has not tripped only if it is still alive."""
        asked = [*self.boot.commands[:1], *[self.boot.reset] * (not self.boot.reset_restarts)]
        try:
            for order in filter(None, asked[:1]):
                self._give(order, self.timeout)
        except BoardSilent:
            return "it printed nothing during the shot, and no longer answers"
        return ""
