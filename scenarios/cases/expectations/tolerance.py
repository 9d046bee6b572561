"""`within`: an amount, a share, or a list of them of which the largest counts."""

import re
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BeforeValidator, Field, WithJsonSchema

from reference import Samples
from scenarios.parsing.errors import Invalid, under
from scenarios.parsing.units import PERCENT, Tolerance

_ONE = {"type": ["number", "string"]}


def _as_list(raw: object) -> object:
    if isinstance(raw, str):
        return re.split(r"(?i)\sor\s", raw)
    return raw if isinstance(raw, list) else [raw]


Within = Annotated[
    tuple[Tolerance, ...],
    Field(min_length=1, max_length=8),
    BeforeValidator(_as_list),
    WithJsonSchema({"anyOf": [_ONE, {"type": "array", "items": _ONE, "minItems": 1}]}),
]


class Limit(NamedTuple):
    """An amount, or if `relative` a share of the target that is at least the amount `floor`."""

    within: float
    relative: bool = False
    floor: float = 0.0

    def around(self, targets: ArrayLike) -> Samples:
        """How far from each target a value may be."""
        size = np.abs(np.asarray(targets, np.float64))
        scale = size if self.relative else np.ones_like(size)
        return np.maximum(self.within * scale, self.floor)

    def at(self, target: float) -> float:
        return float(self.around(target))

    def text(self, unit: str) -> str:
        size = self.floor if self.relative else self.within
        amount = time_text(size) if unit == "time" else f"{size:g} {unit}".strip()
        if not self.relative:
            return amount
        return f"{100 * self.within:g} %" + (f" or {amount}" if self.floor else "")


def read_limit(within: Within, target: float | str | None, unit: str) -> Limit:
    """Raises Invalid."""
    with under("within"):
        if any(each.value < 0 for each in within):
            raise Invalid("a limit cannot be negative")
        amount = max((each.to(unit) for each in within if each.unit != PERCENT), default=0.0)
        shares = [each.value for each in within if each.unit == PERCENT]
        if not shares:
            return Limit(amount)
        if unit == "deg":
            raise Invalid("a percentage of an angle means nothing; give the limit in deg")
        if target == 0 and not amount:
            raise Invalid(f"a percentage of zero is zero; give the limit in {unit or 'numbers'}")
        return Limit(max(shares), True, amount)


def time_text(seconds: float) -> str:
    return f"{seconds * 1e3:g} ms" if abs(seconds) < 1 else f"{seconds:g} s"
