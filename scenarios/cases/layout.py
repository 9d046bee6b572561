"""The sections of a scenario file, apart from its source and its blocks."""

from typing import Annotated, Any

from pydantic import Field, field_validator

from scenarios.cases.search import SearchSection
from scenarios.parsing import limits
from scenarios.parsing.errors import Invalid, quoted
from scenarios.parsing.schema import Section
from scenarios.parsing.units import Count, Hertz, Quantity, Text, base_unit


class Signal(Section):
    unit: Text | None = None
    full_scale: Quantity | None = Field(None, description="The peak that fills the ADC's range.")

    @field_validator("unit")
    @classmethod
    def _without_prefix(cls, written: str) -> str:
        unit = base_unit(written)
        if Quantity.parse(f"1 {written}").value != 1:
            raise Invalid(f"signals are in SI units with no prefix, not in {quoted(written)}")
        return unit


class Relay(Section):
    samples_per_cycle: Count = Field(ge=12, le=96)
    blocks: dict[str, Any] = Field(min_length=1, max_length=limits.BLOCKS)
    budget: Count | None = Field(None, ge=1, description="The worst cost that a sample may have.")


class Scenario(Section):
    format: Count = limits.FORMAT
    description: Text = ""
    tags: tuple[Text, ...] = ()
    frequency: Annotated[Hertz, Field(ge=10, le=400, description="The nominal frequency.")]
    seed: Count = Field(0, ge=0, description="Seeds noise and random sweeps.")
    source: dict[str, Any]
    signals: dict[str, Signal] = Field({})
    relay: Relay
    expect: list[Any] = Field([], max_length=limits.EXPECTATIONS)
    search: SearchSection | None = None
    sweep: dict[str, Any] = Field({})
