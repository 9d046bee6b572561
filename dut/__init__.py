"""The device under test: its wire protocol, its client, and its firmware."""

from dut.capture import Capture, LinkHealth, Series
from dut.errors import BoardError, BuildError, LinkLost
from dut.setup import BoardInfo, Channel, Setup, Stream

__all__ = [
    "BoardError",
    "BoardInfo",
    "BuildError",
    "Capture",
    "Channel",
    "LinkHealth",
    "LinkLost",
    "Series",
    "Setup",
    "Stream",
]
