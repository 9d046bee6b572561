"""Record files, CSV and COMTRADE: reading, writing, and playing them at another rate."""

from scenarios.records.playback import Playback
from scenarios.records.reading import read_record
from scenarios.records.record import Channel, Record, Side, StatusChannel
from scenarios.records.signals import as_signal
from scenarios.records.stretch import Stretch, StretchError, choose_stretch

__all__ = [
    "Channel",
    "Playback",
    "Record",
    "Side",
    "StatusChannel",
    "Stretch",
    "StretchError",
    "as_signal",
    "choose_stretch",
    "read_record",
]
