"""Source models: a few keys in, relay-side waveforms and their true values out."""

from collections.abc import Mapping

from scenarios.models.base import Context, Source, Stimulus
from scenarios.models.line import LineFault, OpenPhase
from scenarios.models.parts.breaker import (
    Answer as Answer,
    Order as Order,
    numbered as numbered,
    orders_of as orders_of,
    orders_step as orders_step,
)
from scenarios.models.record import (
    RecordSignal as RecordSignal,
    RecordSource,
    RecordStimulus as RecordStimulus,
)
from scenarios.models.states import States
from scenarios.models.transformer import Inrush, TransformerFault

SOURCES: Mapping[str, type[Source]] = {
    "states": States,
    "line_fault": LineFault,
    "open_phase": OpenPhase,
    "inrush": Inrush,
    "transformer_fault": TransformerFault,
    "record": RecordSource,
}

__all__ = ["SOURCES", "Context", "Source", "Stimulus"]
