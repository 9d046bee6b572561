"""An emulated Rigol DG1000Z, and the DG800, DG900 and DG2000 that play sequences."""

import math
from dataclasses import replace

import numpy as np

from instruments.emulators.channel import Channel, F
from instruments.emulators.scpi import BURST_MODES, FUNCTIONS, SLOPES, Handler, ScpiUnit, decode
from instruments.emulators.syntax import choice, flag, number
from instruments.emulators.unit import Command, Refused, Unit, Wiring, within

_TOP_CODE = 16383
_FREQUENCY_MODE_POINTS = 8192
_DEAF_SECONDS = 1.0
_TAKE_IN_SECONDS = 0.05
_SOURCES = {"INTernal": "timer", "EXTernal": "external", "MANual": "bus"}
_IDLE = {"FPT": None, "TOP": 1.0, "CENTER": 0.0, "BOTTOM": -1.0}


def emulate(wiring: Wiring, index: int, model: str) -> Unit:
    sequences = model.startswith(("DG8", "DG9", "DG2"))
    return (RigolSequence if sequences else Rigol)(wiring, index, model)


class _Rigol(ScpiUnit):
    booleans = ("OFF", "ON")
    number_format = ".6E"

    def reset(self) -> None:
        super().reset()
        self._packets: dict[int, list[F]] = {1: [], 2: []}
        self._set_at = -math.inf
        self._last_played = {channel.number: channel.arb for channel in self.channels}
        for channel in self.channels:
            channel.amplitude = 5.0

    def handlers(self) -> dict[str, Handler]:
        handlers = super().handlers() | {
            "*TRG": Handler(act=lambda _: self._manual_trigger(self.channels)),
            "OUTPut#:LOAD": self.load(),
            "OUTPut#:IMPedance": self.load(),
            "[SOURce#]:FUNCtion[:SHAPe]": self.choice_of("function", FUNCTIONS | {"USER": "ARB"}),
            "[SOURce#][:TRACe]:DATA:DAC16": Handler(upload=self._upload),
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
            "[SOURce#]:MOD[:STATe]": self.effect("AM"),
            "[SOURce#]:SUM[:STATe]": self.effect("SUM"),
            "[SOURce#]:SWEep:STATe": self.effect("SWEEP"),
        }
        if len(self.channels) > 1:
            handlers |= {
                "COUPling:AMPL[:STATe]": self.switch_of("coupled", owner=self),
                "[SOURce#]:PHASe:SYNChronize": Handler(act=lambda _: self.align()),
                "[SOURce#]:TRACK": self.tracking(),
            }
        return handlers

    def execute(self, command: Command) -> bytes | None:
        if "?" not in command.text and "SOUR" in command.text.upper():
            self._set_at = self.clock()
        return super().execute(command)

    def switch(self, channel: Channel, on: bool) -> None:
        """An output that goes on too soon after its settings plays the waveform before them."""
        too_soon = self.wiring.realtime and self.clock() < self._set_at + _TAKE_IN_SECONDS
        if on and not channel.on and not too_soon:
            self._last_played[channel.number] = channel.arb
        super().switch(channel, on)

    def as_played(self, channel: Channel) -> Channel:
        if not (self.wiring.realtime and channel.on):
            return channel
        return replace(channel, arb=self._last_played[channel.number])

    def request_levels(self, channel: Channel, amplitude: float, offset: float) -> None:
        self.set_levels(channel, amplitude, offset)  # clamps with no error

    def hears_trigger(self, channel: Channel) -> bool:
        return channel.on and not self.just_on(channel, _DEAF_SECONDS)

    def apply(self, least_rate: float) -> Handler:
        """Select the uploaded waveform, at a sample rate, amplitude and offset."""

        def write(channel: Channel, text: str) -> None:
            fields = [number(field.strip()) for field in text.split(",")]
            if len(fields) != 3:
                raise Refused(-109)
            channel.sample_rate = within(fields[0], least_rate, 6e7)
            channel.function, channel.by_sample_rate = "ARB", True
            self.apply_levels(channel, fields[1], fields[2])

        return Handler(write)

    def packet(self, data: bytes) -> F:
        """The points of one packet, from −1 to 1."""
        codes = decode(data, "<u2", 8, 16384)
        within(codes.max(), 0, _TOP_CODE)
        return codes * (2 / _TOP_CODE) - 1

    def take_waveform(self, channel: Channel, shape: F) -> None:
        channel.arb, channel.function = shape, "ARB"
        self.set_burst(channel, False)  # an upload cancels the burst, and the channel free-runs

    def _manual_trigger(self, channels: list[Channel]) -> None:
        self.trigger(channel for channel in channels if channel.source == "bus")

    def _upload(self, channel: Channel, fields: list[str], data: bytes) -> None:
        if len(fields) != 2 or fields[0].upper() != "VOLATILE":
            raise Refused(-220)
        last = choice(fields[1], {"CON": False, "END": True})
        packets = self._packets[channel.number]
        packets.append(self.packet(data))
        if last:
            self.take_waveform(channel, np.concatenate(packets))
            packets.clear()


class Rigol(_Rigol):
    default_model = "DG1062Z"
    identity_format = "Rigol Technologies,{model},{serial},03.01.12  "

    def handlers(self) -> dict[str, Handler]:
        return super().handlers() | {
            "[SOURce#]:APPLy:ARBitrary": self.apply(least_rate=1e-6),
            "[SOURce#]:FUNCtion:ARBitrary:MODE": self.choice_of(
                "by_sample_rate", {"FREQ": False, "SRATE": True}
            ),
            "[SOURce#]:FUNCtion:ARBitrary:SRATe": self.number_of("sample_rate", 1e-6, 6e7),
            # It counts the editable table, which DAC16 does not fill.
            "[SOURce#][:TRACe]:DATA:POINts": Handler(read=lambda _: str(_FREQUENCY_MODE_POINTS)),
        }

    def channel_named(self, memory: str, channel: Channel) -> Channel:
        return choice(memory, {"VOLATILE": channel})

    def take_waveform(self, channel: Channel, shape: F) -> None:
        if len(shape) > 16384:
            channel.by_sample_rate = True
        elif not channel.by_sample_rate and len(shape) < _FREQUENCY_MODE_POINTS:
            places = np.linspace(0, len(shape) - 1, _FREQUENCY_MODE_POINTS)
            shape = np.interp(places, np.arange(len(shape)), shape)
        super().take_waveform(channel, shape)


class RigolSequence(_Rigol):
    """A DG800 or DG900 takes signed codes, as real ones did. A DG2000 keeps to its guide."""

    default_model = "DG972"
    identity_format = "Rigol Technologies,{model},{serial},00.02.06.00.01"

    def channel_count(self) -> int:
        return 1 if self.model.endswith("1") else 2

    def handlers(self) -> dict[str, Handler]:
        return super().handlers() | {
            "[SOURce#]:APPLy:SEQuence": self.apply(least_rate=2000),
            "[SOURce#]:FUNCtion:SEQuence[:STATe]": Handler(
                lambda channel, text: setattr(channel, "by_sample_rate", flag(text)),
                lambda channel: self.booleans[channel.by_sample_rate and channel.function == "ARB"],
            ),
            "[SOURce#]:FUNCtion:SEQuence:SRATe": self.number_of("sample_rate", 2000, 6e7),
            # Inserted points make edges of 8 ns, so each sample is held.
            "[SOURce#]:FUNCtion:SEQuence:FILTer": self.choice_of(
                "interpolation", {"SMOOth": "NORM", "STEP": "STEP", "INSErt": "OFF"}
            ),
        }

    def packet(self, data: bytes) -> F:
        if self.model.startswith("DG2"):
            return super().packet(data)
        return (decode(data, "<i2", 8, 16384) + 0.5) / 32767.5
