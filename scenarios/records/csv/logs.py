"""A saved serial log as a plain table, with every line still at its own number."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from scenarios.parsing.errors import InputError, quoted
from scenarios.records.core.channel_units import is_unit
from scenarios.records.core.foreign import not_text

_HEAD_CHARACTERS = 40_000
_LONGEST_LOG_LINE = 2000
_COLOUR = re.compile(r"\x1b\[[\d;?]*[A-Za-z]")
_NOISE = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_LEADING_NOISE = re.compile(r"^[^ -~][^,;\t]*[^\t -~]|^[^\t -~]")
_STAMP = r"(?:[\d./-]{8,10}[ T])?\d\d?:\d\d:\d\d(?:[.,:]\d+)*"
_PREFIX = re.compile(
    rf"""^(?:
        {_STAMP}\ ?-?>\ ?                          # a serial monitor's time
      | \[(?:[A-Za-z ]{{8}}[\d ]{{3}})?(?:{_STAMP}(?:\ \d{{4}})?|\ *\d+(?:\.\d+)?)\]:?\ ?(?=.*\w)
      | {_STAMP}\ +(?=[^\W\d]\w*\ ?[:=])
      | [EWIDV]\ \([\d:.]+\)\ [^:\n]{{1,40}}:\ ?   # a logger's level, time and tag
      | <[a-z]{{3}}>\ [\w.]+:\ ?
      | \[[A-Z]{{1,7}}\](?:\[[^\]\n]*\](?:\ \w+\(\):)?)?\ (?=.*\d)
    )+""",
    re.VERBOSE | re.MULTILINE,
)
_READING = re.compile(
    r"""(?:(?<![\w.])["']?(\w{0,2}[^\W\d][\w.]{0,40}(?:\ ?[(\[][^()\[\]]{1,12}[)\]])?)["']?
           \ *[:=](?!\d\d:\d\d)\s*|(?<![\w.:+-]))
        ([-+−]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|-?(?i:nan|inf|ovf)\b)
        (\ ?(?:[^\W\d_]{1,12}|%)(?![\w(\[]|\ *[:=]))?""",
    re.VERBOSE,
)
_TUPLE = re.compile(r"^[(\[]([^()\[\]\n]*)[)\]]\r*$", re.MULTILINE)
_DECIMAL_COMMA = re.compile(r"([:=] *-?\d+),(\d+)(?![\d.]|,-?\d)")


@dataclass(frozen=True)
class Log:
    """`labels` are the headings, if each row carried its own. `remarks` are the other lines."""

    text: str
    is_log: bool = False
    labels: tuple[str, ...] = ()
    remarks: tuple[tuple[int, str], ...] = ()
    warnings: tuple[str, ...] = ()


def plain_table(path: Path, text: str) -> Log:
    """Without colours, line noise, prefixes and labels. A text that has none is not copied."""
    coloured = "\x1b[" in text[:_HEAD_CHARACTERS]
    text = _COLOUR.sub("", text) if coloured else text
    text, warnings = _without_noise(path, text)
    prefixed = _most([bool(_PREFIX.match(line)) for line in _typical(text)])
    text = _PREFIX.sub("", text) if prefixed else text
    if _most([bool(_TUPLE.match(line)) for line in _typical(text)]):
        text, prefixed = _TUPLE.sub(r"\1", text), True
    shapes = [_readings(line)[0] for line in _typical(text)]
    if not _most([_is_labelled([bool(name) for name, _ in shape]) for shape in shapes]):
        return Log(text, prefixed or coloured, warnings=warnings)
    return _unlabelled(path, text, Counter(shapes).most_common(1)[0][0], warnings)


def _typical(text: str) -> list[str]:
    lines = text[:_HEAD_CHARACTERS].split("\n")[:300]
    return [line for line in lines if len(line) < _LONGEST_LOG_LINE and re.search(r"\d", line)][
        -20:
    ]


def _is_labelled(named: list[bool]) -> bool:
    """A table may well have a remark such as `mode=3` in its last column."""
    return bool(named) and (named[0] or 2 * sum(named) >= max(len(named), 3))


def _most(found: list[bool]) -> bool:
    return 2 * sum(found) > len(found)


def _without_noise(path: Path, text: str) -> tuple[str, tuple[str, ...]]:
    """A board at reset sends a few stray bytes. Many are a binary file."""
    head = text[:_HEAD_CHARACTERS]
    if not _NOISE.search(head):
        return text, ()
    if 2 * sum(len(line) for line in head.split("\n") if _NOISE.search(line)) > len(head):
        raise not_text(path)
    lines = text.split("\n")
    noisy = [n for n, line in enumerate(lines) if _NOISE.search(line)]
    for n in noisy:
        # Headings may follow the noise on its line, and their units must not be lost.
        rest = _NOISE.sub("\ufffd", _LEADING_NOISE.sub("", lines[n][:_LONGEST_LOG_LINE]))
        worded = sum(bool(re.search("[A-Za-z]", cell)) for cell in re.split("[,;\t]", rest))
        lines[n] = rest if worded > 1 else ""
    more = f", as are those of {len(noisy) - 1} more" if len(noisy) > 1 else ""
    return "\n".join(lines), (
        f"line {noisy[0] + 1} holds stray bytes, which are passed over{more}",
    )


def _readings(line: str) -> tuple[tuple[tuple[str, str], ...], list[str]]:
    """Each number's label and unit, and the numbers."""
    line = line[:_LONGEST_LOG_LINE]
    found = _READING.findall(line if "." in line else _DECIMAL_COMMA.sub(r"\1.\2", line))
    shape = tuple(
        (name, "" if unit[:1] == " " and not is_unit(unit[1:]) else unit.strip())
        for name, _, unit in found
    )
    return shape, [number for _, number, _ in found]


def _unlabelled(
    path: Path, text: str, usual: tuple[tuple[str, str], ...], warnings: tuple[str, ...]
) -> Log:
    names = [name for name, _ in usual]
    rows, remarks = [], []
    for number, line in enumerate(text.split("\n"), 1):
        shape, values = _readings(line)
        if shape != usual and [name for name, _ in shape] == names:
            raise InputError(path, number, f"the units change in {quoted(line.strip())}")
        if shape != usual and line.strip():
            remarks.append((number, line.strip()))
        rows.append("\t".join(values) if shape == usual else "")
    labels = tuple(f"{name} ({unit})".strip() if unit else name for name, unit in usual)
    return Log("\n".join(rows), True, labels, tuple(remarks), warnings)
