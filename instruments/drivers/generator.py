"""What a driver provides, and the read-back that all drivers share.

Assumed of every family, and confirmed by no source: *RST clears modulation, sum, sweep, coupling
and limits. The output rests at the first sample, and holds each sample without interpolating. The
commands for those read-backs, for endless bursts and for aligning channels are as the emulators
have them. Each driver lists its further assumptions.
"""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal, TypedDict

from instruments.drivers.errors import InstrumentError
from instruments.drivers.levels import Wave
from instruments.drivers.link import Link

Start = Literal["command", "external", "free"]


@dataclass(frozen=True)
class Rounded:
    """A number of which the instrument may keep only so many digits."""

    value: float
    digits: int

    def __repr__(self) -> str:
        return repr(self.value)


# A reply is one of some words, a number to a part in a million, or a rounded number.
Expected = str | tuple[str, ...] | float | Rounded

ON = ("1", "ON")
OFF = ("0", "OFF")
INFINITY = 9.9e37  # as SCPI writes it
ERROR_QUERY = ":SYST:ERR?"
RESET_SECONDS = 3.0  # the longest that *RST is known to take
_ERROR_QUEUE_DEPTH = 20
# SCPI says that replies are in the short form, but not every instrument keeps to it.
_SHORT_FORMS = {
    "+0": "0",
    "+1": "1",
    "ARBITRARY": "ARB",
    "EMEMORY": "EMEM",
    "EMEMORY1": "EMEM1",
    "EMEMORY2": "EMEM2",
    "EXTERNAL": "EXT",
    "FIXED": "FIX",
    "INFINITY": "INF",
    "MANUAL": "MAN",
    "NORMAL": "NORM",
    "POSITIVE": "POS",
    "TRIGGERED": "TRIG",
}
_BURST_STATE = re.compile(r"BURS(:STAT)?\?|BTWV\? STATE")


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
    limits_by_kin: ClassVar[Mapping[str, Limits]] = {}  # unlisted models, used after a warning
    channels: int = 2
    min_points: int = 8
    max_points: int
    min_amplitude: float = 0.004
    max_level: float = 10.0
    stairs: bool = True  # holds each sample, with no interpolation
    code_error: float = 1 / 16382  # the worst error of a sample, as a share of the amplitude
    settle: float = 0.0  # seconds from output-on until a trigger is sure to play
    lag: float = 0.0  # seconds that it needs after output-off, and between settings and output-on
    endless_burst: bool = False
    starts_together: bool = True  # one command starts all its channels
    separate_trigger_output: bool = False  # if so, only the first unit's is cabled
    amplitude_unit: ClassVar[str] = ""  # written after each amplitude
    compound: ClassVar[bool] = False  # takes several commands on a line
    warnings: tuple[str, ...] = ()

    def __init__(self, link: Link, identity: str) -> None:
        self.link = link
        self.resource = link.resource
        self.identity = identity
        self.model = model_of(identity)
        for limits in _matching(self.limits_by_model, self.model):
            vars(self).update(limits)
        if not self.supports(identity) and (kin := _matching(self.limits_by_kin, self.model)):
            vars(self).update(kin[0])
            self.warn(
                f"the {self.model} is not a listed model. It is driven like its relatives, as "
                f"{self.channels} channel(s) of {self.max_points:,} points; check it with a scope "
                "before you connect a board"
            )

    @classmethod
    def supports(cls, identity: str) -> bool:
        """Whether this driver is for the instrument that gave this reply to *IDN?."""
        return bool(_matching(cls.limits_by_model, model_of(identity)))

    @classmethod
    def may_support(cls, identity: str) -> bool:
        """Whether the instrument is a relative of the supported models."""
        return bool(_matching(cls.limits_by_kin, model_of(identity)))

    def warn(self, text: str) -> None:
        """Have the user told of something, once."""
        if text not in self.warnings:
            self.warnings += (text,)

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
        for line in [joined(commands)] if self.compound else commands:
            self.link.write(line)

    def confirm(self, expected: Mapping[str, Expected]) -> None:
        """Ask each query, and raise unless every reply is as expected."""
        if self.compound:
            replies = self.link.query(joined(expected)).split(";")
        else:
            replies = [self.link.query(query) for query in expected]
        self._compare_all(expected, replies)

    def _compare_all(self, expected: Mapping[str, Expected], replies: Sequence[str]) -> None:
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
            no_burst = shown == "ON" and _BURST_STATE.search(setting)
            advice = ". If it cannot burst this waveform, set play: loop" if no_burst else ""
            raise InstrumentError(
                f"{self.resource}: {setting} read back {reply!r}, not {shown!r}{queued}{advice}"
            )

    def errors(self) -> list[str]:
        """Empty the instrument's error queue."""
        found: list[str] = []
        while len(found) <= _ERROR_QUEUE_DEPTH:
            reply = self._next_error()
            if reply.partition(",")[0].strip() in ("0", "+0"):
                break
            found.append(reply)
        return found

    def _next_error(self) -> str:
        return self.link.query(ERROR_QUERY)

    def check_errors(self) -> None:
        """Raise on anything in the error queue. On return, earlier commands have been taken in."""
        if errors := self.errors():
            raise InstrumentError(f"{self.resource}: the generator reports {'; '.join(errors)}")

    def wait(self, extra: float = 0.0) -> None:
        """Wait until earlier commands are done. Some families also wait out a burst."""
        self.compare("*OPC?", self.link.query("*OPC?", extra), 1)


class Remembering(Generator):
    """A shipped driver that leaves out what its unit has from an earlier program.

    It may leave out only what `verify` reads back. If that then differs, because a knob was turned
    or an upload undid a setting, the bank has it `forget`, and arms it again.
    """

    def __init__(self, link: Link, identity: str) -> None:
        super().__init__(link, identity)
        self.held: dict[str, object] = {}
        self.surprises = 0

    def forget(self) -> None:
        self.held.clear()

    def restore_defaults(self) -> None:
        self.forget()
        super().restore_defaults()

    def lacks(self, name: str, value: object) -> bool:
        """Whether this must be sent. From now on the unit is taken to have it."""
        known = name in self.held and self.held[name] == value
        self.held[name] = value
        return not known

    def changes(self, *commands: str) -> list[str]:
        """Those of the commands that differ from the last with the same header."""
        return [command for command in commands if self.lacks(command.split()[0], command)]

    def can_stay_armed(self, before: Program, program: Program) -> bool:
        """Whether `arm` can go from the one to the other with no `disarm` between."""
        return False


def model_of(identity: str) -> str:
    """The model field of a reply to *IDN?, in capitals."""
    return [*identity.split(","), ""][1].strip().upper()


def block_header(data: bytes) -> str:
    """The IEEE 488.2 header of a block of definite length."""
    length = str(len(data))
    return f"#{len(length)}{length}"


def _matching(table: Mapping[str, Limits], model: str) -> list[Limits]:
    return [limits for pattern, limits in table.items() if re.fullmatch(pattern, model)]


def joined(commands: Iterable[str]) -> str:
    return ";".join([text if text[0] in "*:" else ":" + text for text in commands])


def _agrees(reply: str, wanted: Expected) -> bool:
    word = reply.strip().strip('"').upper()
    if isinstance(wanted, (str, tuple)):
        words = wanted if isinstance(wanted, tuple) else (wanted,)
        return word in words or _SHORT_FORMS.get(word) in words
    try:
        value = min(float(word), INFINITY)  # float reads "INF" too
    except ValueError:
        return False
    if isinstance(wanted, Rounded):
        step = 10.0 ** (math.floor(math.log10(wanted.value)) + 1 - wanted.digits)
        return abs(value - wanted.value) <= max(0.501 * step, 9e-7 * wanted.value)
    return math.isclose(value, wanted, rel_tol=9e-7, abs_tol=6e-7)
