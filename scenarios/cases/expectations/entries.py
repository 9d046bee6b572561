"""An entry of `expect` as it is written."""

from typing import Annotated

from pydantic import Field, PlainValidator, field_validator

from scenarios.cases.expectations.curves import A_P_B, DEFINITE
from scenarios.cases.expectations.tolerance import Within
from scenarios.parsing.errors import Invalid
from scenarios.parsing.schema import Section, validate
from scenarios.parsing.units import FLAGS, Quantity, Ratio, Seconds, Text, parse_quantity


class StatedCurve(Section):
    curve: Text = Field(json_schema_extra={"enum": [DEFINITE, *A_P_B]})
    pickup: Quantity
    current: Text = Field(description="The true value that is injected, such as ia.rms.")
    tms: Ratio | None = Field(None, gt=0, description="An inverse curve's time multiplier.")
    delay: Seconds | None = Field(None, ge=0, description="The definite, or shortest, time.")


def _time_or_curve(raw: object) -> float | StatedCurve:
    return validate(StatedCurve, raw) if isinstance(raw, dict) else parse_quantity(raw, "s")


Nominal = Annotated[
    float | StatedCurve,
    PlainValidator(_time_or_curve, json_schema_input_type=Seconds | StatedCurve),
]


class Change(Section):
    since: Text | None = Field(None, description="A time, or an event such as fault.")
    after: Seconds | None = None
    before: Seconds | None = None
    near: Nominal | None = None
    within: Within | None = None
    hold: Seconds = Field(0.0, ge=0, description="How long it must then keep its value.")


class Becoming(Change):
    value: Text


class TruePhasor(Section):
    rms: Text
    angle: Text


class Threshold(Section):
    at: Text
    near: Quantity
    within: Within


class Entry(Section):
    """One entry of `expect`."""

    output: Text
    start: Text | None = Field(None, alias="from")
    to: Text | None = None
    near: Text | None = None
    within: Within | None = None
    above: Text | None = None
    below: Text | None = None
    stays: Text | None = None
    rises: Change | None = None
    falls: Change | None = None
    becomes: Becoming | None = None
    tve: TruePhasor | None = None
    settles: Text | None = None
    before: Seconds | None = None
    overshoots: Text | None = None
    undershoots: Text | None = None
    picks_up: Threshold | None = None
    drops_out: Threshold | None = None

    @field_validator("rises", "falls", mode="before")
    @classmethod
    def _any_time(cls, raw: object) -> object:
        if isinstance(raw, str) and FLAGS.get(raw.casefold()):
            return {}
        if isinstance(raw, str):
            raise Invalid("write {after: TIME, before: TIME}, or true for any time")
        return raw

    @field_validator("becomes", mode="before")
    @classmethod
    def _value_alone(cls, raw: object) -> object:
        return {"value": raw} if isinstance(raw, str) else raw
