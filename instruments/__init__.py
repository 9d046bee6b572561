"""Waveform generators on PyVISA. `instruments.emulators` stands in for the hardware."""

from instruments.bank import GeneratorBank
from instruments.drivers.errors import InstrumentError, InstrumentLost, UnsafeLevel
from instruments.drivers.generator import Generator, Program
from instruments.drivers.link import list_resources
from instruments.drivers.tap import tapped as tapped
from instruments.families import FAMILY_NAMES as FAMILY_NAMES, check_emulated as check_emulated

__all__ = [
    "Generator",
    "GeneratorBank",
    "InstrumentError",
    "InstrumentLost",
    "Program",
    "UnsafeLevel",
    "list_resources",
]
