"""Strict, stateful stand-ins for the supported generators, on loopback sockets."""

from instruments.emulators.channel import OutputState
from instruments.emulators.faults import Faults
from instruments.emulators.rack import FAMILIES, EmulatorRack

__all__ = ["FAMILIES", "EmulatorRack", "Faults", "OutputState"]
