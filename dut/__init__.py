"""The device under test: its wire protocol, its client, and its firmware."""

from dut.board import Board
from dut.build import FIRMWARE, build_firmware, build_id
from dut.capture import Capture, LinkHealth, Series
from dut.client import Client
from dut.configuration import check_setup
from dut.decoding import decode_capture
from dut.errors import (
    BoardError,
    BoardGarbled,
    BoardSilent,
    BuildError,
    LinkLost,
    PortBusy,
    PortMissing,
    ProtocolMismatch,
)
from dut.layout import baud_needed
from dut.setup import BoardInfo, Channel, Setup, Stream
from dut.simulated import SimulatedBoard
from dut.text_board import TextBoard
from dut.text_lines import TextLayout, decode_text_capture

__all__ = [
    "FIRMWARE",
    "Board",
    "BoardError",
    "BoardGarbled",
    "BoardInfo",
    "BoardSilent",
    "BuildError",
    "Capture",
    "Channel",
    "Client",
    "LinkHealth",
    "LinkLost",
    "PortBusy",
    "PortMissing",
    "ProtocolMismatch",
    "Series",
    "Setup",
    "SimulatedBoard",
    "Stream",
    "TextBoard",
    "TextLayout",
    "baud_needed",
    "build_firmware",
    "build_id",
    "check_setup",
    "decode_capture",
    "decode_text_capture",
]
