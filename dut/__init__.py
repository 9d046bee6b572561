"""The device under test: its wire protocol, its client, and its firmware."""

from dut.build.firmware import FIRMWARE, build_firmware
from dut.capture import Capture
from dut.errors import BoardError, BuildError
from dut.protocol.board import Board
from dut.setup import Channel, Setup, Stream
from dut.simulation.board import SimulatedBoard

__all__ = [
    "FIRMWARE",
    "Board",
    "BoardError",
    "BuildError",
    "Capture",
    "Channel",
    "Setup",
    "SimulatedBoard",
    "Stream",
    "build_firmware",
]
