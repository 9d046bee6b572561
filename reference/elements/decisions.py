"""Comparators, timers and latches on traces.

Each is monotonic, so running it on the low and the high edge of its input encloses whatever a
float32 implementation can give.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache, reduce

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reference.algorithm import Sampling, Setting, Traces
from reference.trace import ROUNDING, Bare, Samples, Trace
from reference.windows import UNDERFLOW

JUST_UNDER = 1 - 2.0**-20
"""Moves a setting off a whole number of samples, where rounding would decide between two."""

LONGEST_TIME = 3600.0
SMALLEST_LEVEL = 1e-9


def time_setting(name: str, summary: str, default: float = 0.0) -> Setting:
    return Setting(name, summary, unit="s", default=default, minimum=0, maximum=LONGEST_TIME)


def count_setting(summary: str, default: int | Callable[[Sampling], int]) -> Setting:
    return Setting("count", summary, "integer", default=default, minimum=1, maximum=1000)


def rising(function: Callable[..., ArrayLike], *traces: Trace) -> Trace:
    """Applies a function that never falls when one of its arguments rises."""
    value = np.asarray(function(*[trace.value for trace in traces]), dtype=np.float64)
    exact = True
    for trace in traces:
        if isinstance(trace, Bare):
            return Bare.of(value)
        exact = exact and trace.low is trace.value is trace.high
    if exact:
        return Trace(value, value, value)
    low, high = function(*[t.low for t in traces]), function(*[t.high for t in traces])
    return Trace(value, np.asarray(low, dtype=np.float64), np.asarray(high, dtype=np.float64))


def _certain(x: Trace) -> Trace:
    """Where rounding decides nothing, all that follows is worked out once, not for each edge."""
    if x.low is x.value is x.high:
        return x
    same = x.low.tobytes() == x.value.tobytes() == x.high.tobytes()
    return Trace(x.value, x.value, x.value) if same else x


def rounded(x: Trace, roundings: float) -> Trace:
    """`x` after that many float32 operations, each with a relative error."""
    if isinstance(x, Bare):
        return x
    share = roundings * ROUNDING
    return Trace(x.value, x.low - share * np.abs(x.low), x.high + share * np.abs(x.high))


def scaled(x: Trace, factor: float, roundings: float = 2) -> Trace:
    """`x` times a setting that is not negative, and is itself rounded."""
    if factor == 0:
        return Trace.exact(np.zeros_like(x.value))
    return rounded(rising(lambda edge: factor * edge, x), roundings)


def plus(first: Trace, second: Trace) -> Trace:
    return rounded(rising(np.add, first, second), 1)


def minus(first: Trace, second: Trace) -> Trace:
    return rounded(rising(np.subtract, first, _reversed(second)), 1)


def _reversed(x: Trace) -> Trace:
    """For an argument of `rising` with which the function falls."""
    return x if x.low is x.high else Trace(x.value, x.high, x.low)


def largest(*traces: Trace) -> Trace:
    return rising(lambda *edges: reduce(np.maximum, edges), *traces)


def smallest(*traces: Trace) -> Trace:
    return rising(lambda *edges: reduce(np.minimum, edges), *traces)


@lru_cache(maxsize=256)
def level(setting: float, roundings: float = 1) -> Trace:
    """A setting as the firmware holds it. It broadcasts against any trace."""
    error = roundings * ROUNDING * abs(setting)
    edges = np.array([[setting], [setting - error], [setting + error]], np.float64)
    edges.flags.writeable = False
    return Trace(*edges)


def magnitude(re: Trace, im: Trace) -> Trace:
    value = np.hypot(re.value, im.value)
    if isinstance(re, Bare):
        return Bare.of(value)
    inherited = np.hypot(re.bound, im.bound)
    bound = inherited + 3 * ROUNDING * (value + inherited) + UNDERFLOW * (value + inherited > 0)
    return Trace(value, np.maximum(value - bound, 0.0), value + bound)


def share_of(part: Trace, whole: Trace, floor: float) -> Trace:
    """part / max(whole, floor), for two magnitudes."""
    below = largest(whole, level(floor))
    value = part.value / below.value
    if isinstance(part, Bare):
        return Bare.of(value)
    low = np.maximum(part.low, 0.0) / below.high
    return rounded(Trace(value, low, part.high / below.low), 2)


def above(x: Trace, limit: Trace) -> Trace:
    return _certain(rising(np.greater, x, _reversed(limit)))


def negated(decision: Trace) -> Trace:
    return rising(lambda edge: 1 - edge, _reversed(decision))


def is_set(decisions: Trace) -> Trace:
    """An input that is one decision, or a sum of several of which any will do."""
    return above(decisions, level(0.5))


def permitted(decision: Trace, inputs: Traces, name: str) -> Trace:
    """`decision` while an optional input allows it."""
    return smallest(decision, is_set(inputs[name])) if name in inputs else decision


@lru_cache(maxsize=256)
def sample_count(seconds: float, sampling: Sampling) -> Trace:
    """A time, rounded up to whole samples."""
    count = _certain(rising(np.ceil, level(seconds * sampling.rate * JUST_UNDER, 6)))
    for edge in (count.value, count.low, count.high):
        edge.flags.writeable = False
    return count


def most_samples(seconds: float, sampling: Sampling) -> int:
    return int(sample_count(seconds, sampling).high[0])


def timer_memory(delay: float, sampling: Sampling) -> int:
    """A lead-in waits for a timer, but for a second at most: a delay may be an hour."""
    return most_samples(min(delay, 1.0), sampling)


def _last_true(flags: NDArray[np.bool_]) -> NDArray[np.int64]:
    """For each sample, the index of the latest true flag so far, or −1."""
    return np.maximum.accumulate(np.where(flags, np.arange(len(flags)), -1))


def run_length(decision: Trace) -> Trace:
    """For how many samples running the decision has been true."""
    return rising(lambda edge: np.arange(len(edge)) - _last_true(edge == 0), decision)


def timed(decision: Trace, seconds: float, sampling: Sampling, count: int = 1) -> Trace:
    """True once the decision has been for `count` samples running, and then for `seconds`."""
    if count == 1 and not seconds:
        return decision
    wait = rising(lambda samples: samples + count - 1, sample_count(seconds, sampling))
    return above(run_length(decision), wait)


def held(decision: Trace, samples: Trace) -> Trace:
    """True with the decision, and for that many samples after it."""

    if not samples.high[0]:
        return decision

    def stretch(edge: Samples, extra: Samples) -> NDArray[np.bool_]:
        last = _last_true(edge > 0)
        return np.logical_and(last >= 0, np.arange(len(edge)) - last <= extra)

    return rising(stretch, decision, samples)


def latched(sets: Trace, keeps: Trace) -> Trace:
    """True from a sample that `sets` it, for as long as either `sets` or `keeps` is true."""
    return rising(lambda on, keep: _last_true(on > 0) > _last_true(on + keep == 0), sets, keeps)
