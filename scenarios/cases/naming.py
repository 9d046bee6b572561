"""Case ids, which stay the same however a swept value is spelt."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from pathlib import PureWindowsPath

from scenarios.cases.sweep import Change, Row, path_name
from scenarios.parsing.errors import fold
from scenarios.parsing.tree import Keys, Tree
from scenarios.parsing.units import FLAGS, known_quantity

_LONGEST_VALUE = 40

Vocabulary = Callable[[], Iterable[str]]
"""Gives the words of a case as the catalogue and the models spell them."""


class Namer:
    """Names the cases of one sweep."""

    def __init__(self, axes: Sequence[Sequence[Row]]) -> None:
        paths = {path_name(c.keys) for rows in axes for row in rows for c in row.changes}
        groups = {row.group.casefold() for rows in axes for row in rows if row.name}
        self._keys = _short_keys(paths, groups)
        self._values: dict[tuple[Keys, str], str | float] = {}

    def name(
        self, stem: str, rows: Sequence[Row], vocabulary: Vocabulary
    ) -> tuple[str, dict[str, str | float]]:
        """The case's id and its parameters."""
        parameters: dict[str, str | float] = {}
        shown: list[str] = []
        for row in rows:
            values = {
                self._keys[path_name(change.keys)]: self._value(change, vocabulary)
                for change in row.changes
            }
            label = {row.group.casefold(): row.name} if row.name else values
            parameters |= label | values
            shown += label
        suffix = ",".join(f"{key}={_text(parameters[key])}" for key in sorted(shown))
        return f"{stem}[{suffix}]" if suffix else stem, parameters

    def _value(self, change: Change, vocabulary: Vocabulary) -> str | float:
        key = change.keys, repr(change.value)
        if key not in self._values:
            self._values[key] = _canonical(change.keys[-1], change.value, vocabulary)
        return self._values[key]


def file_name(written: str) -> str:
    """The last part of a path, written with either kind of slash."""
    return PureWindowsPath(written.strip()).name


def _short_keys(paths: set[str], groups: set[str]) -> dict[str, str]:
    """For each path, its shortest ending that starts with a word and is no other's."""
    endings = {path: _endings(path) for path in paths}
    uses = Counter([*groups, *(ending for each in endings.values() for ending in each)])
    return {
        path: next((end for end in each if uses[end] == 1 and not end[0].isdigit()), path)
        for path, each in endings.items()
    }


def _endings(path: str) -> list[str]:
    keys = path.split(".")
    return [".".join(keys[-length:]) for length in range(1, len(keys) + 1)]


def _canonical(key: str, value: Tree, vocabulary: Vocabulary) -> str | float:
    if isinstance(value, str):
        return file_name(value) if key.casefold() == "file" else _scalar(value, vocabulary)
    if isinstance(value, list):
        parts = [_text(_canonical(key, entry, vocabulary)) for entry in value]
    else:
        parts = sorted(
            f"{name.casefold()}={_text(_canonical(name, entry, vocabulary))}"
            for name, entry in value.items()
        )
    whole = f"({','.join(parts)})"
    return whole if len(whole) <= _LONGEST_VALUE else hashlib.sha256(whole.encode()).hexdigest()[:8]


def _scalar(text: str, vocabulary: Vocabulary) -> str | float:
    if (quantity := known_quantity(text)) is not None:
        return quantity.value
    folded = fold("".join(text.split())).replace("−", "-")
    words = (word for word in vocabulary() if word.casefold() == folded)
    return next(words, str(FLAGS.get(folded, folded)).lower())


def _text(value: str | float) -> str:
    return value if isinstance(value, str) else f"{value:.12g}"
