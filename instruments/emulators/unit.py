"""What all emulated generators share: levels, triggers, the error queue and faults."""

import math
import threading
import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterable
from typing import ClassVar, NamedTuple, Protocol

from instruments.emulators.channel import Channel, OutputState
from instruments.emulators.faults import Faults

MAX_VOLTS = 10.0
_QUEUE_DEPTH = 20
_ERRORS = {
    -102: "Syntax error",
    -104: "Data type error",
    -108: "Parameter not allowed",
    -109: "Missing parameter",
    -113: "Undefined header",
    -114: "Header suffix out of range",
    -131: "Invalid suffix",
    -161: "Invalid block data",
    -211: "Trigger ignored",
    -220: "Parameter error",
    -221: "Settings conflict",
    -222: "Data out of range",
    -224: "Illegal parameter value",
    -350: "Queue overflow",
    -500: "Power on",
    785: "Specified arb waveform does not exist",
    786: "Specified arb waveform already exists",
}


class Refused(Exception):
    """A command failed with this SCPI error number."""

    def __init__(self, code: int) -> None:
        self.code = code


class Dropped(Exception):
    """The connection is to be reset."""


class Command(NamedTuple):
    text: str
    data: bytes | None = None


class Wiring(Protocol):
    """What a unit's connectors lead to."""

    lock: threading.RLock
    realtime: bool

    def started(self, unit: "Unit", channels: list[Channel], pulse: bool) -> None: ...

    def level_changed(self, unit: "Unit", channel: int, low: float, high: float) -> None: ...


class Unit(ABC):
    """One emulated generator. `log` holds its latest commands, as they were sent."""

    default_model: ClassVar[str]
    identity_format: str
    no_error: ClassVar[str] = '0,"No error"'
    single_client: ClassVar[bool] = False
    separate_trigger_output: ClassVar[bool] = False
    min_amplitude: float = 0.002

    def __init__(self, wiring: Wiring, index: int, model: str) -> None:
        self.wiring = wiring
        self.lock = wiring.lock
        self.index = index
        self.model = model or self.default_model
        self.identity = self.identity_format.format(model=self.model, serial=f"EMULATED{index}")
        self.faults = Faults(self)
        self.log: deque[Command] = deque(maxlen=500)
        self.errors: deque[str] = deque()
        self.boots = 0
        self.reply_at = 0.0
        self.clock = time.monotonic  # for the unit's own delays, so that a test need not wait
        self.unreadable_until = 0.0  # a VXI-11 read before this fails, and its reply is lost
        self._levels: dict[int, tuple[float, float]] = {}
        self.power_cycle()

    @abstractmethod
    def take_message(self, buffer: bytearray) -> list[Command] | None:
        """Remove one whole message from the buffer, if it holds one."""

    def split_message(self, message: bytes) -> list[Command]:
        """The commands in a message whose end the bus has marked, as VXI-11 and USB do."""
        return self.take_message(bytearray(message + b"\n")) or []

    @abstractmethod
    def execute(self, command: Command) -> bytes | None:
        """Carry out one command, and return its reply if it is a query."""

    def channel_count(self) -> int:
        return 2

    def reset(self) -> None:
        self.channels = [Channel(number + 1) for number in range(self.channel_count())]
        self.coupled = False  # amplitude and offset go to both channels

    def power_cycle(self) -> None:
        self.boots += 1
        self.errors.clear()
        self._levels.clear()
        self.reset()

    def leave_state(self, on: bool) -> None:
        self.reset()
        for channel in self.channels:
            channel.on, channel.amplitude, channel.offset = on, 12.0, 4.0
            channel.unit, channel.inverted = "VRMS", True
            channel.limited, channel.limit_low = True, -2.0
            channel.effects = {"AM", "SUM", "TRACK" if channel.number > 1 else "COMBINE"}
            channel.burst, channel.cycles, channel.burst_phase = True, 5, 90.0
            channel.idle, channel.slope, channel.trigger_out = 1.0, "NEG", "NEG"
        self.coupled = True
        self.queue(-113)
        self._report_levels()

    def handle(self, message: list[Command]) -> bytes | None:
        """Carry out a message. Its reply is due at `reply_at`."""
        self.reply_at = 0.0
        replies = []
        for command in message:
            self.log.append(command)
            if self._spoilt(command):
                continue
            try:
                reply = self.execute(command)
            except Refused as refusal:
                self.queue(refusal.code)
                reply = None
            if reply is None:
                self._report_levels()
            else:
                replies.append(reply)
        return b";".join(replies) + b"\n" if replies and not self.faults.silent else None

    def output(self, number: int) -> OutputState:
        if not 1 <= number <= len(self.channels):
            raise IndexError(f"the {self.model} has no channel {number}")
        return self.as_played(self.channels[number - 1]).state(self.channels[-number])

    def as_played(self, channel: Channel) -> Channel:
        """The settings that reach the output, on a unit where they can lag behind."""
        return channel

    def queue(self, code: int) -> None:
        if len(self.errors) >= _QUEUE_DEPTH:
            self.errors.pop()
            code = -350
        self.errors.append(f'{code:+d},"{_ERRORS[code]}"')

    def next_error(self) -> str:
        return self.errors.popleft() if self.errors else self.no_error

    def switch(self, channel: Channel, on: bool) -> None:
        if on and not channel.on:
            channel.on_since = self.clock()
        channel.on = on

    def just_on(self, channel: Channel, seconds: float) -> bool:
        """Whether, in a rack that keeps real time, the output went on less than `seconds` ago."""
        return self.wiring.realtime and self.clock() < channel.on_since + seconds

    def set_burst(self, channel: Channel, on: bool) -> None:
        channel.burst, channel.busy_until, channel.aligned = on, 0.0, False

    def align(self) -> None:
        for channel in self.channels:
            channel.aligned = True

    def set_levels(self, channel: Channel, amplitude: float, offset: float) -> bool:
        """Set open-circuit levels as nearly as the output stage and its limits allow.

        Amplitude keeps four digits and offset 1 mV. Returns whether they had to be clipped.
        """
        low, high = -MAX_VOLTS, MAX_VOLTS
        if channel.limited:
            low, high = max(low, channel.limit_low), min(high, channel.limit_high)
        amplitude, offset = float(f"{amplitude:.4g}"), round(offset, 3)
        possible = max(min(amplitude, high - low), self.min_amplitude)
        centre = min(max(offset, low + possible / 2), high - possible / 2)
        for target in self.channels if self.coupled else [channel]:
            target.amplitude, target.offset = possible, round(centre, 9)
        return abs(possible - amplitude) + abs(centre - offset) > 1e-9

    def hears_trigger(self, channel: Channel) -> bool:
        """Whether a trigger that reaches this channel can start it."""
        return True

    def listens_to_line(self, channel: Channel) -> bool:
        return channel.source == "external"

    def pulses_line(self, started: list[Channel]) -> bool:
        return any(channel.trigger_out != "OFF" for channel in started)

    def start(self, channels: Iterable[Channel]) -> list[Channel]:
        """Pass a trigger to these channels, and return those that it started."""
        ready = [channel for channel in channels if channel.waits and self.hears_trigger(channel)]
        if ready and self.faults.triggers_to_miss:
            self.faults.triggers_to_miss -= 1
            return []
        return [channel for channel in ready if channel.start()]

    def trigger(self, channels: Iterable[Channel]) -> None:
        """A trigger by command."""
        started = self.start(channels)
        self.wiring.started(self, started, self.pulses_line(started))

    def _spoilt(self, command: Command) -> bool:
        fault = self.faults.strike(command.text)
        if fault is None:
            return False
        if fault.kind == "power":
            self.faults.power_off()
        if fault.kind in ("drop", "power"):
            raise Dropped
        if fault.kind == "error":
            self.errors.append(fault.error)
        if fault.kind == "delay":
            self.reply_at = time.monotonic() + fault.seconds
        self.faults.silent |= fault.kind == "silence"
        self.faults.stalled |= fault.kind == "stall"
        return fault.kind in ("error", "ignore")

    def _report_levels(self) -> None:
        for channel in self.channels:
            if not channel.on:
                self._levels.pop(channel.number, None)
                continue
            low, high = self.as_played(channel).extremes(self.channels[-channel.number])
            if self._levels.get(channel.number) != (low, high):
                self._levels[channel.number] = low, high
                self.wiring.level_changed(self, channel.number, low, high)


def within(value: float, low: float, high: float) -> float:
    if math.isnan(value) or not low <= value <= high:
        raise Refused(-222)
    return value
