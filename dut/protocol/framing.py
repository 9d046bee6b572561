"""Frames on the serial line: COBS(message, CRC-32), then a zero."""

import zlib

from cobs import cobs

from dut.serial.splitter import LONGEST_FRAME

DELIMITER = b"\0"
CRC_BYTES = 4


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
    message, crc = decoded[:-CRC_BYTES], int.from_bytes(decoded[-CRC_BYTES:], "little")
    return message if message and zlib.crc32(message) == crc else None
