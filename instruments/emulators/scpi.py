"""An emulated generator that speaks SCPI, with the commands that such families share."""

import math
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, NamedTuple

import numpy as np

from instruments.emulators import syntax
from instruments.emulators.channel import Channel, F
from instruments.emulators.syntax import Headers, choice, flag, number, quantity, short_form
from instruments.emulators.unit import Command, Refused, Unit, Wiring, within

FUNCTIONS = {"SINusoid": "SIN", "SQUare": "SQU", "RAMP": "RAMP", "DC": "DC"}
SLOPES = {"POSitive": "POS", "NEGative": "NEG"}
BURST_MODES = {"TRIGgered": "triggered", "GATed": "gated"}
_MOST_QUERIES_KEPT = 512


class Handler(NamedTuple):
    """What a header does: with a parameter, as a query, with nothing, and with a block."""

    write: Callable[[Channel, str], object] | None = None
    read: Callable[[Channel], str] | None = None
    act: Callable[[Channel], object] | None = None
    upload: Callable[[Channel, list[str], bytes], None] | None = None


class ScpiUnit(Unit):
    booleans: ClassVar[tuple[str, str]] = ("0", "1")
    number_format: ClassVar[str] = "+.15E"
    _headers: ClassVar[dict[tuple[type, str], Headers]] = {}

    def __init__(self, wiring: Wiring, index: int, model: str) -> None:
        super().__init__(wiring, index, model)
        self._handlers = self.handlers()
        key = type(self), self.model
        if key not in self._headers:
            self._headers[key] = Headers(self._handlers)
        self._find = self._headers[key].find
        self._path = ""
        self._queries: dict[tuple[str, str], tuple[str, Callable[[Channel], str], int]] = {}

    def handlers(self) -> dict[str, Handler]:
        """The commands, by pattern. Each family adds its own."""
        return {
            "*IDN": Handler(read=lambda _: self.identity),
            "*RST": Handler(act=lambda _: self.reset()),
            "*CLS": Handler(act=lambda _: self.errors.clear()),
            "*OPC": Handler(read=lambda _: self.operation_complete(), act=lambda _: None),
            "*WAI": Handler(act=lambda _: None),
            "*ESR": Handler(read=lambda _: "32" if self.errors else "0"),
            "*STB": Handler(read=lambda _: "4" if self.errors else "0"),
            "SYSTem:ERRor[:NEXT]": Handler(read=lambda _: self.next_error()),
            "OUTPut#[:STATe]": self.switch_of("on", self.switch),
            "OUTPut#:POLarity": self.choice_of("inverted", {"NORMal": False, "INVerted": True}),
            "[SOURce#]:FREQuency[:FIXed]": self.number_of("frequency", 1e-6, 3e7, "HZ"),
            "[SOURce#]:VOLTage[:LEVel][:IMMediate][:AMPLitude]": Handler(
                self._set_amplitude, self._amplitude
            ),
            "[SOURce#]:VOLTage[:LEVel][:IMMediate]:OFFSet": Handler(
                lambda c, text: self.request_levels(c, c.amplitude, _volts(c, text)),
                lambda c: self.format(c.offset * c.shown),
            ),
            "[SOURce#]:VOLTage[:LEVel][:IMMediate]:HIGH": self._edge(+1),
            "[SOURce#]:VOLTage[:LEVel][:IMMediate]:LOW": self._edge(-1),
            "[SOURce#]:VOLTage:UNIT": self.choice_of("unit", {"VPP": "VPP", "VRMS": "VRMS"}),
            "[SOURce#]:BURSt[:STATe]": self.switch_of("burst", self.set_burst),
            "[SOURce#]:BURSt:MODE": self.choice_of("burst_mode", BURST_MODES),
            "[SOURce#]:BURSt:NCYCles": self.number_of("cycles", 1, math.inf),
            "[SOURce#]:AM:STATe": self.effect("AM"),
            "[SOURce#]:FM:STATe": self.effect("FM"),
            "[SOURce#]:PM:STATe": self.effect("PM"),
        }

    def take_message(self, buffer: bytearray) -> list[Command] | None:
        self._path = ""
        return syntax.take_message(buffer)

    def split_message(self, message: bytes) -> list[Command]:
        return ScpiUnit.take_message(self, bytearray(message + b"\n")) or []

    def execute(self, command: Command) -> bytes | None:
        asked = self._path, command.text
        if known := self._queries.get(asked):  # most of the traffic is the same read-back
            self._path, read, index = known
            return read(self.channels[index]).encode("latin-1")
        header, *rest = command.text.split(maxsplit=1) or [""]
        header, parameter = header.upper(), "".join(rest)
        if not header.startswith("*"):
            # Without a leading colon, a header carries on from the last one on its line.
            header = header[1:] if header.startswith(":") else self._path + header
            self._path = header[: header.rfind(":") + 1]
        pattern, channel_number = self._find(header.removesuffix("?"))
        if not 1 <= channel_number <= len(self.channels):
            raise Refused(-114)
        handler, channel = self._handlers[pattern], self.channels[channel_number - 1]
        if header.endswith("?"):
            if handler.read and not parameter and len(self._queries) < _MOST_QUERIES_KEPT:
                self._queries[asked] = self._path, handler.read, channel_number - 1
            return self._answer(handler, channel, parameter).encode("latin-1")
        if command.data is not None:
            *fields, block = (field.strip() for field in parameter.split(","))
            if handler.upload is None or not block[1:].isdecimal():
                raise Refused(-161)
            handler.upload(channel, fields, command.data)
        elif parameter and handler.write:
            handler.write(channel, parameter)
        elif not parameter and handler.act:
            handler.act(channel)
        else:
            raise Refused(-109 if handler.write else -108 if handler.act else -113)
        return None

    def _answer(self, handler: Handler, channel: Channel, parameter: str) -> str:
        if handler.read is None:
            raise Refused(-113)
        return handler.read(self.channel_named(parameter, channel) if parameter else channel)

    def channel_named(self, memory: str, channel: Channel) -> Channel:
        """The channel that a query about a waveform memory refers to."""
        raise Refused(-108)

    def operation_complete(self) -> str:
        return "1"

    def request_levels(self, channel: Channel, amplitude: float, offset: float) -> None:
        if self.set_levels(channel, amplitude, offset):
            self.queue(-222)

    def apply_levels(self, channel: Channel, amplitude: float, offset: float) -> None:
        """Set both levels from displayed values, the amplitude in the channel's unit."""
        if channel.unit == "VRMS":
            amplitude *= _peak_to_peak_per_rms(channel)
        self.request_levels(channel, amplitude / channel.shown, offset / channel.shown)

    def format(self, value: float) -> str:
        return format(min(value, 9.9e37), self.number_format)

    def load(self) -> Handler:
        def write(channel: Channel, text: str) -> None:
            ohms = number(text, "OHM")
            channel.load = ohms if ohms == math.inf else within(ohms, 1, 10_000)

        return Handler(write, lambda channel: self.format(channel.load))

    def limit(self, name: str) -> Handler:
        return Handler(
            lambda channel, text: setattr(channel, name, _volts(channel, text)),
            lambda channel: self.format(getattr(channel, name) * channel.shown),
        )

    def switch_of(
        self, name: str, setter: Callable[[Channel, bool], None] | None = None, owner: Any = None
    ) -> Handler:
        """An on-or-off attribute of the channel, or of `owner`."""

        def write(channel: Channel, text: str) -> None:
            if setter is None:
                setattr(owner or channel, name, flag(text))
            else:
                setter(channel, flag(text))

        return Handler(write, lambda channel: self.booleans[getattr(owner or channel, name)])

    def choice_of(self, name: str, options: Mapping[str, object], owner: Any = None) -> Handler:
        words = {value: short_form(option) for option, value in options.items()}
        return Handler(
            lambda channel, text: setattr(owner or channel, name, choice(text, options)),
            lambda channel: words[getattr(owner or channel, name)],
        )

    def number_of(self, name: str, low: float, high: float, *units: str) -> Handler:
        return Handler(
            lambda channel, text: setattr(channel, name, within(number(text, *units), low, high)),
            lambda channel: self.format(getattr(channel, name)),
        )

    def effect(self, name: str, words: tuple[str, str] | None = None) -> Handler:
        """A modulation or the like. `words` are its parameters for off and on, if not those."""

        def write(channel: Channel, text: str) -> None:
            on = flag(text) if words is None else choice(text, {words[0]: False, words[1]: True})
            channel.set_effect(name, on)

        return Handler(write, lambda c: short_form((words or self.booleans)[name in c.effects]))

    def tracking(self) -> Handler:
        """Channel 2 copies channel 1, whichever the command names."""
        return Handler(
            lambda _, text: self.channels[1].set_effect("TRACK", flag(text)),
            lambda _: self.booleans["TRACK" in self.channels[1].effects],
        )

    def _set_amplitude(self, channel: Channel, text: str) -> None:
        value, unit = quantity(text, "VPP", "VRMS", "V")
        if unit == "VRMS" or (unit != "VPP" and channel.unit == "VRMS"):
            value *= _peak_to_peak_per_rms(channel)
        self.request_levels(channel, within(value, 0, 1e3) / channel.shown, channel.offset)

    def _amplitude(self, channel: Channel) -> str:
        per_unit = _peak_to_peak_per_rms(channel) if channel.unit == "VRMS" else 1.0
        return self.format(channel.amplitude * channel.shown / per_unit)

    def _edge(self, side: int) -> Handler:
        def write(channel: Channel, text: str) -> None:
            level, other = _volts(channel, text), channel.offset - side * channel.amplitude / 2
            amplitude = max(side * (level - other), self.min_amplitude)
            self.request_levels(channel, amplitude, level - side * amplitude / 2)

        return Handler(write, lambda c: self.format((c.offset + side * c.amplitude / 2) * c.shown))


def decode(data: bytes, dtype: str, fewest: int, most: int) -> F:
    """The numbers in a block that must hold a whole count of them, within limits."""
    points, spare = divmod(len(data), np.dtype(dtype).itemsize)
    if spare:
        raise Refused(-161)
    within(points, fewest, most)
    return np.frombuffer(data, dtype).astype(np.float64)


def _volts(channel: Channel, text: str) -> float:
    return within(number(text, "V"), -1e3, 1e3) / channel.shown


def _peak_to_peak_per_rms(channel: Channel) -> float:
    return 2 / (float(np.std(channel.shape)) or 1.0)
