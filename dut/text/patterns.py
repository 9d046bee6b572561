"""Readings and decisions, found by pattern in the lines that a relay prints now and then."""

import math
import re
import time
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from dut.errors import BoardError
from dut.relay import DECISION, Line, Timed

_LONGEST_LINE = 4096
_MATCH_SECONDS = 2.0  # for one line, and for all the lines of a shot besides what plain ones take
_SECONDS_A_LINE = 1e-4
_NOISE = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]|[\x00\r\n]")
_DECIMAL_COMMA = re.compile(r"[-+]?\d+,(?!\d{3}$)\d+")
_SHOWN_LINES = 5
_SHOWN_CHARACTERS = 80


class Pattern:
    """A user's regular expression, which cannot hang the bench. Raises ValueError."""

    def __init__(self, text: str) -> None:
        import regex  # slow to import, and most benches have no pattern

        self.text = text
        try:
            re.compile(text)  # the familiar dialect, and a clearer message
            if any(int(count) > _LONGEST_LINE for count in _counts(text)):
                raise ValueError(f"it repeats further than a line's {_LONGEST_LINE} characters")
            self._compiled = regex.compile(text)
        except (re.error, regex.error, OverflowError, RecursionError) as error:
            raise ValueError(f"this is not a regular expression: {error}") from None
        self.groups: int = self._compiled.groups

    def search(self, line: str, seconds: float = _MATCH_SECONDS) -> str | None:
        """The text of its group, or the line if it has none. Raises BoardError if it is slow."""
        try:
            match = self._compiled.search(cleaned(line), timeout=max(seconds, 1e-3))
        except TimeoutError:
            reason = f"the pattern {self.text!r} takes too long on the line {_short(line)}"
            raise BoardError(f"{reason}; write it without a repeat inside a repeat") from None
        return None if match is None else match[1] if self.groups else line


def _counts(text: str) -> list[int]:
    """Counted repeats are written out when compiled, and nested ones multiply."""
    counts = [max(int(count), 1) for count in re.findall(r"(?<!\\)\{(\d+)", text)]
    nested = [max(int(count), 1) for count in re.findall(r"\)\{(\d+)", text)]
    return [*counts, math.prod(nested)]


class Printed(NamedTuple):
    """A pattern with a group gives readings, times `scale`. One without is a decision."""

    pattern: Pattern
    scale: float = 1.0
    unit: str | None = None

    @property
    def kind(self) -> str | None:
        return self.unit if self.pattern.groups else DECISION


def find_outputs(
    outputs: Mapping[str, Printed], lines: Sequence[Line], doubt: float = 0.0
) -> tuple[dict[str, Timed], dict[str, Timed]]:
    """Readings and edges. A decision rises at its first line, and stays up."""
    deadline = time.monotonic() + _MATCH_SECONDS + _SECONDS_A_LINE * len(lines) * len(outputs)
    readings, edges = {}, {}
    for name, (pattern, scale, _) in outputs.items():
        tried = ((at, pattern.search(line, deadline - time.monotonic())) for at, line in lines)
        found = [(at, text) for at, text in tried if text is not None]
        if pattern.groups:
            readings[name] = Timed.of([(at, _number(text) * scale) for at, text in found], doubt)
        else:
            edges[name] = Timed.of([(-math.inf, 0), *((at, 1) for at, _ in found[:1])], doubt)
    return readings, edges


def cleaned(line: str) -> str:
    return _NOISE.sub("", line[:_LONGEST_LINE])


def what_was_printed(lines: Sequence[Line]) -> str:
    """The last few lines that differ in more than their figures."""
    kinds = {re.sub(r"\d+", "", line[:_SHOWN_CHARACTERS]): line for _, line in lines}
    shown = ", ".join(map(_short, [*kinds.values()][-_SHOWN_LINES:]))
    return f"the relay printed {shown}" if shown else "the relay printed nothing"


def _short(line: str) -> str:
    return repr(cleaned(line)[:_SHOWN_CHARACTERS])


def _number(text: str) -> float:
    """NaN, which fails, for what is no number or could be two: 1,250."""
    text = text.strip()
    try:
        return float(text.replace(",", ".") if _DECIMAL_COMMA.fullmatch(text) else text)
    except ValueError:
        return math.nan
