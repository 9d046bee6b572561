"""A YAML file's content as text in dicts and lists, each entry knowing where it was written."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, TypeAlias

from scenarios.parsing import limits
from scenarios.parsing.errors import InputError, Invalid, quoted, suggestion
from scenarios.parsing.schema import find_key

Keys: TypeAlias = tuple[str, ...]


class Place(NamedTuple):
    path: Path
    line: int

    def error(self, reason: str) -> InputError:
        return InputError(self.path, self.line, reason)


class Table(dict[str, "Tree"]):
    """A mapping. `place` is where it starts, and `places` where each of its keys is."""

    __slots__ = ("place", "places")

    def __init__(self, place: Place) -> None:
        self.place = place
        self.places: dict[str, Place] = {}

    def put(self, key: str, value: Tree, place: Place) -> None:
        self[key] = value
        self.places[key] = place

    def copy(self) -> Table:
        twin = Table(self.place)
        twin.update(self)
        twin.places.update(self.places)
        return twin

    def find(self, key: str) -> Tree | None:
        """The value of `key` in any letter case."""
        found = find_key(key, self)
        return None if found is None else self[found]


class Series(list["Tree"]):
    """A list, with the place of each entry."""

    __slots__ = ("places",)

    def __init__(self) -> None:
        self.places: list[Place] = []

    def put(self, value: Tree, place: Place) -> None:
        self.append(value)
        self.places.append(place)

    def copy(self) -> Series:
        twin = Series()
        twin.extend(self)
        twin.places.extend(self.places)
        return twin


Tree: TypeAlias = str | Table | Series


def follow(root: Table, keys: Sequence[str | int]) -> tuple[Place, Keys]:
    """Where `keys` lead, and those of them that the file has.

    A section may reshape what was written, so a key that is not there is passed over.
    """
    node: Tree = root
    place = root.place
    found: list[str] = []
    for key in keys:
        if isinstance(node, Table) and (name := find_key(key, node)) is not None:
            place = node.places[name]
            node = node[name]
            found.append(name)
        elif isinstance(node, Series) and (index := _index(str(key), node)) is not None:
            place = node.places[index]
            node = node[index]
            found.append(str(index))
    return place, tuple(found)


@contextmanager
def located(root: Table) -> Iterator[None]:
    """Turns an Invalid whose keys start at `root` into an InputError with its file and line."""
    try:
        yield
    except Invalid as error:
        place, keys = follow(root, error.keys)
        where = f"{quoted('.'.join(keys))[1:-1]}: " if keys else ""
        raise place.error(f"{where}{error.reason}") from None


def parse_path(text: str) -> Keys:
    """`source.states.1.ia`, also written `source.states[1].ia`."""
    if text.count(".") + text.count("[") > limits.NESTING:
        raise Invalid(f"the path is over the limit of {limits.NESTING} levels of nesting")
    keys = tuple(key.strip() for key in re.sub(r"\[(\d+)\]", r".\1", text).split("."))
    if not all(keys):
        raise Invalid(f"{quoted(text)} is not a path such as source.states.1.ia.rms")
    return keys


def with_value(root: Table, keys: Keys, value: Tree, place: Place) -> Table:
    """A copy of `root` with `value` at `keys`. Only the last key may be new. Raises Invalid."""
    changed = _with_value(root, keys, value, place)
    assert isinstance(changed, Table)
    return changed


def _with_value(node: Tree, keys: Keys, value: Tree, place: Place) -> Tree:
    key, rest = keys[0], keys[1:]
    if isinstance(node, str):
        raise Invalid(f"the path cannot reach {quoted(key)} inside the value {quoted(node)}")
    if isinstance(node, Series):
        index = _index(key, node)
        if index is None:
            raise Invalid(
                f"the path has no entry {quoted(key)} in a list of {len(node)}; they count from 0"
            )
        series = node.copy()
        series[index] = _with_value(node[index], rest, value, place) if rest else value
        series.places[index] = node.places[index] if rest else place
        return series
    name = find_key(key, node)
    if name is None and rest and f"{key}.{rest[0]}" in node:  # a key such as the harmonic 2.5
        name, rest = f"{key}.{rest[0]}", rest[1:]
    table = node.copy()
    if not rest:
        table.put(name or key, value, place)
    elif name is None:
        raise Invalid(f"the path has an unknown key {quoted(key)}; {suggestion(key, node)}")
    else:
        table[name] = _with_value(node[name], rest, value, place)
    return table


def _index(key: str, series: Series) -> int | None:
    return int(key) if re.fullmatch(r"[0-9]{1,9}", key) and int(key) < len(series) else None
