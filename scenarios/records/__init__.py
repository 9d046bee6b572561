"""Record files, CSV and COMTRADE: reading, writing, and playing them at another rate."""

from scenarios.records.comtrade.config import FORMATS
from scenarios.records.comtrade.writer import comtrade_files, write_comtrade
from scenarios.records.core.channel_units import base_unit as base_unit, is_relative as is_relative
from scenarios.records.core.files import check_size, opened_for_writing
from scenarios.records.core.headings import heading_units as heading_units
from scenarios.records.core.record import Channel, Record, Side, StatusChannel
from scenarios.records.core.stretch import Stretch, StretchError, choose_stretch
from scenarios.records.csv.writer import write_columns, write_csv
from scenarios.records.description import (
    describe_channel as describe_channel,
    describe_times as describe_times,
    peak as peak,
)
from scenarios.records.editing import crop, resample, with_lead_in
from scenarios.records.mains import likely_frequency
from scenarios.records.playback import Playback
from scenarios.records.reading import read_record
from scenarios.records.signals import as_signal, unit_problem as unit_problem

__all__ = [
    "FORMATS",
    "Channel",
    "Playback",
    "Record",
    "Side",
    "StatusChannel",
    "Stretch",
    "StretchError",
    "as_signal",
    "check_size",
    "choose_stretch",
    "comtrade_files",
    "crop",
    "likely_frequency",
    "opened_for_writing",
    "read_record",
    "resample",
    "with_lead_in",
    "write_columns",
    "write_comtrade",
    "write_csv",
]
