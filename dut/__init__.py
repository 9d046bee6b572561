"""The device under test: its wire protocol, its client, and its firmware."""

from dut.build.firmware import FIRMWARE, build_firmware
from dut.capture import (
    Capture,
    Field as Field,
    Layout as Layout,
    LinkHealth as LinkHealth,
    Series as Series,
    receive_advice as receive_advice,
)
from dut.errors import (
    AlgorithmMismatch as AlgorithmMismatch,
    BoardError,
    BoardGarbled as BoardGarbled,
    BoardSilent as BoardSilent,
    BuildError,
    FirmwareFault as FirmwareFault,
    LinkLost as LinkLost,
)
from dut.protocol.board import Board
from dut.protocol.decoding import decode_capture as decode_capture
from dut.protocol.layout import baud_needed
from dut.relay import (
    DECISION as DECISION,
    PIN as PIN,
    Ending as Ending,
    FixedInput as FixedInput,
    Line as Line,
    Observation as Observation,
    Offer as Offer,
    Relay as Relay,
    SeenBy as SeenBy,
    Timed as Timed,
)
from dut.setup import BoardInfo as BoardInfo, Channel, Setup, Stream
from dut.simulation.board import SimulatedBoard
from dut.text.board import TextBoard
from dut.text.lines import TextLayout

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
    "TextBoard",
    "TextLayout",
    "baud_needed",
    "build_firmware",
]
