"""The text that connects a block's input: `ia`, `lp.y` or a weighted sum such as `ib - 0.5*ic`."""

import difflib
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

MOST_TERMS = 12
"""With this many in each of its inputs, any built-in block fits one command to the firmware."""

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_TERM = re.compile(
    rf"\s*(?P<sign>[-+])?\s*(?:(?P<factor>{_NUMBER})\s*\*?\s*)?(?P<source>[^\W\d][\w.]*)"
    rf"(?:\s*(?P<operator>[*/])\s*(?P<operand>{_NUMBER}))?\s*"
)
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "×": "*", "·": "*"})


@dataclass(frozen=True)
class Term:
    weight: float
    source: str


@lru_cache(maxsize=256)
def parse_sum(text: str) -> tuple[Term, ...]:
    """Raises ValueError if `text` is not a weighted sum of names."""
    plain = text.translate(_TYPOGRAPHY)
    terms: list[Term] = []
    position = 0
    while position < len(plain) or not terms:
        match = _TERM.match(plain, position)
        if match is None or (terms and not match["sign"]):
            raise ValueError(f"'{text}' is not a name or a weighted sum such as 'ib - 0.5*ic'")
        weight = float(match["factor"] or 1) * (-1 if match["sign"] == "-" else 1)
        operand = float(match["operand"] or 1)
        if match["operator"] == "/" and operand == 0:
            raise ValueError(f"'{text}' divides by zero")
        weight = weight / operand if match["operator"] == "/" else weight * operand
        if not 1e-12 <= abs(weight) <= 1e12:
            raise ValueError(f"the weight of '{match['source']}' must be from 1e-12 to 1e12")
        if len(terms) == MOST_TERMS:
            raise ValueError(f"a weighted sum may have at most {MOST_TERMS} terms")
        terms.append(Term(weight, match["source"]))
        position = match.end()
    return tuple(terms)


def find_name(name: str, known: Iterable[str], what: str) -> str:
    """The entry of `known` that `name` means, in any letter case. ValueError suggests one."""
    names = list(known)
    if name in names:
        return name
    alike = [candidate for candidate in names if candidate.casefold() == name.casefold()]
    if len(alike) == 1:
        return alike[0]
    nearest = alike or difflib.get_close_matches(name, names, n=1)
    hint = f"did you mean '{nearest[0]}'?" if nearest else f"known: {', '.join(names) or 'none'}"
    raise ValueError(f"unknown {what} '{name}'; {hint}")
