"""Tektronix AFG31000 and AFG3000C."""

from collections.abc import Iterable
from typing import ClassVar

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

_TOP_CODE = 16382
_LINE_FEED = 0x0A


class Tektronix(Generator):
    limits_by_model: ClassVar = {
        r"AFG31\d\d1": {"channels": 1},
        r"AFG31\d\d2": {},
        r"AFG3\d\d1C": {"channels": 1, "min_amplitude": 0.1},
        r"AFG3\d\d2C": {"min_amplitude": 0.1},
    }
    min_points = 2
    max_points = 131_072
    min_amplitude = 0.002
    code_error = 1.5 / _TOP_CODE
    settle = 0.03  # a change of range mutes the output for up to 24 ms
    endless_burst = True
    amplitude_unit = "VPP"  # a bare number is read in the panel's unit
    separate_trigger_output = True
    compound = True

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

    def disarm(self, program: Program) -> None:
        self.send(*(f"SOUR{n}:BURS:STAT 0" for n in program.waves))

    def arm(self, program: Program) -> None:
        commands = []
        for n, wave in program.waves.items():
            self.send(f"DATA:DEF EMEM{n},{program.points}")
            self._upload(n, wave)
            self.wait()
            commands += [
                f"SOUR{n}:FUNC EMEM{n}",
                f"SOUR{n}:FREQ {program.sample_rate / program.points:.12g}",
                *self.level_commands(n, wave),
            ]
            if program.start != "free":
                commands += [
                    f"SOUR{n}:BURS:STAT 1",
                    f"SOUR{n}:BURS:MODE TRIG",
                    f"SOUR{n}:BURS:NCYC {'INF' if program.endless else 1}",
                ]
                if not self.model.endswith("C"):
                    commands.append(f"SOUR{n}:BURS:IDLE START")
        self.send(*commands)

    def verify(self, program: Program) -> None:
        expected: dict[str, Expected] = {"TRIG:SEQ:SOUR?": "EXT"}
        for n, wave in program.waves.items():
            expected |= {
                f"OUTP{n}:IMP?": INFINITY,
                f"OUTP{n}:POL?": "NORM",
                f"SOUR{n}:VOLT:UNIT?": "VPP",
                f"SOUR{n}:VOLT?": wave.amplitude,
                f"SOUR{n}:VOLT:OFFS?": wave.offset,
                f"SOUR{n}:FUNC?": (f"EMEM{n}", "EMEM"),
                f"DATA:POIN? EMEM{n}": program.points,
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

    def _upload(self, n: int, wave: Wave) -> None:
        codes = wave.codes(0, _TOP_CODE)
        fields = f"EMEM{n},{block_header(bytes(2 * len(codes)))}"
        if self.link.raw_socket:
            # A line feed at the end of a TCP segment cuts the block short. Segments are of even
            # length, so with an even header only low bytes can end one, and those move a step.
            codes[(codes & 0xFF) == _LINE_FEED] += 1
            fields = " " * (len(fields) % 2) + fields
        self.link.write(f"DATA:DATA {fields}", codes.astype(">u2").tobytes())
