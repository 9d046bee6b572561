"""The keys that every source model has."""

from __future__ import annotations

from abc import abstractmethod

from scenarios.models.stimulus import Context, Stimulus
from scenarios.schema import Section

__all__ = ["Context", "Source", "Stimulus"]


class Source(Section):
    """A scenario's `source`. A model adds its own keys and `generate`."""

    def build(self, context: Context) -> Stimulus:
        """The signals as they reach the relay. Raises Invalid."""
        return self.generate(context)

    @abstractmethod
    def generate(self, context: Context) -> Stimulus:
        """The model's own signals. Raises Invalid."""
