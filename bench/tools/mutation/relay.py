"""A firmware image driven at its pins, with no port, for inputs that are given many times."""

from __future__ import annotations

import hashlib
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from dut import BoardError, Capture, Setup
from dut.protocol.configuration import setup_commands
from dut.protocol.decoding import decode_capture
from dut.protocol.framing import DELIMITER, frame, unframe
from dut.protocol.layout import layout_tag
from dut.protocol.messages import COMMAND_HEADER, REFUSALS, REPLY_HEADER, Command, Kind, Status
from dut.setup import BoardInfo
from dut.simulation.process import ADC_INPUTS, SAMPLES_A_REQUEST, FirmwareProcess

_UNLIMITED_BAUD = 4_000_000_000
_PATIENCE = 3.0
_REQUEST_BYTES = 2048
_CAPTURE_ID = slice(1, 3)  # of a data or closing message


@dataclass(frozen=True)
class Script:
    """All that a board is given in one capture. `codes` has a row for each ADC input."""

    setup: Setup
    commands: tuple[Command, ...]
    codes: NDArray[np.uint16]

    @classmethod
    def of(cls, setup: Setup, info: BoardInfo, rows: NDArray[np.uint16]) -> Script:
        """`rows` has the codes of the setup's channels."""
        codes = np.zeros((ADC_INPUTS, rows.shape[1]), dtype=np.uint16)
        codes[[channel.adc_input for channel in setup.channels]] = rows
        start = Command(Kind.START, struct.pack("<II", rows.shape[1], layout_tag(setup)), "a start")
        return cls(setup, (*setup_commands(setup, info), start), codes)


@dataclass(frozen=True)
class Answer:
    """What a board sent in a capture. Two with the same fingerprint have the same samples."""

    setup: Setup
    raw: bytes

    @property
    def fingerprint(self) -> bytes:
        digest = hashlib.blake2b()
        for encoded in self.raw.split(DELIMITER)[1:]:
            message = unframe(encoded) or encoded
            digest.update(message[: _CAPTURE_ID.start] + message[_CAPTURE_ID.stop :])
        return digest.digest()

    def capture(self) -> Capture:
        return decode_capture(self.raw, self.setup)


class Relay:
    """Each method raises BoardError if the firmware crashes or hangs, and it is then gone."""

    def __init__(self, image: Path) -> None:
        self._process = FirmwareProcess([str(image)], _PATIENCE)
        self._powered = False
        self._sequence = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._process.close()

    def statuses(self, commands: Sequence[Command]) -> list[int]:
        return [_status(reply) for reply in self._ask(commands)]

    def play(self, script: Script) -> Answer:
        """Also raises BoardError for a refusal."""
        replies = self._ask(script.commands)
        for command, reply in zip(script.commands, replies, strict=True):
            if (status := _status(reply)) != Status.OK:
                reason = REFUSALS.get(status, f"status {status}")
                raise BoardError(f"the board refused {command.subject}: {reason}")
        data = [
            self._process.convert(script.codes[:, first : first + SAMPLES_A_REQUEST]).uart
            for first in range(0, script.codes.shape[1], SAMPLES_A_REQUEST)
        ]
        return Answer(script.setup, b"".join([frame(replies[-1]), *data]))

    def _ask(self, commands: Sequence[Command]) -> list[bytes]:
        if not self._powered:
            self._process.power_on(_UNLIMITED_BAUD, "power on")
            self._powered = True
        sent = bytearray()
        for command in commands:
            self._sequence = (self._sequence + 1) & 0xFFFF
            sent += frame(COMMAND_HEADER.pack(command.kind, self._sequence) + command.body)
        heard = b"".join(
            self._process.receive(bytes(sent[first : first + _REQUEST_BYTES])).uart
            for first in range(0, len(sent), _REQUEST_BYTES)
        )
        messages = [unframe(encoded) for encoded in heard.split(DELIMITER)]
        replies = [message for message in messages if message and len(message) >= REPLY_HEADER.size]
        if len(replies) != len(commands):
            raise BoardError("the board did not answer each command once")
        return replies


def _status(reply: bytes) -> int:
    return int(REPLY_HEADER.unpack_from(reply)[2])
