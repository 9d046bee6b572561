"""Checks whose verdict the front end's errors decide, though they are within its limits."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from bench.planning.passes import outputs_needed
from bench.planning.plan import Plan
from bench.planning.waveform import Waveform
from bench.scoring.alignment import Alignment
from bench.scoring.own_relay import LEFT_OPEN
from bench.scoring.protection import Timeline, score_expectation
from reports import Check
from reports.results import quantity
from scenarios import Case

_ADVICE = "calibrate the bench, or allow for its errors in the limit"


def gains_of(plan: Plan, alignment: Alignment | None) -> dict[str, float]:
    """Each wire's measured gain error, as far as the bench's limit."""
    fits = zip(plan.wires, alignment.wires, strict=True) if alignment else ()
    return {
        name: float(np.clip(f.gain.value, -plan.limits.gain, plan.limits.gain)) for name, f in fits
    }


def blocks_left_open(
    checks: list[Check], board: Timeline, plan: Plan, waveform: Waveform, alignment: Alignment
) -> list[Check]:
    """For a board that equals the reference on its own codes. A verdict must be that of the
    reference on what a flawless front end would have given at the same instants."""
    case = board.case
    judged = {check.expectation for check in checks if check.verdict in ("pass", "fail")}
    by_text = {each.text: each for each in case.expectations if each.text in judged}
    if not by_text:
        return checks
    inputs = {
        channel.signal: row * channel.units_per_code
        for channel, row in zip(waveform.channels, alignment.flawless, strict=True)
    }
    wanted = [name for each in by_text.values() for name in outputs_needed(each, case.nodes)]
    flawless = replace(board, outputs=case.chain.values(inputs, wanted))

    def revised(check: Check) -> Check:
        each = by_text.get(check.expectation)
        if each is None or flawless.shows_the_same(board, outputs_needed(each, case.nodes)):
            return check
        other = score_expectation(each, flawless, None).verdict
        if other == check.verdict:
            return check
        errors = _errors(plan, alignment)
        return _open(check, f"the relay would {other} but for the front end's errors: {errors}")

    return [revised(check) for check in checks]


def _errors(plan: Plan, alignment: Alignment) -> str:
    gain = max(map(abs, gains_of(plan, alignment).values()))
    skew = max(abs(fit.skew.value) for fit in alignment.wires)
    offset = max(abs(fit.offset.value) for fit in alignment.wires) * plan.volts_per_code
    return (
        f"up to {quantity(gain, '%')} of gain, {quantity(offset, 'V')} of offset and"
        f" {quantity(skew, 's')} of skew, and its noise"
    )


def gain_left_open(
    check: Check, case: Case, gains: Mapping[str, float], verdict_with: Callable[[float], str]
) -> Check:
    """`verdict_with` judges the check anew, given that its wire's gain is so much too high."""
    alike = {s: gain for s, gain in gains.items() if case.stimulus.units.get(s) == check.unit}
    if not alike or check.verdict not in ("pass", "fail"):
        return check
    # Which of these wires it rests on is not known.
    passes = any(verdict_with(gain) == "pass" for gain in alike.values())
    if passes == (check.verdict == "pass"):
        return check
    errors = ", ".join(f"{signal} by {quantity(gain, '%')}" for signal, gain in alike.items())
    other = "pass" if passes else "fail"
    return _open(check, f"the relay would {other} but for the gain, which is off on {errors}")


def level_left_open(
    check: Check, limits: tuple[float, float], case: Case, gains: Mapping[str, float]
) -> Check:
    """For a check whose value is the level that was meant to be played when the relay changed."""
    level = check.value
    if level is None or (limits[0] <= level <= limits[1]) != (check.verdict == "pass"):
        return check
    return gain_left_open(
        check,
        case,
        gains,
        lambda gain: "pass" if limits[0] <= level * (1 + gain) <= limits[1] else "fail",
    )


def _open(check: Check, why: str) -> Check:
    return replace(check, verdict="skip", margin=None, message=f"{LEFT_OPEN}: {why}; {_ADVICE}")
