"""Tektronix AFG31000, and the AFG3000 with no letter, B or C.

Unverified: one trigger starts both channels, and *TRG pulses Trigger Out. TCP segments are of even
length. A unit with one edit memory reports an error for EMEM2.
"""

import re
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
from instruments.drivers.levels import Wave
from instruments.drivers.link import Link

_TOP_CODE = 16382
_LINE_FEED = 0x0A
_SPARE_MEMORY = "USER4"
# Off the raw socket, a read fails for about half of these times.
_AFTER_CHANGE_SECONDS = 0.15
_AFTER_BLOCK_SECONDS = 0.25


class Tektronix(Remembering):
    limits_by_model: ClassVar = {
        r"AFG31\d\d1": {"channels": 1},
        r"AFG31\d\d2": {},
        r"AFG3\d\d1[BC]?": {"channels": 1, "min_amplitude": 0.1},
        r"AFG3\d\d2[BC]?": {"min_amplitude": 0.1},
        r"AFG302[12]": {"max_points": 65_536},
    }
    limits_by_kin: ClassVar = {
        r"AFG31?\d\d1[A-Z]+": {"channels": 1, "min_amplitude": 0.1},
        r"AFG31?\d\d2[A-Z]+": {"min_amplitude": 0.1},
    }
    min_points = 2
    max_points = 131_072
    min_amplitude = 0.002
    code_error = 1.5 / _TOP_CODE
    settle = 0.3  # the output follows its switch by up to 280 ms
    endless_burst = True
    amplitude_unit = "VPP"  # a bare number is read in the panel's unit
    separate_trigger_output = True
    compound = True

    def __init__(self, link: Link, identity: str) -> None:
        super().__init__(link, identity)
        self._is_31000 = bool(re.match(r"AFG31\d{3}", self.model))
        self._one_memory = False

    def switch(self, channels: Iterable[int], on: bool) -> None:
        self.send(*(f"OUTP{n}:STAT {int(on)}" for n in channels))

    def reset(self) -> None:
        self.restore_defaults()
        self.send(
            *(f"OUTP{n}:IMP INF" for n in self.all_channels),
            # There is no bus source: *TRG forces the external one, and the timer would free-run.
            "TRIG:SEQ:SOUR EXT",
            "TRIG:SEQ:SLOP POS",
            "OUTP:TRIG:MODE TRIG",
        )
        if not self._is_31000:
            self._count_memories()

    def disarm(self, program: Program) -> None:
        self.send(*(f"SOUR{n}:BURS:STAT 0" for n in _bursting(program)))
        self._await_change()

    def arm(self, program: Program) -> None:
        commands = []
        for n, wave in program.waves.items():
            if self.lacks(self._edit_memory(n), wave.codes(0, _TOP_CODE).tobytes()):
                self.send(f"DATA:DEF {self._edit_memory(n)},{program.points}")
                self._upload(n, wave)
            if self._played_memory(n, program) == _SPARE_MEMORY:
                self.send(f"DATA:COPY {_SPARE_MEMORY},EMEM")
                self.wait()
            commands += [
                f"SOUR{n}:FUNC {self._played_memory(n, program)}",
                f"SOUR{n}:FREQ {program.sample_rate / program.points:.12g}",
                *self.level_commands(n, wave),
            ]
        for n in _bursting(program):
            commands += [
                f"SOUR{n}:BURS:STAT 1",
                f"SOUR{n}:BURS:MODE TRIG",
                f"SOUR{n}:BURS:NCYC {'INF' if program.endless and n in program.waves else 1}",
            ]
            if self._is_31000:
                commands.append(f"SOUR{n}:BURS:IDLE START")
        self.send(*commands)
        self._await_change()

    def verify(self, program: Program) -> None:
        expected: dict[str, Expected] = {"TRIG:SEQ:SOUR?": "EXT"}
        expected |= {f"SOUR{n}:BURS:STAT?": ON for n in _bursting(program)}
        for n, wave in program.waves.items():
            memory = self._played_memory(n, program)
            expected |= {
                f"OUTP{n}:IMP?": INFINITY,
                f"OUTP{n}:POL?": "NORM",
                f"SOUR{n}:VOLT:UNIT?": "VPP",
                f"SOUR{n}:VOLT?": wave.amplitude,
                f"SOUR{n}:VOLT:OFFS?": wave.offset,
                f"SOUR{n}:FUNC?": memory if memory == _SPARE_MEMORY else ("EMEM", f"EMEM{n}"),
                f"DATA:POIN? {self._edit_memory(n)}": program.points,
                f"SOUR{n}:FREQ?": program.sample_rate / program.points,
                f"SOUR{n}:FREQ:MODE?": ("FIX", "CW"),
                f"SOUR{n}:AM:STAT?": OFF,
                f"SOUR{n}:COMB:FEED?": "",
                f"SOUR{n}:BURS:STAT?": OFF if program.start == "free" else ON,
            }
            if program.start != "free":
                expected[f"SOUR{n}:BURS:MODE?"] = "TRIG"
                expected[f"SOUR{n}:BURS:NCYC?"] = INFINITY if program.endless else 1
        self.confirm(expected)

    def align(self) -> None:
        self.send("SOUR1:PHAS:INIT")

    def trigger(self, program: Program) -> None:
        self.send("*TRG")

    def errors(self) -> list[str]:
        self.link.query("*ESR?")  # the maker's own driver reads this before the queue
        return super().errors()

    def _count_memories(self) -> None:
        """Older units have one edit memory, which takes no number."""
        self.check_errors()
        self.send(f"DATA:DEF EMEM{self.channels},{self.min_points}")
        self._one_memory = bool(self.errors())
        if self._one_memory and self.channels > 1:
            self.warn(
                f"the {self.model} has one edit memory, so a case that uses both its channels "
                f"overwrites the stored waveform {_SPARE_MEMORY}"
            )

    def _edit_memory(self, n: int) -> str:
        return "EMEM" if self._one_memory else f"EMEM{n}"

    def _played_memory(self, n: int, program: Program) -> str:
        displaced = self._one_memory and n < max(program.waves)
        return _SPARE_MEMORY if displaced else self._edit_memory(n)

    def _await_change(self) -> None:
        if not self.link.raw_socket:  # which holds a reply back until the unit is ready
            self.link.pause(_AFTER_CHANGE_SECONDS)
            self.wait()

    def _upload(self, n: int, wave: Wave) -> None:
        codes = wave.codes(0, _TOP_CODE)
        fields = f"{self._edit_memory(n)},{block_header(bytes(2 * len(codes)))}"
        if self.link.raw_socket:
            # A line feed at the end of a TCP segment cuts the block short. Segments are of even
            # length, so with an even header only low bytes can end one, and those move a step.
            codes[(codes & 0xFF) == _LINE_FEED] += 1
            fields = " " * (len(fields) % 2) + fields
        self.link.write(f"DATA:DATA {fields}", codes.astype(">u2").tobytes())
        if not self.link.raw_socket:
            self.link.pause(_AFTER_BLOCK_SECONDS)
        self.wait()


def _bursting(program: Program) -> list[int]:
    """Trigger Out follows channel 1 alone, so a leader bursts that one even with its output off."""
    if program.start == "free":
        return []
    return sorted({*program.waves, 1} if program.leads else program.waves)
