"""A relay that is an Arduino sketch, unchanged, on a stand-in with simulated time."""

import logging
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from dut.program.compiler import build_sketch, digest
from dut.program.process import OUTPUT_LIMIT, Ending, converse
from dut.program.program import Answer, Codes, Program, ProgramError
from dut.program.sources import gather

_PINS = 256
# For each board, the ways to name the ADC's channels, which are the inputs in their order.
_CHANNELS: Mapping[str, Sequence[Sequence[int]]] = {
    "avr": (range(14), [*range(14, 22), *range(62, 70)], range(54, 62)),
    "esp32": ((36, 37, 38, 39, 32, 33, 34, 35),),
}
_ONLY_ON_ESP32 = re.compile(
    r"\b(analogReadMilliVolts|analogSet\w+|hw_timer_t|IRAM_ATTR|INPUT_PULLDOWN|ADC_11db)\b"
)
_ONLY_ON_AVR = re.compile(r"\b(TCCR\d[AB]|ADCSRA|analogReference|wdt_enable)\b")
_EVENT = re.compile(rb"^\x1e(\w) (-?\d+) (.*)\n", re.MULTILINE)
_BYTES_A_SAMPLE = 64


class Sketch(Program):
    """`board` is "avr", "esp32", or "" to infer it. `include` has folders of libraries.
    `analog_pins` gives the input at each pin, and then no other pin has one."""

    rate = 50_000.0
    steady = False

    def __init__(
        self,
        path: Path,
        read_time: float,
        adc_bits: int,
        adc_reference: float,
        patience: float,
        board: str = "",
        include: Sequence[Path] = (),
        analog_pins: Mapping[int, int] | None = None,
        wired: Sequence[int] | None = None,
    ) -> None:
        if board not in ("", *_CHANNELS):
            raise ProgramError(f"unknown board '{board}'; known: {', '.join(_CHANNELS)}")
        self._path = path.absolute()
        self._adc = (round(read_time * 1e9), adc_bits, round(adc_reference * 1e3))
        self._patience = patience
        self._board = board
        self._include = [folder.absolute() for folder in include]
        self._analog_pins = dict(analog_pins or {})
        self._wired = wired
        self._image: Path | None = None
        self._noted: set[str] = set()

    def build(self, again: bool = False) -> str:
        sources = gather(self._path, self._include)
        self._board = self._board or self._infer_board(
            "".join(sources.texts[tab] for tab in sources.tabs)
        )
        self._image = build_sketch(sources, self._board)
        return digest([(path.name, text) for path, text in sources.texts.items()])[:12]

    def run(self, idle: Codes, wait: float, codes: Codes) -> Answer:
        if self._image is None:
            self.build()
        early = max(0, math.ceil(wait * self.rate - 1e-6))
        inputs, samples = codes.shape
        wired = [n for n in range(1, inputs + 1) if self._wired is None or n in self._wired]
        input_of = self._inputs_of_pins(wired)
        # With one input and one pin there is nothing to mix up, whichever GPIO that is.
        lone = self._board == "esp32" and len(wired) == 1 and not self._analog_pins
        head = [
            self.rate,
            early,
            idle.shape[1],
            samples,
            inputs,
            *self._adc,
            wired[0] if lone else 0,
        ]
        table = [0 if lone else input_of.get(pin, 0) for pin in range(_PINS)]
        ending = converse(
            [str(self._image)],
            Path(str(self._image)).parent,
            [
                np.array(head + table, np.int64).tobytes(),
                np.hstack([idle, codes]).T.astype(np.uint16).tobytes(),
            ],
            lambda: self._patience,
            lambda chunk: b"\x1e" in chunk,
            OUTPUT_LIMIT + _BYTES_A_SAMPLE * samples,
        )
        life = _Life(round(early * 1e9 / self.rate), samples / self.rate)
        for kind, time, text in _EVENT.findall(ending.output):
            life.add(kind.decode(), int(time), text.decode(errors="replace"))
        if "U" in life.said:
            raise ProgramError(self._no_input(int(life.said["U"][1]), wired))
        if "E" in life.said:
            raise ProgramError(f"{self._path} {life.said['E'][1]}")
        for note in life.notes:
            if note not in self._noted:
                logging.getLogger("dut.program").warning("%s %s", self._path.name, note)
                self._noted.add(note)
        failure = life.failure(ending)
        return Answer(life.levels, life.lines, life.ready, failure and f"the sketch {failure}")

    def _infer_board(self, text: str) -> str:
        if bool(_ONLY_ON_ESP32.search(text)) != bool(_ONLY_ON_AVR.search(text)):
            return "esp32" if _ONLY_ON_ESP32.search(text) else "avr"
        return (
            "avr"
            if (self._adc[1] <= 10
            and self._adc[2] > 3900)
            or (self._adc[1] <= 10
            and "analogReadResolution" not in text)
            else "esp32"
        )

    def _inputs_of_pins(self, wired: Sequence[int]) -> dict[int, int]:
        usual = {pin: n for pins in _CHANNELS[self._board] for n, pin in enumerate(pins, 1)}
        chosen = dict(self._analog_pins)
        # A pin that was given an input keeps it under its other names, such as 2 for A2.
        for pin, number in self._analog_pins.items():
            chosen = {each: number for each in usual if usual[each] == usual.get(pin)} | chosen
        taken = set(chosen.values())
        given = {pin: number for pin, number in usual.items() if number not in taken} | chosen
        return {pin: number for pin, number in given.items() if number in wired}

    def _no_input(self, pin: int, wired: Sequence[int]) -> str:
        channel = next((pins.index(pin) for pins in _CHANNELS[self._board] if pin in pins), None)
        name = f"pin {pin}" if channel is None else f"A{channel} (pin {pin})"
        usual = (
            "" if channel is None else f" A{channel} is input {channel + 1} unless told otherwise."
        )
        return (
            f"{self._path} reads {name}, where the bench has no input: it has"
            f" {', '.join(map(str, wired)) or 'none'}.{usual} Under relay.inputs, give that pin's"
            f" signal 'pin: {pin}'. For a knob, add an input whose 'zero' is the knob's voltage"
        )


@dataclass
class _Life:
    """The stand-in's events. `start` is time 0 on its clock, and `end` is in seconds from there."""

    start: int
    end: float
    levels: dict[int, list[tuple[float, bool]]] = field(default_factory=dict)
    lines: list[tuple[float, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    said: dict[str, tuple[float, str]] = field(default_factory=dict)

    @property
    def ready(self) -> float | None:
        return self.said["R"][0] if "R" in self.said else None

    def add(self, kind: str, clock: int, text: str) -> None:
        time = (clock - self.start) / 1e9
        self.said[kind] = (time, text)
        if kind == "L" and time <= self.end:
            self.lines.append((time, text))
        elif kind == "N":
            self.notes.append(text)
        elif kind == "D":
            pin, level = map(int, text.split())
            changes = self.levels.setdefault(pin, [])
            if changes and changes[-1][0] == time:  # pinMode and digitalWrite in one instant
                changes.pop()
            if not changes or changes[-1][1] != level:
                changes.append((time, bool(level)))

    def failure(self, ending: Ending) -> str:
        if ending.trouble or "Z" not in self.said:
            last = max((time for time, _ in self.said.values()), default=None)
            when = "" if last is None or ending.flooded else f", at {last:.6g} s or later"
            return f"{ending.trouble or 'ended early'}{when}" + (
                f":\n{ending.errors}" if ending.errors else ""
            )
        if "F" in self.said:
            time, text = self.said["F"]
            return f"{text}, at {time:.6g} s"
        for kind in self.said.keys() & {"P", "H"}:
            read, place = self.said[kind]
            if read * 1e9 + self.start < -0.5:
                return f"stopped for good at {place}, before it had read any input"
            if not self._parked(read, on_purpose=kind == "P"):
                return (
                    f"hung at {place}: it last read an input at {read:.6g} s, and has not moved a"
                    " pin since, so it did not stop because it had tripped"
                )
        return ""

    def _parked(self, read: float, on_purpose: bool) -> bool:
        """Whether it acted on what it read last, and only then stopped."""
        moved = [changes[-1][0] for changes in self.levels.values()]
        printed = [self.said["L"][0]] if on_purpose and "L" in self.said else []
        return any(time >= read for time in moved + printed)
