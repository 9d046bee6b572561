"""SCPI syntax: compound lines, blocks, short and long forms, and parameters."""

import itertools
import math
import re
from collections.abc import Iterable, Mapping
from functools import cache, lru_cache
from typing import TypeVar

from instruments.emulators.unit import Command, Refused

T = TypeVar("T")

_DELIMITER = re.compile(rb'"[^"\n]*"|#[1-9]|[;\n]')
_LONGEST_KEPT = 2048  # bytes of a line
_NODE = re.compile(r"(\[?):?([*\w]+)(#?)")
_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:E[-+]?\d+)?)\s*([A-Z]*)")


def take_message(buffer: bytearray) -> list[Command] | None:
    """Remove the first message from the buffer, if it has all come, and split it into commands."""
    if (end := buffer.find(b"\n")) < 0:
        return None
    if end < _LONGEST_KEPT and b"#" not in (line := bytes(buffer[:end])) and b'"' not in line:
        del buffer[: end + 1]
        return list(_plain_commands(line))
    commands = []
    start = position = 0
    block: Command | None = None
    while found := _DELIMITER.search(buffer, position):
        mark, position = found.group(), found.end()
        if mark.startswith(b"#"):
            data_start = position + int(mark[1:])
            if not (length := buffer[position:data_start]).isdigit():
                continue
            position = data_start + int(length)
            if position > len(buffer):
                return None
            header = buffer[start:data_start].decode("latin-1").strip()
            block, start = Command(header, bytes(memoryview(buffer)[data_start:position])), position
        elif mark in (b";", b"\n"):
            text = buffer[start : found.start()].decode("latin-1").strip()
            if block is not None:
                commands.append(Command(block.text + text, block.data))
            elif text:
                commands.append(Command(text))
            block, start = None, position
            if mark == b"\n":
                del buffer[:position]
                return commands
    return None


@lru_cache(maxsize=64)
def _plain_commands(line: bytes) -> tuple[Command, ...]:
    """Most lines have no block and no string, and come again and again."""
    parts = line.decode("latin-1").split(";")
    return tuple(Command(text) for part in parts if (text := part.strip()))


@cache
def short_form(word: str) -> str:
    return "".join(letter for letter in word if not letter.islower())


class Headers:
    """Finds the pattern, such as "[SOURce#]:VOLTage:OFFSet", that a header is a form of."""

    def __init__(self, patterns: Iterable[str]) -> None:
        self._short: dict[str, str] = {}
        self._patterns: dict[tuple[str, ...], str] = {}
        self._found: dict[str, tuple[str, int]] = {}
        for pattern in patterns:
            forms = []
            for optional, word, numbered in _NODE.findall(pattern):
                short = self._short[word.upper()] = short_form(word)
                self._short[short] = short
                forms.append([short, *[short + "#"] * len(numbered), *[""] * len(optional)])
            for nodes in itertools.product(*forms):
                self._patterns[tuple(filter(None, nodes))] = pattern

    def find(self, header: str) -> tuple[str, int]:
        """The pattern and the channel number of a header in capitals."""
        if header not in self._found:
            nodes, number = [], 1
            for word in header.split(":"):
                if word not in self._short and word[-1:].isdecimal():
                    nodes.append(self._short.get(word[:-1], "") + "#")
                    number = int(word[-1])
                else:
                    nodes.append(self._short.get(word, ""))
            if tuple(nodes) not in self._patterns:
                raise Refused(-113)
            self._found[header] = self._patterns[tuple(nodes)], number
        return self._found[header]


def choice(text: str, options: Mapping[str, T]) -> T:
    """The value of the option, such as "TRIGgered", that the text is a form of."""
    word = text.upper()
    for option, value in options.items():
        if word in (short_form(option), option.upper()):
            return value
    raise Refused(-224)


def flag(text: str) -> bool:
    return choice(text, {"ON": True, "OFF": False, "1": True, "0": False})


def quantity(text: str, *units: str) -> tuple[float, str]:
    """A number, and which of the units follows it, if any."""
    if text.upper() in ("INF", "INFINITY"):
        return math.inf, ""
    if not (found := _NUMBER.fullmatch(text.upper())):
        raise Refused(-104)
    if found[2] and found[2] not in units:
        raise Refused(-131)
    value = float(found[1])
    return math.inf if value >= 9.9e37 else value, found[2]


def number(text: str, *units: str) -> float:
    return quantity(text, *units)[0]
