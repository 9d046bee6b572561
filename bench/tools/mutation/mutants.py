"""Every small change that can be made to the firmware's C, found from its tokens alone."""

import fnmatch
import hashlib
import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from scenarios import InputError

# All that a sample passes through. The rest of core/ is the protocol's framing and commands.
_CORE = ("maths", "chain", "pool", "capture", "relay")
MUTATED_CODE = ("estimators/*", "elements/*", *(f"core/{name}.*" for name in _CORE))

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
_NARROWER = {"uint64_t": "uint32_t", "uint32_t": "uint16_t", "uint16_t": "uint8_t"}
_NARROWER |= {"int64_t": "int32_t", "int32_t": "int16_t", "int16_t": "int8_t", "size_t": "uint16_t"}
_AT_REST = r"(?:0(?:\.0)?[uUfF]?|false|NULL)"
_RESET = re.compile(rf".*[^!=<>+-]= *{_AT_REST};|(?:memset|\w*(?:reset|clear|free)\w*)\(.*", re.S)
_ALLOCATORS = ("rb_fixed", "rb_history")
# Zeroed like the pool's memory, so that one block alone still works.
_SHARED = "__extension__({ static void *one[4096]; __builtin_memset(one, 0, sizeof one); })"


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
        words = {"": "dropped", ";": "dropped", _SHARED: "-> one static for all blocks"}
        change = words.get(self.after, f"-> {self.after}")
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
    """`only` narrows them to the files that match a name, a folder or a pattern."""
    sources = {
        path.relative_to(firmware).as_posix(): read_source(path)
        for folder in ("core", "estimators", "elements")
        for path in sorted((firmware / folder).rglob("[!.]*.[ch]"))
    }
    types = {"".join(names) for source in sources.values() for names in _TYPEDEF.findall(source)}
    files = [name for name in sources if any(fnmatch.fnmatch(name, p) for p in MUTATED_CODE)]
    for pattern in only:
        if not any(_matches(name, pattern) for name in files):
            reason = f"no file that is mutated ({', '.join(MUTATED_CODE)}) is '{pattern}'"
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
    code = _tokens(_DEFINITION.sub(lambda match: " " * len(match[0]), source))
    changes = [
        *_token_changes(_tokens(source), types),
        *_dropped_statements(source, code, types),
        *_narrowed(code),
        *_shared(source, code),
        *_kept_values(source, code, types),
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
                dropped = source[start : token.start + 1]
                yield start, "reset" if _RESET.fullmatch(dropped) else "statement", dropped, ";"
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


def _narrowed(tokens: list[_Token]) -> Iterator[_Change]:
    """Whole numbers that outlast a call: members of a structure, and statics."""
    in_structure: list[bool] = []
    words = [token.text for token in tokens]
    for index, token in enumerate(tokens):
        before = words[max(0, index - 2) : index]
        if token.text == "{":
            in_structure.append("struct" in before)
        elif token.text == "}":
            del in_structure[-1:]
        elif token.text in _NARROWER and "(" not in (*before, *words[index + 1 : index + 3]):
            opens = before[-1:] != [","] and "const" not in before
            if opens and (any(in_structure[-1:]) or "static" in before):
                yield token.start, "narrowed", token.text, _NARROWER[token.text]


def _shared(source: str, tokens: list[_Token]) -> Iterator[_Change]:
    """A block's own memory becomes one static, which every block made there then has."""
    for index, token in enumerate(tokens):
        if token.text in _ALLOCATORS and tokens[index - 1].text in ("=", "return"):
            depth = 0
            for last in tokens[index + 1 :]:
                depth += (last.text == "(") - (last.text == ")")
                if not depth:
                    yield token.start, "shared", source[token.start : last.start + 1], _SHARED
                    break


def _kept_values(source: str, tokens: list[_Token], types: set[str]) -> Iterator[_Change]:
    """A local that starts at rest is made static, or one name is left out of `a = b = 0`."""
    for index, token in enumerate(tokens[1:], 1):
        if tokens[index - 1].text not in ";{}":
            continue
        statement = list(itertools.takewhile(lambda one: one.text != ";", tokens[index:]))
        words = [one.text for one in statement]
        if len(words) < 4 or {"{", "}", ","} & set(words) or not re.fullmatch(_AT_REST, words[-1]):
            continue
        if not _is_type(token, types):
            ends = [one.start + 1 for one in statement if one.text == "="]
            for start, end in itertools.pairwise([token.start, *ends] if len(ends) > 1 else []):
                yield start, "reset", source[start:end], ""
        elif words[2] == "=" and token.text != "static":
            yield token.start, "reset", token.text, f"static {token.text}"
