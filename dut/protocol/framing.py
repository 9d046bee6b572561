"""Frames on the serial line: COBS(message, CRC-32), then a zero."""

import zlib

from cobs import cobs

from dut.serial.splitter import LONGEST_FRAME

DELIMITER = b"\0"
CRC_BYTES = 4
_RESIDUE = 0x2144DF1C  # the CRC-32 of any message that is followed by its own


def frame(message: bytes) -> bytes:
    encoded: bytes = cobs.encode(message + zlib.crc32(message).to_bytes(CRC_BYTES, "little"))
    return encoded + DELIMITER


def unframe(encoded: bytes) -> bytes | None:
    """The message in a frame without its delimiter, or None if it is damaged."""
    if len(encoded) > LONGEST_FRAME:
        return None
    try:
        decoded: bytes = cobs.decode(encoded)
    except cobs.DecodeError:
        return None
    return (decoded[:-CRC_BYTES] or None) if zlib.crc32(decoded) == _RESIDUE else None
