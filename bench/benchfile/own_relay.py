"""The parts of a bench file that describe a relay with its own settings, and its witness."""

import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from bench.benchfile.fields import Address, Baud, Gain, Ordinal, SafeRange
from dut.text import Pattern
from scenarios.parsing import Count, Flag, Hertz, Invalid, Quantity, Seconds, Section, Text, Volts


def _compiles(text: str) -> str:
    Pattern(text)
    return text


def _is_a_list(raw: object) -> object:
    if isinstance(raw, str):
        raise Invalid("this needs a list of arguments, such as [./relay, --fast]; no shell runs it")
    return raw


Expression = Annotated[Text, Field(max_length=1000), AfterValidator(_compiles)]
Arguments = Annotated[tuple[Address, ...], BeforeValidator(_is_a_list)]


def _refuse_pin_name(raw: object) -> object:
    if isinstance(raw, str) and re.fullmatch(r"(?i)(A|D|GPIO|IO)[ _]?\d+", raw.strip()):
        raise Invalid("a pin is written as its number; on an Uno, A0 is 14 and A1 is 15")
    return raw


Pin = Annotated[Count, Field(ge=0, le=255), BeforeValidator(_refuse_pin_name)]


class Input(Section):
    """One volt above `zero` stands for `per_volt`. `pin` is a sketch's number for the input."""

    input: Ordinal
    zero: Volts
    per_volt: Quantity
    pin: Pin | None = None

    @model_validator(mode="after")
    def _has_a_scale(self) -> Self:
        if self.per_volt.value == 0:
            raise Invalid("this cannot be 0", "per_volt")
        return self

    @property
    def unit(self) -> str | None:
        return self.per_volt.unit and self.per_volt.unit.removesuffix("/V")


class Contact(Section):
    input: Ordinal | None = None
    pin: Pin | None = None
    invert: Flag = False
    bounce: Annotated[Seconds, Field(ge=0, le=0.1)] = 0.005

    @model_validator(mode="after")
    def _has_one_place(self) -> Self:
        if (self.input is None) == (self.pin is None):
            raise Invalid("a contact needs either an 'input' or, in a sketch, a 'pin'")
        return self

    @property
    def place(self) -> int:
        return self.input or self.pin or 0


class Match(Section):
    match: Expression
    scale: Quantity | None = None

    @model_validator(mode="after")
    def _has_one_number(self) -> Self:
        groups = Pattern(self.match).groups
        if groups > 1:
            raise Invalid("only the reading may be in ( ); write other groups as (?: )", "match")
        if self.scale and not groups:
            raise Invalid(r"a reading needs its number in ( ), as in 'I = (\S+) A'", "match")
        if self.scale and self.scale.value == 0:
            raise Invalid("this cannot be 0", "scale")
        return self


class SparseText(Section):
    """`latency` is the longest that a line takes to reach this program."""

    outputs: Annotated[dict[str, Match], Field(min_length=1, max_length=64)]
    latency: Annotated[Seconds, Field(ge=0, le=5)] = 0.020


class Command(Section):
    send: Text
    reply: Expression


class Reset(Section):
    """A board that `restarts` is awaited again. A pulse always restarts it."""

    send: Text | None = None
    pulse: Literal["dtr", "rts"] | None = None
    reply: Expression | None = None
    restarts: Flag = False

    @model_validator(mode="after")
    def _has_one_way(self) -> Self:
        if (self.send is None) == (self.pulse is None):
            raise Invalid("a reset needs either 'send', or 'pulse: dtr' or 'pulse: rts'")
        return self


class Boot(Section):
    ready: Expression | None = Field(None, alias="await")
    within: Annotated[Seconds, Field(gt=0, le=600)] = 60.0
    commands: tuple[Command, ...] = ()
    reset: Reset | None = None
    line_end: Literal["lf", "crlf", "cr", "none"] = "lf"

    @model_validator(mode="after")
    def _checks_its_reset(self) -> Self:
        reset = self.reset
        if reset and not (reset.reply or (self.ready and (reset.pulse or reset.restarts))):
            raise Invalid("a reset needs a 'reply' that shows that it was done", "reset")
        return self


class Program(Section):
    """A `command` with its `sample_rate`, or a `sketch`."""

    build: Arguments = ()
    command: Arguments = ()
    sample_rate: Annotated[Hertz, Field(ge=1, le=200_000)] | None = None
    sketch: Address | None = None
    read_time: Annotated[Seconds, Field(ge=1e-6, le=0.1)] = 112e-6
    board: Literal["avr", "esp32"] | None = None
    include: tuple[Address, ...] = ()
    adc_bits: Annotated[Count, Field(ge=8, le=16)]
    adc_reference: Annotated[Volts, Field(ge=0.5, le=10)]

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        if bool(self.command) == bool(self.sketch):
            raise Invalid("a program needs either a 'command' or a 'sketch'")
        if self.command and self.sample_rate is None:
            raise Invalid("the key 'sample_rate' is missing")
        others = ("build", "sample_rate") if self.sketch else ("read_time", "board", "include")
        for key in self.model_fields_set.intersection(others):
            raise Invalid(f"this does not go with a {'sketch' if self.sketch else 'command'}", key)
        return self


class Witness(Section):
    """Its pins see `gain` * (the volts at the relay's input) + `offset`, and take `safe_range`."""

    port: Address
    baud: Baud = 1_000_000
    gain: Gain = 1.0
    offset: Volts = 0.0
    safe_range: SafeRange = SafeRange.model_construct(low=0.0, high=3.0)
