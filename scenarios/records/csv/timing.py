"""A table's sample times: from one of its columns, from its settings, or from the user."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from scenarios.parsing.errors import InputError, quoted
from scenarios.records.core.channel_units import ticks_per_second
from scenarios.records.core.choices import Choices, key
from scenarios.records.core.headings import from_spice, names_signal, names_time, split_heading
from scenarios.records.core.record import Samples
from scenarios.records.core.stretch import find_gaps
from scenarios.records.core.table import Table
from scenarios.records.csv.layout import Layout
from scenarios.records.csv.settings import stated, stated_steps

_COUNTER = re.compile(
    r"n|no\.?|nr\.?|k|#|id|idx|index|row|count(er)?|seq(uence)?|unnamed: 0|points?"
    r"|samples?([ _]?(number|no\.?|index))?",
    re.IGNORECASE,
)
_RUNS_NAMED = 12
_GIVE_RATE = f"give the samples a second with {key('rate')}"


@dataclass(frozen=True)
class Timing:
    """`rows` are those that have these `times`. The columns `spent` on them are no channels."""

    times: Samples
    rows: slice | NDArray[np.intp]
    spent: tuple[int, ...]
    warnings: tuple[str, ...] = ()
    variable_step: bool = False


def _may_be_rounded(step: float) -> bool:
    """Six decimals make 4808 samples a second of 4800."""
    micro = round(step * 1e6)
    return 0 < micro < 1000 and abs(step * 1e6 - micro) < 1e-9 and 1_000_000 % micro > 0


class TimeFinder:
    """Finds the times of one table. A log's whole numbers are never taken for seconds."""

    def __init__(
        self, path: Path, layout: Layout, table: Table, choices: Choices, is_log: bool
    ) -> None:
        self._path, self._layout, self._table = path, layout, table
        self._choices, self._is_log = choices, is_log
        self._columns: Mapping[int, Samples] = dict(zip(layout.numeric, table.values, strict=True))
        self._spice = from_spice(layout.headings)

    def timing(self) -> Timing:
        for axis in stated(self._layout.settings, "dimension"):
            if not names_time(axis):
                raise self._error(f"the samples run along {quoted(axis)}, not time")
        column, counters = self._time_column()
        if column is None:
            return self._evenly(self._run(None), counters)
        spent = (*counters, column, *self._copies_of(column))
        rows = self._run(column)
        if self._choices.rate:
            hidden = len(find_gaps(np.unique(self._columns[column][rows])))
            warning = f"the times in column {column + 1} are uneven, and 'rate' evens them out"
            return self._evenly(rows, spent, (warning,) if hidden else ())
        return self._from_column(column, rows, spent)

    def _error(self, reason: str) -> InputError:
        return InputError(self._path, max(self._layout.line - 1, 1), reason)

    def _name(self, column: int) -> str:
        heading = self._layout.headings[column]
        return quoted(heading) if heading else f"column {column + 1}"

    def _time_column(self) -> tuple[int | None, tuple[int, ...]]:
        """With the columns before it that only count the rows."""
        layout = self._layout
        if self._choices.time_column is not None:
            return self._chosen_column(self._choices.time_column), ()
        filled = [n for n in layout.numeric if not np.isnan(self._columns[n]).all()]
        named = [n for n, heading in enumerate(layout.headings) if names_time(heading)]
        if self._choices.rate:  # then T may as well be the third of R, S and T
            named = [n for n in named if len(layout.headings[n]) > 1 or self._mostly_rises(n)]
        timed = [n for n in filled[:2] if ticks_per_second(layout.units[n])]
        named += filter(self._mostly_rises, timed)
        if usable := [n for n in named if n in filled]:
            rising = [n for n in usable if (np.diff(self._columns[n]) > 0).all()]
            return (rising or usable)[0], ()
        if set(named) & set(layout.worded) and not self._choices.rate:
            reason = f"the time must be a number or hh:mm:ss.ssssss; or else {_GIVE_RATE}"
            raise InputError(self._path, layout.line, reason)
        if self._spice and filled and "(" not in layout.headings[filled[0]]:
            raise self._error(f"this sweeps {self._name(filled[0])}, not time; export a transient")
        counters = tuple(named)
        if filled and self._counts(filled[0]):
            if self._choices.time_unit and not self._could_be_time(filled[1:2]):
                return filled[0], ()
            counters, filled = (*counters, filled[0]), filled[1:]
        return (filled[0] if self._could_be_time(filled[:1]) else None), counters

    def _chosen_column(self, wanted: str) -> int:
        for column in self._layout.numeric:
            heading = self._layout.headings[column].casefold()
            if wanted.casefold() in (heading, split_heading(heading)[0]):
                return column
        if re.fullmatch(r"#?[0-9]{1,9}", wanted) and int(wanted.lstrip("#")) - 1 in self._columns:
            return int(wanted.lstrip("#")) - 1
        names = ", ".join(map(self._name, self._layout.numeric[:30]))
        raise self._error(f"there is no time column {quoted(wanted)}; it has: {names}")

    def _counts(self, column: int) -> bool:
        values = self._columns[column]
        if self._layout.units[column].casefold() not in ("", "sequence", "index"):
            return False
        if _COUNTER.fullmatch(self._layout.headings[column]):
            return True
        return len(values) > 1 and values[0] % 1 == 0 and np.mean(np.diff(values) == 1) > 0.9

    def _could_be_time(self, columns: list[int]) -> bool:
        """A column that is not named as a time has to look like one."""
        if not columns or columns[0] == self._layout.numeric[-1]:
            return False
        heading = self._layout.headings[columns[0]]
        if names_signal(heading) or heading.casefold().startswith("freq"):
            return False
        return self._mostly_rises(columns[0])

    def _mostly_rises(self, column: int) -> bool:
        steps = np.diff(self._columns.get(column, ()))
        return not len(steps) or ((steps < 0).mean() < 0.1 and (steps > 0).mean() > 0.1)

    def _copies_of(self, column: int) -> list[int]:
        """Some tools give each channel a time column of its own."""
        headings, times = self._layout.headings, self._columns[column]
        slack = float(np.ptp(np.nan_to_num(times))) / len(times) / 10
        copies = []
        for other, values in self._columns.items():
            if other <= column or headings[other] != headings[column]:
                continue
            if not (np.abs(values - times) > slack).any():
                copies.append(other)
            elif headings[other]:
                raise self._error(
                    f"columns {column + 1} and {other + 1} hold different times; "
                    "export the channels on one time base, or one to a file"
                )
        # In a plain table they stay, so that the channels after them keep their numbers.
        return copies if self._layout.settings else []

    def _run(self, column: int | None) -> slice:
        """The rows of the chosen run, where the time starts again and again."""
        lines, chosen = self._table.lines, self._choices.run
        starts = np.zeros(1, dtype=np.intp)
        if column is not None:
            values = self._columns[column]
            back = np.flatnonzero(np.diff(values) < 0) + 1
            anew = values[back] - values[0] <= 0.1 * (values[back - 1] - values[0])
            if anew.all() and (np.diff([0, *back, len(values)]) > 1).all():
                starts = np.append(starts, back)
        if chosen is None and len(starts) == 1:
            return slice(None)
        if chosen is not None and 1 <= chosen <= len(starts):
            return slice(starts[chosen - 1], [*starts, len(lines)][chosen])
        texts = dict([*self._layout.titles, *self._table.remarks])
        titles = [texts.get(int(line) - 1, "") for line in lines[starts[:_RUNS_NAMED]]]
        labels = [re.sub(r"Step Information: *| *\((Step|Run):.*", "", title) for title in titles]
        runs = ", ".join(
            f"{n} ({quoted(label) if label else f'line {line}'})"
            for n, (label, line) in enumerate(zip(labels, lines[starts], strict=False), 1)
        )
        cause = " of a .step" if labels != titles else ""
        held = f"{len(starts)} runs{cause}, as its time starts again: {runs}"
        reason = f"the file holds {held if len(starts) > 1 else 'one run'}; "
        line = int(lines[starts[1]]) if len(starts) > 1 else None
        raise InputError(self._path, line, f"{reason}choose one by its number with {key('run')}")

    def _evenly(
        self, rows: slice, spent: tuple[int, ...], warnings: tuple[str, ...] = ()
    ) -> Timing:
        counter = next((n for n in spent if n in self._columns and self._counts(n)), None)
        steps = stated_steps(self._layout.settings)
        if self._choices.rate:
            steps = [1 / self._choices.rate]
        if not steps:
            raise self._error(self._no_time(counter))
        if max(steps) > 1.001 * min(steps):
            raise self._error("the channels have different sample steps; export one to a file")
        if not self._choices.rate and _may_be_rounded(steps[0]):
            warnings += (f"the step of {steps[0]:g} s may be rounded; if so, {_GIVE_RATE}",)
        numbers = np.arange(len(self._table.lines[rows]), dtype=np.float64)
        if counter is not None and (np.diff(counted := self._columns[counter][rows]) >= 1).all():
            # A row that was lost then shows as a gap.
            numbers = counted - counted[0] if np.median(np.diff(counted)) == 1 else numbers
        return Timing(numbers * steps[0], rows, spent, warnings)

    def _no_time(self, counter: int | None) -> str:
        if counter is None:
            return f"there is no time column; {_GIVE_RATE}, or name one with {key('time_column')}"
        return (
            f"{self._name(counter)} counts samples, or is a time with no unit, and no column is "
            f"named 'time'; {_GIVE_RATE}, or say that it is in ms or µs with {key('time_unit')}"
        )

    def _from_column(self, column: int, rows: slice, spent: tuple[int, ...]) -> Timing:
        values, lines = self._columns[column][rows], self._table.lines[rows]
        if np.isnan(values).any():
            raise InputError(
                self._path, int(lines[np.isnan(values).argmax()]), "the row has no time"
            )
        ticks, warnings = self._ticks(column, values)
        simulated = self._spice or self._layout.headings[column] == "tout"
        steps = np.diff(values)
        if (steps > 0).all():
            return Timing((values - values[0]) / ticks, rows, spent, warnings, self._spice)
        if (steps >= 0).all():
            if simulated and (steps > 0).mean() > 0.9:  # a solver gives both sides of a jump
                kept = np.flatnonzero(np.append(steps > 0, True))
                times = (values[kept] - values[0]) / ticks
                return Timing(times, kept + (rows.start or 0), spent, warnings, self._spice)
            for step in stated_steps(self._layout.settings)[:1]:
                drift = (values - values[0]) / ticks - step * np.arange(len(values))
                if steps.any() and np.ptp(drift) <= 1.01 * steps[steps > 0].min() / ticks:
                    return self._evenly(rows, spent, warnings)  # the column is only rounded
        row = int((steps <= 0).argmax())
        before, after = values[row : row + 2]
        reason = (
            f"the time, in column {column + 1}, must rise, but {after:.12g} follows {before:.12g}"
        )
        if before == after:
            reason += "; is the row repeated, or the time saved with too few decimals? "
            reason += f"If the samples are even, {_GIVE_RATE}"
        raise InputError(self._path, int(lines[row + 1]), reason)

    def _ticks(self, column: int, values: Samples) -> tuple[float, tuple[str, ...]]:
        layout = self._layout
        units = [self._choices.time_unit, layout.units[column]]
        unit = next(filter(None, [*units, *stated(layout.settings, "time unit")]), "")
        if ticks := ticks_per_second(unit):
            return ticks, ()
        if unit:
            raise self._error(
                f"the time column {self._name(column)} is in {quoted(unit)}, not s, ms, µs or ns; "
                f"give {key('time_unit')}, {key('time_column')} or {key('rate')}"
            )
        if len(values) < 2 or (values % 1).any():
            return 1.0, ()
        reason = f"the time, {self._name(column)}, is in whole numbers and has no unit"
        advice = f"say s, ms or µs with {key('time_unit')}"
        if self._is_log or not names_time(layout.headings[column]):
            raise self._error(f"{reason}; {advice}")
        return 1.0, (f"{reason}, so seconds are taken; {advice}",)
