"""The bench file: which instruments there are, how they are wired, and what they may be off by."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from bench.benchfile.limits import Limits
from bench.benchfile.simulation import Simulation
from bench.benchfile.text_relay import TextRelay
from scenarios import InputError
from scenarios.parsing import (
    Amperes,
    Count,
    Flag,
    Hertz,
    Invalid,
    Ratio,
    Seconds,
    Section,
    Text,
    Volts,
    read_document,
)

FORMAT = 1
BUILT_IN = ("virtual", "cortex-m4")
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


class Relay(Section):
    port: Address | None = None
    baud: Annotated[Count, Field(ge=300, le=100_000_000)] = 1_000_000
    skip_if_too_slow: Flag = False
    safe_range: SafeRange | None = None
    text: TextRelay | None = None


class Connection(Section):
    """A wire from a generator's channel to an ADC input. All three count from 1."""

    generator: Ordinal = 1
    channel: Ordinal
    input: Ordinal


class FrontEnd(Section):
    """What lies between generator and ADC pin: pin = gain * volts + offset, then a Butterworth
    low-pass filter if `cutoff` is given."""

    gain: Annotated[Ratio, Field(ge=-1e3, le=1e3)] = 1.0
    offset: Volts = 0.0
    cutoff: Annotated[Hertz, Field(ge=100, le=1e9)] | None = None
    order: Annotated[Count, Field(ge=1, le=8)] = 1

    @field_validator("gain")
    @classmethod
    def _passes_a_signal(cls, gain: float) -> float:
        if abs(gain) < 1e-3:
            raise Invalid("a gain this near zero passes no signal")
        return gain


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
    relay: Relay = Relay.model_construct()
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
            if self.generators or self.relay.port or self.relay.text:
                raise Invalid("a simulated bench brings its own generators and board", "simulate")
        elif not self.generators:
            raise Invalid("'generators' must list one or more VISA resources", "generators")
        elif self.relay.port is None:
            raise Invalid("the relay's 'port' is missing", "relay")
        elif self.relay.safe_range is None:
            raise Invalid(
                "the relay's 'safe_range' is missing, such as {low: 0 V, high: 3 V}", "relay"
            )
        for index, resource in enumerate(self.generators):
            if resource in self.generators[:index]:
                raise Invalid("this generator is listed twice", "generators", index)
        self._check_wires()
        return self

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
    return bench.model_copy(
        update={
            "name": bench.name if "name" in bench.model_fields_set else path.stem,
            "calibration": str(folder / (bench.calibration or f"{path.stem}.calibration.json")),
            "algorithms": tuple(str(folder / file) for file in bench.algorithms),
        }
    )
