"""Times as a scenario writes them, and the stretches between them."""

import re
from typing import NamedTuple

from scenarios.cases.expectations.expectation import Subject
from scenarios.cases.expectations.tolerance import time_text
from scenarios.models import Stimulus
from scenarios.parsing.errors import Invalid, choose, under
from scenarios.parsing.units import parse_quantity, plain

TIME_SLACK = 1e-9  # a sum of durations is not exact
_OFFSET = re.compile(r"(.+?) ?([-+]) ?([\d.].*)")


class Moment(NamedTuple):
    """A scenario time, or None for an event that has not happened. One that the relay brings
    about is `later`, and differs from shot to shot; its `text` does not."""

    time: float | None
    text: str
    event: str = ""
    later: bool = False


def read_moment(written: str | None, stimulus: Stimulus, key: str) -> Moment | None:
    """`100 ms`, `fault` or `fault + 20 ms`. Raises Invalid at `key`."""
    if written is None:
        return None
    with under(key):
        if not is_name(written):
            time = parse_quantity(written, "s")
            return Moment(time, time_text(time))
        match = _OFFSET.fullmatch(plain(written))
        names = dict.fromkeys((*stimulus.events, *stimulus.later_events))
        event = choose(match[1] if match else written, names, "event")
        offset = parse_quantity(match[2] + match[3], "s") if match else 0.0
    text = f"{event} {'+-'[offset < 0]} {time_text(abs(offset))}" if offset else event
    at = stimulus.events[event] + offset if event in stimulus.events else None
    return Moment(at, text, event, event in stimulus.later_events)


def is_name(text: str) -> bool:
    return text[0].isalpha() and text.casefold() not in ("nan", "inf", "infinity")


def span(
    first: tuple[str, float | None],
    last: tuple[str, float | None],
    outer: tuple[float, float],
    subject: Subject,
) -> tuple[float, float]:
    """Two optional times, by their keys, as a stretch of `outer` that holds a sample."""
    low, high = outer
    name = "scenario" if outer == (0, subject.stimulus.duration) else "expectation's window"
    for key, time in (first, last):
        if time is not None and not low - TIME_SLACK <= time <= high + TIME_SLACK:
            raise Invalid(
                f"{time_text(time)} is outside the {name}, "
                f"which runs from {time_text(low)} to {time_text(high)}",
                key,
            )
    start = low if first[1] is None else max(first[1], low)
    end = high if last[1] is None else min(last[1], high)
    # The board's clock runs free, so only a whole period is sure to hold a sample.
    period = subject.period
    if end - start < period - TIME_SLACK:
        raise Invalid(
            f"the window from {time_text(start)} to {time_text(end)} holds no sample for certain; "
            f"it must last at least one sample period, {time_text(period)}",
            last[0] if first[1] is None else first[0],
        )
    return start, end
