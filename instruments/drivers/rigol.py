"""Rigol DG1000Z.

Unverified: bursts work in sample-rate mode, and BURS:IDLE exists (early firmware lacks it). A raw
socket carries any byte. No pause is needed between commands, though 200 ms has been reported.

The waits come from owners' reports: `lag` from a DG1062Z, which read back the new waveform while it
played the old, and `settle` from a DG5000.
"""

import math
from collections.abc import Iterable
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from instruments.drivers.generator import (
    INFINITY,
    OFF,
    ON,
    Expected,
    Generator,
    Program,
    block_header,
)
from instruments.drivers.levels import Wave

_PACKET_POINTS = 8192


class Rigol(Generator):
    # The DG1022, with no Z, has another command set.
    limits_by_model: ClassVar = {r"DG1022Z": {"max_points": 2_000_000}, r"DG10[36]2Z": {}}
    limits_by_kin: ClassVar = {r"DG1\d\d2Z.*": {"max_points": 2_000_000}}
    max_points = 8_000_000
    code_range = (0, 16383)
    lag = 0.25  # switched on any sooner than 50 ms after its settings, it plays the old waveform
    settle = 1.0  # a related model misses triggers for this long after output-on
    endless_burst = True

    def switch(self, channels: Iterable[int], on: bool) -> None:
        self.send(*(f":OUTP{n} {'ON' if on else 'OFF'}" for n in channels))

    def reset(self) -> None:
        self.restore_defaults()
        self.send(*(f":OUTP{n}:LOAD INF" for n in self.all_channels))

    def uses_trigger_line(self, program: Program) -> bool:
        # Each channel has a trigger of its own, so one starts the other through the cable.
        return program.leads or (program.start == "command" and len(program.waves) > 1)

    def disarm(self, program: Program) -> None:
        if self.uses_trigger_line(program):
            self.send(f":SOUR{program.first_channel}:BURS:TRIG:TRIGO OFF")
        self.send(*(f":SOUR{n}:BURS OFF" for n in program.waves))

    def arm(self, program: Program) -> None:
        for n, wave in program.waves.items():
            self.load_wave(n, wave, program.sample_rate)
            if program.start != "free":
                self._arm_burst(n, program)

    def verify(self, program: Program) -> None:
        for n, wave in program.waves.items():
            expected: dict[str, Expected] = {
                f":OUTP{n}:LOAD?": INFINITY,
                f":OUTP{n}:POL?": "NORM",
                f":SOUR{n}:VOLT:UNIT?": "VPP",
                f":SOUR{n}:VOLT?": wave.amplitude,
                f":SOUR{n}:VOLT:OFFS?": wave.offset,
                f":SOUR{n}:MOD?": OFF,
                f":SOUR{n}:SUM?": OFF,
                f":SOUR{n}:SWE:STAT?": OFF,
                f":SOUR{n}:BURS?": OFF if program.start == "free" else ON,
            }
            if self.channels > 1:
                expected[":SOUR1:TRACK?"] = OFF
            if program.start != "free":
                expected[f":SOUR{n}:BURS:MODE?"] = "INF" if program.endless else "TRIG"
                expected[f":SOUR{n}:BURS:TRIG:SOUR?"] = _source(n, program)
                if not program.endless:
                    expected[f":SOUR{n}:BURS:NCYC?"] = 1
            if self.uses_trigger_line(program) and n == program.first_channel:
                expected[f":SOUR{n}:BURS:TRIG:TRIGO?"] = "POS"
            self.confirm(expected)
            self.confirm_wave(n, program)

    def load_wave(self, n: int, wave: Wave, sample_rate: float) -> None:
        """Upload one channel's waveform, and select it at its rate and levels."""
        self.send(f":SOUR{n}:FUNC:ARB:MODE SRATE")  # first, or the upload is resampled
        self.upload(n, wave.codes(*self.code_range))
        self.send(f":SOUR{n}:APPL:ARB {sample_rate:.12g},{wave.amplitude:g},{wave.offset:g}")

    def confirm_wave(self, n: int, program: Program) -> None:
        """Read back what `load_wave` selected."""
        expected: dict[str, Expected] = {
            f":SOUR{n}:FUNC?": ("ARB", "USER"),
            f":SOUR{n}:FUNC:ARB:MODE?": ("SRAT", "SRATE"),
            f":SOUR{n}:FUNC:ARB:SRAT?": program.sample_rate,
        }
        self.confirm(expected)
        # DAC16 is said to fill a memory that this query does not count.
        if (count := self.link.query(f":SOUR{n}:DATA:POIN? VOLATILE")) != str(program.points):
            self.link.note(f"channel {n} counts {count} points, and {program.points} were sent")

    def upload(self, n: int, codes: NDArray[np.int32]) -> None:
        # Equal packets, so that the last is never under the least size.
        packets = np.array_split(codes.astype("<i2"), math.ceil(len(codes) / _PACKET_POINTS))
        for packet in packets:
            data, flag = packet.tobytes(), "END" if packet is packets[-1] else "CON"
            self.link.write(f":SOUR{n}:TRAC:DATA:DAC16 VOLATILE,{flag},{block_header(data)}", data)
            self.wait()

    def align(self) -> None:
        self.send(":SOUR1:PHAS:SYNC")

    def trigger(self, program: Program) -> None:
        self.send(f":SOUR{program.first_channel}:BURS:TRIG")

    def _arm_burst(self, n: int, program: Program) -> None:
        settings = ["MODE INF"] if program.endless else ["MODE TRIG", "NCYC 1"]
        settings += [f"TRIG:SOUR {_source(n, program)}", "IDLE FPT"]
        if _source(n, program) == "EXT":
            settings.append("TRIG:SLOP POS")
        elif self.uses_trigger_line(program):
            settings.append("TRIG:TRIGO POS")
        self.send(*(f":SOUR{n}:BURS:{setting}" for setting in settings), f":SOUR{n}:BURS ON")


def _source(n: int, program: Program) -> str:
    return "MAN" if program.start == "command" and n == program.first_channel else "EXT"
