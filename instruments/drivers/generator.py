"""What a driver provides, and the read-back that all drivers share."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import ClassVar, Literal, TypedDict

from instruments.drivers.errors import InstrumentError
from instruments.drivers.levels import Wave
from instruments.drivers.link import Link

Start = Literal["command", "external", "free"]
# A reply is one of some words, or a number to a part in a million.
Expected = str | tuple[str, ...] | float

ON = ("1", "ON")
OFF = ("0", "OFF")
INFINITY = 9.9e37  # as SCPI writes it
RESET_SECONDS = 3.0  # the longest that *RST is known to take
_ERROR_QUEUE_DEPTH = 20


@dataclass(frozen=True)
class Program:
    """What one unit is to play.

    `start` is "command" for a burst on `Generator.trigger`, "external" for a burst on the trigger
    input, or "free" for continuous play. A unit that `leads` pulses its trigger output as it
    starts. An `endless` burst repeats until it is stopped.
    """

    waves: Mapping[int, Wave]
    sample_rate: float
    start: Start
    leads: bool = False
    endless: bool = False

    @property
    def first_channel(self) -> int:
        return min(self.waves)

    @property
    def points(self) -> int:
        return len(self.waves[self.first_channel].shape)


class Limits(TypedDict, total=False):
    """Where a model differs from its driver's attributes of the same names."""

    channels: int
    min_points: int
    max_points: int
    min_amplitude: float


class Generator(ABC):
    """A driver for one family. `GeneratorBank` decides the order of the steps, and guards them."""

    limits_by_model: ClassVar[Mapping[str, Limits]] = {}  # by a pattern for the whole model name
    channels: int = 2
    min_points: int = 8
    max_points: int
    min_amplitude: float = 0.004
    max_level: float = 10.0
    stairs: bool = True  # holds each sample, with no interpolation
    code_error: float = 1 / 16382  # the worst error of a sample, as a share of the amplitude
    settle: float = 0.0  # seconds from output-on until a trigger is sure to play
    endless_burst: bool = False
    separate_trigger_output: bool = False  # if so, only the first unit's is cabled
    amplitude_unit: ClassVar[str] = ""  # written after each amplitude
    compound: ClassVar[bool] = False  # takes several commands on a line
    warnings: tuple[str, ...] = ()

    def __init__(self, link: Link, identity: str) -> None:
        self.link = link
        self.resource = link.resource
        self.identity = identity
        self.model = model_of(identity)
        for pattern, limits in self.limits_by_model.items():
            if re.fullmatch(pattern, self.model):
                vars(self).update(limits)

    @classmethod
    def supports(cls, identity: str) -> bool:
        """Whether this driver is for the instrument that gave this reply to *IDN?."""
        return any(re.fullmatch(pattern, model_of(identity)) for pattern in cls.limits_by_model)

    @abstractmethod
    def switch(self, channels: Iterable[int], on: bool) -> None:
        """Switch outputs on or off, without waiting for a reply."""

    @abstractmethod
    def reset(self) -> None:
        """Undo whatever the last user left, and set a high-impedance load."""

    @abstractmethod
    def disarm(self, program: Program) -> None:
        """End the program's burst and stop driving the trigger line. The outputs are off."""

    @abstractmethod
    def arm(self, program: Program) -> None:
        """Upload and set up the program. The outputs are off, and stay off."""

    @abstractmethod
    def verify(self, program: Program) -> None:
        """Read back load, amplitude, offset, function and length, and raise on a difference."""

    @abstractmethod
    def align(self) -> None:
        """Bring free-running channels into phase."""

    @abstractmethod
    def trigger(self, program: Program) -> None:
        """Start the burst, without waiting for its end."""

    def park(self, wave: Wave) -> None:
        """Give every channel these levels, so that an output switched on by hand does no harm."""
        self.send(*(line for n in self.all_channels for line in self.level_commands(n, wave)))

    def confirm_outputs(self, on: Iterable[int]) -> None:
        """Raise unless just these outputs are on."""
        self.confirm({f":OUTP{n}:STAT?": ON if n in on else OFF for n in self.all_channels})

    def uses_trigger_line(self, program: Program) -> bool:
        """Whether the unit drives the trigger cable to play this program."""
        return program.leads

    @property
    def all_channels(self) -> range:
        return range(1, self.channels + 1)

    def restore_defaults(self) -> None:
        """Reset the instrument, empty its error queue, and wait until it is done."""
        self.send("*RST", "*CLS")
        self.wait(RESET_SECONDS)

    def level_commands(self, n: int, wave: Wave) -> list[str]:
        """SCPI for the levels, by way of the least amplitude so that old and new cannot clash."""
        return [
            f"SOUR{n}:VOLT {self.min_amplitude:g}{self.amplitude_unit}",
            f"SOUR{n}:VOLT:OFFS {wave.offset:g}",
            f"SOUR{n}:VOLT {wave.amplitude:g}{self.amplitude_unit}",
        ]

    def send(self, *commands: str) -> None:
        """Send commands, on one line if the family allows."""
        for line in [_joined(commands)] if self.compound else commands:
            self.link.write(line)

    def confirm(self, expected: Mapping[str, Expected]) -> None:
        """Ask each query, and raise unless every reply is as expected."""
        if self.compound:
            replies = self.link.query(_joined(expected)).split(";")
        else:
            replies = [self.link.query(query) for query in expected]
        if len(replies) != len(expected):
            self.check_errors()
            raise InstrumentError(
                f"{self.resource}: {len(replies)} replies came to {len(expected)} queries"
            )
        for (query, wanted), reply in zip(expected.items(), replies, strict=True):
            self.compare(query, reply, wanted)

    def compare(self, setting: str, reply: str, wanted: Expected) -> None:
        """Raise unless a setting read back as wanted."""
        if not _agrees(reply, wanted):
            shown = wanted[-1] if isinstance(wanted, tuple) else wanted
            queued = "".join(f"; it reports {error}" for error in self.errors())
            raise InstrumentError(
                f"{self.resource}: {setting} read back {reply!r}, not {shown!r}{queued}"
            )

    def errors(self) -> list[str]:
        """Empty the instrument's error queue."""
        found: list[str] = []
        while len(found) <= _ERROR_QUEUE_DEPTH:
            reply = self.link.query(":SYST:ERR?")
            if reply.partition(",")[0].strip() in ("0", "+0"):
                break
            found.append(reply)
        return found

    def check_errors(self) -> None:
        """Raise on anything in the error queue. On return, earlier commands have been taken in."""
        if errors := self.errors():
            raise InstrumentError(f"{self.resource}: the instrument reports {'; '.join(errors)}")

    def wait(self, extra: float = 0.0) -> None:
        """Wait until earlier commands are done. Some families also wait out a burst."""
        self.compare("*OPC?", self.link.query("*OPC?", extra), 1)


def model_of(identity: str) -> str:
    """The model field of a reply to *IDN?, in capitals."""
    return [*identity.split(","), ""][1].strip().upper()


def block_header(data: bytes) -> str:
    """The IEEE 488.2 header of a block of definite length."""
    length = str(len(data))
    return f"#{len(length)}{length}"


def _joined(commands: Iterable[str]) -> str:
    return ";".join(text if text[0] in "*:" else ":" + text for text in commands)


def _agrees(reply: str, wanted: Expected) -> bool:
    if isinstance(wanted, str | tuple):
        word = reply.strip().strip('"').upper()
        return word in wanted if isinstance(wanted, tuple) else word == wanted
    try:
        return math.isclose(float(reply), wanted, rel_tol=9e-7, abs_tol=6e-7)
    except ValueError:
        return False
