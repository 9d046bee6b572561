"""Turns a sketch's text into what the PC's compiler is given. Every line keeps its number.

Functions are declared before their use, as by the Arduino IDE, and each turn of a loop calls the
stand-in, so that simulated time passes also in a loop that calls nothing.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

_NOT_CODE = re.compile(
    r"""//(?:\\\n|[^\n])*
    | /\*.*?\*/
    | \bR"(?P<mark>\w*)\(.*?\)(?P=mark)"
    | "(?:\\.|[^"\\\n])*"
    | (?<![0-9a-fA-F])'(?:\\.|[^'\\\n])*'""",
    re.DOTALL | re.VERBOSE,
)
_DIRECTIVE = re.compile(r"^[ \t]*#(?:\\\n|[^\n])*", re.MULTILINE)
_INCLUDE = re.compile(r'^[ \t]*#[ \t]*include[ \t]*["<]([^">\n]+)[">]', re.MULTILINE)
_FUNCTION = re.compile(r"[\w\s*&:<>,]*?[\w*&>][\s*&]*(?<![\w:])(?P<name>\w+)\s*\([^=]*\)\s*")
_TYPE = re.compile(r"\s*(typedef|struct|class|union|enum|namespace)\b")
_ENDLESS = re.compile(r"\s*(true|HIGH|[1-9]\d*|)\s*")
_DECLARES = re.compile(r"\s*\w[\w:<>]*[\s*&]+[\w\s*&]*\w\s*=(?!=)")
_LONGEST_HEAD = 2000


@dataclass(frozen=True)
class _Item:
    """A declaration or a definition at the top level. `name` is set if it defines a function."""

    tab: int
    start: int
    head: str
    words: frozenset[str]
    name: str


def included(text: str) -> list[str]:
    """The names in its #include lines."""
    code = _blank(_NOT_CODE, text)
    found = _INCLUDE.finditer(text)
    return [each[1].replace("\\", "/") for each in found if "#" in code[each.start() : each.end()]]


def functions(text: str) -> set[str]:
    """Those that it defines."""
    return {item.name for item in _items(0, _code(text)) if item.name}


def translate(tabs: Sequence[str], declare: bool) -> list[str]:
    """`tabs` are compiled as one file, in this order."""
    codes = [_code(text) for text in tabs]
    insertions = [list(_turns(code)) for code in codes]
    if declare:
        macros = " ".join(each for text in tabs for each in _DIRECTIVE.findall(text))
        items = [item for tab, code in enumerate(codes) for item in _items(tab, code)]
        for item, prototype in _prototypes(items, set(re.findall(r"\w+", macros))):
            insertions[item.tab].append((item.start, prototype))
    return [_insert(text, each) for text, each in zip(tabs, insertions, strict=True)]


def _blank(pattern: re.Pattern[str], text: str) -> str:
    return pattern.sub(lambda found: re.sub(r"[^\n]", " ", found[0]), text)


def _code(text: str) -> str:
    """With spaces in place of comments, strings and directives."""
    return _blank(_DIRECTIVE, _blank(_NOT_CODE, text))


def _insert(text: str, insertions: list[tuple[int, str]]) -> str:
    pieces, done = [], 0
    for place, addition in sorted(insertions):
        pieces += [text[done:place], addition]
        done = place
    return "".join([*pieces, text[done:]])


def _items(tab: int, code: str) -> Iterator[_Item]:
    depth, start, opened = 0, 0, 0
    for mark in re.finditer(r"[{};]", code):
        if depth == 0:
            opened = mark.start()
        depth = max(0, depth + (mark[0] == "{") - (mark[0] == "}"))
        if depth == 0:
            head = code[start:opened].lstrip()
            whole = " ".join(head.split())
            defines = mark[0] == "}" and whole.endswith(")") and len(whole) < _LONGEST_HEAD
            function = _FUNCTION.fullmatch(whole) if defines else None
            words = re.findall(r"(?<![\w.])(?<!->)\w+", code[start : mark.end()])
            name = function["name"] if function else ""
            # What follows a brace, as in "struct {...} name;", is no place for a declaration.
            if name or not code.endswith("}", 0, start) or _starts_anew(whole):
                yield _Item(tab, opened - len(head), whole, frozenset(words), name)
            start = mark.end()


def _starts_anew(head: str) -> bool:
    return bool(re.match(r"[\w:<>]+[\s*&]+\w|ISR\b|\w+::", head))


def _prototypes(items: Sequence[_Item], in_macros: set[str]) -> Iterator[tuple[_Item, str]]:
    """Before each early use, as any one of them may be in an #if that is left out."""
    first = next((n for n, item in enumerate(items) if item.name), 0)
    for place, function in enumerate(items):
        if function.name in ("", "setup", "loop") or function.head.startswith("extern"):
            continue
        declared = re.compile(rf"[\w\s*&:<>,]*[\w*&>][\s*&]+{function.name} ?\(")
        for number, item in enumerate(items[:place]):
            if not item.name and declared.match(item.head):
                continue
            if number < first and _TYPE.match(item.head):
                continue
            if function.name in item.words or (number == first and function.name in in_macros):
                yield item, f"{function.head}; "


def _turns(code: str) -> Iterator[tuple[int, str]]:
    for loop in re.finditer(r"\b(while|for)\s*\(", code):
        marks = [loop.end() - 1, *_parts(code, loop.end())]
        parts = [code[a + 1 : b] for a, b in pairwise(marks)]
        if len(parts) != (1 if loop[1] == "while" else 3):
            continue  # over a range, which ends
        place = len(parts) // 2
        if not _DECLARES.match(parts[place]):
            turn = f"STANDIN_TURN({int(bool(_ENDLESS.fullmatch(parts[place])))}), "
            yield marks[place] + 1, turn + ("" if parts[place].strip() else "1")


def _parts(code: str, start: int) -> Iterator[int]:
    """Where each part of a bracket ends: at a semicolon, or at the closing bracket."""
    depth = 0
    for mark in re.compile(r"[(){};]").finditer(code, start):
        depth += (mark[0] in "({") - (mark[0] in ")}")
        if depth < 0 or (depth == 0 and mark[0] == ";"):
            yield mark.start()
        if depth < 0:
            return
