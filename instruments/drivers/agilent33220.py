"""Agilent 33220A: one channel with no number, one waveform memory, and timing by frequency.

Unverified: it takes 65,536 points and an endless burst. It stretches a waveform to fill its
memory, which the emulator does not.
"""

from collections.abc import Iterable
from typing import ClassVar

from instruments.drivers.generator import (
    INFINITY,
    OFF,
    ON,
    Expected,
    Program,
    Remembering,
    block_header,
)
from instruments.drivers.keysight import SOURCES, spanning_codes
from instruments.drivers.levels import Wave

_TOP_CODE = 8191


class Agilent33220(Remembering):
    limits_by_model: ClassVar = {r"33220A": {}}
    limits_by_kin: ClassVar = {r"332[12]\d[A-Z]": {"max_points": 8192}}
    channels = 1
    max_points = 65_536
    min_amplitude = 0.02
    endless_burst = True
    compound = True

    def switch(self, channels: Iterable[int], on: bool) -> None:
        self.send("OUTP ON" if on else "OUTP OFF")

    def confirm_outputs(self, on: Iterable[int]) -> None:
        self.confirm({"OUTP?": ON if 1 in on else OFF})

    def level_commands(self, n: int, wave: Wave) -> list[str]:
        return [line.removeprefix(f"SOUR{n}:") for line in super().level_commands(n, wave)]

    def reset(self) -> None:
        self.restore_defaults()
        self.send("OUTP:LOAD INF")

    def disarm(self, program: Program) -> None:
        self.send("OUTP:TRIG OFF", "BURS:STAT OFF")

    def arm(self, program: Program) -> None:
        wave = program.waves[1]
        data = spanning_codes(wave, _TOP_CODE).astype(">i2").tobytes()
        if self.lacks("waveform", data):
            self.send("FORM:BORD NORM")
            self.link.write(f"DATA:DAC VOLATILE, {block_header(data)}", data)
            self.wait()
        commands = [
            "FUNC:USER VOLATILE",
            "FUNC USER",
            f"FREQ {program.sample_rate / program.points:.12g}",
            *self.level_commands(1, wave),
        ]
        if program.start != "free":
            commands += [
                "BURS:MODE TRIG",
                f"BURS:NCYC {'INF' if program.endless else 1}",
                "BURS:PHAS 0",
                f"TRIG:SOUR {SOURCES[program.start]}",
                "TRIG:SLOP POS",
                "BURS:STAT ON",
            ]
        if program.leads:
            commands += ["OUTP:TRIG:SLOP POS", "OUTP:TRIG ON"]
        self.send(*commands)

    def verify(self, program: Program) -> None:
        wave = program.waves[1]
        expected: dict[str, Expected] = {
            "OUTP:TRIG?": ON if program.leads else OFF,
            "OUTP:LOAD?": INFINITY,
            "OUTP:POL?": "NORM",
            "VOLT:UNIT?": "VPP",
            "VOLT?": wave.amplitude,
            "VOLT:OFFS?": wave.offset,
            "FUNC?": "USER",
            "FUNC:USER?": "VOLATILE",
            "DATA:ATTR:POIN? VOLATILE": program.points,
            "FREQ?": program.sample_rate / program.points,
            "AM:STAT?": OFF,
            "SWE:STAT?": OFF,
            "BURS:STAT?": OFF if program.start == "free" else ON,
        }
        if program.start != "free":
            expected |= {
                "BURS:MODE?": "TRIG",
                "BURS:NCYC?": INFINITY if program.endless else 1,
                "TRIG:SOUR?": SOURCES[program.start],
            }
        self.confirm(expected)

    def align(self) -> None:
        """One channel is in phase with itself."""

    def trigger(self, program: Program) -> None:
        self.send("*TRG")
