"""Source models: a few keys in, relay-side waveforms and their true values out."""

from collections.abc import Mapping

from scenarios.models.base import Context, Source, Stimulus

SOURCES: Mapping[str, type[Source]] = {}

__all__ = ["SOURCES", "Context", "Source", "Stimulus"]
