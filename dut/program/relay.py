"""A program or a sketch as the relay of a virtual bench."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from dut.capture import Capture, LinkHealth
from dut.contacts.edges import Contact
from dut.errors import BoardError
from dut.program.program import Answer, Codes, Program, ProgramError
from dut.relay import Observation, Offer, Relay, Timed
from dut.setup import BoardInfo, Setup
from dut.text.patterns import Pattern, Printed, find_outputs, what_was_printed

Converter = Callable[[float, float], tuple[Codes, Codes]]
"""For a rate and a duration: the inputs' codes at rest, and in the shot that was just played."""

_FIRST_WAIT = 0.5
_AFTER_BOOT = 0.05
_NO_RETURN = "no boot.await is given, and setup() did not return"


@dataclass(eq=False)
class Runner:
    """Gives a program time to start before each shot: it must print `ready` within `seconds`."""

    program: Program
    name: str
    build_id: str
    contacts: Mapping[str, Contact]
    outputs: Mapping[str, Printed]
    ready: Pattern | None
    seconds: float
    _wait: float | None = None

    def play(self, idle: Codes, codes: Codes) -> Observation:
        """`idle` is its inputs at rest. Raises BoardError if it cannot be judged at all."""
        try:
            answer = self._run(idle, codes)
        except ProgramError as error:
            raise BoardError(str(error)) from None
        started = self._start_of(answer)
        failure = answer.failure
        if not failure and (started is None or started > 0):
            failure = "it did not finish starting in the time that it took before"
        if failure:
            return Observation(in_step=True, lines=answer.lines, failure=failure)
        # A banner is no reading, but a trip while it stood idle is a trip.
        readings, edges = find_outputs(self.outputs, answer.lines[self._banner_lines(answer) :])
        edges |= {name: self._edges(name, answer) for name in self.contacts}
        warnings = tuple(self._operations_at_power_on(edges))
        return Observation(
            in_step=True, readings=readings, edges=edges, lines=answer.lines, warnings=warnings
        )

    def _operations_at_power_on(self, edges: Mapping[str, Timed]) -> Iterator[str]:
        """They are over before the shot, so no expectation sees them."""
        for name, contact in self.contacts.items():
            times, operated, _ = edges[name]
            lasted = np.diff(times)[(operated[:-1] > 0) & (times[1:] <= 0)].max(initial=0)
            if lasted > contact.bounce:
                yield (
                    f"{name} operated for {lasted * 1e3:.0f} ms at power-on, before the shot, where"
                    " it is not judged; set the pin's resting level before it becomes an output"
                )

    def _run(self, idle: Codes, codes: Codes) -> Answer:
        if self._wait is None and self.program.steady and not self.ready:
            self._wait = 0.0
        trial = _FIRST_WAIT
        while self._wait is None:
            trial = min(trial, self.seconds)
            answer = self.program.run(idle, trial, idle[:, :1])
            if (started := self._start_of(answer)) is not None:
                self._wait = 1.05 * (trial + started) + _AFTER_BOOT
            elif answer.failure:
                return answer
            elif trial == self.seconds:
                what = f"no line matched {self.ready.text!r}" if self.ready else _NO_RETURN
                said = what_was_printed(answer.lines)
                raise BoardError(f"{self.name}: {what} for {trial:g} s (boot); {said}")
            trial *= 5
        return self.program.run(idle, self._wait, codes)

    def _banner_lines(self, answer: Answer) -> int:
        """How many lines it printed up to the one that it is awaited by."""
        if (ready := self.ready) is None:
            return 0
        lines = enumerate(answer.lines, 1)
        return next((n for n, (_, line) in lines if ready.search(line) is not None), 0)

    def _start_of(self, answer: Answer) -> float | None:
        if self.ready is None:
            return -math.inf if self.program.steady else answer.ready
        count = self._banner_lines(answer)
        return answer.lines[count - 1][0] if count else None

    def _edges(self, name: str, answer: Answer) -> Timed:
        place, invert, _ = self.contacts[name]
        if not answer.levels.get(place):  # it would read as a contact that holds
            kind = "level" if self.program.steady else "output pin"
            given = ", ".join(map(str, sorted(answer.levels))) or "none"
            hint = "" if self.program.steady else ". Check the contact's 'pin', and its pinMode"
            raise BoardError(
                f"{self.name} has no {kind} {place} for '{name}'; it has {given}{hint}"
            )
        changes = [(at, level != invert) for at, level in answer.levels[place]]
        # A pin that is first driven within the shot had not operated until then.
        return Timed.of(changes if changes[0][0] <= 0 else [(0.0, 0), *changes])


@dataclass(eq=False)
class ProgramRelay(Relay):
    offer: Offer
    runner: Runner
    convert: Converter

    def open(self) -> BoardInfo:
        runner, adc = self.runner, (self.offer.adc_bits, self.offer.adc_reference)
        return BoardInfo(0, runner.build_id, runner.name, len(self.offer.inputs), *adc, ())

    def make_ready(self, setup: Setup) -> None:
        self._rows = [channel.adc_input for channel in setup.channels]

    def start(self, seconds: float) -> None:
        self._seconds = seconds

    def observe(self) -> Observation:
        program = self.runner.program
        idle, codes = self.convert(program.rate, self._seconds)
        seen = self.runner.play(idle, codes)
        own = Capture(program.rate, codes[self._rows], {}, LinkHealth())
        return replace(seen, samples=own) if program.steady else seen

    def close(self) -> None:
        """Nothing runs between shots."""
