"""The sources of shots that confirm a result: a longer one, a first state, a stopped ramp."""

import math
from itertools import accumulate
from typing import NamedTuple

from scenarios.cases.expectations import Expectation
from scenarios.models import Source
from scenarios.models.states import State, States, StateSignal
from scenarios.parsing import limits
from scenarios.parsing.errors import fold
from scenarios.parsing.units import PERCENT, Quantity

LONGER = 8
FIRST_STATE = 0.0
"""The step of the shot that has the first state alone."""
_FIRST_STATE_LONGER = 4
_CHECKS = 2 * limits.EXPECTATIONS


class Stop(NamedTuple):
    """The ramp of a case's `expectation` stops in `state`, at its lower (-1) or upper limit."""

    expectation: int
    state: int
    side: int

    @property
    def step(self) -> float:
        """As the one number that a shot is stored under."""
        return float(self.side * (1 + self.expectation + _CHECKS * self.state))

    @classmethod
    def of(cls, step: float) -> "Stop":
        state, expectation = divmod(int(abs(step)) - 1, _CHECKS)
        return cls(expectation, state, 1 if step > 0 else -1)


def state_times(source: Source) -> tuple[float, ...]:
    """When each state begins, and the last ends. Empty for another model."""
    states = source.states if isinstance(source, States) else ()
    return tuple(accumulate((state.duration for state in states), initial=0.0)) if states else ()


def tested_state(vary: str, times: tuple[float, ...]) -> int:
    """The state that a search varies, or else the longest after the first."""
    keys = fold(vary).split(".")
    if keys[:2] == ["source", "states"] and keys[2:] and keys[2].isdigit():
        return int(keys[2])
    return max(range(1, len(times) - 1), key=lambda n: times[n + 1] - times[n], default=0)


def lengthened(source: States, number: int) -> States:
    states = list(source.states)
    room = limits.DURATION - 1 - state_times(source)[-1]
    added = max(min((LONGER - 1) * states[number].duration, room), 0)
    states[number] = states[number].model_copy(update={"duration": states[number].duration + added})
    return source.model_copy(update={"states": tuple(states)})


def first_state(source: States) -> States:
    """As it is in the lead-in, for longer than the whole scenario."""
    state = source.states[0]
    held = {key: _frozen(each, 0, 0) for key, each in state.__pydantic_extra__.items()}
    duration = min(_FIRST_STATE_LONGER * state_times(source)[-1], limits.DURATION)
    return _with_states(source, [_state(state, duration, held)])


def limit_of(expectation: Expectation, side: int) -> float:
    target = float(expectation.target or 0)
    return target + side * expectation.limit.at(target)


def stopped(source: States, expectation: Expectation, stop: Stop) -> States:
    """The states until the ramp is at the limit, where it then stays. One that jumps past the limit
    jumps only as far as that."""
    name, _, part = str(expectation.at).partition(".")
    state, times = source.states[stop.state], state_times(source)
    signals: dict[str, StateSignal] = dict(state.__pydantic_extra__)
    name = next((key for key in signals if fold(key) == fold(name)), name)
    signal, level = (
        signals.get(name, StateSignal.model_construct()),
        limit_of(expectation, stop.side),
    )
    share = 0.0
    if part == "rms" and signal.ramp_to and signal.ramp_to.value != signal.rms.value:
        share = (level - signal.rms.value) / (signal.ramp_to.value - signal.rms.value)
        share = min(max(share, 0), 1)
    elapsed = share * state.duration
    held = {key: _frozen(each, share, elapsed) for key, each in signals.items()}
    at_limit = {"rms": Quantity(max(level, 0))} if part == "rms" else {"angle": level}
    held[name] = held.get(name, signal).model_copy(update=at_limit)
    ramps = {
        key: each.model_copy(update={"ramp_to": held[key].rms, "steps": None})
        for key, each in signals.items()
    }
    rest = min(2 * times[-1], limits.DURATION - 1e-6) - times[stop.state] - elapsed
    states = [*source.states[: stop.state]]
    states += [_state(state, elapsed, ramps)] if elapsed else []
    return _with_states(source, [*states, _state(state, rest, held)])


def _with_states(source: States, states: list[State]) -> States:
    """A signal that only the states left out had is still played, as zero."""
    seen = {fold(key) for state in states for key in state.__pydantic_extra__}
    silent = {
        key: StateSignal.model_construct(
            rms=Quantity(0.0, each.rms.unit or each.dc.unit), unit=each.unit
        )
        for state in reversed(source.states)
        for key, each in state.__pydantic_extra__.items()
        if fold(key) not in seen
    }
    last = _state(states[-1], states[-1].duration, silent)
    return source.model_copy(update={"states": (*states[:-1], last)})


def _state(like: State, duration: float, signals: dict[str, StateSignal]) -> State:
    return like.model_copy(update={"duration": duration, **signals})


def _frozen(signal: StateSignal, share: float, elapsed: float) -> StateSignal:
    first = signal.rms.value
    last = first if signal.ramp_to is None else signal.ramp_to.value
    harmonics = {
        order: each.model_copy(update={"rms": Quantity(each.rms.value * first)})
        if each.rms.unit == PERCENT
        else each
        for order, each in signal.harmonics.items()
    }
    return signal.model_copy(
        update={
            "rms": Quantity(first + share * (last - first), signal.rms.unit),
            "ramp_to": None,
            "steps": None,
            "harmonics": harmonics,
            "dc": Quantity(
                signal.dc.value * math.exp(-elapsed / (signal.tau or math.inf)), signal.dc.unit
            ),
        }
    )
