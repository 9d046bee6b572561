"""The messages of the wire protocol, which docs/protocol.md describes."""

import struct
from enum import IntEnum
from typing import NamedTuple

from dut.errors import ProtocolMismatch
from dut.setup import BoardInfo, Limits, Shape

VERSION = 1
REPLY = 0x80
NO_TRIP_OUTPUT = 0xFF
FLOAT_BITS = 32
FRAME_SAMPLES = 64
FRAME_BYTES = 384
COST_UNITS = {1: "cycles", 2: "instructions"}

COMMAND_HEADER = struct.Struct("<BH")
REPLY_HEADER = struct.Struct("<BHB")
DATA_HEADER = struct.Struct("<BHIB")
END = struct.Struct("<BHIIIIQ")
STARTED = struct.Struct("<HIIIIBB")
SHORTEN = struct.Struct("<HI")
_CAN_SHORTEN = 0x01
_HELLO = struct.Struct("<HBBf5H")


class Kind(IntEnum):
    HELLO = 0x01
    ALGORITHMS = 0x02
    SETUP = 0x03
    BLOCK = 0x04
    STREAMS = 0x05
    START = 0x06
    SHORTEN = 0x07
    BOOT = 0x40
    DATA = 0x41
    END = 0x42


class Status(IntEnum):
    OK = 0
    UNKNOWN_COMMAND = 1
    MALFORMED = 2
    NOT_SET_UP = 3
    OVER_LIMIT = 4
    UNKNOWN_ALGORITHM = 5
    WRONG_SHAPE = 6
    BAD_SETTING = 7
    OUT_OF_MEMORY = 8
    BAD_RATE = 9


REFUSALS: dict[int, str] = {
    Status.UNKNOWN_COMMAND: "its firmware does not know the command",
    Status.MALFORMED: "its firmware could not read the command",
    Status.NOT_SET_UP: "it has lost its setup, as it does in a reset",
    Status.OVER_LIMIT: "that is past the firmware's limits",
    Status.UNKNOWN_ALGORITHM: "its firmware has no such algorithm",
    Status.WRONG_SHAPE: "its algorithm has other inputs, settings or outputs",
    Status.BAD_SETTING: "its firmware cannot work with these settings",
    Status.OUT_OF_MEMORY: "it has no memory left; use fewer blocks or shorter windows",
    Status.BAD_RATE: "it cannot sample at that rate",
}


class Command(NamedTuple):
    """`subject` names it in an error: "the board refused <subject>"."""

    kind: Kind
    body: bytes
    subject: str


class Hello(NamedTuple):
    """The answer to HELLO. `info` lacks the algorithms, and `receive_errors` is 0 if not told."""

    info: BoardInfo
    receive_errors: int
    can_shorten: bool


class Started(NamedTuple):
    """The answer to START."""

    capture_id: int
    samples: int
    layout_tag: int
    clock_hz: int
    divider: int
    adc_bits: int
    cost_unit: int


def pack_text(text: str) -> bytes:
    encoded = text.encode()[:255]
    return bytes([len(encoded)]) + encoded


def _unpack_text(data: bytes) -> tuple[str, bytes]:
    (length,) = struct.unpack_from("B", data)
    (text,) = struct.unpack_from(f"{length}s", data, 1)
    printable = (c if c.isprintable() else "?" for c in text.decode(errors="replace"))
    return "".join(printable), data[1 + length :]


def reset_cause(boot: bytes) -> str:
    try:
        return _unpack_text(boot[1:])[0] or "no cause given"
    except struct.error:
        return "no cause given"


def parse_hello(body: bytes) -> Hello:
    """Raises struct.error if the answer is cut short."""
    (version,) = struct.unpack_from("<H", body)
    if version != VERSION:
        remedy = "update relaybench, or flash" if version > VERSION else "flash"
        raise ProtocolMismatch(
            f"the board speaks protocol version {version}, and this relaybench version {VERSION};"
            f" {remedy} the firmware that came with this relaybench"
        )
    _, inputs, adc_bits, reference, *limits = _HELLO.unpack_from(body)
    build_id, rest = _unpack_text(body[_HELLO.size :])
    name, rest = _unpack_text(rest)
    errors = int.from_bytes(rest[:4], "little") if len(rest) >= 4 else 0
    volts = round(reference, 6)
    info = BoardInfo(version, build_id, name, inputs, adc_bits, volts, (), Limits(*limits))
    return Hello(info, errors, len(rest) > 4 and bool(rest[4] & _CAN_SHORTEN))


def parse_algorithms(body: bytes) -> list[tuple[str, Shape]]:
    entries = []
    while body:
        name, body = _unpack_text(body)
        entries.append((name, Shape(*struct.unpack_from("3B", body))))
        body = body[3:]
    return entries
