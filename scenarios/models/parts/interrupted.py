"""A breaker for the models that have no network: each current stops at its own zero."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from scenarios.models.parts.breaker import POLES, Breaker, Order, Stroke
from scenarios.models.parts.clock import Clock
from scenarios.models.parts.effects import Wrapper
from scenarios.models.parts.stimulus import F, Gap, Stimulus, flowing
from scenarios.models.parts.switching import first_zero
from scenarios.parsing.errors import Invalid, fold

_PHASE_CURRENT = re.compile(r"i_?(?:([abc])\d*|l([123]))")


class Interrupted(Wrapper):
    """A current of at most `chopped` amperes counts as zero. After a reclose a current jumps to
    what the model gives, or with a `tau` rises from zero as in an R-L loop."""

    def __init__(
        self,
        inner: Stimulus,
        clock: Clock,
        breaker: Breaker,
        orders: Iterable[Order],
        chopped: float = 0.0,
        tau: float | None = None,
    ) -> None:
        super().__init__(inner, clock)
        self._chopped, self._tau = chopped, tau
        currents = [n for n, unit in self.units.items() if unit == "A" and n not in self.sums]
        self._poles = _poles_of(currents, breaker)
        self.take(breaker.answer(orders, self.duration, self._interruptions))
        assert self.answer is not None
        self._interruptions([s for s in self.answer.strokes if s.pole not in breaker.fails])

    def sample(self, signals: Sequence[str], times: F) -> dict[str, F]:
        weights = {name: self.sums.get(name, {name: 1.0}) for name in signals}
        parts = self._inner.sample(sorted(set().union(*weights.values())), times)
        parts = {n: self._cut(n, self.gaps.get(n, ()), parts[n], times) for n in parts}
        return {
            name: np.sum([weight * parts[part] for part, weight in shares.items()], axis=0)
            for name, shares in weights.items()
        }

    def truth(self, name: str, times: F) -> F:
        signal, _, quantity = name.partition(".")
        shares = self.sums.get(signal, {signal: 1.0})
        if not any(self.gaps.get(part) for part in shares):
            return self._inner.truth(name, times)
        if quantity == "flux":  # the core keeps it
            return self._inner.truth(name, np.minimum(times, self.gaps[signal][0][0]))
        phasors = np.zeros(len(times), complex)
        for part, weight in shares.items():
            rms, angle = (self._inner.truth(f"{part}.{each}", times) for each in ("rms", "angle"))
            live = flowing(self.gaps.get(part, ()), times)
            phasors += weight * rms * live * np.exp(1j * np.radians(angle))
        return np.abs(phasors) if quantity == "rms" else np.degrees(np.angle(phasors))

    def _cut(self, name: str, gaps: Sequence[Gap], values: F, times: F) -> F:
        offset = np.zeros(len(times))
        for _, end in gaps:
            if self._tau and end < math.inf:
                jump = self._inner.sample([name], np.array([end]))[name]
                decay = np.exp(-np.maximum(times - end, 0.0) / self._tau)
                offset = np.where(times >= end, jump * decay, offset)
        return (values - offset) * flowing(gaps, times)

    def _interruptions(self, strokes: Sequence[Stroke]) -> list[float]:
        """It leaves their `gaps` too."""
        gaps: dict[str, list[Gap]] = {name: [] for name in self._poles}
        stops = []
        for stroke in strokes:
            carried = [name for name, pole in self._poles.items() if pole == stroke.pole]
            for name in carried:
                gaps[name].append((self._zero(name, gaps[name], stroke.parts), stroke.recloses))
            stops.append(max((gaps[name][-1][0] for name in carried), default=stroke.parts))
        self.gaps = gaps
        return stops

    def _zero(self, name: str, gaps: Sequence[Gap], since: float) -> float:
        def current(times: F) -> F:
            values = self._cut(name, gaps, self._inner.sample([name], times)[name], times)
            return np.where(np.abs(values) > self._chopped, values, 0.0)

        period = 1 / self._clock.first
        return first_zero(current, since, self.duration + period, period)


def _poles_of(currents: Sequence[str], breaker: Breaker) -> dict[str, str]:
    """A current of no phase goes with pole A, which is sound while all poles move together."""
    if not currents:
        raise Invalid("the source has no current for a breaker to interrupt", "breaker")
    together = set(breaker.trip) == {POLES} and breaker.fails in ("", POLES)
    poles = {}
    for name in currents:
        match = _PHASE_CURRENT.fullmatch(fold(name))
        if match is None and not together:
            raise Invalid(
                f"'{name}' belongs to no one pole, so all poles must open or fail together; "
                "single poles need currents named ia, ib and ic",
                "breaker",
            )
        letter, number = match.groups() if match else ("a", None)
        poles[name] = letter.upper() if letter else POLES[int(number or 1) - 1]
    for tripped in breaker.trip:
        if not set(tripped) & set(poles.values()):
            raise Invalid(f"the source has no current in pole {tripped}", "breaker", "trip")
    return poles
