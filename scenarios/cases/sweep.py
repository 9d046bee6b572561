"""`sweep`: the combinations of values that make a scenario's cases."""

import itertools
import math
import random
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple, cast

from pydantic import Field

from scenarios.parsing import limits
from scenarios.parsing.errors import Invalid, choose, quoted, suggestion, under
from scenarios.parsing.schema import Section, as_mapping, find_key, validate
from scenarios.parsing.tree import Keys, Place, Series, Table, Tree, parse_path
from scenarios.parsing.units import PERCENT, Count, Quantity, parse_count, parse_text, shared_unit

ROOTS = ("frequency", "seed", "source", "signals", "relay", "expect", "search")
_DRAWN_DIGITS = 6


class Change(NamedTuple):
    """One value to set. `origin` is where its path was written, and `place` where it was."""

    keys: Keys
    value: Tree
    place: Place
    origin: Place


@dataclass(frozen=True)
class Row:
    """Changes that are made together. A `name` stands for them in an id, as `group=name`."""

    changes: tuple[Change, ...]
    place: Place
    group: str = ""
    name: str = ""


class Range(Section):
    start: Quantity = Field(alias="from")
    to: Quantity
    step: Quantity | None = None
    random: Count | None = Field(None, ge=1, le=limits.CASES)


def value_path(text: str) -> Keys:
    first, *rest = parse_path(text)
    return (choose(first, ROOTS, "start of a path"), *rest)


def in_percent(quantities: Iterable[Quantity | None]) -> bool:
    return any(each and each.unit == PERCENT for each in quantities)


def as_written(value: float, unit: str, percent: bool) -> str:
    """A percentage stays one: to some keys it is a share, and a bare number an amount."""
    return f"{Decimal(repr(value)).scaleb(2):f} %" if percent else f"{value!r} {unit}"


def read_sweep(root: Table, seed: int) -> list[list[Row]]:
    """The rows of each entry of `sweep`. Raises Invalid, with keys from `root`."""
    if "sweep" not in root:
        return []
    axes: list[list[Row]] = []
    taken: set[str] = set()
    with under("sweep"):
        sweep = _table(root["sweep"])
        for key, values in sweep.items():
            with under(key):
                rows = _axis(key, values, sweep.places[key], seed)
                paths = {path_name(change.keys) for row in rows for change in row.changes}
                if paths & taken:
                    raise Invalid(f"{quoted(min(paths & taken))} is swept twice")
                taken |= paths
                axes.append(rows)
                _check_paths(max(len(taken), len(axes)))
                _check_count(math.prod(map(len, axes)))
    return axes


def path_name(keys: Keys) -> str:
    return ".".join(keys).casefold()


def _table(node: Tree) -> Table:
    return cast(Table, as_mapping(node))


def _check_count(count: float) -> None:
    if count > limits.CASES:
        raise Invalid(f"this makes more cases than the limit of {limits.CASES:,}")


def _check_paths(count: int) -> None:
    if count > limits.SWEPT_PATHS:
        raise Invalid(f"the sweep has more paths than the limit of {limits.SWEPT_PATHS}")


def _axis(key: str, values: Tree, place: Place, seed: int) -> list[Row]:
    if not values:
        raise Invalid("this has no values, so the scenario would have no cases")
    if "." in key or "[" in key or find_key(key, ROOTS):
        keys = value_path(key)
        listed = _values(values, place, _generator(seed, keys))
        return [Row((Change(keys, value, at, place),), at) for value, at in listed]
    if isinstance(values, Table) and values.find("random") is not None and not values.find("to"):
        return _drawn_rows(key, values, seed)
    if not isinstance(values, Series) or not isinstance(values[0], Table):
        raise Invalid(
            f"{quoted(key)} is neither a whole path, such as relay.samples_per_cycle, "
            f"nor a list of rows; {suggestion(key, ROOTS)}"
        )
    _check_count(len(values))
    rows = []
    for index, row in enumerate(values):
        with under(index):
            rows.append(_row(key, _table(row), values.places[index]))
    return rows


def _row(group: str, row: Table, place: Place) -> Row:
    _check_paths(len(row) - (row.find("name") is not None))
    name, changes = "", {}
    for key, value in row.items():
        with under(key):
            if key.casefold() == "name":
                name = parse_text(value)
                continue
            keys = value_path(key)
            if path_name(keys) in changes:
                raise Invalid("this path is repeated in the row")
            changes[path_name(keys)] = Change(keys, value, row.places[key], row.places[key])
    if not name and not changes:
        raise Invalid("a row needs a name or a path")
    return Row(tuple(changes.values()), place, group, name)


def _values(values: Tree, place: Place, generator: random.Random) -> list[tuple[Tree, Place]]:
    if isinstance(values, Series):
        _check_count(len(values))
        return list(zip(values, values.places, strict=True))
    if isinstance(values, str):
        raise Invalid(f"this needs a list such as [1, 2] or a range, not {quoted(values)}")
    span = validate(Range, values)
    if span.random is None:
        return [(value, place) for value in _steps(span)]
    if span.step is None:
        # Rounding can draw a value twice, which would repeat a case.
        draws = list(itertools.islice(_draws(span, generator), 4 * span.random))
    else:
        draws = sorted(_steps(span), key=lambda _: generator.random())
    distinct = list(dict.fromkeys(draws))[: span.random]
    if len(distinct) < span.random:
        raise Invalid(f"the range has fewer than {span.random} different values", "random")
    return [(value, place) for value in distinct]


def _drawn_rows(group: str, table: Table, seed: int) -> list[Row]:
    """`random` rows, numbered from 1, in each of which every path has a draw of its own."""
    template = _row(group, _without_count(table), table.place)
    with under("random"):
        count = parse_count(table.find("random"))
        _check_count(count)
        if count < 1 or template.name:
            raise Invalid("this needs a count of at least 1, and paths with no 'name' beside it")
    if count * len(template.changes) > limits.VALUES * 2:
        raise Invalid(f"this draws more values than the limit of {limits.VALUES * 2:,}")
    columns = []
    for change in template.changes:
        with under(".".join(change.keys)):
            columns.append(list(itertools.islice(_drawn_changes(change, seed), count)))
    return [
        Row(changes, table.place, group, str(number))
        for number, changes in enumerate(zip(*columns, strict=True), start=1)
    ]


def _without_count(table: Table) -> Table:
    paths = table.copy()
    del paths[find_key("random", table) or ""]
    return paths


def _drawn_changes(template: Change, seed: int) -> Iterator[Change]:
    generator = _generator(seed, template.keys)
    if isinstance(template.value, Table):
        span = validate(Range, template.value)
        if span.random is not None:
            raise Invalid("the count of draws goes beside the paths, not inside one", "random")
        if span.step is None:
            yield from (template._replace(value=value) for value in _draws(span, generator))
    options = _values(template.value, template.place, generator)
    if not options:
        raise Invalid("this has no values to draw from")
    while True:
        value, place = options[int(generator.random() * len(options))]
        yield template._replace(value=value, place=place)


def _generator(seed: int, keys: Keys) -> random.Random:
    """Each path draws alone. Only `random()` is used: Python keeps its sequence for ever."""
    return random.Random(f"{seed}:{path_name(keys)}")


def _draws(span: Range, generator: random.Random) -> Iterator[str]:
    unit = shared_unit({"from": span.start, "to": span.to})
    low, high = sorted((span.start.value, span.to.value))
    if low == high:
        raise Invalid("'from' and 'to' must differ", "to")
    decimals = _DRAWN_DIGITS - 1 - math.floor(math.log10(high - low))
    while True:
        value = round(low + generator.random() * (high - low), decimals)
        yield as_written(min(max(value, low), high), unit, in_percent((span.start, span.to)))


def _steps(span: Range) -> list[str]:
    if span.step is None:
        raise Invalid("a range needs a 'step', or a count of 'random' draws")
    unit = shared_unit({"from": span.start, "to": span.to, "step": span.step})
    # Decimal steps land on the values that a person would type: 0.1 + 2 * 0.1 is 0.3.
    start, end, step = (Decimal(repr(each.value)) for each in (span.start, span.to, span.step))
    if step == 0 or (end - start) * step < 0:
        raise Invalid("this step never gets from 'from' to 'to'", "step")
    count = math.floor((end - start) / step + Decimal("1e-9")) + 1
    _check_count(count)
    percent = in_percent((span.start, span.to, span.step))
    return [as_written(float(start + index * step), unit, percent) for index in range(count)]
