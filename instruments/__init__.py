"""Waveform generators on PyVISA. `instruments.emulators` stands in for the hardware."""

from instruments.bank import GeneratorBank
from instruments.errors import InstrumentError, InstrumentLost, UnsafeLevel
from instruments.generator import Generator, Program
from instruments.link import list_resources

__all__ = [
    "Generator",
    "GeneratorBank",
    "InstrumentError",
    "InstrumentLost",
    "Program",
    "UnsafeLevel",
    "list_resources",
]
