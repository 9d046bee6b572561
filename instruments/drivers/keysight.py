"""Keysight and Agilent 33500 and 33600A (Trueform).

Unverified: one *TRG starts both channels, and ABOR ends a burst. What the amplitude means is not
known either; `spanning_codes` moves a sample by at most 2 mV plus 0.1 % of the span to suit both.
Nor is it known that an upload leaves the other settings alone, so each that is kept is read back.
"""

import re
from collections.abc import Iterable
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from instruments.drivers.generator import (
    ERROR_QUERY,
    INFINITY,
    OFF,
    ON,
    Expected,
    Program,
    Remembering,
    Rounded,
    block_header,
    joined,
)
from instruments.drivers.levels import Wave

_NAME = "RELAYBENCH"
_TOP_CODE = 32767
_RATE_DIGITS = 6  # all that a 33522A keeps
_ERROR_AT_END = re.compile(r';([-+]?\d+,".*")$')
SOURCES = {"command": "BUS", "external": "EXT"}


class Keysight(Remembering):
    limits_by_model: ClassVar = {
        r"335(09|1[19]|21)B|33521A": {},
        r"335[12][02]B|33522A": {"channels": 2},
        r"336[12]1A": {"min_points": 32, "max_points": 4_000_000},
        r"336[12]2A": {"channels": 2, "min_points": 32, "max_points": 4_000_000},
    }
    limits_by_kin: ClassVar = {
        r"(33[56][1-9]|EDU3321)[02][A-Z]": {"channels": 2, "min_points": 32},
        r"(33[56][1-9]|EDU3321)\d[A-Z]": {"min_points": 32},
    }
    channels = 1
    max_points = 1_000_000
    min_amplitude = 0.002
    code_error = 1 / (2 * _TOP_CODE)
    endless_burst = True
    compound = True
    _queue_head = ""  # of the error queue, as `verify` read it, if nothing has been sent since

    def send(self, *commands: str) -> None:
        self._queue_head = ""
        super().send(*commands)

    def _next_error(self) -> str:
        head, self._queue_head = self._queue_head, ""
        return head or super()._next_error()

    def switch(self, channels: Iterable[int], on: bool) -> None:
        self.send(*(f"OUTP{n} {'ON' if on else 'OFF'}" for n in channels))

    def reset(self) -> None:
        self.send("ABOR")
        self.restore_defaults()
        self.send(*(f"OUTP{n}:LOAD INF" for n in self.all_channels))

    def disarm(self, program: Program) -> None:
        settings = ["OUTP:TRIG OFF", *(f"SOUR{n}:BURS:STAT OFF" for n in program.waves)]
        self.changes(*settings)
        self.send("ABOR", *settings)

    def can_stay_armed(self, before: Program, program: Program) -> bool:
        def role(of: Program) -> object:
            return set(of.waves), of.start, of.leads, of.endless

        return program.start != "free" and not program.endless and role(before) == role(program)

    def arm(self, program: Program) -> None:
        blocks = {
            n: data
            for n, wave in program.waves.items()
            for data in [spanning_codes(wave, _TOP_CODE).astype(">i2").tobytes()]
            if self.lacks(f"waveform {n}", data)
        }
        # Where it has stayed armed, the last burst may still be playing.
        armed = str(self.held.get(f"SOUR{program.first_channel}:BURS:STAT")).endswith("ON")
        first = ["ABOR"] * armed + self.changes("FORM:BORD NORM")
        if first := [*first, *(f"SOUR{n}:DATA:VOL:CLE" for n in blocks)]:
            self.send(*first)
        for n, data in blocks.items():
            self.link.write(f"SOUR{n}:DATA:ARB:DAC {_NAME},{block_header(data)}", data)
            self.wait()
        commands = []
        for n, wave in program.waves.items():
            commands += [f"SOUR{n}:FUNC:ARB {_NAME}"] if n in blocks else []
            commands += self.changes(
                f"SOUR{n}:FUNC ARB",
                f"SOUR{n}:FUNC:ARB:FILT OFF",  # the filters overshoot at a step
                f"SOUR{n}:FUNC:ARB:SRAT {program.sample_rate:.12g}",
            )
            commands += self._new_levels(n, wave)
            if program.start != "free":
                commands += self.changes(
                    f"SOUR{n}:BURS:MODE TRIG",
                    f"SOUR{n}:BURS:NCYC {'INF' if program.endless else 1}",
                    f"SOUR{n}:BURS:PHAS 0",
                    f"TRIG{n}:SOUR {SOURCES[program.start]}",
                    *([f"TRIG{n}:SLOP POS"] if program.start == "external" else []),
                    f"SOUR{n}:BURS:STAT ON",
                )
        if program.leads:
            if self.channels > 1:
                commands += self.changes(f"OUTP:TRIG:SOUR CH{program.first_channel}")
            commands += self.changes("OUTP:TRIG:SLOP POS", "OUTP:TRIG ON")
        if commands:
            self.send(*commands)

    def _new_levels(self, n: int, wave: Wave) -> list[str]:
        """The smaller of the two amplitudes goes with either offset, so nothing can clash."""
        least, offset, amplitude = self.level_commands(n, wave)
        before, self.held[f"amplitude {n}"] = self.held.get(f"amplitude {n}"), wave.amplitude
        if not isinstance(before, float):
            return [least, *self.changes(offset, amplitude)]
        steps = (amplitude, offset) if wave.amplitude < before else (offset, amplitude)
        return self.changes(*steps)

    def verify(self, program: Program) -> None:
        expected: dict[str, Expected] = {"OUTP:TRIG?": ON if program.leads else OFF}
        if program.leads:
            expected["OUTP:TRIG:SLOP?"] = "POS"
        if program.leads and self.channels > 1:
            expected["OUTP:TRIG:SOUR?"] = f"CH{program.first_channel}"
        for n, wave in program.waves.items():
            expected |= {
                f"OUTP{n}:LOAD?": INFINITY,
                f"OUTP{n}:POL?": "NORM",
                f"SOUR{n}:VOLT:UNIT?": "VPP",
                f"SOUR{n}:VOLT?": wave.amplitude,
                f"SOUR{n}:VOLT:OFFS?": wave.offset,
                f"SOUR{n}:FUNC?": "ARB",
                f"SOUR{n}:FUNC:ARB?": _NAME,
                f"SOUR{n}:DATA:ATTR:POIN?": program.points,
                f"SOUR{n}:FUNC:ARB:SRAT?": Rounded(program.sample_rate, _RATE_DIGITS),
                f"SOUR{n}:FUNC:ARB:FILT?": "OFF",
                f"SOUR{n}:AM:STAT?": OFF,
                f"SOUR{n}:SUM:STAT?": OFF,
                f"SOUR{n}:SWE:STAT?": OFF,
                f"SOUR{n}:BURS:STAT?": OFF if program.start == "free" else ON,
            }
            if self.channels > 1:
                expected |= {f"SOUR{n}:TRAC?": OFF, f"SOUR{n}:COMB:FEED?": "NONE"}
            if program.start != "free":
                expected |= {
                    f"SOUR{n}:BURS:MODE?": "TRIG",
                    f"SOUR{n}:BURS:NCYC?": INFINITY if program.endless else 1,
                    f"SOUR{n}:BURS:PHAS?": 0,
                    f"TRIG{n}:SOUR?": SOURCES[program.start],
                }
            if program.start == "external":
                expected[f"TRIG{n}:SLOP?"] = "POS"
        # The error query comes next in any case, and on this line it saves a round trip.
        reply = self.link.query(joined([*expected, ERROR_QUERY]))
        if found := _ERROR_AT_END.search(reply):
            reply, self._queue_head = reply[: found.start()], found[1]
        self._compare_all(expected, reply.split(";"))

    def align(self) -> None:
        self.send("FUNC:ARB:SYNC")

    def trigger(self, program: Program) -> None:
        self.send("*TRG")


def spanning_codes(wave: Wave, top: int) -> NDArray[np.int32]:
    """Codes that reach both ends of the range.

    The amplitude may refer to the span of the data, not of the DAC. Rounding it leaves the peaks
    a millivolt or so short of the ends, so one sample at each peak goes the rest of the way, and
    both readings give the same volts. The first and last samples are the rest level, and stay.
    """
    codes = wave.codes(-top, top)
    slack = 2 * top * (0.001 + 0.002 / wave.amplitude)
    inner = codes[1:-1]
    for end, find in ((top, inner.argmax), (-top, inner.argmin)):
        peak = find()
        if abs(end - inner[peak]) <= slack:
            inner[peak] = end
    return codes
