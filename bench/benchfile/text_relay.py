"""The bench file's description of a board that only prints a line of numbers at each sample."""

from collections.abc import Mapping
from typing import Annotated, Self, TypeVar

from pydantic import Field, model_validator

from dut import FixedInput, Offer, TextLayout
from scenarios.parsing import Count, Flag, Hertz, Invalid, Quantity, Ratio, Section, Volts, fold

Column = Annotated[Count, Field(ge=1, le=256)]
_Value = TypeVar("_Value")


class _AnyCase(dict[str, _Value]):
    """Scenarios and the bench file may each spell a name in their own letter case."""

    def __init__(self, items: Mapping[str, _Value]) -> None:
        super().__init__({fold(name): value for name, value in items.items()})

    def __getitem__(self, name: str) -> _Value:
        return super().__getitem__(fold(name))

    def __contains__(self, name: object) -> bool:
        return super().__contains__(fold(str(name)))


class PrintedSignal(Section):
    """The board's own scaling is signal = (code - zero) * per_code. Its column holds the code, or
    with `scaled` the signal."""

    column: Column
    input: Annotated[Count, Field(ge=1, le=64)]
    zero: Ratio
    per_code: Quantity
    scaled: Flag = False

    @model_validator(mode="after")
    def _has_a_scale(self) -> Self:
        if self.per_code.value <= 0:
            raise Invalid("this must be above 0", "per_code")
        return self


class TextRelay(Section):
    """Columns count from 1. `outputs` is by the names that scenarios use, such as `oc.trip`.

    `signed` codes run from -2^(bits - 1), which is then the code of 0 V.
    """

    sample_rate: Annotated[Hertz, Field(gt=0)]
    adc_bits: Annotated[Count, Field(ge=8, le=16)] = 12
    adc_reference: Annotated[Volts, Field(gt=0)]
    signals: Annotated[dict[str, PrintedSignal], Field(min_length=1)]
    outputs: dict[str, Column] = Field(default_factory=dict)
    counter: Column | None = None
    counter_modulus: Annotated[Count, Field(ge=2)] | None = None
    signed: Flag = False

    @property
    def _lowest_code(self) -> int:
        return -(1 << self.adc_bits - 1) if self.signed else 0

    @model_validator(mode="after")
    def _zeros_are_codes(self) -> Self:
        for name, signal in self.signals.items():
            if signal.zero <= self._lowest_code:
                hint = "" if self.signed else "; for codes that go below 0, add 'signed: true'"
                reason = f"this must be above {self._lowest_code}{hint}"
                raise Invalid(reason, "signals", name, "zero")
            if self.signed and signal.zero >= -self._lowest_code:
                reason = f"a signed code of {self.adc_bits} bits is below {-self._lowest_code}"
                raise Invalid(reason, "signals", name, "zero")
        return self

    @model_validator(mode="after")
    def _each_used_once(self) -> Self:
        columns = [("signals", name, signal.column) for name, signal in self.signals.items()]
        columns += [("outputs", name, column) for name, column in self.outputs.items()]
        taken, inputs, names = {self.counter}, set(), set()
        for section, name, column in columns:
            if fold(name) in names:
                raise Invalid(f"'{name}' is given two columns", section, name)
            names.add(fold(name))
            if column in taken:
                raise Invalid(f"column {column} is given two meanings", section, name)
            taken.add(column)
        for name, signal in self.signals.items():
            if signal.input in inputs:
                raise Invalid(f"input {signal.input} is given two signals", "signals", name)
            inputs.add(signal.input)
        return self

    def offer(self) -> Offer:
        step = self.adc_reference / 2**self.adc_bits
        inputs = {
            fold(name): FixedInput(
                s.input - 1,
                (s.zero - self._lowest_code) * step,
                s.per_code.value / step,
                s.per_code.unit,
            )
            for name, s in self.signals.items()
        }
        outputs, adc = self.layout().outputs, (self.adc_bits, self.adc_reference)
        return Offer(inputs, self.sample_rate, outputs, False, self.counter is not None, *adc)

    def layout(self) -> TextLayout:
        signals = self.signals.values()
        return TextLayout(
            self.sample_rate,
            codes={signal.input - 1: signal.column - 1 for signal in signals},
            outputs=_AnyCase({name: column - 1 for name, column in self.outputs.items()}),
            counter=self.counter and self.counter - 1,
            counter_modulus=self.counter_modulus,
            adc_bits=self.adc_bits,
            adc_reference=self.adc_reference,
            scales={s.input - 1: (s.zero, s.per_code.value) for s in signals if s.scaled},
            signed=self.signed,
        )
