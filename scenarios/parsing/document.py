"""Reads a YAML file with every scalar left as text, so that `no`, `010` and `1:30` stay so."""

import re
import sys
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from scenarios.parsing import limits
from scenarios.parsing.encodings import decode_text
from scenarios.parsing.errors import InputError, quoted
from scenarios.parsing.schema import S, validate
from scenarios.parsing.tree import Place, Series, Table, Tree, located
from scenarios.parsing.units import comma_ambiguity, known_quantity

_HARMLESS_TAGS = {None, "!"} | {
    f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "map", "seq")
}
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_ODD_SPACE = "\u00a0\u2000-\u200a\u202f\u3000"
_CURLY_QUOTED = re.compile("[“„‘]([^“”„‘’]*)[”“’]")


def read_document(path: Path, model: type[S]) -> S:
    """The file as a `model`. Raises InputError."""
    root = read_tree(path)
    with located(root):
        return validate(model, root)


def read_tree(path: Path) -> Table:
    text = _read_text(path)
    loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
    try:
        return _Builder(path, yaml.parse(text, loader)).document()
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(path, text, error) from None


def _read_text(path: Path) -> str:
    try:
        if not path.is_file():
            raise InputError(path, None, "this is not a file" if path.exists() else "no such file")
        with path.open("rb") as stream:
            data = stream.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(path, None, f"cannot be read: {error.strerror}") from None
    if len(data) > limits.FILE_BYTES:
        raise InputError(path, None, _over(limits.FILE_BYTES, "bytes"))
    try:
        text = decode_text(data)
    except ValueError as error:
        raise InputError(path, None, str(error)) from None
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\x00")
    text = text.replace("\ufeff", "").replace("\u200b", "")
    if text.lstrip().startswith("```"):  # pasted with its Markdown fence
        text = re.sub(r"(?m)^```\w* *$", "", text)
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(path, line, f"not YAML text: it has the character {quoted(control[0])}")
    return text if text.isascii() else re.sub(f"[ {_ODD_SPACE}]+", _layout_spaces, text)


def _over(limit: int, what: str) -> str:
    return f"the file is over the limit of {limit:,} {what}"


def _layout_spaces(run: re.Match[str]) -> str:
    """No-break spaces as ordinary ones where they lay the file out, and not inside its text."""
    before = run.string[run.start() - 1 : run.start()]
    after = run.string[run.end() : run.end() + 1]
    return " " * len(run[0]) if before in "\n:-,[{" or after in "\n#:,]}" else run[0]


def _syntax_error(path: Path, text: str, error: yaml.MarkedYAMLError) -> InputError:
    lines = text.rstrip("\n").split("\n")
    problem = error.problem or "bad syntax"
    found = min(error.problem_mark.line if error.problem_mark else 0, len(lines) - 1)
    began = min(error.context_mark.line, found) if error.context_mark else found
    if "\t" in lines[found] and (re.match(r"[ -]*\t", lines[found]) or "token" in problem):
        return InputError(path, found + 1, "YAML does not allow a tab here; use spaces")
    if "nesting depth" in problem:  # libyaml reads ahead, and may meet its own limit first
        return InputError(path, began + 1, _over(limits.NESTING, "levels of nesting"))
    earlier = (n for n in range(found - 1, -1, -1) if lines[n].partition("#")[0].strip())
    previous = next(earlier, found)
    line, hint = found, "check the indentation, and that each colon has a space after it"
    if "flow" in (error.context or ""):
        line, hint = began, "check the commas, and that the bracket opened here is closed"
    elif "quoted" in (error.context or ""):
        line, hint = began, "close the quote, and write a backslash inside single quotes"
    elif "simple key" in (error.context or ""):
        line, hint = began, "a key needs a colon and a space after it"
    elif "mapping values" in problem and lines[found].count(": ") > 1:
        hint = "put text that has a colon in quotes"
    elif re.match(r"[ -]*\w+:\S", lines[previous]):
        line, hint = previous, "a colon needs a space after it"
    elif "cannot start any token" in problem:
        hint = "put text that starts with a symbol in quotes"
    return InputError(path, line + 1, f"not valid YAML: {problem}; {hint}")


class _Anchor(NamedTuple):
    tree: Tree
    values: int
    characters: int
    height: int


class _Builder:
    """Builds the tree from the parser's events, stopping at the first limit that is passed."""

    def __init__(self, path: Path, events: Iterator[Any]) -> None:
        self._path = path
        self._events = events
        self._anchors: dict[str, _Anchor] = {}
        self._aliases = self._values = self._characters = self._deepest = 0
        self._last_place = Place(path, 1)

    def document(self) -> Table:
        root: Tree = ""
        for event in self._events:
            if isinstance(event, yaml.DocumentStartEvent):
                content = self._node(next(self._events), 0)
                if content != "" and root != "":
                    raise self._place(event).error(
                        "a second YAML document starts here; give it a file of its own"
                    )
                root = content or root
        if not root:
            raise InputError(self._path, 1, "the file is empty")
        if not isinstance(root, Table):
            raise InputError(self._path, 1, "the file must be made of 'key: value' lines")
        return root

    def _place(self, event: Any) -> Place:
        """The entries of one line share a place."""
        line = event.start_mark.line + 1
        if line != self._last_place.line:
            self._last_place = Place(self._path, line)
        return self._last_place

    def _node(self, event: Any, depth: int) -> Tree:
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event, depth)
        if event.tag not in _HARMLESS_TAGS:
            raise self._place(event).error(f"the YAML tag {quoted(event.tag)} is not allowed")
        if isinstance(event, yaml.ScalarEvent):
            return self._scalar(event, depth)
        values, characters, deepest = self._values, self._characters, self._deepest
        self._deepest = 0
        self._count(event, 1, 0, depth)
        is_series = isinstance(event, yaml.SequenceStartEvent)
        tree = self._series(event, depth) if is_series else self._table(event, depth)
        if event.anchor:
            self._anchors[event.anchor] = _Anchor(
                tree, self._values - values, self._characters - characters, self._deepest - depth
            )
        self._deepest = max(self._deepest, deepest)
        return tree

    def _scalar(self, event: Any, depth: int) -> str:
        text = event.value
        self._count(event, 1, len(text), depth)
        curly = None if text.isascii() or event.style else _CURLY_QUOTED.fullmatch(text)
        text = sys.intern(curly[1] if curly else text)
        if event.anchor:
            self._anchors[event.anchor] = _Anchor(text, 1, len(event.value), 0)
        return text

    def _alias(self, event: Any, depth: int) -> Tree:
        anchor = self._anchors.get(event.anchor)
        if anchor is None:
            raise self._place(event).error(
                f"the alias {quoted(event.anchor)} needs an anchor that ends before it"
            )
        self._aliases += 1
        self._count(event, anchor.values, anchor.characters, depth + anchor.height)
        return anchor.tree

    def _count(self, event: Any, values: int, characters: int, depth: int) -> None:
        self._values += values
        self._characters += characters
        if depth > self._deepest:
            self._deepest = depth
        if depth > limits.NESTING:
            reason = _over(limits.NESTING, "levels of nesting")
        elif self._aliases > limits.ALIASES:
            reason = _over(limits.ALIASES, "aliases")
        elif self._values > limits.VALUES:
            reason = _over(limits.VALUES, "values, with its aliases expanded")
        elif self._characters > limits.CHARACTERS:
            reason = _over(limits.CHARACTERS, "characters, with its aliases expanded")
        else:
            return
        raise self._place(event).error(reason)

    def _series(self, start: Any, depth: int) -> Series:
        series, entries = Series(), []
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            series.put(self._node(event, depth + 1), self._place(event))
            entries.append(event)
        if start.flow_style:
            self._refuse_split_numbers(entries)
        return series

    def _refuse_split_numbers(self, entries: list[Any]) -> None:
        """`[24,32]` is two numbers, but `[0,5 A]` and `[0,5, 1,5]` look like decimal commas."""
        pairs = list(pairwise(entries))
        split = [pair for pair in pairs if _is_split_number(*pair)]
        for left, right in split:
            quantity = known_quantity(right.value)
            has_unit = quantity is not None and quantity.unit is not None
            if has_unit or len(split) < len(pairs) or re.match(r"0\d", right.value):
                raise self._place(left).error(
                    comma_ambiguity(f"{left.value},{right.value}")
                    + "; between values, put a space after the comma"
                )

    def _table(self, start: Any, depth: int) -> Table:
        table = Table(self._place(start))
        merged: list[Tree] = []
        previous = None
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            place, key = self._place(event), self._node(event, depth + 1)
            if not isinstance(key, str):
                raise place.error("a key must be plain text, not a list or a mapping")
            value_event = next(self._events)
            value = self._node(value_event, depth + 1)
            if start.flow_style and value == "":
                if _is_split_number(previous, event):
                    raise place.error(comma_ambiguity(f"{getattr(previous, 'value', '')},{key}"))
                if ":" in key:
                    raise place.error(f"{quoted(key)}: a colon needs a space after it")
            previous, key = value_event, key.strip()
            if key == "<<":
                merged += value if isinstance(value, Series) else [value]
                if not all(isinstance(each, Table) for each in merged):
                    raise place.error("'<<' merges a mapping, or a list of them")
            elif key in table:
                raise place.error(
                    f"the key {quoted(key)} is repeated from line {table.places[key].line}; "
                    "keep one of them"
                )
            else:
                table.put(key, value, place)
        return _merged(table, merged) if merged else table


def _is_split_number(left: Any, right: Any) -> bool:
    return (
        all(isinstance(event, yaml.ScalarEvent) and not event.style for event in (left, right))
        and right.start_mark.index == left.end_mark.index + 1
        and re.search(r"(?<![\w.])\d+$", left.value[-40:]) is not None
        and right.value[:1].isdigit()
    )


def _merged(table: Table, others: list[Tree]) -> Table:
    """YAML's `<<`. Merged keys come first, since blocks run in the order written."""
    result = Table(table.place)
    for other in others:
        assert isinstance(other, Table)
        for key, value in other.items():
            if key not in result:
                result.put(key, value, other.places[key])
    for key, value in table.items():
        result.put(key, value, table.places[key])
    return result
