"""One expectation on one timeline, and how its result becomes a check."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from bench.scoring.firmware import wrap_degrees
from bench.scoring.protection.timeline import Timeline
from reference import Samples
from reports import Check
from reports.results import quantity
from scenarios.cases import Expectation

UNSOUND = "the test is unsound"


def amended(check: Check, **changes: Any) -> Check:
    """As `dataclasses.replace`, which is slow for so many fields."""
    result = object.__new__(Check)
    vars(result).update(vars(check), **changes)
    assert len(vars(result)) == len(vars(check)), "a change names no field"
    return result


def noted(check: Check, note: str) -> Check:
    fault, mark, expected = check.message.partition("; expected")
    return amended(check, message="; ".join(filter(None, [fault, note])) + mark + expected)


@dataclass(frozen=True)
class Trial:
    expectation: Expectation
    timeline: Timeline
    window: slice
    blank: Check

    @property
    def times(self) -> Samples:
        return self.timeline.times[self.window]

    @cached_property
    def values(self) -> Samples:
        return self.timeline.output(self.expectation.output)[self.window]

    @property
    def unit(self) -> str:
        return self.timeline.case.nodes[self.expectation.output].unit

    @property
    def target(self) -> Samples:
        return self.timeline.true_value(self.expectation.target, self.times)

    @property
    def period(self) -> float:
        return self.timeline.period

    def allowance(self, target: Samples) -> Samples:
        return self.expectation.limit.around(target)

    def error(self, target: Samples) -> Samples:
        error = self.values - target
        wraps = self.timeline.case.nodes[self.expectation.output].output.kind == "angle"
        return wrap_degrees(error) if wraps else error

    def verdict(
        self,
        fault: str,
        value: float | None,
        limit: float | None,
        unit: str,
        time: float | None,
        margin: float | None = None,
        step: float | None = None,
    ) -> Check:
        """An empty `fault` is a pass. An event falls anywhere within `step` of its value."""
        return amended(
            self.blank,
            verdict="fail" if fault else "pass",
            message=fault and f"{fault}; expected: {self.expectation.text}",
            value=None if value is None else float(value),
            limit=None if limit is None else float(limit),
            unit=unit,
            time=None if time is None else float(time),
            margin=None if margin is None else float(margin),
            uncertainty=None if step is None else step / 12**0.5,
            resolution=step,
        )

    def worst_of(
        self, error: Samples, allowed: Samples, unit: str, what: str, target: Samples | None = None
    ) -> Check:
        """With a `target`, the band lies around that, and else it is one of the error itself."""
        used = np.where((error == 0) & (allowed == 0), 0, error / allowed)
        worst = int(used.argmax())  # a NaN counts as the largest
        fault = "" if used[worst] <= 1 else f"{what} {quantity(float(error[worst]), unit)}"
        check = self.verdict(
            fault, error[worst], allowed[worst], unit, self.times[worst], 1 - used[worst]
        )
        spread = allowed[allowed.argmax()] - allowed[allowed.argmin()]
        check = amended(check, resolution=float(abs(used[worst]) * spread) or None)
        if target is None:
            return banded(check, error[worst], 0, None, allowed[worst])
        middle, kind = target[worst], self.expectation.kind
        low = None if kind == "overshoots" else middle - allowed[worst]
        high = None if kind == "undershoots" else middle + allowed[worst]
        return banded(check, middle + self.error(target)[worst], middle, low, high)


def banded(
    check: Check, actual: float | None, target: float | None, low: float | None, high: float | None
) -> Check:
    actual, target, low, high = (x if x is None else float(x) for x in (actual, target, low, high))
    return amended(check, actual=actual, target=target, low=low, high=high)
