"""An emulated Tektronix AFG31000, or an AFG3000 with no letter, B or C."""

import re

import numpy as np

from instruments.emulators.channel import DEFAULT_ARB, Channel, F
from instruments.emulators.scpi import FUNCTIONS, SLOPES, Handler, ScpiUnit, decode
from instruments.emulators.syntax import choice, number
from instruments.emulators.unit import Command, Refused, Unit, Wiring, within

_TOP_CODE = 16382
_MAX_POINTS = 131_072
_SEGMENT_BYTES = 1460  # Ethernet's; loopback does not cut messages up
_MEMORIES = {"EMEMory": 1, "EMEM1": 1, "EMEMORY1": 1, "EMEM2": 2, "EMEMORY2": 2}
_SWITCH_SECONDS = 0.28
_BUSY_AFTER_BLOCK = 0.2
_BUSY_AFTER_CHANGE = 0.07


def emulate(wiring: Wiring, index: int, model: str) -> Unit:
    one_memory = re.fullmatch(r"AFG3\d{3}B?", model)
    return (OlderTektronix if one_memory else Tektronix)(wiring, index, model)


class Tektronix(ScpiUnit):
    default_model = "AFG31102"
    identity_format = "TEKTRONIX,{model},{serial},SCPI:99.0 FV:1.6.1"
    number_format = ".12E"
    single_client = True
    separate_trigger_output = True

    def channel_count(self) -> int:
        return 1 if self.model.rstrip("ABCD").endswith("1") else 2

    def power_cycle(self) -> None:
        super().power_cycle()
        self.deaf = False
        self.queue(-500)

    def reset(self) -> None:
        super().reset()
        self.line_mode = "TRIG"
        for channel in self.channels:
            channel.amplitude, channel.limited, channel.cycles = 2.0, True, 5

    def handlers(self) -> dict[str, Handler]:
        force = Handler(act=lambda _: self.trigger(self.channels))
        handlers = super().handlers() | {
            "*TRG": force,
            "TRIGger[:SEQuence][:IMMediate]": force,
            "TRIGger[:SEQuence]:SOURce": self._for_both(
                self.choice_of("source", {"TIMer": "timer", "EXTernal": "external"})
            ),
            "TRIGger[:SEQuence]:SLOPe": self._for_both(self.choice_of("slope", SLOPES)),
            "OUTPut#:IMPedance": self.load(),
            "OUTPut:TRIGger:MODE": self.choice_of(
                "line_mode", {"TRIGger": "TRIG", "SYNC": "SYNC"}, self
            ),
            "DATA:DEFine": Handler(self._define),
            "DATA[:DATA]": Handler(upload=self._upload),
            "DATA:POINts": Handler(read=lambda channel: str(len(channel.arb))),
            "[SOURce#]:FUNCtion[:SHAPe]": Handler(
                self._select, lambda c: c.arb_name or "EMEM" if c.function == "ARB" else c.function
            ),
            "[SOURce#]:FREQuency[:FIXed]": Handler(
                self._set_frequency, lambda channel: self.format(channel.frequency)
            ),
            "[SOURce#]:FREQuency:MODE": self.effect("SWEEP", ("CW", "SWEep")),
            "[SOURce#]:COMBine:FEED": self.effect("SUM", ('""', '"EXT"')),
            "[SOURce#]:VOLTage:CONCurrent[:STATe]": self.switch_of("coupled", owner=self),
            "[SOURce#]:VOLTage:LIMit:HIGH": self.limit("limit_high"),
            "[SOURce#]:VOLTage:LIMit:LOW": self.limit("limit_low"),
            "[SOURce#]:PHASe:INITiate": Handler(act=lambda _: self.align()),
        }
        if re.match(r"AFG31\d{3}", self.model):
            handlers["[SOURce#]:BURSt:IDLE"] = Handler(self._set_idle)
        return handlers

    def take_message(self, buffer: bytearray) -> list[Command] | None:
        """A line feed that ends a segment inside a block deafens the port until a restart."""
        if self.deaf:
            buffer.clear()
            return None
        segment_ends = buffer[_SEGMENT_BYTES - 1 :: _SEGMENT_BYTES]
        waiting = len(buffer)
        message = super().take_message(buffer)
        if message and any(command.data for command in message):
            inside = (waiting - len(buffer) - 1) // _SEGMENT_BYTES
            self.deaf = b"\n" in segment_ends[:inside]
        return None if self.deaf else message

    def request_levels(self, channel: Channel, amplitude: float, offset: float) -> None:
        within(offset, channel.limit_low + amplitude / 2, channel.limit_high - amplitude / 2 + 1e-9)
        self.set_levels(channel, amplitude, offset)

    def pulses_line(self, started: list[Channel]) -> bool:
        return any(channel.number == 1 for channel in started)

    def hears_trigger(self, channel: Channel) -> bool:
        return not self.just_on(channel, _SWITCH_SECONDS)

    def set_burst(self, channel: Channel, on: bool) -> None:
        super().set_burst(channel, on)
        self._be_busy(_BUSY_AFTER_CHANGE)

    def format(self, value: float) -> str:
        return "99.0e36" if value >= 9.9e37 else super().format(value)

    def channel_named(self, memory: str, channel: Channel) -> Channel:
        index = choice(memory.strip(), _MEMORIES) - 1
        if index >= len(self.channels):
            raise Refused(-224)
        return self.channels[index]

    def _be_busy(self, seconds: float) -> None:
        if self.wiring.realtime:
            self.unreadable_until = max(self.unreadable_until, self.clock() + seconds)

    def _for_both(self, handler: Handler) -> Handler:
        def write(_: Channel, text: str) -> None:
            for channel in self.channels:
                if handler.write:
                    handler.write(channel, text)

        return Handler(write, handler.read)

    def _define(self, channel: Channel, text: str) -> None:
        memory, _, points = text.partition(",")
        count = within(number(points.strip() or "1000"), 2, _MAX_POINTS)
        self.channel_named(memory, channel).arb = np.zeros(int(count))

    def _upload(self, channel: Channel, fields: list[str], data: bytes) -> None:
        # Codes past the top are masked with no error, so they wrap round.
        codes = np.minimum(decode(data, ">u2", 2, _MAX_POINTS) % 16384, _TOP_CODE)
        self.channel_named(",".join(fields), channel).arb = codes * (2 / _TOP_CODE) - 1
        self._be_busy(_BUSY_AFTER_BLOCK)

    def _select(self, channel: Channel, text: str) -> None:
        self._be_busy(_BUSY_AFTER_CHANGE)
        if not text.upper().startswith("EMEM"):
            channel.function = choice(text, FUNCTIONS)
        elif self.channel_named(text, channel) is channel:
            channel.function, channel.aligned = "ARB", False
        else:
            raise Refused(-221)

    def _set_frequency(self, channel: Channel, text: str) -> None:
        channel.frequency = round(within(number(text, "HZ"), 1e-6, 5e7), 6)

    def _set_idle(self, channel: Channel, text: str) -> None:
        idle = choice(text, {"START": None, "DC": 0.0, "END": float(channel.shape[-1])})
        if not channel.burst:
            raise Refused(-221)
        channel.idle = idle


class OlderTektronix(Tektronix):
    """One edit memory serves both channels, beside four stored waveforms."""

    identity_format = "TEKTRONIX,{model},{serial},SCPI:99.0 FV:3.2.2"

    def power_cycle(self) -> None:
        self._edit = Channel(0)
        self.stored: dict[str, F] = {f"USER{n}": DEFAULT_ARB for n in range(1, 5)}
        super().power_cycle()

    def handlers(self) -> dict[str, Handler]:
        return super().handlers() | {"DATA:COPY": Handler(self._copy)}

    def execute(self, command: Command) -> bytes | None:
        reply = super().execute(command)
        for channel in self.channels:
            channel.arb = self.stored.get(channel.arb_name, self._edit.arb)
        return reply

    def channel_named(self, memory: str, channel: Channel) -> Channel:
        return choice(memory.strip(), {"EMEMory": self._edit})

    def _copy(self, channel: Channel, text: str) -> None:
        name, _, memory = text.partition(",")
        place = choice(name.strip(), {name: name for name in self.stored})
        self.stored[place] = self.channel_named(memory, channel).arb

    def _select(self, channel: Channel, text: str) -> None:
        self._be_busy(_BUSY_AFTER_CHANGE)
        if not text.upper().startswith(("EMEM", "USER")):
            channel.function = choice(text, FUNCTIONS)
            return
        channel.arb_name = choice(text, {"EMEMory": ""} | {name: name for name in self.stored})
        channel.function, channel.aligned = "ARB", False
