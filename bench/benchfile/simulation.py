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
    """The seed draws each error from within these. `clock` is the board's.

    `noise`, `nonlinearity` and `spike_size` are in codes, and `spikes` is a share of the samples.
    `noise`, `hum` and `jitter` are rms.
    """

    gain: Annotated[Ratio, Field(ge=0, le=0.5)] = 0.002
    offset: Annotated[Volts, Field(ge=0, le=1)] = 0.001
    skew: Annotated[Seconds, Field(ge=0, le=1e-3)] = 1e-6
    clock: Annotated[Ratio, Field(ge=0, le=0.1)] = 50e-6
    cutoff: Annotated[Ratio, Field(ge=0, le=0.5)] = 0.1
    noise: Annotated[Ratio, Field(ge=0, le=1000)] = 1.5
    nonlinearity: Annotated[Ratio, Field(ge=0, le=1000)] = 2.0
    trigger_delay: Annotated[Seconds, Field(ge=0, le=5)] = 0.050
    generator_clock: Annotated[Ratio, Field(ge=0, le=0.01)] = 25e-6
    hum: Annotated[Volts, Field(ge=0, le=1)] = 0.002
    crosstalk: Annotated[Ratio, Field(ge=0, le=0.5)] = 10 ** (-55 / 20)
    spikes: Annotated[Ratio, Field(ge=0, le=1)] = 1 / 3000
    spike_size: Annotated[Ratio, Field(ge=0, le=4096)] = 25.0
    jitter: Annotated[Seconds, Field(ge=0, le=1e-3)] = 1e-6


class InputFault(Section):
    """`wire` is the generator channel that reaches this input, counted along the chain of units
    from 1; 0 leaves it unplugged. `gain` acts about mid-scale, so -1 inverts.
    `hum`, `crosstalk` and `spikes` take the place of what the seed drew."""

    input: Annotated[Count, Field(ge=1, le=ADC_INPUTS)]
    wire: Annotated[Count, Field(ge=0, le=ADC_INPUTS)] | None = None
    gain: Ratio = 1.0
    offset: Volts = 0.0
    skew: Annotated[Seconds, Field(ge=-0.1, le=0.1)] = 0.0
    noise: Annotated[Ratio, Field(ge=0)] = 0.0
    clip: Volts | None = None
    stuck_bit: Annotated[Count, Field(ge=0, lt=ADC_BITS)] | None = None
    hum: Annotated[Volts, Field(ge=0, le=1)] | None = None
    crosstalk: Annotated[Ratio, Field(ge=0, le=1)] | None = None
    spikes: Annotated[Ratio, Field(ge=0, le=1)] | None = None


class Simulation(Section):
    generators: Annotated[tuple[Family, ...], Field(min_length=1, max_length=4)] = ("keysight",) * 4
    target: Literal["host", "cortex-m4"] = "host"
    realtime: Flag = False
    tolerances: Tolerances = Tolerances.model_construct()
    faults: tuple[InputFault, ...] = ()
    clock_error: Annotated[Ratio, Field(ge=-0.9, le=9)] = 0.0
    generator_clock_errors: tuple[Annotated[Ratio, Field(ge=-0.1, le=0.1)], ...] = ()

    @model_validator(mode="after")
    def _one_entry_an_input(self) -> Self:
        inputs = [fault.input for fault in self.faults]
        for index, number in enumerate(inputs):
            if number in inputs[:index]:
                reason = f"input {number} is listed twice; give all its faults in one entry"
                raise Invalid(reason, "faults", index)
        return self

    @model_validator(mode="after")
    def _one_clock_a_generator(self) -> Self:
        if len(self.generator_clock_errors) > len(self.generators):
            reason = f"it has more entries than the {len(self.generators)} of 'generators'"
            raise Invalid(reason, "generator_clock_errors")
        return self

    @property
    def longest_trigger_delay(self) -> float:
        """In real time every capture waits this out, so unless stated it is a LAN instrument's."""
        stated = "trigger_delay" in self.tolerances.model_fields_set
        return self.tolerances.trigger_delay if stated or not self.realtime else _LAN_DELAY
