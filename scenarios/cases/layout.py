"""The sections of a scenario file, apart from its source and its blocks."""

from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from scenarios.cases.search import SearchSection
from scenarios.parsing import limits
from scenarios.parsing.errors import Invalid, quoted
from scenarios.parsing.schema import Section
from scenarios.parsing.units import Count, Hertz, Quantity, Ratio, Text, base_unit

FEWEST_SAMPLES, MOST_SAMPLES = 12, 96  # a cycle, in our firmware


class Signal(Section):
    unit: Text | None = None
    full_scale: Quantity | None = Field(None, description="The peak that fills the ADC's range.")
    input: Count | None = Field(None, ge=1, le=64, description="The ADC input to play it into.")
    fill: Ratio | None = Field(None, gt=0, le=1, description="The share of the safe range to use.")
    bias: Ratio = Field(0, ge=-0.5, le=0.5, description="Moves its zero towards an end of that.")

    @field_validator("unit")
    @classmethod
    def _without_prefix(cls, written: str) -> str:
        unit = base_unit(written)
        if Quantity.parse(f"1 {written}").value != 1:
            raise Invalid(f"signals are in SI units with no prefix, not in {quoted(written)}")
        return unit


class Relay(Section):
    samples_per_cycle: Count | None = Field(None, ge=4, le=4096)
    blocks: dict[str, Any] = Field({}, max_length=limits.BLOCKS)
    outputs: dict[str, Any] = Field(
        {}, max_length=limits.BLOCKS, description="What a relay with its own settings gives."
    )
    budget: Count | None = Field(None, ge=1, description="The worst cost that a sample may have.")

    @model_validator(mode="after")
    def _fits_our_firmware(self) -> Self:
        """Unless it declares the outputs of another."""
        own = "; for a relay with its own settings, declare its 'outputs'"
        if self.outputs:
            return self
        for key in ("samples_per_cycle", "blocks"):
            if key not in self.model_fields_set:
                raise Invalid(f"the key '{key}' is missing{own}")
        if not self.blocks:
            raise Invalid(f"this needs at least 1 of its entries{own}", "blocks")
        count = self.samples_per_cycle or 0
        if not FEWEST_SAMPLES <= count <= MOST_SAMPLES:
            bound = f"least {FEWEST_SAMPLES}" if count < FEWEST_SAMPLES else f"most {MOST_SAMPLES}"
            raise Invalid(f"this must be at {bound}, not '{count}'{own}", "samples_per_cycle")
        return self


class Scenario(Section):
    format: Count = limits.FORMAT
    description: Text = ""
    tags: tuple[Text, ...] = ()
    known_failure: Text = Field("", description="Why this scenario is known to fail.")
    frequency: Annotated[Hertz, Field(ge=10, le=400, description="The nominal frequency.")]
    seed: Count = Field(0, ge=0, description="Seeds noise and random sweeps.")
    source: dict[str, Any]
    signals: dict[str, Signal] = Field({})
    relay: Relay
    expect: list[Any] = Field([], max_length=limits.EXPECTATIONS)
    search: SearchSection | None = None
    characteristics: dict[str, Any] = Field(
        {}, max_length=limits.BLOCKS, description="The shapes of decisions, for the report."
    )
    sweep: dict[str, Any] = Field({})
