"""What an instrument writes above or beside its table: units, names and the sample step."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from scenarios.records.core.channel_units import ticks_per_second
from scenarios.records.core.headings import split_heading

_KEYS = {
    "units": r"(vertical|v|y)?units?(label)?|einheit(en)?|ед(иницы|изм)",
    "time unit": r"(horizontal|h|x|time)units?(label)?",
    "dimension": r"xdimension",
    "names": r"source|tracename",
    "step": r"(sampl(e|ing)|time|x)(interval|period|step|increment)|increment|tinc|xinc|delta[xt]"
    r"|dt|hresolution",
    "rate": r"sampl(e|ing)(rate|frequency)|fs",
    "scale": r"verticalscale",
    "other": r"recordlength|start|t0|horizontal(scale|position|offset)|verticaloffset",
}
_AMOUNT = re.compile(r"(?:\w+: *)?\(?(\d+(?:[.,]\d*)?(?:[eE][-+]?\d+)?) *([^\d\s)]*)\)?")
_RATE_UNIT = re.compile(r"([kKMG]?)(?i:hz|sa?/s|sps|samples/s)|")
_RATE_PREFIXES = {"": 1.0, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9}
_PAIR = re.compile(r"([^:=]{1,40}?) *[:=] *(\S.*)")


def kind_of(cell: str) -> str | None:
    """Which setting a cell such as `Sample Interval` or `tInc = 1e-6` names, if any."""
    name = re.sub(r"[(\[].*|[:=].*|[\W_]", "", cell[:80]).casefold()
    return next((kind for kind, names in _KEYS.items() if re.fullmatch(names, name)), None)


@dataclass(frozen=True)
class Setting:
    """`values` start in the column after `column`. `unit` is the one in the setting's name."""

    kind: str
    column: int
    values: tuple[str, ...]
    unit: str


def settings_in(rows: Iterable[Sequence[str]]) -> list[Setting]:
    """A row may hold several, each with the cells up to the next."""
    found = []
    for cells in rows:
        keys = [(n, kind) for n, cell in enumerate(cells) if cell and (kind := kind_of(cell))]
        for (n, kind), end in zip(keys, [*(n for n, _ in keys[1:]), None], strict=False):
            pair = _PAIR.fullmatch(cells[n])
            values = (pair[2], *cells[n + 1 : end]) if pair else tuple(cells[n + 1 : end])
            if kind == "units" and values and ticks_per_second(values[0]):
                found.append(Setting("time unit", n, values[:1], ""))
                values = values[1:]
            found.append(Setting(kind, n, values, split_heading(pair[1] if pair else cells[n])[1]))
    return found


def stated(settings: Iterable[Setting], kind: str) -> list[str]:
    return [value for each in settings if each.kind == kind for value in each.values if value]


def stated_steps(settings: Iterable[Setting]) -> list[float]:
    """The seconds between samples, as often as they are given. An interval wins over a rate."""
    steps: dict[str, list[float]] = {"step": [], "rate": []}
    for each in settings:
        values = [value for value in each.values if value] if each.kind in steps else []
        beside = "" if len(values) != 2 or _AMOUNT.fullmatch(values[1]) else values[1]
        for amount in filter(None, map(_AMOUNT.fullmatch, values)):
            size, unit = float(amount[1].replace(",", ".")), amount[2] or each.unit or beside
            if not 1e-15 < size < 1e15 or re.fullmatch(r"[1-9]\d{0,2},\d{3}", amount[1]):
                continue
            if each.kind == "step" and (ticks := ticks_per_second(unit or "s")):
                steps["step"].append(size / ticks)
            elif each.kind == "rate" and (hertz := _RATE_UNIT.fullmatch(unit)):
                steps["rate"].append(1 / (size * _RATE_PREFIXES[hertz[1] or ""]))
    return steps["step"] or steps["rate"]


def by_column(settings: Sequence[Setting], kind: str, columns: Sequence[int]) -> dict[int, str]:
    """A setting's values for these columns of data: those under them, or else in their order."""
    found: dict[int, str] = {}
    chosen = [each for each in settings if each.kind == kind]
    for each in chosen:
        end = min((other.column for other in chosen if other.column > each.column), default=1e9)
        own = [column for column in columns if each.column <= column < end]
        under = {each.column + 1 + n: value for n, value in enumerate(each.values) if value}
        listed = [v for cell in under.values() for v in re.findall(r"\w+: *([^\s,;]+)", cell)]
        values = listed or list(under.values())
        if len(values) == len(own):
            found |= zip(own, values, strict=True)
        elif len(set(values)) == 1 and len(each.values) < len(own):
            found |= dict.fromkeys(own, values[0])
        else:
            found |= {column: under[column] for column in own if column in under}
    return found
