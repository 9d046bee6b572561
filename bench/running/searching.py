"""A search by bisection for the value at which a decision starts or stops operating."""

from collections.abc import Callable
from dataclasses import replace

from bench.scoring.shot import Scored
from reports import Check
from reports.results import quantity
from scenarios import Case


class _Unjudged(Exception):
    """A shot's lower layers failed, so its decision says nothing."""


def run_search(case: Case, play: Callable[[Case, float], Scored]) -> Check:
    """It passes only if both ends of the last bracket are within the limit."""
    search = case.search
    assert search is not None
    blank = Check("protection", search.output, "fail", unit=search.unit, expectation=search.text)

    def operates(value: float) -> bool:
        shot = case.at(value)
        timeline = play(shot, value).timelines.get(search.output)
        if timeline is None:
            raise _Unjudged
        return bool(timeline.output(search.output)[timeline.window(0, shot.duration)].any())

    low, high = search.low, search.high
    try:
        at_low = operates(low)
        if operates(high) == at_low:
            ends = f"{quantity(low, search.unit)} and {quantity(high, search.unit)}"
            return replace(
                blank, message=f"it {'operates at both' if at_low else 'is quiet at both'} {ends}"
            )
        if search.operates == ("above" if at_low else "below"):
            side = "below" if at_low else "above"
            return replace(blank, message=f"it operates {side} the change, not {search.operates}")
        while high - low > search.resolution or _straddles_limit(low, high, case):
            middle = (low + high) / 2
            low, high = (middle, high) if operates(middle) == at_low else (low, middle)
    except _Unjudged:
        return replace(blank, verdict="skip", message="not judged: a lower layer failed")

    found = (low + high) / 2
    error = max(search.near - low, high - search.near)
    fault = f"it changes at {quantity(found, search.unit)}; expected {search.text}"
    return replace(
        blank,
        verdict="pass" if error <= search.within else "fail",
        message="" if error <= search.within else fault,
        value=found,
        limit=search.near + (search.within if found > search.near else -search.within),
        margin=1 - error / search.within if search.within else None,
        uncertainty=(high - low) / 2,
    )


def _straddles_limit(low: float, high: float, case: Case) -> bool:
    """A coarse bracket with a limit inside it decides nothing, and gets a few more shots."""
    search = case.search
    assert search is not None
    limits = (search.near - search.within, search.near + search.within)
    return high - low > search.resolution / 16 and any(low < limit < high for limit in limits)
