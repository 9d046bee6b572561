"""A relay that runs on the PC: a program in any language, or an Arduino sketch."""

from dut.program.command import Command as Command
from dut.program.program import Program as Program, ProgramError as ProgramError
from dut.program.relay import Converter as Converter, ProgramRelay as ProgramRelay, Runner as Runner
from dut.program.sketch import Sketch as Sketch
