"""An emulated Keysight 33500 or 33600A, and the older Agilent 33220A."""

import re

import numpy as np

from instruments.emulators.channel import DEFAULT_ARB, Channel, F
from instruments.emulators.scpi import FUNCTIONS, SLOPES, Handler, ScpiUnit, decode
from instruments.emulators.syntax import choice, number
from instruments.emulators.unit import Command, Refused, Unit, Wiring, within

_TOP_CODE = 32767
_DEFAULT_NAME = "EXP_RISE"
_SOURCES = {"IMMediate": "timer", "EXTernal": "external", "BUS": "bus"}
_FILTERS = {"NORMal": "NORM", "STEP": "STEP", "OFF": "OFF"}


def emulate(wiring: Wiring, index: int, model: str) -> Unit:
    return (Agilent33220 if model.startswith("332") else Keysight)(wiring, index, model)


class _Agilent(ScpiUnit):
    """What the two generations share: one trigger connector, and *OPC? that waits out a burst."""

    no_error = '+0,"No error"'

    def reset(self) -> None:
        super().reset()
        self.byte_order = ">"
        self.drives_line, self.line_source, self.line_slope = False, 1, "POS"

    def leave_state(self, on: bool) -> None:
        super().leave_state(on)
        self.byte_order, self.drives_line = "<", True

    def handlers(self) -> dict[str, Handler]:
        return super().handlers() | {
            "*TRG": Handler(act=lambda _: self._bus_trigger()),
            "FORMat:BORDer": self.choice_of("byte_order", {"NORMal": ">", "SWAPped": "<"}, self),
            "OUTPut#:LOAD": self.load(),
            "OUTPut:TRIGger[:STATe]": self.switch_of("drives_line", owner=self),
            "OUTPut:TRIGger:SLOPe": self.choice_of("line_slope", SLOPES, self),
            "TRIGger#": Handler(act=lambda channel: self.trigger([channel])),
            "TRIGger#:SOURce": self.choice_of("source", _SOURCES),
            "TRIGger#:SLOPe": self.choice_of("slope", SLOPES),
            "[SOURce#]:BURSt:PHASe": self.number_of("burst_phase", -360, 360),
            "[SOURce#]:SWEep:STATe": self.effect("SWEEP"),
        }

    def operation_complete(self) -> str:
        self.reply_at = max(self.reply_at, *(channel.busy_until for channel in self.channels))
        return "1"

    def listens_to_line(self, channel: Channel) -> bool:
        return channel.source == "external" and not self.drives_line  # one connector

    def pulses_line(self, started: list[Channel]) -> bool:
        return self.drives_line and any(c.number == self.line_source for c in started)

    def _bus_trigger(self) -> None:
        channels = [channel for channel in self.channels if channel.source == "bus"]
        if not channels:
            raise Refused(-211)
        self.trigger(channels)


class Agilent33220(_Agilent):
    default_model = "33220A"
    identity_format = "Agilent Technologies,{model},{serial},2.07-2.06-22-2"
    min_amplitude = 0.02

    def channel_count(self) -> int:
        return 1

    def power_cycle(self) -> None:
        self.volatile: F | None = None
        super().power_cycle()

    def reset(self) -> None:
        super().reset()
        self.channels[0].arb_name = _DEFAULT_NAME

    def handlers(self) -> dict[str, Handler]:
        return super().handlers() | {
            "[SOURce#]:FUNCtion": self.choice_of("function", FUNCTIONS | {"USER": "ARB"}),
            "[SOURce#]:FUNCtion:USER": Handler(self._select, lambda channel: channel.arb_name),
            "DATA:DAC": Handler(upload=self._upload),
            "DATA:ATTRibute:POINts": Handler(read=lambda _: f"{len(self._stored()):+d}"),
        }

    def execute(self, command: Command) -> bytes | None:
        if re.match(r"[^\s]*\d", command.text):  # no header takes a channel's number
            raise Refused(-113)
        return super().execute(command)

    def channel_named(self, memory: str, channel: Channel) -> Channel:
        return choice(memory, {"VOLATILE": channel})

    def _stored(self) -> F:
        if self.volatile is None:
            raise Refused(785)
        return self.volatile

    def _upload(self, channel: Channel, fields: list[str], data: bytes) -> None:
        self.channel_named(",".join(fields), channel)
        self.volatile = _by_span(decode(data, self.byte_order + "i2", 1, 65_536), 8191)
        if channel.arb_name == "VOLATILE":
            channel.arb = self.volatile

    def _select(self, channel: Channel, text: str) -> None:
        self.channel_named(text, channel).arb = self._stored()
        channel.arb_name = "VOLATILE"


class Keysight(_Agilent):
    default_model = "33522B"
    identity_format = "Agilent Technologies,{model},{serial},5.00-1.19-2.00-58-00"

    def channel_count(self) -> int:
        return 1 if self.model[-2:-1] in ("1", "9") else 2

    def power_cycle(self) -> None:
        self.memory: dict[int, dict[str, F]] = {1: {}, 2: {}}  # *RST keeps it
        super().power_cycle()

    def reset(self) -> None:
        super().reset()
        for channel in self.channels:
            channel.by_sample_rate, channel.interpolation = True, "STEP"
            channel.arb_name = _DEFAULT_NAME

    def handlers(self) -> dict[str, Handler]:
        handlers = super().handlers() | {
            "ABORt": Handler(act=lambda _: self._abort()),
            "SYSTem:BEEPer[:IMMediate]": Handler(act=lambda _: None),
            "DISPlay:TEXT": Handler(lambda _, text: None),
            "DISPlay:TEXT:CLEar": Handler(act=lambda _: None),
            "[SOURce#]:APPLy:SINusoid": Handler(self._apply, act=lambda c: self._apply(c, "")),
            "[SOURce#]:FUNCtion": self.choice_of("function", FUNCTIONS | {"ARBitrary": "ARB"}),
            "[SOURce#]:FUNCtion:ARBitrary": Handler(self._select, lambda c: f'"{c.arb_name}"'),
            "[SOURce#]:FUNCtion:ARBitrary:SRATe": Handler(
                self._set_rate, lambda channel: self.format(channel.sample_rate)
            ),
            "[SOURce#]:FUNCtion:ARBitrary:FILTer": self.choice_of("interpolation", _FILTERS),
            "[SOURce#]:FUNCtion:ARBitrary:SYNChronize": Handler(act=lambda _: self.align()),
            "[SOURce#]:DATA:ARBitrary": self._store("f4", 1),
            "[SOURce#]:DATA:ARBitrary:DAC": self._store("i2", _TOP_CODE),
            "[SOURce#]:DATA:ATTRibute:POINts": Handler(read=lambda c: f"{len(c.arb):+d}"),
            "[SOURce#]:DATA:VOLatile:CLEar": Handler(act=self._clear),
            "[SOURce#]:DATA:VOLatile:CATalog": Handler(read=self._catalogue),
            "[SOURce#]:VOLTage:LIMit:STATe": self.switch_of("limited"),
            "[SOURce#]:VOLTage:LIMit:HIGH": self.limit("limit_high"),
            "[SOURce#]:VOLTage:LIMit:LOW": self.limit("limit_low"),
            "[SOURce#]:PHASe": self.number_of("phase", -360, 360),
            "[SOURce#]:FUNCtion:SQUare:DCYCle": self.number_of("duty", 0.01, 99.99),
            "[SOURce#]:FUNCtion:RAMP:SYMMetry": self.number_of("symmetry", 0, 100),
            "[SOURce#]:SUM:STATe": self.effect("SUM"),
        }
        if len(self.channels) > 1:
            handlers |= {
                "OUTPut:TRIGger:SOURce": self.choice_of("line_source", {"CH1": 1, "CH2": 2}, self),
                "[SOURce#]:TRACk": self.tracking(),
                "[SOURce#]:COMBine:FEED": self.effect("COMBINE", ("NONE", "CH2")),
                "[SOURce#]:VOLTage:COUPle[:STATe]": self.switch_of("coupled", owner=self),
            }
        return handlers

    def _set_rate(self, channel: Channel, text: str) -> None:
        rate = within(number(text), 1e-6, 2.5e8)
        channel.sample_rate = float(f"{rate:.6g}") if self.model in ("33521A", "33522A") else rate

    def _abort(self) -> None:
        for channel in self.channels:
            channel.busy_until = 0.0

    def _apply(self, channel: Channel, text: str) -> None:
        given = [number(field.strip()) for field in text.split(",") if field]
        frequency, amplitude, offset = [*given, *(1e3, 0.1, 0.0)[len(given) :]][:3]
        channel.function, channel.frequency = "SIN", within(frequency, 1e-6, 3e7)
        self.apply_levels(channel, amplitude, offset)
        channel.source = "timer"
        self.set_burst(channel, False)
        self.switch(channel, True)

    def _store(self, kind: str, full_scale: float) -> Handler:
        fewest, most = (32, 4_000_000) if self.model.startswith("336") else (8, 1_000_000)

        def keep(channel: Channel, name: str, values: F) -> None:
            if not re.fullmatch(r"[A-Za-z]\w{0,11}", name):
                raise Refused(-224)
            if name.upper() in self.memory[channel.number]:
                raise Refused(786)
            self.memory[channel.number][name.upper()] = _by_span(values, full_scale)

        def upload(channel: Channel, fields: list[str], data: bytes) -> None:
            keep(channel, ",".join(fields), decode(data, self.byte_order + kind, fewest, most))

        def write(channel: Channel, text: str) -> None:
            name, *fields = (field.strip() for field in text.split(","))
            within(len(fields), fewest, 65_536)
            keep(channel, name, np.array([number(field) for field in fields]))

        return Handler(write, upload=upload)

    def _select(self, channel: Channel, text: str) -> None:
        name = text.strip("\"'").upper()
        if name not in self.memory[channel.number]:
            raise Refused(785)
        channel.arb, channel.arb_name = self.memory[channel.number][name], name
        channel.aligned = False

    def _clear(self, channel: Channel) -> None:
        if channel.busy:
            raise Refused(-221)
        self.memory[channel.number].clear()
        channel.arb, channel.arb_name = DEFAULT_ARB, _DEFAULT_NAME

    def _catalogue(self, channel: Channel) -> str:
        return ",".join(f'"{name}"' for name in (_DEFAULT_NAME, *self.memory[channel.number]))


def _by_span(values: F, full_scale: float) -> F:
    """The amplitude is taken to mean the span of the data: the less forgiving reading. In place."""
    low = within(values.min(), -full_scale, full_scale)
    high = within(values.max(), -full_scale, full_scale)
    values -= (low + high) / 2
    values /= (high - low) / 2 or 1.0
    return values
