"""Every small change that can be made to the algorithms' C, found from its tokens alone."""

import fnmatch
import hashlib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from scenarios import InputError

ALGORITHM_CODE = ("estimators/*", "elements/*", "core/maths.*")

_CONSTANT_ERROR = 0.002
_TOKEN = re.compile(
    r"""(?P<skipped>/\*.*?\*/ | //[^\n]* | \s+?
                  | \#[ \t]*define[ \t]+\w+(?:\([^)]*\))? | \#(?:\\\n|[^\n])*)
      | (?P<text>"(?:\\.|[^"\\])*" | '(?:\\.|[^'\\])*')
      | (?P<number>\.?\d(?:[eEpP][-+]|[\w.])*)
      | (?P<word>\w+)
      | (?P<sign>-> | \+\+ | -- | && | \|\| | (?:<<|>>|[-+*/%&|^<>=!])=? | .)""",
    re.VERBOSE | re.DOTALL,
)
_DEFINITION = re.compile(r"^[ \t]*#[ \t]*define(?:\\\n|[^\n])*", re.MULTILINE)
_TYPEDEF = re.compile(r"\}\s*(\w+)\s*;|\btypedef\b[^;{(]*?(\w+)\s*;|\bstruct\s+(\w+)")
_TYPE_WORD = re.compile(
    r"void|bool|char|short|int|long|float|double|(un)?signed|const|volatile|static|register"
    r"|struct|union|enum|typedef|\w+_t"
)
_INTEGER = re.compile(r"(0[xX][0-9a-fA-F]+|0|[1-9]\d*)([uUlL]*)")
_REAL = re.compile(r"((?:\d+\.\d*|\.\d+|\d+(?=[eE]))(?:[eE][-+]?\d+)?)([fFlL]?)")

_SWAPS = [("+", "-"), ("*", "/"), ("&", "|"), ("<<", ">>")]
_SWAPS += [(a + "=", b + "=") for a, b in _SWAPS] + [("&&", "||")]
_BINARY = dict(_SWAPS) | {b: a for a, b in _SWAPS} | {"%": "/", "^": "|"}
_ANYWHERE = {"++": "--", "--": "++", "!": "", "~": ""}
_COMPARISONS = {
    "<": ("<=", ">="),
    "<=": ("<", ">"),
    ">": (">=", "<="),
    ">=": (">", "<"),
    "==": ("!=",),
    "!=": ("==",),
}


@dataclass(frozen=True)
class Mutant:
    """`before`, at character `offset` of `file`, becomes `after`."""

    file: str
    line: int
    column: int
    offset: int
    kind: str
    before: str
    after: str

    def __str__(self) -> str:
        before = " ".join(self.before.split())
        change = f"-> {self.after}" if self.after not in ("", ";") else "dropped"
        return f"{self.file}:{self.line}:{self.column}: {before} {change}"

    def applied_to(self, source: str) -> str:
        # The spaces keep `a-+b` from becoming `a--b`.
        return f"{source[: self.offset]} {self.after} {source[self.offset + len(self.before) :]}"


class _Token(NamedTuple):
    kind: str
    text: str
    start: int


_Change = tuple[int, str, str, str]  # offset, kind, before, after


def read_source(path: Path) -> str:
    """Latin-1 gives back any comment byte for byte, whatever its real encoding."""
    return path.read_text(encoding="latin-1")


def find_mutants(firmware: Path, only: Sequence[str] = ()) -> list[Mutant]:
    """`only` narrows the algorithm code to the files that match a name, a folder or a pattern."""
    sources = {
        path.relative_to(firmware).as_posix(): read_source(path)
        for folder in ("core", "estimators", "elements")
        for path in sorted((firmware / folder).rglob("[!.]*.[ch]"))
    }
    types = {"".join(names) for source in sources.values() for names in _TYPEDEF.findall(source)}
    files = [name for name in sources if any(fnmatch.fnmatch(name, p) for p in ALGORITHM_CODE)]
    for pattern in only:
        if not any(_matches(name, pattern) for name in files):
            reason = f"no file of the algorithm code ({', '.join(ALGORITHM_CODE)}) is '{pattern}'"
            raise InputError(firmware, None, reason)
    return [
        mutant
        for name in files
        if not only or any(_matches(name, pattern) for pattern in only)
        for mutant in mutants_of(name, sources[name], types)
    ]


def shuffled(mutants: Sequence[Mutant], seed: int) -> list[Mutant]:
    """A uniform order. Mutants keep their places in it when another file is edited."""
    return sorted(mutants, key=lambda mutant: hashlib.sha256(f"{seed} {mutant}".encode()).digest())


def mutants_of(file: str, source: str, types: set[str]) -> list[Mutant]:
    """`types` has the typedef names, which tell a declaration from an expression."""
    without_macros = _DEFINITION.sub(lambda match: " " * len(match[0]), source)
    changes = [
        *_token_changes(_tokens(source), types),
        *_dropped_statements(source, _tokens(without_macros), types),
    ]
    return [
        Mutant(file, source.count("\n", 0, at) + 1, at - source.rfind("\n", 0, at), at, *change)
        for at, *change in sorted(changes)
    ]


def _matches(name: str, pattern: str) -> bool:
    return fnmatch.fnmatch(f"/{name}/", f"*/{pattern.replace(chr(92), '/').strip('/')}/*")


def _tokens(source: str) -> list[_Token]:
    found = (_Token(str(m.lastgroup), m[0], m.start()) for m in _TOKEN.finditer(source))
    return [token for token in found if token.kind != "skipped"]


def _is_type(token: _Token, types: set[str]) -> bool:
    return token.text in types or _TYPE_WORD.fullmatch(token.text) is not None


def _token_changes(tokens: list[_Token], types: set[str]) -> Iterator[_Change]:
    after_operand = False
    previous = _Token("sign", ";", 0)
    for token in tokens:
        text = token.text
        if token.kind == "number":
            yield from ((token.start, kind, text, after) for kind, after in _other_numbers(text))
        elif text in _COMPARISONS:
            yield from ((token.start, "comparison", text, after) for after in _COMPARISONS[text])
        elif text in _ANYWHERE:
            yield token.start, "operator", text, _ANYWHERE[text]
        elif text in _BINARY and after_operand:
            yield token.start, "operator", text, _BINARY[text]
        elif text == "-":
            yield token.start, "operator", text, ""
        if token.kind != "sign":
            after_operand = text != "return" and not _is_type(token, types)
        elif text not in ("++", "--"):
            after_operand = text == "]" or (text == ")" and not _is_type(previous, types))
        previous = token


def _other_numbers(text: str) -> Iterator[tuple[str, str]]:
    if match := _INTEGER.fullmatch(text):
        value = int(match[1], 0)
        yield from (("off-by-one", f"{n}{match[2]}") for n in (value - 1, value + 1) if n >= 0)
    elif match := _REAL.fullmatch(text):
        wrong = float(match[1]) * (1 + _CONSTANT_ERROR) or _CONSTANT_ERROR
        yield "constant", f"{float(f'{wrong:.10g}')!r}{match[2]}"


def _dropped_statements(source: str, tokens: list[_Token], types: set[str]) -> Iterator[_Change]:
    """Assignments, calls and jumps. Declarations, `(void)x` and a function's last return stay."""
    blocks: list[bool] = []  # for each open brace, whether it holds statements
    brackets, first = 0, 0
    for index, token in enumerate(tokens):
        text, opening = token.text, tokens[min(first, index)].text
        brackets += (text == "(") - (text == ")")
        if brackets:
            continue
        if text == "{":
            is_body = not blocks and tokens[index - 1].text == ")" and index > 0
            blocks.append(is_body or (bool(blocks) and blocks[-1] and first == index))
            ends = blocks[-1]
        elif text == "}":
            ends = bool(blocks) and blocks.pop()
        elif not (blocks and blocks[-1]):
            continue
        elif text == ";":
            ends, statement = True, tokens[first:index]
            last = len(blocks) == 1 and [t.text for t in tokens[index + 1 : index + 2]] == ["}"]
            if _does_something(statement, types) and not (opening == "return" and last):
                start = statement[0].start
                yield start, "statement", source[start : token.start + 1], ";"
        else:
            ends = (
                text in ("else", "do")
                or (text == ")" and opening in ("if", "for", "while", "switch"))
                or (text == ":" and opening in ("case", "default"))
            )
        if ends:
            first = index + 1


def _does_something(statement: list[_Token], types: set[str]) -> bool:
    words = [token.text for token in statement]
    unused = len(words) == 4 and words[:3] == ["(", "void", ")"]
    return bool(words) and not unused and not _is_type(statement[0], types)
