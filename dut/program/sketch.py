"""A relay that is an Arduino sketch, unchanged, on a stand-in with simulated time."""

import logging
import math
import re
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

import numpy as np

from dut.program.compiler import build_sketch, digest
from dut.program.events import MARK, Life
from dut.program.process import OUTPUT_LIMIT, converse
from dut.program.program import Answer, Codes, Program, ProgramError
from dut.program.sources import gather

_PINS = 256
# For each board, the ways to name the ADC's channels. Channel 0 is input 1.
_CHANNELS: Mapping[str, Sequence[Sequence[int]]] = {
    "avr": (range(14), [*range(14, 22), *range(62, 70)], range(54, 62)),
    "esp32": ((36, 37, 38, 39, 32, 33, 34, 35),),
}
_ONLY_ON = {
    "avr": re.compile(r"\b(TCCR\d[AB]|ADCSRA|analogReference|wdt_enable)\b"),
    "esp32": re.compile(
        r"\b(analogRead(MilliVolts|Resolution)|analogSet\w+|hw_timer_t|xTaskCreate\w*|GPIO_NUM_\d+)\b"
    ),
}
_AVR_BITS = 10
_BYTES_A_SAMPLE = 64


class Sketch(Program):
    """`board` is "avr", "esp32", or "" to infer it. `include` has folders of libraries.

    `analog_pins` gives the input at a pin, where that is not the usual one. `wired` are the inputs
    that have a signal, if not every row of the codes has. `contact_pins` tell a sketch that stops
    after a trip from one that hangs while it blinks a light.
    """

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
        wired: Collection[int] | None = None,
        contact_pins: Collection[int] = (),
    ) -> None:
        if board not in ("", *_CHANNELS):
            raise ProgramError(f"unknown board '{board}'; known: {', '.join(_CHANNELS)}")
        self._path = path.absolute()
        self._read_time = read_time
        self._bits = adc_bits
        self._reference = adc_reference
        self._patience = patience
        self._board = board
        self._include = [folder.absolute() for folder in include]
        self._analog_pins = dict(analog_pins or {})
        self._wired = wired
        self._contact_pins = contact_pins
        self._image: Path | None = None
        self._noted: set[str] = set()

    def build(self, again: bool = False) -> str:
        return self._build()[1]

    def run(self, idle: Codes, wait: float, codes: Codes) -> Answer:
        image = self._image or self._build()[0]
        early = max(0, math.ceil(wait * self.rate - 1e-6))
        inputs, samples = codes.shape
        wired = [n for n in range(1, inputs + 1) if self._wired is None or n in self._wired]
        shot = [self.rate, early, idle.shape[1], samples, inputs, *self._adc(wired)]
        ending = converse(
            [str(image)],
            image.parent,
            [np.array(shot, np.int64).tobytes(), np.hstack([idle, codes]).T.astype("u2").tobytes()],
            lambda: self._patience,
            lambda chunk: MARK in chunk,
            OUTPUT_LIMIT + _BYTES_A_SAMPLE * (early + samples),
        )
        life = Life(ending, round(early * 1e9 / self.rate), samples / self.rate)
        if pin := life.said("U"):
            raise ProgramError(self._no_input(int(pin), wired))
        if mistake := life.said("E"):
            raise ProgramError(f"{self._path} {mistake}")
        for note in life.notes:
            if note not in self._noted:
                logging.getLogger("dut.program").warning("%s %s", self._path.name, note)
                self._noted.add(note)
        failure = life.failure(self._contact_pins)
        return Answer(life.levels, life.lines, life.ready, failure and f"the sketch {failure}")

    def _build(self) -> tuple[Path, str]:
        sources = gather(self._path, self._include)
        if not self._board:
            text = "\n".join(sources.texts[tab] for tab in sources.tabs)
            boards = [board for board, names in _ONLY_ON.items() if names.search(text)]
            by_bits = "avr" if self._bits <= _AVR_BITS else "esp32"
            self._board = boards[0] if len(boards) == 1 else by_bits
        self._image = build_sketch(sources, self._board)
        return self._image, digest([(path.name, text) for path, text in sources.texts.items()])[:12]

    def _adc(self, wired: Sequence[int]) -> list[int]:
        """The rest of the stand-in's `Shot`, from `read_time` on."""
        # With one input and one pin there is nothing to mix up, whichever GPIO that is.
        lone = self._board == "esp32" and len(wired) == 1 and not self._analog_pins
        input_of = {} if lone else self._inputs_of_pins()
        return [
            *(round(self._read_time * 1e9), self._bits, round(self._reference * 1e3)),
            wired[0] if lone else 0,
            *(input_of[pin] if input_of.get(pin) in wired else 0 for pin in range(_PINS)),
        ]

    def _inputs_of_pins(self) -> dict[int, int]:
        usual = {pin: n for pins in _CHANNELS[self._board] for n, pin in enumerate(pins, 1)}
        input_of = {pin: n for pin, n in usual.items() if n not in self._analog_pins.values()}
        for pin, number in self._analog_pins.items():
            aliases = [other for other in usual if usual[other] == usual.get(pin)]
            input_of |= dict.fromkeys([pin, *aliases], number)
        return input_of

    def _no_input(self, pin: int, wired: Sequence[int]) -> str:
        channel = next((pins.index(pin) for pins in _CHANNELS[self._board] if pin in pins), None)
        name = f"pin {pin}" if channel is None else f"A{channel} (pin {pin})"
        return (
            f"{self._path} reads {name}, to which no input is wired. Under relay.inputs, give the"
            f" signal that belongs there 'pin: {pin}'. For a knob, add an input whose 'zero' is the"
            f" knob's voltage. The inputs now are: {', '.join(map(str, wired)) or 'none'}"
        )
