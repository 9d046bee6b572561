"""Does the pin that opens the breaker follow the reported trip, and are the samples on time?"""

import numpy as np
from numpy.typing import NDArray

from bench.planning.plan import Plan
from bench.planning.waveform import Waveform
from bench.scoring.alignment import Alignment
from bench.scoring.clock import NOT_FOUND, witness_clock
from dut import PIN, Capture, Observation, Timed
from reference import Samples
from reports import Check
from reports.results import counted, quantity
from scenarios import Case

_LONGEST_LAG = 256  # samples
_TIE = 1e-6  # of a sample


def score_pin(
    case: Case, plan: Plan, waveform: Waveform, seen: Observation, alignment: Alignment | None
) -> list[Check]:
    """`alignment` is that of the relay's own samples."""
    own, witness, pin = seen.samples, seen.witness, seen.edges.get(PIN)
    trips = [name for name in case.chain.outputs if name.endswith(".trip")]
    if own is None or witness is None or pin is None or not own.outputs.keys() >= set(trips):
        return _not_measured("this bench has no witness on the trip pin", "trip_pin", "lag")
    count = own.codes.shape[1]
    tripped = np.any([np.zeros(count), *(own.outputs[name].value != 0 for name in trips)], axis=0)
    if seen.in_step:
        ticks = np.arange(count) / own.sample_rate
        shown = alignment.times if alignment else None
        return [_lag(own, witness), _follows(pin, ticks, tripped, shown)]
    clock = witness_clock(witness, waveform, plan)
    if alignment is None:
        return _not_measured("the relay's samples do not show the waveform", "trip_pin", "lag")
    if clock is None:
        return [Check("analog", "witness.wiring", "fail", message=NOT_FOUND)]
    pin = clock.place(pin._replace(doubt=pin.doubt + 2 * clock.blur))
    times = alignment.times[alignment.span]
    check = _follows(pin, times, tripped[alignment.span], times)
    # Two clocks show a lag only as a pin that is late, which this check has judged.
    if not np.diff(tripped[alignment.span]).any():
        return [check, *_not_measured("it shows only where the relay trips", "lag")]
    return [check]


def _not_measured(reason: str, *names: str) -> list[Check]:
    return [Check("firmware", name, "skip", message=f"not measured: {reason}") for name in names]


def _lag(own: Capture, witness: Capture) -> Check:
    """The delay at which the reported codes best match those that the ADC gave."""
    lag = 0
    if witness is not own:
        reported, fed = own.codes.astype(np.float64), witness.codes.astype(np.float64)
        most = min(_LONGEST_LAG, fed.shape[1] // 2)
        end = fed.shape[1]
        errors = [np.var(reported[:, most:] - fed[:, most - n : end - n]) for n in range(most + 1)]
        best = int(np.argmin(errors))
        lag = best if errors[best] < errors[0] / 4 else 0  # else it is the analog layer's to judge
    message = f"the samples that the board works on lag its inputs by {counted(lag, 'sample')}"
    if lag:
        return Check("firmware", "lag", "fail", lag, 0, "samples", message=message)
    return Check("firmware", "lag", "pass", 0, 0, "samples")


def _follows(pin: Timed, times: Samples, tripped: Samples, shown: Samples | None) -> Check:
    """The pin takes each reported state within a sample, and no state that was not reported."""
    period = float(times[1] - times[0])
    slack = pin.doubt + _TIE * period
    unmet = ~_takes(pin, tripped, times - slack, times + period + slack)
    inside = (pin.times > times[0]) & (pin.times < times[-1])
    moves, levels = pin.times[inside], pin.values[inside]
    changed = np.concatenate([[True], tripped[1:] != tripped[:-1]])
    reported = Timed(times[changed], tripped[changed])
    strays = moves[~_takes(reported, levels, moves - period - slack, moves + period + slack)]
    unmet[np.searchsorted(times, strays)] = True
    if not unmet.any():
        return Check("firmware", "trip_pin", "pass", 0, 0, "samples")
    first = int(unmet.argmax())
    states = ("low", "a trip") if tripped[first] else ("high", "no trip")
    message = "the trip pin is {} while the board reports {}".format(*states)
    later = pin.times[pin.times > times[first]]
    if len(later) and tripped[first]:
        late = quantity(float(later[0] - times[first]), "s")
        message += f"; it moves {late} later, as a slow pin or samples that lag the wires make it"
    time = None if shown is None else float(shown[first])
    return Check("firmware", "trip_pin", "fail", int(unmet.sum()), 0, "samples", time, message)


def _takes(levels: Timed, wanted: Samples, start: Samples, end: Samples) -> NDArray[np.bool_]:
    """Whether a decision has each wanted value at some time from `start` to `end`."""
    changes = levels.times.searchsorted(end) > levels.times.searchsorted(start, "right")
    return np.asarray((levels.at(start) == wanted) | changes)
