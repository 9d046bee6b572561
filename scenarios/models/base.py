"""The keys that every source model has."""

import math
from abc import abstractmethod
from collections.abc import Iterator

from pydantic import Field

from scenarios.models.parts.breaker import Breaker
from scenarios.models.parts.clock import Clock
from scenarios.models.parts.ct import CurrentTransformer
from scenarios.models.parts.disturbances import Harmonic, Noise
from scenarios.models.parts.effects import Conditioned, Retimed
from scenarios.models.parts.keys import ByOrder, Instant, Several, Span, in_ms
from scenarios.models.parts.stimulus import Context, Stimulus
from scenarios.parsing.errors import Invalid
from scenarios.parsing.schema import Section
from scenarios.parsing.units import Hertz

__all__ = ["Circuit", "Context", "Source", "Stimulus"]


class FrequencyRamp(Section):
    to: Hertz
    at: Instant = 0.0
    duration: Span


class Source(Section):
    """A scenario's `source`. A model adds its own keys and `generate`."""

    frequency: Hertz | None = None
    frequency_ramp: FrequencyRamp | None = None
    harmonics: ByOrder[Harmonic] = Field({})
    ct: Several[CurrentTransformer] = ()
    noise: Several[Noise] = ()

    def build(self, context: Context) -> Stimulus:
        """The signals as they reach the relay. Raises Invalid."""
        clock = self.clock(context)
        stimulus = self._at_true_frequency(self.generate(context), clock)
        if unplayed := tuple(self._unplayed_ramp(clock, stimulus.duration)):
            stimulus.warnings = (*stimulus.warnings, *unplayed)
        if self.harmonics or self.ct or self.noise:
            return Conditioned(stimulus, clock, context, self.harmonics, self.ct, self.noise)
        return stimulus

    @abstractmethod
    def generate(self, context: Context) -> Stimulus:
        """The model's own signals. Raises Invalid."""

    def clock(self, context: Context) -> Clock:
        nominal, ramp = context.frequency, self.frequency_ramp
        first = nominal if self.frequency is None else self.frequency
        _require_near(first, nominal, "frequency")
        if ramp is None:
            return Clock(nominal, first, first)
        _require_near(ramp.to, nominal, "frequency_ramp", "to")
        return Clock(nominal, first, ramp.to, ramp.at, ramp.duration)

    def _at_true_frequency(self, stimulus: Stimulus, clock: Clock) -> Stimulus:
        return stimulus if clock.first == clock.last == clock.nominal else Retimed(stimulus, clock)

    def _unplayed_ramp(self, clock: Clock, duration: float) -> Iterator[str]:
        if self.frequency_ramp is None:
            return
        reached = clock.frequency(duration)
        if clock.first == clock.last:
            yield f"frequency_ramp: the frequency is {clock.last:g} Hz from the start"
        elif not math.isclose(reached, clock.last):
            yield (
                f"frequency_ramp: the source ends at {in_ms(duration)}, with the frequency at "
                f"{reached:g} Hz and not yet {clock.last:g} Hz"
            )


class Circuit(Source):
    """A model that follows `clock` itself, so that its events keep their times."""

    breaker: Breaker | None = None

    def _at_true_frequency(self, stimulus: Stimulus, clock: Clock) -> Stimulus:
        return stimulus


def _require_near(frequency: float, nominal: float, *keys: str) -> None:
    if not nominal / 2 <= frequency <= 2 * nominal:
        raise Invalid(
            f"this must be from half to twice the nominal {nominal:g} Hz, not {frequency:g} Hz",
            *keys,
        )
