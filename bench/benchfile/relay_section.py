"""The `relay` of a bench file, and which of its keys go together."""

from collections.abc import Mapping
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from bench.benchfile.fields import Address, Baud, SafeRange
from bench.benchfile.own_relay import Boot, Contact, Input, Program, SparseText
from bench.benchfile.text_relay import TextRelay
from dut import PIN
from scenarios.parsing import Count, Flag, Invalid, Seconds, Section, fold, validate

_COLUMN_KEYS = {"signals", "sample_rate", "counter", "adc_reference"}


class RelaySection(Section):
    """With `inputs`, it has its own settings. Its inputs then stand at zero for `rest`, and in the
    scenario's first state for `lead_in`, before each shot."""

    port: Address | None = None
    baud: Baud = 1_000_000
    stop_bits: Annotated[Count, Field(ge=1, le=2)] = 1
    skip_if_too_slow: Flag = False
    safe_range: SafeRange | None = None
    text: TextRelay | SparseText | None = None
    inputs: dict[str, Input] = Field({})
    contacts: dict[str, Contact] = Field({})
    boot: Boot = Boot.model_construct()
    program: Program | None = None
    latches: Flag = True
    rest: Annotated[Seconds, Field(ge=0, le=60)] = 0.2
    lead_in: Annotated[Seconds, Field(ge=0, le=60)] = 0.2

    @field_validator("text", mode="before")
    @classmethod
    def _by_its_keys(cls, raw: object) -> object:
        if not isinstance(raw, dict):
            return raw
        return validate(TextRelay if _COLUMN_KEYS & set(map(fold, raw)) else SparseText, raw)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        sparse = self.text if isinstance(self.text, SparseText) else None
        if self.inputs and isinstance(self.text, TextRelay):
            raise Invalid("the columns of 'text' state the inputs already", "inputs")
        for key in ("program", "boot", "latches", *["text"] * bool(sparse)):
            if key in self.model_fields_set and not self.inputs:
                example = "ia: {input: 1, zero: 1.65 V, per_volt: 10 A}"
                raise Invalid(f"this needs the relay's 'inputs', such as {example}", key)
        if self.inputs and not (self.contacts or sparse):
            raise Invalid("this relay has no output; give its 'contacts' or 'text'", "inputs")
        if not (self.inputs or self.text) and set(map(fold, self.contacts)) - {PIN}:
            raise Invalid(f"our firmware has the one contact '{PIN}'; give 'inputs'", "contacts")
        _distinct({name: each.input for name, each in self.inputs.items()}, "inputs")
        _distinct({name: each.place for name, each in self.contacts.items()}, "contacts")
        printed = list(map(fold, self.text.outputs if self.text else ()))
        for name in (*self.contacts, *(sparse.outputs if sparse else ())):
            if [*printed, *map(fold, self.contacts)].count(fold(name)) > 1:
                raise Invalid(f"two outputs have the name '{name}'", "text")
        self._check_pins()
        if self.program and (self.boot.commands or self.boot.reset):
            raise Invalid("a program is started anew for each shot, and takes no commands", "boot")
        return self

    def _check_pins(self) -> None:
        is_sketch = bool(self.program and self.program.sketch)
        for name, contact in self.contacts.items():
            if is_sketch != (contact.pin is not None):
                reason = "a sketch's contact has a 'pin', and any other an 'input'"
                raise Invalid(reason, "contacts", name)
        for name, each in self.inputs.items():
            if each.pin is not None and not is_sketch:
                raise Invalid("only a sketch's input has a 'pin'", "inputs", name, "pin")

    @property
    def wired_inputs(self) -> list[int]:
        """Those that its signals are fixed to, if they are."""
        signals = self.text.signals if isinstance(self.text, TextRelay) else self.inputs
        return [signal.input for signal in signals.values()]


def _distinct(places: Mapping[str, int], key: str) -> None:
    for count, (name, place) in enumerate(places.items()):
        earlier = list(places)[:count]
        if fold(name) in map(fold, earlier):
            raise Invalid(f"'{name}' is given twice", key, name)
        for other in (other for other in earlier if places[other] == place):
            raise Invalid(f"'{other}' has number {place} already", key, name)
