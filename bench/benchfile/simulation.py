"""The `simulate` section of a bench file: what the virtual bench is made of, and its faults."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from dut.simulation import ADC_BITS, ADC_INPUTS
from instruments import check_emulated
from scenarios.parsing import Count, Flag, Invalid, Ratio, Seconds, Section, Text, Volts

ADC_REFERENCE = 3.0
CUTOFF = 10e3
_LAN_DELAY = 0.010

Family = Annotated[Text, AfterValidator(check_emulated)]


class Tolerances(Section):
    """The seed draws each error from within these. `noise` and `nonlinearity` are in codes."""

    gain: Annotated[Ratio, Field(ge=0, le=0.5)] = 0.002
    offset: Annotated[Volts, Field(ge=0, le=1)] = 0.001
    skew: Annotated[Seconds, Field(ge=0, le=1e-3)] = 1e-6
    clock: Annotated[Ratio, Field(ge=0, le=0.1)] = 100e-6
    cutoff: Annotated[Ratio, Field(ge=0, le=0.5)] = 0.03
    noise: Annotated[Ratio, Field(ge=0, le=1000)] = 0.7
    nonlinearity: Annotated[Ratio, Field(ge=0, le=1000)] = 0.7
    trigger_delay: Annotated[Seconds, Field(ge=0, le=5)] = 0.050


class InputFault(Section):
    """`wire` is the generator channel that reaches this input, counted along the chain of units
    from 1; 0 leaves it unplugged. `gain` acts about mid-scale, so -1 inverts."""

    input: Annotated[Count, Field(ge=1, le=ADC_INPUTS)]
    wire: Annotated[Count, Field(ge=0, le=ADC_INPUTS)] | None = None
    gain: Ratio = 1.0
    offset: Volts = 0.0
    skew: Annotated[Seconds, Field(ge=-0.1, le=0.1)] = 0.0
    noise: Annotated[Ratio, Field(ge=0)] = 0.0
    clip: Volts | None = None
    stuck_bit: Annotated[Count, Field(ge=0, lt=ADC_BITS)] | None = None


class Simulation(Section):
    generators: Annotated[tuple[Family, ...], Field(min_length=1, max_length=4)] = ("keysight",) * 4
    target: Literal["host", "cortex-m4"] = "host"
    realtime: Flag = False
    tolerances: Tolerances = Tolerances.model_construct()
    faults: tuple[InputFault, ...] = ()
    clock_error: Annotated[Ratio, Field(ge=-0.9, le=9)] = 0.0

    @model_validator(mode="after")
    def _one_entry_an_input(self) -> Self:
        inputs = [fault.input for fault in self.faults]
        for index, number in enumerate(inputs):
            if number in inputs[:index]:
                reason = f"input {number} is listed twice; give all its faults in one entry"
                raise Invalid(reason, "faults", index)
        return self

    @property
    def longest_trigger_delay(self) -> float:
        """In real time every capture waits this out, so unless stated it is a LAN instrument's."""
        stated = "trigger_delay" in self.tolerances.model_fields_set
        return self.tolerances.trigger_delay if stated or not self.realtime else _LAN_DELAY
