"""Strict, stateful stand-ins for the supported generators, on loopback sockets."""

from instruments.emulators.channel import OutputState
from instruments.emulators.faults import Faults
from instruments.emulators.rack import EmulatorRack
from instruments.families import FAMILY_NAMES as FAMILIES

__all__ = ["FAMILIES", "EmulatorRack", "Faults", "OutputState"]
