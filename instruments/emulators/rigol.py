"""An emulated Rigol DG1000Z."""

import time

import numpy as np

from instruments.emulators.channel import Channel, F
from instruments.emulators.scpi import BURST_MODES, FUNCTIONS, SLOPES, Handler, ScpiUnit, decode
from instruments.emulators.syntax import choice, number
from instruments.emulators.unit import Refused, within

_TOP_CODE = 16383
_FREQUENCY_MODE_POINTS = 8192
_DEAF_SECONDS = 1.0
_SOURCES = {"INTernal": "timer", "EXTernal": "external", "MANual": "bus"}
_IDLE = {"FPT": None, "TOP": 1.0, "CENTER": 0.0, "BOTTOM": -1.0}


class Rigol(ScpiUnit):
    default_model = "DG1062Z"
    identity_format = "Rigol Technologies,{model},{serial},03.01.12  "
    booleans = ("OFF", "ON")
    number_format = ".6E"

    def reset(self) -> None:
        super().reset()
        self._packets: dict[int, list[F]] = {1: [], 2: []}
        for channel in self.channels:
            channel.amplitude = 5.0

    def handlers(self) -> dict[str, Handler]:
        return super().handlers() | {
            "*TRG": Handler(act=lambda _: self._manual_trigger(self.channels)),
            "OUTPut#:LOAD": self.load(),
            "OUTPut#:IMPedance": self.load(),
            "COUPling:AMPL[:STATe]": self.switch_of("coupled", owner=self),
            "[SOURce#]:APPLy:ARBitrary": Handler(self._apply),
            "[SOURce#]:FUNCtion[:SHAPe]": self.choice_of("function", FUNCTIONS | {"USER": "ARB"}),
            "[SOURce#]:FUNCtion:ARBitrary:MODE": self.choice_of(
                "by_sample_rate", {"FREQ": False, "SRATE": True}
            ),
            "[SOURce#]:FUNCtion:ARBitrary:SRATe": self.number_of("sample_rate", 1e-6, 6e7),
            "[SOURce#][:TRACe]:DATA:DAC16": Handler(upload=self._upload),
            "[SOURce#][:TRACe]:DATA:POINts": Handler(read=lambda c: str(len(c.arb))),
            "[SOURce#]:BURSt:MODE": self.choice_of(
                "burst_mode", BURST_MODES | {"INFinity": "endless"}
            ),
            "[SOURce#]:BURSt:IDLE": self.choice_of("idle", _IDLE),
            "[SOURce#]:BURSt:PHASe": self.number_of("burst_phase", 0, 360),
            "[SOURce#]:BURSt:TRIGger[:IMMediate]": Handler(act=lambda c: self._manual_trigger([c])),
            "[SOURce#]:BURSt:TRIGger:SOURce": self.choice_of("source", _SOURCES),
            "[SOURce#]:BURSt:TRIGger:SLOPe": self.choice_of("slope", SLOPES),
            "[SOURce#]:BURSt:TRIGger:TRIGOut": self.choice_of(
                "trigger_out", SLOPES | {"OFF": "OFF"}
            ),
            "[SOURce#]:PHASe:SYNChronize": Handler(act=lambda _: self.align()),
            "[SOURce#]:MOD[:STATe]": self.effect("AM"),
            "[SOURce#]:SUM[:STATe]": self.effect("SUM"),
            "[SOURce#]:SWEep:STATe": self.effect("SWEEP"),
            "[SOURce#]:TRACK": self.tracking(),
        }

    def channel_named(self, memory: str, channel: Channel) -> Channel:
        return choice(memory, {"VOLATILE": channel})

    def request_levels(self, channel: Channel, amplitude: float, offset: float) -> None:
        self.set_levels(channel, amplitude, offset)  # clamps with no error

    def hears_trigger(self, channel: Channel) -> bool:
        deaf = self.wiring.realtime and time.monotonic() < channel.on_since + _DEAF_SECONDS
        return channel.on and not deaf

    def _manual_trigger(self, channels: list[Channel]) -> None:
        self.trigger(channel for channel in channels if channel.source == "bus")

    def _apply(self, channel: Channel, text: str) -> None:
        fields = [number(field.strip()) for field in text.split(",")]
        if len(fields) != 3:
            raise Refused(-109)
        channel.sample_rate = within(fields[0], 1e-6, 6e7)
        channel.function, channel.by_sample_rate = "ARB", True
        self.apply_levels(channel, fields[1], fields[2])

    def _upload(self, channel: Channel, fields: list[str], data: bytes) -> None:
        if len(fields) != 2 or fields[0].upper() != "VOLATILE":
            raise Refused(-220)
        last = choice(fields[1], {"CON": False, "END": True})
        codes = decode(data, "<u2", 8, 16384)
        within(codes.max(), 0, _TOP_CODE)
        packets = self._packets[channel.number]
        packets.append(codes)
        if not last:
            return
        shape = np.concatenate(packets) * (2 / _TOP_CODE) - 1
        packets.clear()
        if len(shape) > 16384:
            channel.by_sample_rate = True
        elif not channel.by_sample_rate and len(shape) < _FREQUENCY_MODE_POINTS:
            places = np.linspace(0, len(shape) - 1, _FREQUENCY_MODE_POINTS)
            shape = np.interp(places, np.arange(len(shape)), shape)
        channel.arb, channel.function = shape, "ARB"
        self.set_burst(channel, False)  # an upload cancels the burst, and the channel free-runs
