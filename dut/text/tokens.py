"""A printed line, taken apart into its numbers and the shape that holds them."""

import re
from functools import lru_cache
from typing import NamedTuple

from dut.serial.splitter import LONGEST_FRAME

SLOT = "\x01"
"""Stands for a number in a shape."""

_COLOUR = re.compile(r"\x1b\[[\d;?]*[A-Za-z]")
# A NUL beside a digit may have been a digit, so it stays in the shape, unless it ends the line.
_STRAY_NULS = re.compile(r"(?<![\d\0])\0++(?![\d.])")
_CLOCK = r"\d\d:\d\d:\d\d"
_PREFIX = re.compile(
    rf"""
    (?:{_CLOCK}(?:\.\d+)?\ -?>\ | \[{_CLOCK}[.,\d]*\])?\s*   # a serial monitor's, or Zephyr's, time
    (?: [EWIDV]\ \([\d:.]+\)\ (?P<esp_idf>[^:]*):
      | (?:\[[\d.\ ]+\]\ ?)?[<\[](?i:err|wrn|inf|dbg)[>\]](?:\ (?P<zephyr>[\w.]+):)?
      | (?:\[\ *\d+\])?\[[EWIDV]\]\[(?P<arduino_esp32>[^\]]*)\](?:\ \w+\(\):)?
    )?""",
    re.VERBOSE,
)
_DECIMAL_COMMA = re.compile(r"(?<![^\W\d]),(?=\d)")
_TWO_POINTS = re.compile(r"[.,]\d+[.,]\d")
_TOKEN = re.compile(
    r"""
    (?<![\w.^])(?:
        (   "[^"]{0,80}"(?=\s*:) | '[^']{0,80}'(?=\s*:)   # a name: "ch 1":
          | \d\d?[A-Z]\w*+(?=\s*[:=])                     # 3I0=
          | [^\W\d][\w.]*+(?:\[\d+\]|-\d+)?(?=\s*[:=])    # adc[0]=
        )
      | ( (?>[-+]?(?:\d{1,60}(?!x)(?:\.\d{0,60})?|\.\d{1,60})(?:[eE][-+]?0?\d\d?)?)(?!\d) )
      | ( (?i:[-+]?(?:nan|inf|infinity|ovf)|true|false|0x[\da-f]{1,16})\b )
    )""",
    re.VERBOSE,
)
_SPELLED = {"true": "1", "false": "0"}
_PADDING = re.compile(rf"(?<![\w{SLOT}]) | (?![\w{SLOT}])")


class Printed(NamedTuple):
    """`cells` are what `float` reads. `source` is the tag in a log prefix, if there is one."""

    cells: list[str]
    shape: str
    source: str


def take_apart(line: bytes) -> Printed:
    if len(line) > LONGEST_FRAME:
        return Printed([], "\ufffd", "")
    text = line.decode("utf-8", "replace")
    if "\x1b" in text:
        text = _COLOUR.sub("", text)
    if "\0" in text:
        text = _STRAY_NULS.sub("", text.strip("\0 \t"))
    source = ""
    if prefix := _PREFIX.match(text := text.strip()):
        text, source = text[prefix.end() :], prefix[prefix.lastgroup] if prefix.lastgroup else ""
    if ";" in text and not _TWO_POINTS.search(text):
        text = _DECIMAL_COMMA.sub(".", text)
    cells = []

    def slot(token: re.Match[str]) -> str:
        name, number, spelled = token.groups()
        if name:
            return name
        cells.append(number or _in_digits(spelled.lower()))
        return SLOT

    return Printed(cells, _unpadded(_TOKEN.sub(slot, text)), source)


def _in_digits(word: str) -> str:
    if word.startswith("0x"):
        return str(int(word, 16))
    # Arduino's print writes "ovf" for a float that is too large.
    return _SPELLED.get(word) or word.replace("ovf", "inf")


@lru_cache(maxsize=256)
def _unpadded(shape: str) -> str:
    """Printing to a fixed width moves spaces about."""
    return _PADDING.sub("", " ".join(shape.split())).removesuffix(",")
