"""Siglent SDG1000X and SDG2000X, whose commands are lists of names and values.

Unverified: bursts work in TrueArb mode, and both channels can follow the trigger input. The
SDG1000X does not interpolate when it plays by frequency; if it does, its signals come half a point
early.
"""

import re
from collections.abc import Iterable, Mapping
from typing import ClassVar

from instruments.drivers.errors import InstrumentError
from instruments.drivers.generator import RESET_SECONDS, Expected, Generator, Program
from instruments.drivers.levels import Wave
from instruments.drivers.link import Link

_LINE_FEED = 0x0A
_SOURCES = {"command": "MAN", "external": "EXT"}
_UNIT = re.compile(r"(?<=\d)(V|HZ|SA/S)$")
_STORED = re.compile(rb"LENGTH, *(\d+)B?,.*?WAVEDATA,")
_STORED_HEADER = "WVDT POS, /Local, WVNM, {name}, LENGTH, {size}B, TYPE, 6, WAVEDATA,"
# Some firmware leaves these out of its replies. None can take an output out of the safe range.
_OPTIONAL = ("EDGE", "GATE_NCYC", "STPS", "TRMD")


class Siglent(Generator):
    limits_by_model: ClassVar = {r"SDG1\d\d2X": {"max_points": 16_384}, r"SDG2\d\d2X": {}}
    limits_by_kin: ClassVar = {r"SDG1\d\d2X.+": {"max_points": 16_384}, r"SDG[2-6]\d\d2X.*": {}}
    max_points = 32_768  # of 8,000,000: one froze, still playing, at its third upload over 64 kB
    endless_burst = True

    def __init__(self, link: Link, identity: str) -> None:
        super().__init__(link, identity)
        if not link.marks_end:
            self.code_error = 129 / 65535
        # The SDG1000X has no error queue, and no sample rate: a frequency times its waveform.
        self._basic = self.model.startswith("SDG1")
        self._sent: dict[int, bytes] = {}
        self._unusable = ""
        if self._basic and link.bus == "usb":
            self._unusable = (
                f"the {self.model} needs LAN: over USB it stores no waveform, and can hang until "
                "its power is cycled. Use TCPIP::ADDRESS::5025::SOCKET"
            )
            self.warn(self._unusable)

    def switch(self, channels: Iterable[int], on: bool) -> None:
        self.send(*(f"C{n}:OUTP {'ON' if on else 'OFF'}" for n in channels))

    def confirm_outputs(self, on: Iterable[int]) -> None:
        for n in self.all_channels:
            self._confirm_fields(f"C{n}:OUTP?", {"": "ON" if n in on else "OFF"})

    def reset(self) -> None:
        self._sent.clear()
        self.send("*RST")
        self.wait(RESET_SECONDS)
        self.errors()  # the last user's
        self.send(*(f"C{n}:OUTP LOAD,HZ" for n in self.all_channels))
        self.starts_together = "TRDUCH" in self._words("COUP?")

    def park(self, wave: Wave) -> None:
        self.send(*(f"C{n}:{line}" for n in self.all_channels for line in self._levels(wave)))

    def _levels(self, wave: Wave) -> list[str]:
        return [
            f"BSWV AMP,{self.min_amplitude:g},OFST,{wave.offset:g}",
            f"BSWV AMP,{wave.amplitude:g}",
        ]

    def disarm(self, program: Program) -> None:
        if program.leads:
            self.send(f"C{program.first_channel}:BTWV TRMD,OFF")
        if _fires_both(program):
            self.send("COUP TRDUCH,OFF")
        for n in program.waves:
            self.send(*(f"C{n}:{line}" for line in [*self._to_dds(), "BTWV STATE,OFF"]))

    def _to_dds(self) -> list[str]:
        """Burst goes on and off only in DDS mode."""
        return [] if self._basic else ["SRATE MODE,DDS"]

    def arm(self, program: Program) -> None:
        if self._unusable:
            raise InstrumentError(f"{self.resource}: {self._unusable}")
        frequency = program.sample_rate / program.points
        for n, wave in program.waves.items():
            self._upload(n, wave, frequency)
            settings = [f"ARWV NAME,relaybench{n}", "BSWV WVTP,ARB", *self._levels(wave)]
            settings += self._to_dds() or [f"BSWV FRQ,{frequency:.12g}"]
            if program.start != "free":
                # Settings sent while burst is off are dropped, so it goes on first.
                burst = ["STATE,ON", *(f"{k},{v}" for k, v in _burst(n, program).items())]
                settings += [f"BTWV {setting}" for setting in burst]
            if not self._basic:
                settings += ["SRATE MODE,TARB", f"SRATE VALUE,{program.sample_rate:.12g}"]
            self.send(*(f"C{n}:{setting}" for setting in settings))
        if _fires_both(program):
            self.send("COUP TRDUCH,ON")

    def verify(self, program: Program) -> None:
        both = {"TRDUCH": "ON"} if _fires_both(program) else {}
        self._confirm_fields("COUP?", {"TRACE": "OFF", **both})
        for n, wave in program.waves.items():
            expected: dict[str, dict[str, Expected]] = {
                "OUTP": {"LOAD": "HZ", "PLRT": "NOR"},
                "BSWV": {"WVTP": "ARB", "AMP": wave.amplitude, "OFST": wave.offset},
                "ARWV": {"NAME": (f"RELAYBENCH{n}.BIN", f"RELAYBENCH{n}")},
                "MDWV": {"STATE": "OFF"},
                "SWWV": {"STATE": "OFF"},
                "CMBN": {"": "OFF"},
                "BTWV": {"STATE": "OFF"},
            }
            if program.start != "free":
                expected["BTWV"] = {"STATE": "ON", **_burst(n, program)}
            if self._basic:
                expected["BSWV"]["FRQ"] = program.sample_rate / program.points
            else:
                expected["SRATE"] = {"MODE": "TARB", "VALUE": program.sample_rate}
            for header, fields in expected.items():
                self._confirm_fields(f"C{n}:{header}?", fields)
            self._confirm_stored(n)

    def align(self) -> None:
        self.send("EQPHASE")

    def trigger(self, program: Program) -> None:
        self.send(f"C{program.first_channel}:BTWV MTRIG")

    def errors(self) -> list[str]:
        if self._basic:  # it would never answer
            self.link.query("*OPC?")
            return []
        # Valid commands also queue -108, so it tells nothing.
        return [error for error in super().errors() if not error.startswith("-108,")]

    def _upload(self, n: int, wave: Wave, frequency: float) -> None:
        codes = wave.codes(-32768, 32767)
        if not self.link.marks_end:
            # With no block header, a line feed among the data would end the message.
            band = (codes >> 8) == _LINE_FEED
            codes[band] = 0x09FF + 0x0101 * (codes[band] >= 0x0A80)
            codes[(codes & 0xFF) == _LINE_FEED] += 1
        data = codes.astype("<i2").tobytes()
        if self._sent.get(n) == data:
            return  # uploads wear its flash, and are what has made units hang
        self._sent[n] = data
        self.link.write(
            f"C{n}:WVDT WVNM,relaybench{n},LENGTH,{len(data)},FREQ,{frequency:.12g},"
            f"AMPL,{wave.amplitude:g},OFST,{wave.offset:g},PHASE,0,WAVEDATA,",
            data,
            end=b"" if self.link.marks_end else b"\n",
        )
        self.wait()
        self.check_errors()

    def _words(self, query: str) -> list[str]:
        """The words of a reply such as "C1:OUTP OFF,LOAD,HZ", with or without its header."""
        header = query.rpartition(":")[2].removesuffix("?")
        reply = re.sub(rf"^(C\d:)?{header}", "", self.link.query(query).upper())
        return [word.strip().strip('"') for word in reply.strip(" ,").split(",")]

    def _confirm_fields(self, query: str, expected: Mapping[str, Expected]) -> None:
        """Check the values of some names. The name "" stands for an ON or OFF that has none."""
        words = self._words(query)
        for name, wanted in expected.items():
            # Some words stand alone, so a value is found by its name and not by its place.
            if not name:
                value = next((word for word in words[::2] if word in ("ON", "OFF")), "")
            elif name in words[:-1]:
                value = _UNIT.sub("", words[words.index(name) + 1])
            elif name in _OPTIONAL:
                continue
            else:
                value = ""
            self.compare(f"{query} {name}".strip(), value, wanted)

    def _confirm_stored(self, n: int) -> None:
        name, sent = f"relaybench{n}", self._sent[n]
        size = len(_STORED_HEADER.format(name=name, size=len(sent))) + len(sent) + 1
        header, stored = self.link.query_block(f"WVDT? USER,{name}", _STORED, size)
        if re.search(rb"WVNM, *,", header):
            self.warn("it does not give its waveforms back, so uploads are not checked")
        elif stored != sent:
            raise InstrumentError(
                f"{self.resource}: channel {n} holds {len(stored) // 2} points, "
                f"which are not the {len(sent) // 2} that were sent"
            )


def _fires_both(program: Program) -> bool:
    return program.start == "command" and len(program.waves) > 1


def _burst(n: int, program: Program) -> dict[str, str]:
    settings = {
        "GATE_NCYC": "NCYC",
        "TIME": "INF" if program.endless else "1",  # before the source, which INF changes
        "TRSR": _SOURCES[program.start],
        "STPS": "0",
    }
    if program.start == "external":
        settings["EDGE"] = "RISE"
    elif program.leads and n == program.first_channel:
        settings["TRMD"] = "RISE"
    return settings
