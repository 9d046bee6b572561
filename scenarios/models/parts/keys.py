"""Field types and checks that several models share."""

import cmath
import math
from collections.abc import Iterator
from typing import Annotated, Any, TypeVar

from pydantic import BeforeValidator, Field, GetJsonSchemaHandler
from pydantic.json_schema import JsonSchemaValue
from pydantic_core import CoreSchema

from scenarios.parsing.errors import Invalid, quoted, under
from scenarios.parsing.schema import Section
from scenarios.parsing.units import Amperes, Degrees, Ohms, Ratio, Seconds, parse_quantity

T = TypeVar("T")

LARGEST = 1e9
"""Of any current or voltage. It keeps every later product finite."""

_HIGHEST_ORDER = 100

Instant = Annotated[Seconds, Field(ge=0, le=1e5)]
Span = Annotated[Seconds, Field(ge=1e-6, le=1e5)]
Angle = Annotated[Degrees, Field(ge=-1e6, le=1e6)]
Current = Annotated[Amperes, Field(ge=0, le=LARGEST)]
Resistance = Annotated[Ohms, Field(ge=0, le=1e5)]
Reactance = Annotated[Ohms, Field(ge=1e-4, le=1e5)]
Share = Annotated[Ratio, Field(ge=0, le=1)]


class _AloneOrListed:
    """Tells editors that a list of one may be written as its entry."""

    def __get_pydantic_json_schema__(
        self, schema: CoreSchema, handler: GetJsonSchemaHandler
    ) -> JsonSchemaValue:
        listed = handler(schema)
        return {"anyOf": [listed["items"], listed]}


def _as_list(raw: object) -> object:
    return raw if isinstance(raw, list | tuple) else [raw]


Several = Annotated[
    tuple[T, ...], Field(min_length=1, max_length=32), BeforeValidator(_as_list), _AloneOrListed()
]


class Sinusoid(Section):
    """A section whose `rms` may be written alone: `1 A` for `{rms: 1 A}`."""

    @classmethod
    def __get_pydantic_json_schema__(
        cls, schema: CoreSchema, handler: GetJsonSchemaHandler
    ) -> JsonSchemaValue:
        described = handler(schema)
        handler.resolve_ref_schema(described)["type"] = ["object", "number", "string"]
        return described


def _as_rms(raw: Any) -> Any:
    return raw if isinstance(raw, dict | Section) else {"rms": raw}


RMS_ALONE = BeforeValidator(_as_rms)


def _check_orders(raw: object) -> object:
    seen = set()
    for key in raw if isinstance(raw, dict) else ():
        with under(key):
            order = parse_quantity(key, "")
            if order == 1:
                raise Invalid("order 1 is the fundamental, not a harmonic")
            if not 0 < order <= _HIGHEST_ORDER:
                raise Invalid(f"an order is above 0 and at most {_HIGHEST_ORDER}, not {order:g}")
            if order in seen:
                raise Invalid(f"{quoted(key)} repeats the order {order:g}")
        seen.add(order)
    return raw


ByOrder = Annotated[
    dict[Ratio, Annotated[T, RMS_ALONE]], Field(max_length=200), BeforeValidator(_check_orders)
]


class Load(Sinusoid):
    """The current before any event. Its angle is against the voltage, so lagging is negative."""

    rms: Current = 1.0
    angle: Angle = -20.0

    @property
    def phasor(self) -> complex:
        return cmath.rect(self.rms, math.radians(self.angle))


def in_ms(time: float) -> str:
    return f"{round(time * 1e3, 3):g} ms"


def late_fault(key: str, at: float, duration: float, frequency: float) -> Iterator[str]:
    """Warns of a fault that no relay has time to answer."""
    if (duration - at) * frequency < 0.5 - 1e-9:
        yield (
            f"{key}: it starts only {in_ms(duration - at)} before the end of the source; "
            "give an earlier 'at' or a longer 'duration'"
        )


def unended_fault(key: str, duration: float) -> str:
    return (
        f"{key}.duration: the fault still burns at the end of the source at {in_ms(duration)}, "
        "since it goes out only at a current zero after its 'duration'"
    )


def require_inside(time: float, duration: float, *keys: str) -> None:
    if time >= duration:
        raise Invalid(
            f"the event at {time * 1e3:g} ms is not before the end of the source at "
            f"{duration * 1e3:g} ms; give an earlier time or a longer 'duration'",
            *keys,
        )
