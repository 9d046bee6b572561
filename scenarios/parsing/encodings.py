"""Bytes to text, for files that do not name their encoding.

A record may hold only a few non-ASCII characters, as in "time (µs)". That is too little for a
general detector such as charset-normalizer, so the guess here knows the words of the trade.
"""

import codecs
import contextlib
import math
import re
from collections.abc import Callable

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_EVIDENCE = 4000  # characters that a guess looks at
_NON_ASCII_RUN = re.compile(r"[^\x00-\x7f]+")
_SYMBOLS = "°µμΩ±²³·×–—‘’“”«»…€§№\u00a0"
_COMMON_WESTERN = "áàâãäåæçéèêíñóôõöøúüßÄÅÉÖØÜ"
_RUSSIAN_BY_FREQUENCY = "оеаинтсрвлкмдпуяыьгзбчйхжшюцщэфъё"
_COMMON_CHINESE = "电流压变站线相开关时间保护母差动作跳闸序零高低侧主号路器故障录波秒毫安伏"
_IMPLAUSIBLE = 14.0


def decode_text(data: bytes, encoding: str | None = None) -> str:
    """The text without its byte-order mark. Raises ValueError if the bytes cannot be decoded.

    A mark decides, then `encoding`. Otherwise it is UTF-16 or UTF-8 if the bytes fit, or else
    whichever of cp1252, GBK, cp1251 and cp866 gives the most likely words.
    """
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    chosen = marked or encoding or _unmarked_utf16(data)
    if chosen is None:
        return _guess(data)
    try:
        return data.decode(chosen).lstrip("\ufeff")
    except LookupError:
        raise ValueError(f"unknown encoding '{chosen}'; try utf-8, cp1252 or gbk") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise ValueError(f"line {line} is not {chosen} text") from None


def _unmarked_utf16(data: bytes) -> str | None:
    """Mostly ASCII in UTF-16 has a zero in every other byte."""
    head = data[:_EVIDENCE]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) <= len(head) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _guess(data: bytes) -> str:
    with contextlib.suppress(UnicodeDecodeError):
        return data.decode("utf-8")
    lines = data[: 250 * _EVIDENCE].splitlines()
    sample = b"\n".join(line for line in lines if not line.isascii())
    # UTF-8 with a stray or cut character would turn to nonsense throughout in a code page.
    lenient = "".join(_NON_ASCII_RUN.findall(sample[:_EVIDENCE].decode("utf-8", errors="replace")))
    if len(lenient) >= 4 * max(lenient.count("\ufffd"), 1):
        return data.decode("utf-8", errors="replace")
    costs = {
        name: _cost(sample[:_EVIDENCE].decode(name, errors="replace"), run_cost)
        for name, run_cost in _CODE_PAGES.items()
    }
    for name in sorted(costs, key=costs.__getitem__):
        with contextlib.suppress(UnicodeDecodeError):
            return data.decode(name)
    raise ValueError("the file is not text")


def _cost(text: str, run_cost: Callable[[str, bool], float]) -> float:
    """Roughly the negative log-likelihood of the text's non-ASCII characters."""
    total = 0.0
    for run in _NON_ASCII_RUN.finditer(text):
        neighbours = text[max(run.start() - 1, 0) : run.start()] + text[run.end() : run.end() + 1]
        total += run_cost(run[0], any(letter.isalpha() for letter in neighbours))
    return total


def _western_cost(run: str, in_latin_word: bool) -> float:
    """Accented letters come singly or in pairs, among plain ones."""
    cost = 2.0 * (len(run) - 1) ** 2 if len(run) < 4 else 6.0 * len(run)
    for character in run:
        if character in _SYMBOLS:
            cost += 2
        elif character.isalpha():
            cost += (2.5 if character in _COMMON_WESTERN else 6) + (0 if in_latin_word else 3)
        else:
            cost += 9
    return cost


def _russian_cost(run: str, in_latin_word: bool) -> float:
    cost = 1.0 if in_latin_word or len(run) == 1 else 0.0
    for previous, character in zip(" " + run, run, strict=False):
        rank = _RUSSIAN_BY_FREQUENCY.find(character.lower())
        if rank < 0:
            cost += 5 if character in _SYMBOLS else _IMPLAUSIBLE
        else:
            cost += 2.2 + 0.11 * rank
            if character.isupper():
                cost += 5 if previous.islower() else 0.5
    return cost


def _chinese_cost(run: str, in_latin_word: bool) -> float:
    """GB 2312 sorts its characters into 3755 common ones and the rest."""
    cost = 1.0 if in_latin_word else 0.0
    for character in run:
        code = character.encode("gb2312", errors="ignore")
        if character in _COMMON_CHINESE or character in _SYMBOLS:
            cost += 4
        elif not code:
            cost += 1.5 * _IMPLAUSIBLE
        else:
            cost += math.log(3755) if code[0] < 0xD8 else _IMPLAUSIBLE
    return cost


_CODE_PAGES: dict[str, Callable[[str, bool], float]] = {
    "cp1252": _western_cost,
    "gb18030": _chinese_cost,
    "cp1251": _russian_cost,
    "cp866": _russian_cost,
}
