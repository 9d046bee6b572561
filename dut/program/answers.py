"""Parts what a program printed into its `@` answers and its serial output."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

from dut.program.program import Answer

_LEVELS = {"0": False, "1": True, "false": False, "true": True, "low": False, "high": True}
_NUMBERS = re.compile(r"\s*@[\s\d.,+-]+")
_LONGEST_ANSWER = 400


def read_answers(output: bytes, samples: int, early: int, rate: float) -> Answer:
    """The first `early` of the `samples` lie before time 0. `failure` completes "the program"."""
    printed = output.decode(errors="replace").removesuffix("\n").split("\n")
    answers = _find_answers(printed, samples)
    levels: dict[int, list[tuple[float, bool]]] = {}
    serial = _Serial()
    sample, last, failure = 0, None, ""
    for number, line in enumerate(printed):
        time = (sample - early) / rate
        now = answers.get(number)
        if now is None:
            serial.add(time, line + "\n")
            continue
        if sample == samples:
            break
        if not line.startswith("@ ") or line.count("@") > 1:
            serial.add(time, line.rpartition("@")[0])
        if now != last:
            if last is not None and len(now) != len(last):
                failure = (
                    f"changed the number of its levels from {len(last)} to {len(now)},"
                    f" in its answer {line.strip()[-60:]!r} at {time:.6g} s"
                )
                break
            for place, level in enumerate(now):
                if last is None or level != last[place]:
                    levels.setdefault(place + 1, []).append((time, level))
            last = now
        sample += 1
    if not failure and len(answers) != samples:
        failure = _miscount(printed, answers, samples, (sample - early) / rate)
    return Answer(levels, serial.finish(), failure=failure)


@lru_cache(maxsize=256)
def _levels(text: str) -> tuple[bool, ...] | None:
    words = text.lower().replace(",", " ").split()
    return tuple(_LEVELS[word] for word in words) if set(words) <= _LEVELS.keys() else None


def _find_answers(printed: Sequence[str], samples: int) -> dict[int, tuple[bool, ...]]:
    """By line. "TRIP @ 1" may be text, or text and then an answer: only the count can tell."""
    alone, joined = {}, {}
    for number, line in enumerate(printed):
        text, mark, rest = line.rpartition("@")
        if mark and len(rest) <= _LONGEST_ANSWER and (levels := _levels(rest)) is not None:
            if text.strip():
                joined[number] = levels
            else:
                alone[number] = levels
    if len(alone) == samples or not (alone or joined):
        return alone
    [(width, _)] = Counter(map(len, [*alone.values(), *joined.values()])).most_common(1)
    regular = {number: levels for number, levels in alone.items() if len(levels) == width}
    if len(regular) == samples:
        return regular
    joined = {number: levels for number, levels in joined.items() if len(levels) == width}
    return (regular if len(regular) + len(joined) == samples else alone) | joined


def _miscount(
    printed: Sequence[str], answers: dict[int, tuple[bool, ...]], samples: int, time: float
) -> str:
    if len(answers) > samples:
        texts = (printed[n].strip() for n in sorted(answers) if printed[n].lstrip()[0] != "@")
        hint = next((f", or text such as {text[-60:]!r} ends like one" for text in texts), "")
        return (
            f"gave {len(answers)} answers to {samples} samples: it must print one '@' line for each"
            f" line of codes, however many codes that has{hint}"
        )
    odd = (line for n, line in enumerate(printed) if n not in answers and _NUMBERS.fullmatch(line))
    hint = next((f"; {line.strip()[:60]!r} is no answer, as a level is 0 or 1" for line in odd), "")
    if not answers:
        return f"answered none of {samples} samples with a line such as '@ 0'{hint}"
    return f"stopped answering at {time:.6g} s, after {len(answers)} of {samples} samples{hint}"


class _Serial:
    """Text with no line end is continued by the next, as on a serial port. If the next starts in
    the same way, though, the program prints a record in front of each answer."""

    def __init__(self) -> None:
        self._lines: list[tuple[float, str]] = []
        self._open: list[str] = []
        self._time = 0.0

    def add(self, time: float, text: str) -> None:
        *ended, rest = re.split(r"[\r\n]+", text)
        if self._open and not ended and _start(rest) == _start(self._open[0]) and _start(rest)[1:]:
            self._end()
        for piece in ended:
            self._continue(time, piece)
            self._end()
        if rest:
            self._continue(time, rest)

    def finish(self) -> list[tuple[float, str]]:
        self._end()
        return self._lines

    def _continue(self, time: float, text: str) -> None:
        self._open.append(text)
        self._time = time

    def _end(self) -> None:
        if (line := "".join(self._open)).strip():
            self._lines.append((self._time, line))
        self._open = []


def _start(text: str) -> str:
    return re.sub(r"\s*-?\d[\d.]*", "0", text[:40])[:2]
