"""An emulated Siglent SDG2000X or SDG1000X.

As on the instrument, a bad header queues an error but a bad value is dropped or clamped in
silence, and on a socket every line feed ends a message, even among a waveform's bytes.
"""

import math
import re
from collections.abc import Callable
from contextlib import suppress

from instruments.emulators.channel import Channel
from instruments.emulators.scpi import decode
from instruments.emulators.syntax import choice, flag, number
from instruments.emulators.unit import Command, Refused, Unit, Wiring, within

_LONG_FORMS = {
    "OUTPUT": "OUTP",
    "BASIC_WAVE": "BSWV",
    "ARBWAVE": "ARWV",
    "SAMPLERATE": "SRATE",
    "BURSTWAVE": "BTWV",
    "MODULATEWAVE": "MDWV",
    "SWEEPWAVE": "SWWV",
    "COMBINE": "CMBN",
    "COUPLING": "COUP",
    "SYSTEM:ERROR": "SYST:ERR",
}
_COMMAND = re.compile(r":?(?:C(\d):)?([^\s?]*)(\??)\s*(.*)", re.DOTALL | re.IGNORECASE)
_LONE_WORDS = ("ON", "OFF", "MTRIG", "CARR")
_SHAPES = {"SINE": "SIN", "SQUARE": "SQU", "RAMP": "RAMP", "DC": "DC", "ARB": "ARB"}
_SOURCES = {"INT": "timer", "EXT": "external", "MAN": "bus"}
_EDGES = {"RISE": "POS", "FALL": "NEG", "OFF": "OFF"}
_EFFECTS = {"MDWV": "AM", "SWWV": "SWEEP", "CMBN": "COMBINE"}
_LARGE_UPLOAD = 65_536  # bytes
_LARGE_UPLOADS_TO_FREEZE = 3

Setter = Callable[[Channel, str, str], None]


def emulate(wiring: Wiring, index: int, model: str) -> Unit:
    return (Siglent1000 if model.startswith("SDG1") else Siglent)(wiring, index, model)


class Siglent(Unit):
    default_model = "SDG2122X"
    identity_format = "Siglent Technologies,{model},{serial},2.01.01.39R7"
    most_points = 8_000_000
    lacks: tuple[str, ...] = ()  # headers and names that the series does not know

    def power_cycle(self) -> None:
        self.files: dict[str, bytes] = {}
        self._settings_of: dict[str, dict[str, str]] = {}
        self._large_uploads = 0
        super().power_cycle()

    def reset(self) -> None:
        super().reset()
        self.fires_both = False
        for channel in self.channels:
            channel.amplitude = 4.0

    def take_message(self, buffer: bytearray) -> list[Command] | None:
        if (end := buffer.find(b"\n")) < 0:
            return None
        message = bytes(buffer[:end])
        del buffer[: end + 1]
        return self.split_message(message)

    def split_message(self, message: bytes) -> list[Command]:
        text, marker, data = message.partition(b"WAVEDATA,")
        if marker:
            return [Command((text + marker).decode("latin-1"), data)]
        return [Command(part.strip()) for part in text.decode("latin-1").split(";") if part.strip()]

    def execute(self, command: Command) -> bytes | None:
        parts = _COMMAND.fullmatch(command.text)
        if parts is None or parts[1] not in (None, "1", "2"):
            raise Refused(-113)
        channel = self.channels[int(parts[1] or 1) - 1]
        header = _LONG_FORMS.get(parts[2].upper(), parts[2].upper())
        if header in self.lacks:
            raise Refused(-113)
        words = [word.strip() for word in parts[4].split(",") if word.strip()]
        if header == "WVDT" and parts[3]:
            return self._stored(words)
        if parts[3]:
            return self._answer(channel, header).encode("latin-1")
        if header == "WVDT":
            self._store(dict(_pairs(words)), command.data or b"")
        elif action := self._actions().get(header):
            action()
        else:
            self._set(channel, header, words)
        return None

    def _actions(self) -> dict[str, Callable[[], None]]:
        return {"*RST": self.reset, "*CLS": self.errors.clear, "EQPHASE": self.align}

    def _set(self, channel: Channel, header: str, words: list[str]) -> None:
        setters: dict[str, Setter] = {
            "OUTP": self._set_output,
            "BSWV": self._set_wave,
            "ARWV": self._select,
            "SRATE": self._set_rate,
            "BTWV": self._set_burst,
            "COUP": self._set_coupling,
        }
        if header not in setters and header not in _EFFECTS:
            raise Refused(-113)
        for name, value in _pairs(words):
            with suppress(Refused):
                if header in setters:
                    setters[header](channel, name, value)
                elif name in ("STATE", "ON", "OFF"):
                    channel.set_effect(_EFFECTS[header], flag(value or name))

    def _set_output(self, channel: Channel, name: str, value: str) -> None:
        if name == "LOAD":
            channel.load = math.inf if value.upper() == "HZ" else within(number(value), 50, 1e5)
        elif name == "PLRT":
            channel.inverted = choice(value, {"NOR": False, "INVT": True})
        else:
            self.switch(channel, flag(name))

    def _set_wave(self, channel: Channel, name: str, value: str) -> None:
        if name == "WVTP":
            channel.function = choice(value, _SHAPES)
        elif name == "FRQ":
            channel.frequency = round(within(number(value, "HZ"), 1e-6, 2e7), 6)
        elif name == "AMP":
            self.set_levels(channel, number(value, "V") / channel.shown, channel.offset)
        elif name == "OFST":
            self.set_levels(channel, channel.amplitude, number(value, "V") / channel.shown)

    def _select(self, channel: Channel, name: str, value: str) -> None:
        if name == "NAME" and value in self.files:
            channel.arb = (decode(self.files[value], "<i2", 2, 1 << 23) + 0.5) / 32767.5
            channel.arb_name, channel.aligned = value + ".bin", False
            for stored, setting in (("FREQ", "FRQ"), ("OFST", "OFST"), ("AMPL", "AMP")):
                if stored in self._settings_of[value]:
                    self._set_wave(channel, setting, self._settings_of[value][stored])

    def _set_rate(self, channel: Channel, name: str, value: str) -> None:
        if name == "MODE":
            channel.by_sample_rate = choice(value, {"DDS": False, "TARB": True})
        elif name == "VALUE" and channel.by_sample_rate:
            channel.sample_rate = min(max(number(value), 1e-6), 75e6)

    def _set_burst(self, channel: Channel, name: str, value: str) -> None:
        if name == "STATE" and not channel.by_sample_rate:
            self.set_burst(channel, flag(value))
        elif not channel.burst:
            return
        elif name == "GATE_NCYC":
            channel.burst_mode = choice(value, {"NCYC": "triggered", "GATE": "gated"})
        elif name == "TIME":
            channel.cycles = within(number(value), 1, math.inf)
            if channel.endless:
                channel.source = "external"
        elif name == "STPS":
            channel.burst_phase = within(number(value), 0, 360)
        elif name == "TRSR":
            channel.source = choice(value, _SOURCES)
        elif name == "EDGE":
            channel.slope = choice(value, _EDGES)
        elif name == "TRMD" and channel.source != "external":
            channel.trigger_out = choice(value, _EDGES)
        elif name == "MTRIG":
            channels = self.channels if self.fires_both else [channel]
            self.trigger(each for each in channels if each.source == "bus")

    def _set_coupling(self, channel: Channel, name: str, value: str) -> None:
        if name == "TRACE":
            self.channels[1].set_effect("TRACK", flag(value))
        elif "TRACK" in self.channels[1].effects:
            return
        elif name == "ACOUP":
            self.coupled = flag(value)
        elif name == "TRDUCH" and name not in self.lacks:
            self.fires_both = flag(value)

    def listens_to_line(self, channel: Channel) -> bool:
        drives = any(each.burst and each.trigger_out != "OFF" for each in self.channels)
        return channel.source == "external" and not drives  # one connector

    def _store(self, fields: dict[str, str], data: bytes) -> None:
        if not re.fullmatch(r"\w+", fields.get("WVNM", "")):
            raise Refused(-220)
        if points := min(len(data) // 2, self.most_points):
            self.files[fields["WVNM"]] = data[: 2 * points]
            self._settings_of[fields["WVNM"]] = fields
        self._large_uploads += len(data) > _LARGE_UPLOAD
        self.faults.stalled |= self._large_uploads >= _LARGE_UPLOADS_TO_FREEZE  # and plays on

    def _stored(self, words: list[str]) -> bytes:
        if len(words) != 2 or words[1] not in self.files:
            raise Refused(-220)
        self.queue(-108)  # harmless, and always there
        data = self.files[words[1]]
        header = f"WVDT POS, /Local, WVNM, {words[1]}, LENGTH, {len(data)}B, TYPE, 6, WAVEDATA,"
        return header.encode("latin-1") + data

    def _answer(self, channel: Channel, header: str) -> str:
        if header == "*IDN":
            return self.identity
        if header == "*OPC":
            return "1"
        if header == "SYST:ERR":
            return self.next_error()
        if header == "COUP":
            both = "" if "TRDUCH" in self.lacks else f",TRDUCH,{_on(self.fires_both)}"
            return (
                f"COUP TRACE,{_on('TRACK' in self.channels[1].effects)},FCOUP,OFF,PCOUP,OFF,"
                f"ACOUP,{_on(self.coupled)}{both}"
            )
        return f"C{channel.number}:{header} {_describe(channel, header)}"


class Siglent1000(Siglent):
    default_model = "SDG1032X"
    identity_format = "Siglent Technologies,{model},{serial},1.01.01.33R1B6"
    most_points = 16_384
    lacks = ("SRATE", "SYST:ERR", "TRDUCH")


def _describe(channel: Channel, header: str) -> str:
    if header in _EFFECTS:
        return "STATE," * (header != "CMBN") + _on(_EFFECTS[header] in channel.effects)
    if header == "OUTP":
        load = "HZ" if math.isinf(channel.load) else f"{channel.load:g}"
        polarity = "INVT" if channel.inverted else "NOR"
        return f"{_on(channel.on)},LOAD,{load},POWERON_STATE,OFF,PLRT,{polarity}"
    if header == "BSWV":
        return (
            f"WVTP,{_word(_SHAPES, channel.function)},FRQ,{channel.frequency:.10g}HZ,"
            f"AMP,{channel.amplitude * channel.shown:g}V,OFST,{channel.offset * channel.shown:g}V"
        )
    if header == "ARWV":
        return f"NAME,{channel.arb_name}" if channel.arb_name else "INDEX,2,NAME,StairUp"
    if header == "SRATE":
        true_arb = f"MODE,TARB,VALUE,{channel.sample_rate:.10g}Sa/s"
        return true_arb if channel.by_sample_rate else "MODE,DDS"
    if header != "BTWV":
        raise Refused(-113)
    if not channel.burst:
        return "STATE,OFF"
    period = "PRD,0.01S," if channel.source == "timer" else ""
    out = "" if channel.source == "external" else f"TRMD,{_word(_EDGES, channel.trigger_out)},"
    return (
        f"STATE,ON,{period}STPS,{channel.burst_phase:g},TRSR,{_word(_SOURCES, channel.source)},"
        f"{out}TIME,{channel.cycles:G},DLAY,6.29035e-07S,"
        f"GATE_NCYC,{'GATE' if channel.burst_mode == 'gated' else 'NCYC'},"
        f"CARR,{_describe(channel, 'BSWV')}"
    )


def _pairs(words: list[str]) -> list[tuple[str, str]]:
    remaining = iter(words)
    return [
        (word.upper(), "" if word.upper() in _LONE_WORDS else next(remaining, ""))
        for word in remaining
    ]


def _word(options: dict[str, str], value: str) -> str:
    return next(word for word, meaning in options.items() if meaning == value)


def _on(state: bool) -> str:
    return "ON" if state else "OFF"
