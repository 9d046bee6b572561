"""A breaker that answers the relay: its keys, and what it does with a run of trips."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any, NamedTuple

from pydantic import Field, GetJsonSchemaHandler, field_validator
from pydantic.json_schema import JsonSchemaValue
from pydantic_core import CoreSchema

from scenarios.models.parts.keys import Several, Span
from scenarios.parsing.errors import Invalid, quoted, under
from scenarios.parsing.schema import Section
from scenarios.parsing.units import Count, Seconds, Text, parse_flag, parse_text

POLES = "ABC"
_ROUNDING = 1e-9


class Order(NamedTuple):
    """The relay trips this pole."""

    time: float
    pole: str


def orders_step(shot: int, orders: Iterable[Order]) -> str:
    """What the shot of this number is stored under. It holds all that makes its waveform."""
    return " ".join([str(shot), *(f"{pole}@{time!r}" for time, pole in orders)])


def orders_of(step: str) -> tuple[Order, ...]:
    """Raises ValueError."""
    words = (word.split("@") for word in step.split()[1:])
    orders = tuple(Order(float(time), pole) for pole, time in words)
    if not all(pole in tuple(POLES) and 0 <= time < math.inf for time, pole in orders):
        raise ValueError(f"{step!r:.60} is no list of trips")
    return orders


@dataclass(frozen=True)
class Stroke:
    """One opening of one pole, in scenario time. What never happens does so at infinity.

    Poles that are tripped before the contacts of the first part make one `operation`.
    """

    pole: str
    operation: int
    ordered: float
    parts: float
    interrupts: float = math.inf
    recloses: float = math.inf


Interruptions = Callable[[Sequence[Stroke]], Sequence[float]]
"""A model's part: when the current of each stroke stops, if all of them are made."""


class _OrDecisions:
    """Tells editors that decisions may stand alone, with no poles."""

    def __get_pydantic_json_schema__(
        self, schema: CoreSchema, handler: GetJsonSchemaHandler
    ) -> JsonSchemaValue:
        by_poles = handler(schema)
        return {"anyOf": [by_poles["additionalProperties"], by_poles]}


class Breaker(Section):
    trip: Annotated[dict[str, Several[Text]], Field(min_length=1), _OrDecisions()]
    time: Annotated[Seconds, Field(ge=0, le=10)]
    dead_time: Several[Span] = ()
    fails: Annotated[str, Field(json_schema_extra={"type": ["string", "boolean"]})] = ""
    tolerance: Span | None = None
    shots: Annotated[Count, Field(ge=1, le=100)] = 10

    @field_validator("trip", mode="before")
    @classmethod
    def _by_poles(cls, raw: Any) -> Any:
        if not isinstance(raw, dict):
            return {POLES: raw}
        by_poles: dict[str, Any] = {}
        for key, decisions in raw.items():
            with under(key):
                if (poles := _poles(key)) in by_poles:
                    raise Invalid(f"{quoted(key)} repeats the poles {poles}")
            by_poles[poles] = decisions
        return by_poles

    @field_validator("fails", mode="before")
    @classmethod
    def _stuck_poles(cls, raw: Any) -> str:
        try:
            return POLES if parse_flag(raw) else ""
        except Invalid:
            return _poles(raw)

    def answer(
        self, orders: Iterable[Order], duration: float, interruptions: Interruptions
    ) -> Answer:
        strokes: list[Stroke] = []
        dead_times = list(self.dead_time)
        for order in sorted(orders):
            still_open = [each for each in strokes if each.recloses > order.time + _ROUNDING]
            if any(each.pole == order.pole for each in still_open):
                continue
            number = strokes[-1].operation if strokes else 0
            if not any(each.operation == number and order.time <= each.parts for each in strokes):
                number += 1
                if still_open:  # a trip in the dead time is final
                    dead_times = []
            strokes = [replace(s, recloses=math.inf) if s in still_open else s for s in strokes]
            strokes.append(Stroke(order.pole, number, order.time, order.time + self.time))
            moving = [each for each in strokes if each.pole not in self.fails]
            stops = dict(zip(moving, interruptions(moving), strict=True))
            strokes = [replace(s, interrupts=stops.get(s, math.inf)) for s in strokes]
            if number <= len(dead_times):
                own = [each for each in strokes if each.operation == number]
                closing = max(each.interrupts for each in own) + dead_times[number - 1]
                if closing < duration:
                    strokes = [replace(s, recloses=closing) if s in own else s for s in strokes]
        return Answer(self, tuple(strokes), duration)


@dataclass(frozen=True)
class Answer:
    """What the breaker does in one waveform."""

    keys: Breaker
    strokes: tuple[Stroke, ...]
    duration: float

    @property
    def possible_events(self) -> tuple[str, ...]:
        recloses = len(self.keys.dead_time)
        # After the last reclose, each group of poles can still be tripped by itself.
        operations = range(1, recloses + min(len(self.keys.trip), len(POLES)) + 1)
        return (
            *(numbered(name, n) for n in operations for name in ("open", "interrupt")),
            *(numbered("reclose", n) for n in operations[:recloses]),
        )

    @property
    def events(self) -> dict[str, float]:
        events = {}
        for number in sorted({each.operation for each in self.strokes}):
            own = [each for each in self.strokes if each.operation == number]
            events[numbered("open", number)] = own[0].parts
            events[numbered("interrupt", number)] = max(each.interrupts for each in own)
            events[numbered("reclose", number)] = own[0].recloses
        return {name: time for name, time in events.items() if time < self.duration}


def numbered(event: str, operation: int) -> str:
    return event if operation == 1 else f"{event}{operation}"


def _poles(raw: object) -> str:
    letters = parse_text(raw).upper().translate(str.maketrans("", "", " -,"))
    if not letters or not set(letters) <= set(POLES) or len(set(letters)) < len(letters):
        raise Invalid(f"poles are named by A, B and C, as in 'B' or 'ABC', not {quoted(raw)}")
    return "".join(sorted(letters))
