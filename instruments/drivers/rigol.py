"""Rigol DG1000Z."""

import math
from collections.abc import Iterable
from typing import ClassVar

import numpy as np

from instruments.drivers.generator import (
    INFINITY,
    OFF,
    ON,
    Expected,
    Generator,
    Program,
    block_header,
)

_TOP_CODE = 16383
_PACKET_POINTS = 8192
_POINTS_SURELY_COUNTED = 16384


class Rigol(Generator):
    # The DG1022, with no Z, has another command set.
    limits_by_model: ClassVar = {r"DG1022Z": {"max_points": 2_000_000}, r"DG10[36]2Z": {}}
    max_points = 8_000_000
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
            self.send(f":SOUR{n}:FUNC:ARB:MODE SRATE")  # first, or the upload is resampled
            codes = wave.codes(0, _TOP_CODE).astype("<u2")
            # Equal packets, so that the last is never under the least size.
            packets = np.array_split(codes, math.ceil(len(codes) / _PACKET_POINTS))
            for packet in packets:
                data, flag = packet.tobytes(), "END" if packet is packets[-1] else "CON"
                header = f":SOUR{n}:TRAC:DATA:DAC16 VOLATILE,{flag},{block_header(data)}"
                self.link.write(header, data)
                self.wait()
            levels = f"{wave.amplitude:g},{wave.offset:g}"
            self.send(f":SOUR{n}:APPL:ARB {program.sample_rate:.12g},{levels}")
            if program.start != "free":
                self._arm_burst(n, program)

    def verify(self, program: Program) -> None:
        for n, wave in program.waves.items():
            expected: dict[str, Expected] = {
                f":OUTP{n}:LOAD?": INFINITY,
                f":OUTP{n}:POL?": ("NORM", "NORMAL"),
                f":SOUR{n}:VOLT:UNIT?": "VPP",
                f":SOUR{n}:VOLT?": wave.amplitude,
                f":SOUR{n}:VOLT:OFFS?": wave.offset,
                f":SOUR{n}:FUNC?": ("ARB", "USER"),
                f":SOUR{n}:FUNC:ARB:MODE?": ("SRAT", "SRATE"),
                f":SOUR{n}:FUNC:ARB:SRAT?": program.sample_rate,
                f":SOUR{n}:MOD?": OFF,
                f":SOUR{n}:SUM?": OFF,
                f":SOUR{n}:SWE:STAT?": OFF,
                ":SOUR1:TRACK?": OFF,
                f":SOUR{n}:BURS?": OFF if program.start == "free" else ON,
            }
            if program.start != "free":
                expected[f":SOUR{n}:BURS:MODE?"] = "INF" if program.endless else "TRIG"
                expected[f":SOUR{n}:BURS:TRIG:SOUR?"] = _source(n, program)
                if not program.endless:
                    expected[f":SOUR{n}:BURS:NCYC?"] = 1
            if self.uses_trigger_line(program) and n == program.first_channel:
                expected[f":SOUR{n}:BURS:TRIG:TRIGO?"] = "POS"
            self.confirm(expected)
            query = f":SOUR{n}:DATA:POIN? VOLATILE"
            reply = self.link.query(query)
            if program.points <= _POINTS_SURELY_COUNTED or reply != str(_POINTS_SURELY_COUNTED):
                self.compare(query, reply, program.points)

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
