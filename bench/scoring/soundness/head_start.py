"""A first state above pickup runs the timer through the lead-in, and the trip looks faster."""

from dataclasses import replace

import numpy as np

from bench.scoring.nominal import intended
from bench.scoring.protection import UNSOUND, Timeline, noted
from reference import Samples
from reports import Check
from reports.results import quantity
from scenarios import Case
from scenarios.cases import Expectation

_ADVICE = "so this is not its operate time; begin with a quiet state"
_MORE_CYCLES = 2
_POINTS_PER_CYCLE = 32
_SAME = 1e-6  # of the peak


def without_head_start(
    check: Check, expectation: Expectation, seen: Timeline, lead: float, doubt: float = 0.0
) -> Check:
    """`lead` is how long the lead-in was. A change that may come at any time only gets a note."""
    if not expectation.is_change or check.time is None or check.value is None:
        return check
    case = seen.case
    if case.own_relay:
        if not _steady_until(case, check.time + doubt):
            return check
        ahead, fault = lead, f"nothing had changed since the lead-in, {_ADVICE}"
    elif expectation.is_operation and (ahead := _timed_ahead(expectation.output, seen, lead)):
        fault = f"it had picked up {quantity(ahead, 's')} before time 0, {_ADVICE}"
    else:
        return check
    any_time = (expectation.after, expectation.before) == (expectation.start, expectation.end)
    if check.verdict != "pass" or (any_time and check.time + ahead <= expectation.end):
        return noted(check, fault)
    message = f"{UNSOUND}: {fault}; expected: {expectation.text}"
    return replace(check, verdict="fail", margin=None, message=message)


def may_have_head_start(case: Case, expectation: Expectation, check: Check, lead: float) -> bool:
    """Whether a relay whose timer is not seen would be too late, had it run through the lead-in."""
    if not expectation.is_change or (check.time or 0) + lead <= (expectation.before or 0):
        return False
    return bool(_sampled(case, list(case.stimulus.units), 0)[:, :_POINTS_PER_CYCLE].any())


def _sampled(case: Case, signals: list[str], end: float) -> Samples:
    """From a cycle before time 0."""
    rate = _POINTS_PER_CYCLE * case.frequency
    times = np.arange(-_POINTS_PER_CYCLE, max(end * rate, 1)) / rate
    return np.array(list(case.stimulus.sample(signals, times).values()))


def _steady_until(case: Case, time: float) -> bool:
    """Whether a signal has been there, and the same, from the lead-in to this time."""
    values = _sampled(case, list(case.stimulus.units), time)
    if not values.any():
        return False
    change = np.abs(values[:, _POINTS_PER_CYCLE:] - values[:, :-_POINTS_PER_CYCLE]).max(axis=1)
    repeats = (change <= _SAME * np.abs(values).max(axis=1)).all()
    if repeats or not case.state_times or time >= min(case.state_times[1], case.stimulus.onset):
        return bool(repeats)
    # Off the nominal frequency, or with noise, the first state is still the same state.
    truths = (
        case.stimulus.truth(name, np.array([0, time]))
        for name in case.stimulus.truths
        if not name.endswith(".angle")
    )
    return all(np.isclose(*each) for each in truths)


def _timed_ahead(output: str, seen: Timeline, lead: float) -> float:
    """On the intended waveform, so that hum is no head start. A block that is picked up and merely
    restrained has none either: its trip does not move with the length of the lead-in."""
    case, (block, _, part) = seen.case, output.rpartition(".")
    pickup = f"{block}.pickup"
    if (
        part != "trip"
        or pickup not in seen.outputs
        or not seen.outputs[pickup][seen.times < 0].any()
    ):
        return 0.0
    usual, longer = (
        intended(case, [output, pickup], lead + cycles / case.frequency)
        for cycles in (0, _MORE_CYCLES)
    )
    rises = [
        each.times[(each.outputs[output] != 0) & (each.times > 0)][:1] for each in (usual, longer)
    ]
    early = usual.times[(usual.outputs[pickup] != 0) & (usual.times < -usual.period)]
    if not (len(early) and len(rises[0]) and len(rises[1])):
        return 0.0
    return -float(early[0]) if rises[0][0] - rises[1][0] > usual.period / 2 else 0.0
