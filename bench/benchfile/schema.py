"""The bench file: which instruments there are, how they are wired, and what they may be off by."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, NamedTuple, Self

from pydantic import Field, PrivateAttr, model_validator

from bench.benchfile.fields import Address, Gain, Ordinal
from bench.benchfile.limits import Limits
from bench.benchfile.own_relay import Witness
from bench.benchfile.relay_section import RelaySection
from bench.benchfile.simulation import ADC_REFERENCE, Simulation
from dut.simulation import ADC_INPUTS, Probe
from scenarios import InputError
from scenarios.parsing import (
    Amperes,
    Count,
    Flag,
    Hertz,
    Invalid,
    Seconds,
    Section,
    Text,
    Volts,
    read_document,
)

if TYPE_CHECKING:
    from dut.program import Converter, Runner

FORMAT = 1
BUILT_IN = ("virtual", "cortex-m4")
_GENERATOR_VOLTS = 10.0


class Taps(NamedTuple):
    """What a virtual bench in this process offers besides its addresses."""

    probe: Probe | None = None
    program: "tuple[Runner, Converter] | None" = None


class Connection(Section):
    """A wire from a generator's channel to an ADC input. All three count from 1."""

    generator: Ordinal = 1
    channel: Ordinal
    input: Ordinal


class FrontEnd(Section):
    """What lies between generator and ADC pin: pin = gain * volts + offset, then a Butterworth
    low-pass filter if `cutoff` is given."""

    gain: Gain = 1.0
    offset: Volts = 0.0
    cutoff: Annotated[Hertz, Field(ge=100, le=1e9)] | None = None
    order: Annotated[Count, Field(ge=1, le=8)] = 1

    def at_generator(self, low: float, high: float) -> tuple[float, float]:
        """The generator's volts that give this range at the pin."""
        low, high = sorted((volts - self.offset) / self.gain for volts in (low, high))
        return low, high


class FullScale(Section):
    current: Annotated[Amperes, Field(gt=0)] | None = None
    voltage: Annotated[Volts, Field(gt=0)] | None = None


class BenchFile(Section):
    """With `simulate`, a virtual bench is started and supplies the generators and the port."""

    format: Annotated[Count, Field(ge=1)] = FORMAT
    name: Text = "bench"
    virtual: Flag = False
    generators: tuple[Address, ...] = ()
    visa_library: Address = "@py"
    play: Literal["burst", "loop"] = "burst"
    relay: RelaySection = RelaySection.model_construct()
    witness: Witness | None = None
    wires: tuple[Connection, ...] = ()
    front_end: FrontEnd = FrontEnd.model_construct()
    limits: Limits = Limits.model_construct()
    full_scale: FullScale = FullScale.model_construct()
    calibration: Address | None = None
    algorithms: tuple[Address, ...] = ()
    timeout: Annotated[Seconds, Field(ge=0.1, le=600)] = 5.0
    settle: Annotated[Seconds, Field(ge=0, le=10)] | None = None
    retries: Annotated[Count, Field(ge=0, le=10)] = 2
    lock_wait: Annotated[Seconds, Field(ge=0, le=86_400)] = 60.0
    simulate: Simulation | None = None
    _path: Path = PrivateAttr(Path())
    _taps: Taps = PrivateAttr(Taps())

    @property
    def path(self) -> Path:
        return self._path

    @property
    def taps(self) -> Taps:
        return self._taps

    def with_taps(self, taps: Taps) -> Self:
        copy = self.model_copy()
        copy._taps = taps
        return copy

    @property
    def adc_reference(self) -> float:
        """Of a simulated relay."""
        return self.relay.program.adc_reference if self.relay.program else ADC_REFERENCE

    @property
    def safe_volts(self) -> tuple[float, float]:
        """What the generators' terminals may carry without harm to relay or witness."""
        if stated := self.relay.safe_range:
            low, high = stated.low, stated.high
        else:
            low, high = self.front_end.at_generator(0.0, self.adc_reference)
            low, high = max(low, -_GENERATOR_VOLTS), min(high, _GENERATOR_VOLTS)
        if witness := self.witness:
            ends = (witness.safe_range.low, witness.safe_range.high)
            least, most = self.front_end.at_generator(
                *((volts - witness.offset) / witness.gain for volts in ends)
            )
            low, high = max(low, least), min(high, most)
        return low, high

    @model_validator(mode="before")
    @classmethod
    def _known_format(cls, raw: object) -> object:
        stated = str(raw.get("format", FORMAT)) if isinstance(raw, dict) else ""
        if stated.isdecimal() and int(stated[:9]) > FORMAT:
            raise Invalid(f"format {stated} is newer than this relaybench reads", "format")
        return raw

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.simulate is not None:
            self._check_simulated()
        else:
            self._check_real()
        low, high = self.safe_volts
        if high - low < 0.1:
            raise Invalid("no voltage is safe for relay and witness through this gain", "front_end")
        for index, resource in enumerate(self.generators):
            if resource in self.generators[:index]:
                raise Invalid("this generator is listed twice", "generators", index)
        self._check_wires()
        return self

    def _check_simulated(self) -> None:
        relay = self.relay
        needs_program = relay.inputs or relay.text or relay.contacts
        if self.generators or relay.port or self.witness or (needs_program and not relay.program):
            reason = "a virtual bench brings its own generators, witness and board"
            raise Invalid(f"{reason}; for another relay, give 'relay.program'", "simulate")
        for name, each in relay.inputs.items():
            if each.input > ADC_INPUTS:
                raise Invalid(f"a virtual bench has {ADC_INPUTS} inputs", "relay", "inputs", name)
            if not 0 <= each.zero <= self.adc_reference:
                reason = f"this must lie inside the ADC's range, 0 to {self.adc_reference:g} V"
                raise Invalid(reason, "relay", "inputs", name, "zero")

    def _check_real(self) -> None:
        relay = self.relay
        if relay.program:
            raise Invalid(
                "a program runs on a virtual bench; add 'simulate: {}'", "relay", "program"
            )
        if not self.generators:
            raise Invalid("'generators' must list one or more VISA resources", "generators")
        if relay.port is None and (
            relay.text or not relay.inputs or "boot" in relay.model_fields_set
        ):
            raise Invalid("the relay's 'port' is missing", "relay")
        if relay.safe_range is None:
            raise Invalid(
                "the relay's 'safe_range' is missing, such as {low: 0 V, high: 3 V}", "relay"
            )
        if relay.contacts and not self.witness:
            raise Invalid("only a 'witness' sees contacts; give its port", "relay", "contacts")
        if self.witness and self.witness.port == relay.port:
            raise Invalid("the witness is a second board, with a port of its own", "witness")
        wired = [*relay.wired_inputs, *(wire.input for wire in self.wires)]
        for name, contact in relay.contacts.items():
            if contact.input in wired:
                reason = f"the witness's input {contact.input} carries a signal; choose a free one"
                raise Invalid(reason, "relay", "contacts", name)

    def _check_wires(self) -> None:
        units = len(self.simulate.generators if self.simulate else self.generators)
        for index, wire in enumerate(self.wires):
            if wire.generator > units:
                raise Invalid(f"there is no generator {wire.generator}", "wires", index)
            for earlier in self.wires[:index]:
                if earlier.input == wire.input:
                    raise Invalid(f"input {wire.input} is wired twice", "wires", index)
                if (earlier.generator, earlier.channel) == (wire.generator, wire.channel):
                    raise Invalid("this generator channel is wired twice", "wires", index)


def load_bench(name: str, calibrating: bool = False) -> BenchFile:
    """A bench file, or the built-in bench `virtual` or `cortex-m4`. Its paths become absolute."""
    if name in BUILT_IN:
        target = "host" if name == "virtual" else name
        return BenchFile.model_validate({"name": name, "simulate": {"target": target}})
    path = Path(name)
    if not path.exists():
        reason = "no such bench file; the built-in ones are virtual, cortex-m4 and, for run, replay"
        raise InputError(path, None, reason)
    bench = read_document(path, BenchFile)
    folder = path.resolve().parent
    if bench.calibration and not calibrating and not (folder / bench.calibration).is_file():
        reason = f"its calibration {bench.calibration} is missing; relaybench calibrate makes it"
        raise InputError(path, None, reason)
    bench._path = path
    return bench.model_copy(
        update={
            "name": bench.name if "name" in bench.model_fields_set else path.stem,
            "calibration": str(folder / (bench.calibration or f"{path.stem}.calibration.json")),
            "algorithms": tuple(str(folder / file) for file in bench.algorithms),
        }
    )
