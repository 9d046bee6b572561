"""A search by bisection for the value at which a decision starts or stops operating."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from reference import Node
from scenarios.cases.expectations import decision_output
from scenarios.cases.expectations.tolerance import Within, read_limit
from scenarios.cases.sweep import in_percent, value_path
from scenarios.parsing import limits
from scenarios.parsing.errors import Invalid, under
from scenarios.parsing.schema import Section
from scenarios.parsing.units import Quantity, Text, shared_unit

Side = Literal["above", "below"]
_TIMES = ("duration", "delay", "tms", "at", "count")


@dataclass(frozen=True)
class Search:
    """Numbers are in `unit`. `within` is always absolute, even where it was written in %."""

    vary: str
    low: float
    high: float
    resolution: float
    unit: str
    output: str
    near: float
    within: float
    line: int
    text: str
    operates: Side | None = None
    percent: bool = False

    @property
    def shown_unit(self) -> str:
        return "%" if self.percent else self.unit

    @property
    def is_of_time(self) -> bool:
        """Then the shot's end is meant to make the change."""
        return self.unit == "s" or self.vary.casefold().rpartition(".")[2] in _TIMES


class SearchSection(Section):
    vary: Text
    start: Quantity = Field(alias="from")
    to: Quantity
    resolution: Quantity | None = None
    output: Text
    operates: Side | None = None
    near: Quantity
    within: Within


def read_search(section: SearchSection, line: int, nodes: Mapping[str, Node]) -> Search:
    """Raises Invalid."""
    with under("vary"):
        vary = ".".join(value_path(section.vary))
    with under("output"):
        output = decision_output(section.output, nodes)
    unit = shared_unit({"from": section.start, "to": section.to, "near": section.near})
    low, high = sorted((section.start.value, section.to.value))
    near = section.near.value
    limit = read_limit(section.within, near, unit)
    within = limit.at(near)
    if not low < near < high:
        raise Invalid(f"this must lie between 'from' and 'to', {low:g} and {high:g}", "near")
    if within == 0:
        raise Invalid("a search needs a limit above zero", "within")
    with under("resolution"):
        resolution = section.resolution.to(unit) if section.resolution else within / 10
        if not 0 < resolution <= within * (1 + 1e-9):
            raise Invalid(f"this must be above 0 and at most the limit, {within:g} {unit}".strip())
        if high - low > resolution * 2**limits.SEARCH_STEPS:
            raise Invalid(f"so fine a search is over the limit of {limits.SEARCH_STEPS} steps")
    text = f"{output} changes with {vary} within {limit.text(unit)} of {near:g} {unit}".strip()
    percent = in_percent((section.start, section.to, section.near))
    return Search(
        vary,
        low,
        high,
        resolution,
        unit,
        output,
        near,
        within,
        line,
        text,
        section.operates,
        percent,
    )
