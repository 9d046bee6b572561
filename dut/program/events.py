"""Reads what the Arduino stand-in reports of one life of a sketch.

An event is a line: 0x1e, a letter, nanoseconds since power-on, and text. `D` is a pin's level, `L`
a printed line, `R` the return of setup(), `N` a note, `B` a sign of life and `Z` the end. `F` is a
failure, `E` a mistake in the bench file, and `U` a read of a pin with no input. `P` and `H` name a
loop that never ended, with a constant condition or another, and have the time of the last reading.
"""

import re
from collections.abc import Collection

from dut.program.process import Ending

MARK = b"\x1e"
_EVENT = re.compile(rb"^\x1e(\w) (-?\d+) (.*)\n", re.MULTILINE)


class Life:
    """`start` is the stand-in's clock at time 0, and the shot lasts `duration` seconds from it."""

    def __init__(self, ending: Ending, start: int, duration: float) -> None:
        self.levels: dict[int, list[tuple[float, bool]]] = {}
        self.lines: list[tuple[float, str]] = []
        self.notes: list[str] = []
        self._ending = ending
        self._power_on = -start / 1e9
        self._latest: dict[str, tuple[float, str]] = {}
        for letter, clock, rest in _EVENT.findall(ending.output):
            kind, time = letter.decode(), (int(clock) - start) / 1e9
            text = rest.decode(errors="replace")
            self._latest[kind] = (time, text)
            if kind == "L" and time <= duration:  # a later one was still in the port's buffer
                self.lines.append((time, text))
            elif kind == "N":
                self.notes.append(text)
            elif kind == "D":
                self._drive(time, *map(int, text.split()))

    @property
    def ready(self) -> float | None:
        return self._latest["R"][0] if "R" in self._latest else None

    def said(self, kind: str) -> str:
        return self._latest[kind][1] if kind in self._latest else ""

    def failure(self, contacts: Collection[int]) -> str:
        """Completes "the sketch ...". With no `contacts`, any pin may be one."""
        if self._ending.flooded:
            return self._ending.trouble
        if self._ending.trouble or "Z" not in self._latest:
            last = max((time for time, _ in self._latest.values()), default=self._power_on)
            errors = self._ending.errors and f":\n{self._ending.errors}"
            return f"{self._ending.trouble or 'ended early'}, at {last:.6g} s or later{errors}"
        if "F" in self._latest:
            time, text = self._latest["F"]
            return f"{text}, at {time:.6g} s"
        for kind in self._latest.keys() & {"P", "H"}:
            read, place = self._latest[kind]
            if read < self._power_on:
                return f"stopped for good at {place}, before it had read any input"
            if not self._parked(read, contacts, on_purpose=kind == "P"):
                return (
                    f"hung at {place}. It last read an input at {read:.6g} s, and moved no contact"
                    " before it stopped"
                )
        return ""

    def _drive(self, time: float, pin: int, level: int) -> None:
        changes = self.levels.setdefault(pin, [])
        if changes and changes[-1][0] == time:  # pinMode and digitalWrite, in one instant
            changes.pop()
        if not changes or changes[-1][1] != level:
            changes.append((time, bool(level)))

    def _parked(self, read: float, contacts: Collection[int], on_purpose: bool) -> bool:
        """Whether it stopped because it had tripped."""
        moved = [self.levels[pin][-1][0] for pin in contacts or self.levels if pin in self.levels]
        if on_purpose and not moved and "L" in self._latest:  # it can only announce a trip
            return self._latest["L"][0] >= read
        since = min(read, self.ready) if on_purpose and self.ready is not None else read
        return any(time > since for time in moved)
