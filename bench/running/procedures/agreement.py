"""Whether the breaker in a waveform was the answer to the trips that the relay gave on it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bench.scoring.protection import Timeline
from scenarios import Case
from scenarios.models import Answer, Order, numbered

Views = Mapping[str, Sequence[Timeline]]
"""Each decision as it seemed to be, and then in every other way that it may have been."""


@dataclass(frozen=True)
class Trip:
    """The first trip of a pole while it was closed. What never happens does so at infinity.

    The waveform answers a trip at `played`, and is untouched by that answer until `felt`. `seen`
    is the relay's trip, in each of the views.
    """

    pole: str
    played: float
    felt: float
    seen: tuple[float, ...]

    @property
    def gap(self) -> float:
        return max(0.0 if time == self.played else abs(time - self.played) for time in self.seen)

    @property
    def doubt(self) -> float:
        return (max(self.seen) - min(self.seen)) / 2 if max(self.seen) < math.inf else 0.0

    @property
    def first(self) -> float:
        return min(self.played, *self.seen)


@dataclass(frozen=True)
class Agreement:
    answer: Answer
    tolerance: float
    trips: tuple[Trip, ...]

    @classmethod
    def of(cls, shot: Case, views: Views) -> "Agreement":
        answer = shot.stimulus.answer
        assert answer is not None
        tolerance = answer.keys.tolerance or 1 / (4 * shot.frequency)
        return cls(answer, tolerance, tuple(_trips(shot, answer, views)))

    @property
    def disputed(self) -> list[Trip]:
        """In order of time. A trip that is too late to part the contacts changes nothing."""
        latest = self.answer.duration - self.answer.keys.time
        wrong = (trip for trip in self.trips if trip.first < latest and not self._holds(trip))
        return sorted(wrong, key=lambda trip: trip.first)

    @property
    def next_orders(self) -> tuple[Order, ...]:
        """What the relay did while the waveform was still true. The rest proves nothing, but a
        trip that was only just too late is worth a try: the same shots again may end the same."""
        wrong = self.disputed
        until = wrong[0].first + self.answer.keys.time if wrong else math.inf
        orders = []
        for trip in self.trips:
            time = trip.played
            if trip in wrong:  # one view may have a trip that another lacks
                time = trip.seen[0] if trip.seen[0] < math.inf else min(trip.seen)
            nearly = trip in wrong and trip.gap <= self.tolerance and trip.played <= until
            if (nearly or time <= until + 2 * trip.doubt) and time < self.answer.duration:
                orders.append(Order(time, trip.pole))
        return tuple(sorted(orders))

    @property
    def events(self) -> dict[str, float]:
        """The relay's trips, of which those that make one operation count as one."""
        times: list[float] = []
        for time in sorted(trip.seen[0] for trip in self.trips if trip.seen[0] < math.inf):
            if not times or time > times[-1] + self.answer.keys.time:
                times.append(time)
        return {numbered("trip", number): time for number, time in enumerate(times, 1)}

    def _holds(self, trip: Trip) -> bool:
        """However wide the tolerance, a trip cannot come after the opening that it caused."""
        return trip.gap <= self.tolerance and max(trip.seen) <= trip.felt


def _trips(shot: Case, answer: Answer, views: Views) -> Iterator[Trip]:
    stops = [stop for gaps in shot.stimulus.gaps.values() for stop, _ in gaps]
    for pole, names in shot.trips.items():
        closed = 0.0
        for stroke in (stroke for stroke in answer.strokes if stroke.pole == pole):
            felt = min((stop for stop in stops if stop >= stroke.parts), default=math.inf)
            yield Trip(pole, stroke.ordered, felt, _seen(names, views, closed))
            closed = stroke.recloses
        if closed < math.inf:
            yield Trip(pole, math.inf, math.inf, _seen(names, views, closed))


def _seen(names: Sequence[str], views: Views, since: float) -> tuple[float, ...]:
    """As it seemed, at the earliest and at the latest. Any of the decisions trips the pole."""
    times = [[_first_up(view, name, since) for view in views[name]] for name in names]
    return min(each[0] for each in times), min(map(min, times)), min(map(max, times))


def _first_up(timeline: Timeline, name: str, since: float) -> float:
    """A decision that still stands when the pole closes trips it again at once."""
    first = max(int(np.searchsorted(timeline.times, since, "right")) - 1, 0)
    up = np.flatnonzero(timeline.output(name)[first:])
    time = max(float(timeline.times[first + up[0]]), since) if len(up) else math.inf
    return time if time < timeline.case.duration else math.inf
