"""Kinds of value that several sections of a bench file have."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from scenarios.parsing import Count, Invalid, Ratio, Section, Text, Volts

Baud = Annotated[Count, Field(ge=300, le=100_000_000)]
Ordinal = Annotated[Count, Field(ge=1, le=64)]


def _without_control_codes(text: str) -> str:
    if any(character < " " for character in text):
        raise Invalid("this holds a control code; put a name with backslashes in single quotes")
    return text


Address = Annotated[Text, AfterValidator(_without_control_codes)]


class SafeRange(Section):
    """What the generator's terminals may carry without harm to the board."""

    low: Volts
    high: Volts

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.high - self.low < 0.1:
            raise Invalid("high must be at least 0.1 V above low", "high")
        return self


def _passes_a_signal(gain: float) -> float:
    if abs(gain) < 1e-3:
        raise Invalid("a gain this near zero passes no signal")
    return gain


Gain = Annotated[Ratio, Field(ge=-1e3, le=1e3), AfterValidator(_passes_a_signal)]
