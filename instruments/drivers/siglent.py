"""Siglent SDG1000X and SDG2000X, whose commands are lists of names and values."""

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


class Siglent(Generator):
    limits_by_model: ClassVar = {r"SDG1\d\d2X": {"max_points": 16_384}, r"SDG2\d\d2X": {}}
    max_points = 8_000_000
    endless_burst = True

    def __init__(self, link: Link, identity: str) -> None:
        super().__init__(link, identity)
        if link.raw_socket:
            self.code_error = 129 / 65535
        self._sent: dict[int, bytes] = {}

    def switch(self, channels: Iterable[int], on: bool) -> None:
        self.send(*(f"C{n}:OUTP {'ON' if on else 'OFF'}" for n in channels))

    def confirm_outputs(self, on: Iterable[int]) -> None:
        for n in self.all_channels:
            self._confirm_fields(f"C{n}:OUTP?", {"": "ON" if n in on else "OFF"})

    def reset(self) -> None:
        self.send("*RST")
        self.wait(RESET_SECONDS)
        self.errors()  # the last user's
        self.send(*(f"C{n}:OUTP LOAD,HZ" for n in self.all_channels))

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
            # Burst goes on and off only in DDS mode.
            self.send(f"C{n}:SRATE MODE,DDS", f"C{n}:BTWV STATE,OFF")

    def arm(self, program: Program) -> None:
        for n, wave in program.waves.items():
            self._upload(n, wave, program.sample_rate / program.points)
            settings = [
                f"ARWV NAME,relaybench{n}",
                "BSWV WVTP,ARB",
                *self._levels(wave),
                "SRATE MODE,DDS",
            ]
            if program.start != "free":
                # Settings sent while burst is off are dropped, so it goes on first.
                burst = ["STATE,ON", *(f"{k},{v}" for k, v in _burst(n, program).items())]
                settings += [f"BTWV {setting}" for setting in burst]
            settings += ["SRATE MODE,TARB", f"SRATE VALUE,{program.sample_rate:.12g}"]
            self.send(*(f"C{n}:{setting}" for setting in settings))
        if _fires_both(program):
            self.send("COUP TRDUCH,ON")

    def verify(self, program: Program) -> None:
        both = {"TRDUCH": "ON"} if _fires_both(program) else {}
        self._confirm_fields("COUP?", {"TRACE": "OFF", **both})
        for n, wave in program.waves.items():
            expected: dict[str, Mapping[str, Expected]] = {
                "OUTP": {"LOAD": "HZ", "PLRT": "NOR"},
                "BSWV": {"WVTP": "ARB", "AMP": wave.amplitude, "OFST": wave.offset},
                "ARWV": {"NAME": (f"RELAYBENCH{n}.BIN", f"RELAYBENCH{n}")},
                "SRATE": {"MODE": "TARB", "VALUE": program.sample_rate},
                "MDWV": {"STATE": "OFF"},
                "SWWV": {"STATE": "OFF"},
                "CMBN": {"": "OFF"},
                "BTWV": {"STATE": "OFF"},
            }
            if program.start != "free":
                expected["BTWV"] = {"STATE": "ON", **_burst(n, program)}
            for header, fields in expected.items():
                self._confirm_fields(f"C{n}:{header}?", fields)
            self._confirm_stored(n)

    def align(self) -> None:
        self.send("EQPHASE")

    def trigger(self, program: Program) -> None:
        self.send(f"C{program.first_channel}:BTWV MTRIG")

    def errors(self) -> list[str]:
        if self.model.startswith("SDG1"):  # it may have no error queue, and then would never answer
            self.link.query("*OPC?")
            return []
        # Valid commands also queue -108, so it tells nothing.
        return [error for error in super().errors() if not error.startswith("-108,")]

    def _upload(self, n: int, wave: Wave, frequency: float) -> None:
        codes = wave.codes(-32768, 32767)
        if self.link.raw_socket:
            # With no block header, a line feed among the data would end the message.
            band = (codes >> 8) == _LINE_FEED
            codes[band] = 0x09FF + 0x0101 * (codes[band] >= 0x0A80)
            codes[(codes & 0xFF) == _LINE_FEED] += 1
        data = self._sent[n] = codes.astype("<i2").tobytes()
        self.link.write(
            f"C{n}:WVDT WVNM,relaybench{n},LENGTH,{len(data)},FREQ,{frequency:.12g},"
            f"AMPL,{wave.amplitude:g},OFST,{wave.offset:g},PHASE,0,WAVEDATA,",
            data,
            end=b"\n" if self.link.raw_socket else b"",
        )
        self.wait()
        self.check_errors()

    def _confirm_fields(self, query: str, expected: Mapping[str, Expected]) -> None:
        """Check a reply such as "C1:OUTP OFF,LOAD,HZ". The name "" stands for its first word."""
        words = self.link.query(query).upper().rpartition(" ")[2].split(",")
        for name, wanted in expected.items():
            # Some words stand alone, so a value is found by its name and not by its place.
            place = words.index(name) + 1 if name in words else len(words) if name else 0
            value = _UNIT.sub("", words[place]) if place < len(words) else ""
            self.compare(f"{query} {name}".strip(), value, wanted)

    def _confirm_stored(self, n: int) -> None:
        def complete(reply: bytes) -> bool:
            header = _STORED.search(reply)
            return len(reply) >= header.end() + int(header[1]) if header else bool(reply)

        reply = self.link.query_bytes(f"WVDT? USER,relaybench{n}", complete)
        header = _STORED.search(reply)
        stored = reply[header.end() :][: int(header[1])] if header else b""
        if stored != self._sent[n]:
            raise InstrumentError(
                f"{self.resource}: channel {n} holds {len(stored) // 2} points, "
                f"which are not the {len(self._sent[n]) // 2} that were sent"
            )


def _fires_both(program: Program) -> bool:
    return program.start == "command" and len(program.waves) > 1


def _burst(n: int, program: Program) -> dict[str, str]:
    settings = {
        "GATE_NCYC": "NCYC",
        "TRSR": _SOURCES[program.start],
        "TIME": "INF" if program.endless else "1",
        "STPS": "0",
    }
    if program.start == "external":
        settings["EDGE"] = "RISE"
    elif program.leads and n == program.first_channel:
        settings["TRMD"] = "RISE"
    return settings
