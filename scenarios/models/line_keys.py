"""The keys of the line models."""

from __future__ import annotations

import re
from typing import Annotated, Any, Literal, get_args

from pydantic import BeforeValidator, Field, model_validator

from scenarios.models.base import Circuit
from scenarios.models.parts.keys import (
    LARGEST,
    RMS_ALONE,
    Angle,
    Instant,
    Load,
    Reactance,
    Resistance,
    Span,
)
from scenarios.parsing.errors import Invalid, quoted
from scenarios.parsing.schema import Section, find_key
from scenarios.parsing.units import (
    Degrees,
    Flag,
    Hertz,
    Ohms,
    Ratio,
    Seconds,
    Volts,
    parse_quantity,
)

FaultType = Literal["AG", "BG", "CG", "AB", "BC", "CA", "ABG", "BCG", "CAG", "ABC"]
FAULT_NAMES: tuple[str, ...] = ("none", *get_args(FaultType))
PHASES = "ABC"

_ShuntReactance = Annotated[Ohms, Field(ge=1, le=1e7)]
_FARTHEST = 5  # lengths of the line


def _respelt(raw: Any, key: str) -> Any:
    """Phases in any order, and earth by any of its letters: `A-C-N` is `CAG`."""
    written = find_key(key, raw) if isinstance(raw, dict) else None
    if written is None or not isinstance(raw[written], str):
        return raw
    match = re.fullmatch(r"([ABC]{1,3})([GNE]?)", re.sub(r"[-\s]", "", raw[written].upper()))
    if match is None or len(set(match[1])) < len(match[1]):
        return raw
    phases = "".join(sorted(match[1]))
    if phases == PHASES and match[2]:
        raise Invalid("all three phases are written ABC, with no earth", written)
    return {**raw, written: ("CA" if phases == "AC" else phases) + ("G" if match[2] else "")}


def _along_the_line(raw: Any) -> Any:
    location = parse_quantity(raw, "")
    if location > 1 and str(raw).strip().isdecimal():
        raise Invalid(f"{quoted(raw)} would be {raw} lines away; a percentage needs its % sign")
    if location > _FARTHEST:
        raise Invalid(f"this must be at most {100 * _FARTHEST} %, not {quoted(raw)}")
    return raw


class Impedance(Section):
    """Positive and zero sequence. What is left out follows from what is given."""

    r1: Resistance | None = None
    x1: Reactance | None = None
    r0: Resistance | None = None
    x0: Reactance | None = None

    def sequences(self, usual_x1: float, usual_zero_ratio: float) -> tuple[complex, complex]:
        x1 = usual_x1 if self.x1 is None else self.x1
        r1 = x1 / 10 if self.r1 is None else self.r1
        x0 = usual_zero_ratio * x1 if self.x0 is None else self.x0
        r0 = x0 * r1 / x1 if self.r0 is None else self.r0
        return complex(r1, x1), complex(r0, x0)


class Line(Impedance):
    xc1: _ShuntReactance | None = None
    xc0: _ShuntReactance | None = None
    damping: Annotated[Seconds, Field(ge=1e-7, le=1e-3)] = 10e-6

    @model_validator(mode="after")
    def _check_capacitance(self) -> Line:
        for key in ("xc0", "damping"):
            if key in self.model_fields_set and self.xc1 is None:
                raise Invalid(f"'{key}' describes the line's capacitance, so it needs 'xc1'", key)
        return self


class Infeed(Impedance):
    ratio: Annotated[Ratio, Field(ge=1e-3, le=1e3)] | None = None

    @model_validator(mode="after")
    def _check_one_form(self) -> Infeed:
        if self.ratio is not None and len(self.model_fields_set) > 1:
            raise Invalid("give either 'ratio' or the impedance in ohms, not both", "ratio")
        return self


class Fault(Section):
    type: FaultType = "AG"
    at: Instant = 0.1
    angle: Angle | None = None
    location: Annotated[Ratio, Field(ge=0), BeforeValidator(_along_the_line)] = 0.5
    behind: Flag = False
    resistance: Resistance = 0.0
    duration: Span | None = None
    permanent: Flag = False

    @model_validator(mode="before")
    @classmethod
    def _respell(cls, raw: Any) -> Any:
        return _respelt(raw, "type")

    @model_validator(mode="after")
    def _check_consistent(self) -> Fault:
        if self.behind and "location" in self.model_fields_set:
            raise Invalid("a fault behind the relay is on its bus and has no location", "location")
        if self.permanent and self.duration is not None:
            raise Invalid("a permanent fault has no duration", "duration")
        return self

    @property
    def phases(self) -> list[int]:
        return [PHASES.index(letter) for letter in self.type.removesuffix("G")]

    @property
    def on_the_line(self) -> bool:
        return not self.behind and self.location <= 1

    @property
    def earthed(self) -> bool:
        return self.type.endswith("G")


class SecondFault(Fault):
    at: Instant


class Trip(Section):
    at: Instant
    poles: Literal["A", "B", "C", "AB", "BC", "CA", "ABC"] = "ABC"
    reclose_at: Instant | None = None

    @model_validator(mode="before")
    @classmethod
    def _respell(cls, raw: Any) -> Any:
        return _respelt(raw, "poles")


class Swing(Section):
    frequency: Annotated[Hertz, Field(ge=1e-3, le=10)] = 1.0
    amplitude: Annotated[Degrees, Field(ge=-180, le=180)] | None = None
    at: Instant | None = None


class LineSystem(Circuit):
    """A line with the relay at its local end."""

    duration: Span = 0.3
    voltage: Annotated[Volts, Field(ge=1e-3, le=LARGEST)] = 100 / 3**0.5
    load: Annotated[Load, RMS_ALONE] = Load.model_construct()
    line: Line = Line.model_construct()
    local: Infeed = Infeed.model_construct()
    remote: Infeed = Infeed.model_construct()
    far_end: Literal["source", "load", "unearthed_load", "open"] = "source"
    second_fault: SecondFault | None = None
    swing: Swing | None = None
