"""The `record` model: channels of a CSV or COMTRADE file, played as signals."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field, GetJsonSchemaHandler, model_validator
from pydantic.json_schema import JsonSchemaValue
from pydantic_core import CoreSchema

from scenarios.models.base import Source
from scenarios.models.parts.stimulus import Context, F, Stimulus
from scenarios.parsing.errors import Invalid, quoted
from scenarios.parsing.schema import Section
from scenarios.parsing.units import Count, Flag, Hertz, Ratio, Seconds, Text

# The readers of record files are slow to import, so each method imports what it uses.
if TYPE_CHECKING:
    from scenarios.records import Channel, Playback, Record

_UNIT_BY_INITIAL = {"i": "A", "u": "V", "v": "V"}


class RecordSignal(Section):
    """A channel's name or number, alone or with its unit and a scale."""

    channel: Text
    unit: Text | None = None
    scale: Ratio = 1.0

    def unit_problem(self, channel: Channel) -> str:
        """Why the channel cannot be taken for amperes or volts as this entry stands, or ""."""
        from scenarios import records

        settled = self.unit or (channel.doubt and abs(self.scale) != 1)
        return "" if settled else records.unit_problem(channel, self.scale)

    @model_validator(mode="before")
    @classmethod
    def _expand(cls, raw: Any) -> Any:
        return raw if isinstance(raw, dict | RecordSignal) else {"channel": raw}

    @classmethod
    def __get_pydantic_json_schema__(
        cls, schema: CoreSchema, handler: GetJsonSchemaHandler
    ) -> JsonSchemaValue:
        return {"anyOf": [{"type": ["string", "integer"]}, handler(schema)]}


class RecordSource(Source):
    """A CSV or COMTRADE file, found beside the scenario. Time 0 is the first sample played."""

    file: Text
    signals: Annotated[dict[str, RecordSignal], Field(min_length=1)]
    start: Seconds | None = Field(None, alias="from")
    end: Seconds | None = Field(None, alias="to")
    side: Literal["primary", "secondary"] | None = None
    encoding: Text | None = None
    anti_alias: Flag = True
    time_column: Text | None = None
    time_unit: Text | None = None
    rate: Hertz | None = None
    run: Count | None = None

    def generate(self, context: Context) -> Stimulus:
        from scenarios import records

        record = records.read_record(
            self._path(context.folder),
            self.encoding,
            time_column=self.time_column,
            time_unit=self.time_unit,
            rate=self.rate,
            run=self.run,
        )
        channels = {name: self._signal(name, record, context) for name in self.signals}
        used = list(channels.values())
        try:
            stretch = records.choose_stretch(record, used, context.frequency, self.start, self.end)
        except records.StretchError as error:
            raise Invalid(str(error), error.key) from None
        duration = len(stretch.times) / stretch.mean_rate
        if duration * context.frequency < 0.999:
            raise Invalid(f"{duration:g} s is too short to play; it needs a whole cycle", "file")
        warnings = [*record.warnings, *record.frequency_warnings(context.frequency)]
        for name, channel in channels.items():
            warnings += self._doubts(name, record, channel, stretch.rows)
        stimulus = RecordStimulus(
            self,
            records.Playback(stretch, used, context.frequency),
            channels,
            duration if self.end is None else self.end - (self.start or 0.0),
            context.samples_per_cycle * context.frequency if self.anti_alias else math.inf,
            record.files,
            tuple(f"{record.files[0].name}: {warning}" for warning in warnings),
        )
        read = [self._understood(name, record, channels[name], stretch.rows) for name in channels]
        times = records.describe_times(record.times[stretch.rows])
        stimulus.notes = (f"{record.files[0].name}: {'; '.join([times, *read])}",)
        return stimulus

    def _understood(self, name: str, record: Record, signal: Channel, rows: slice) -> str:
        from scenarios.records import describe_channel, peak

        stored = record.channel(self.signals[name].channel)
        text = f"{name} is {quoted(stored.name)}, {describe_channel(stored, rows)}"
        played = f"peak {peak(signal.values[rows]):.5g} {signal.unit}"
        side = f"{signal.side} " if signal.side != stored.side else ""
        return text if text.endswith(played) else f"{text}, played with {side}{played}"

    def _doubts(self, name: str, record: Record, channel: Channel, rows: slice) -> Iterator[str]:
        from scenarios.records import base_unit, is_relative, unit_problem

        entry, played = self.signals[name], channel.values[rows]
        stored, scale = record.channel(entry.channel), entry.scale
        if channel.unit in ("A", "V") and (problem := entry.unit_problem(stored)):
            yield f"{problem}; this run took it for {channel.unit}, so its verdict may be wrong"
        elif stored.doubt and not entry.unit:
            yield f"{unit_problem(stored)}; 'scale' alone is taken to give {channel.unit}"
        baseless = is_relative(stored.unit) and "scale" not in entry.model_fields_set
        if baseless and base_unit(entry.unit or ""):
            yield f"{unit_problem(stored)}; with no 'scale', 1 is played as 1 {entry.unit}"
        base = base_unit(stored.unit)
        if base and base[1] == scale != 1:
            yield f"'{name}' is converted from {stored.unit} already, and 'scale' does so again"
        if scale and played.min() == played.max():
            yield f"'{name}' stays at {played[0]:g} {channel.unit} in all that is played"
        primary, secondary = channel.ratio or (1.0, 1.0)
        if self.side is None and channel.side == "primary" and scale == 1 and primary != secondary:
            yield (
                f"'{name}' is played in primary values, {primary / secondary:g} times what the "
                "relay saw; say which is meant with 'side'"
            )

    def _path(self, folder: Path) -> Path:
        for written in (self.file, self.file.replace("\\", "/")):
            try:
                if (folder / written).is_file():
                    return folder / written
            except OSError as error:
                raise Invalid(f"cannot read {quoted(written)}: {error.strerror}", "file") from None
        raise Invalid(f"there is no file {quoted(self.file)} in {folder.absolute()}", "file")

    def _signal(self, name: str, record: Record, context: Context) -> Channel:
        from scenarios.records import as_signal, is_relative

        if not name.isidentifier():
            reason = f"signal name {quoted(name)} must be letters, digits and underscores"
            raise Invalid(f"{reason}; write 'signal: channel'", "signals", name)
        entry = self.signals[name]
        stated = entry.unit or context.units.get(name)
        try:
            stored = record.channel(entry.channel)
            signal = as_signal(stored, self.side, stated, entry.scale)
        except ValueError as error:
            raise Invalid(str(error), "signals", name) from None
        implied = None if stated else _UNIT_BY_INITIAL.get(name[0].lower())
        taken = implied or signal.unit
        problem = entry.unit_problem(stored) if taken in ("A", "V") else ""
        if problem and not _in_a_run_folder(context.folder):
            advice = f"say what it is in with 'unit', as in {{channel: ..., unit: k{taken}}}"
            if is_relative(stored.unit):
                example = f"{{channel: ..., unit: {taken}, scale: 100}}"
                advice = f"give the base with 'unit' and 'scale', as in {example}"
            raise Invalid(f"{problem}; {advice}", "signals", name)
        if implied and signal.unit in ("A", "V") and signal.unit != implied:
            raise Invalid(
                f"'{name}' reads as a signal in {implied}, but channel {quoted(signal.name)} is in "
                f"{signal.unit}; if that is meant, write {{channel: ..., unit: {implied}}}",
                "signals",
                name,
            )
        if not (implied or signal.unit):
            reason = f"the unit of '{name}' is unknown; write {{channel: ..., unit: A}}"
            raise Invalid(reason, "signals", name)
        return replace(signal, unit=implied or signal.unit)


def _in_a_run_folder(folder: Path) -> bool:
    """Release 0.1 played channels that are now refused, and its runs must still open."""
    folder = folder.absolute()
    stored = re.fullmatch("scenarios/[0-9a-f]{16}", "/".join(folder.parts[-2:]))
    return bool(stored) and (folder.parent.parent / "results.json").is_file()


class RecordStimulus(Stimulus):
    """Nothing above half of `rate` is played."""

    def __init__(
        self,
        source: RecordSource,
        playback: Playback,
        channels: Mapping[str, Channel],
        duration: float,
        rate: float,
        files: tuple[Path, ...],
        warnings: tuple[str, ...],
    ) -> None:
        self.source = source
        self._playback = playback
        self._channels = channels
        self._rate = rate
        self.duration = duration
        self.units = {name: channel.unit for name, channel in channels.items()}
        self.files = files
        self.warnings = warnings

    def sample(self, signals: Sequence[str], times: F) -> dict[str, F]:
        rate = self._rate
        if len(times) > 1:
            grid_rate = (len(times) - 1) / float(times[-1] - times[0])
            rate = grid_rate if grid_rate < 0.999 * rate else rate
        return {name: self._playback.sample(self._channels[name], times, rate) for name in signals}
