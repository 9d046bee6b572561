"""Lines of numbers, as a board without the wire protocol prints them, read as a capture."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from dut.capture import Capture, LinkHealth, Series
from dut.errors import BoardError
from dut.serial.splitter import Splitter
from dut.setup import Setup
from dut.text.shapes import in_any_state, may_be_a_sample, tells_of_a_restart, without_words
from dut.text.tokens import Printed, take_apart

_WHOLE = re.compile(r"[-+]?\d{1,20}(?:\.0*)?")
_RATE_TOLERANCE = 0.01
_SHOWN_BYTES = 80

LIKE_LINES = 8
"""So many lines of one shape are a stream of samples, and no chance likeness of log lines."""


@dataclass(frozen=True)
class TextLayout:
    """One line is one sample. Columns count from 0.

    `codes` maps an ADC input to its column, and `outputs` a `block.output` to its column. The
    `counter` column goes up by one a line, and returns to 0 at `counter_modulus`, by default at
    any power of two from 256. An input in `scales` prints (code - zero) * per_code in place of its
    code, and has its zero and per_code there. `signed` codes run from -2^(bits - 1), and are moved
    up by as much in the capture.
    """

    sample_rate: float
    codes: Mapping[int, int]
    outputs: Mapping[str, int] = field(default_factory=dict)
    counter: int | None = None
    counter_modulus: int | None = None
    adc_bits: int = 12
    adc_reference: float = 3.3
    scales: Mapping[int, tuple[float, float]] = field(default_factory=dict)
    signed: bool = False

    def __post_init__(self) -> None:
        columns = self.columns
        if not self.codes or min(self.codes) < 0 or min(columns) < 0:
            raise BoardError("a text layout needs a column of ADC codes, and no negative numbers")
        if len(set(columns)) < len(columns):
            raise BoardError("a text layout gives one column two meanings")
        if not (0 < self.sample_rate < np.inf and 1 <= self.adc_bits <= 16):
            raise BoardError("a text layout needs a sample rate above 0, and 1 to 16 ADC bits")
        if self.counter_modulus is not None and self.counter_modulus < 2:
            raise BoardError("a counter's modulus is at least 2")

    @property
    def columns(self) -> list[int]:
        counter = [] if self.counter is None else [self.counter]
        return [*self.codes.values(), *counter, *self.outputs.values()]

    @property
    def lowest_code(self) -> int:
        return -(1 << self.adc_bits - 1) if self.signed else 0

    def code(self, adc_input: int, cells: list[str]) -> int | None:
        """None if the line's number is no code of this ADC."""
        zero, per_code = self.scales.get(adc_input, (0.0, 1.0))
        level = zero + float(cells[self.codes[adc_input]]) / per_code - self.lowest_code
        whole = adc_input in self.scales or level.is_integer()
        return round(level) if whole and -0.5 < level < 2**self.adc_bits - 0.5 else None

    def check(self, setup: Setup) -> None:
        """Raises BoardError unless the board prints all that the setup asks for."""
        rate = setup.chain.sampling.rate
        if abs(self.sample_rate / rate - 1) > _RATE_TOLERANCE:
            raise BoardError(f"this needs {rate:g} Sa/s, and the board has {self.sample_rate:g}")
        for channel in setup.channels:
            if channel.adc_input not in self.codes:
                raise BoardError(f"no column has the codes of ADC input {channel.adc_input}")
        for stream in setup.streams:
            if stream.output not in self.outputs or stream.output not in setup.chain.outputs:
                raise BoardError(f"no column has the output '{stream.output}'")

    def fits(self, cells: list[str]) -> bool:
        """Whether a line's numbers could be a sample."""
        return (
            len(cells) > max(self.columns)
            and (self.counter is None or bool(_WHOLE.fullmatch(cells[self.counter])))
            and all(self.code(adc_input, cells) is not None for adc_input in self.codes)
        )

    def cells(self, line: bytes) -> list[str] | None:
        """The line's numbers, or None if they could not be a sample."""
        cells = take_apart(line).cells
        return cells if self.fits(cells) else None

    def count(self, cells: list[str]) -> int:
        """The counter's value; 0 if there is none."""
        return 0 if self.counter is None else int(cells[self.counter].partition(".")[0])

    def counted(self, earlier: int, later: int) -> int:
        """The samples from one value of the counter to the next."""
        if self.counter_modulus is not None:
            return (later - earlier) % self.counter_modulus
        end = earlier + 1
        wrapped = end >= 128 and end.bit_count() == 1 and later in (0, -end)
        return 1 if wrapped and end - later >= 256 else later - earlier


class Lines:
    """Cuts a byte stream into lines that are not blank, whichever way they end."""

    def __init__(self) -> None:
        self.splitter = Splitter(b"\n")

    def feed(self, data: bytes) -> list[bytes]:
        return [line for line in self.splitter.feed(data.replace(b"\r", b"\n")) if line.strip()]


class TextAssembler:
    """Takes a capture's bytes, from the start of its first line.

    A line in the samples' shape is a sample, or damaged if the ADC cannot give its code. With a
    counter, any other is a log line unless a gap shows that it was a sample, and a step back is a
    restart. Without one, a known banner is a restart. A line is then damage if it may be a harmed
    sample, or if `LIKE_LINES` of its shape that fit the columns come in a row; else a log line.
    """

    def __init__(self, setup: Setup, layout: TextLayout, samples: int) -> None:
        self._setup = setup
        self._layout = layout
        self._samples = samples
        self._lines = Lines()
        self._rows: list[list[str]] = []
        self._index: list[int] = []
        self._next_sample = 0
        self._damaged = 0
        self._restart = ""
        self._model: Printed | None = None
        self._others: list[str] = []  # the shapes of the other lines since the last sample
        self._held: list[list[str]] = []
        self._doubtful = b""

    def finished(self) -> bool:
        return self._next_sample >= self._samples or bool(self._restart)

    def consume(self, data: bytes) -> bool:
        """True if it brought a new sample."""
        before = len(self._rows)
        for line in self._lines.feed(data):
            if not self.finished():
                self._add(line)
        return len(self._rows) > before

    def _add(self, line: bytes) -> None:
        printed = take_apart(line)
        if not (printed.shape or printed.source):
            return
        model = self._model or printed
        if not _same_form(printed, model):
            if self._layout.counter is None:
                self._add_uncounted(line, printed, model)
            else:
                self._add_counted(printed, model)
        elif self._layout.fits(printed.cells):
            self._model = model
            self._release_held(printed.cells)
            if not self.finished():
                self._add_sample(printed.cells)
        else:
            self._add_damaged()

    def _add_damaged(self) -> None:
        self._damaged += 1
        self._next_sample += self._layout.counter is None

    def _add_counted(self, printed: Printed, model: Printed) -> None:
        """A line in other words that bears the next count is held, until a later count shows
        whether it was that sample. A gap shows whether any other line was one."""
        cells = printed.cells
        if _same_form(printed, model, without_words) and self._layout.fits(cells):
            self._release_held(cells)
            if self._step(self._rows[-1], cells) == 1:
                self._held.append(cells)
                return
        self._others.append(printed.shape)

    def _release_held(self, later: list[str]) -> None:
        if len(self._held) == 1 and self._step(self._held[0], later) == 1:
            self._add_sample(self._held[0])

    def _step(self, earlier: list[str], later: list[str]) -> int:
        return self._layout.counted(self._layout.count(earlier), self._layout.count(later))

    def _add_uncounted(self, line: bytes, printed: Printed, model: Printed) -> None:
        """Only its shape can tell. What is in doubt is damage, so that it cannot pass."""
        self._others.append(printed.shape)
        run = self._others[-LIKE_LINES:].count(printed.shape) == LIKE_LINES
        if tells_of_a_restart(printed.shape):
            self._restart = f"it printed {shown(line)}"
        elif may_be_a_sample(printed.shape, model.shape) or (
            run and self._layout.fits(printed.cells)
        ):
            self._doubtful = self._doubtful or line
            self._add_damaged()

    def _add_sample(self, cells: list[str]) -> None:
        layout = self._layout
        sample = self._next_sample
        if layout.counter is not None and self._rows:
            earlier, later = layout.count(self._rows[-1]), layout.count(cells)
            step = layout.counted(earlier, later)
            if step < 0:
                self._restart = f"its counter went from {earlier} back to {later}"
            if step <= 0:
                self._damaged += step == 0
                return
            sample += step - 1
            self._damaged += min(step - 1, len(self._others))
        self._others.clear()
        self._held.clear()
        if sample < self._samples:
            self._rows.append(cells)
            self._index.append(sample)
        self._next_sample = sample + 1

    def capture(self, raw: bytes, problem: str = "") -> Capture:
        index = np.array(self._index, dtype=np.int64)
        codes = np.zeros((len(self._setup.channels), index.max(initial=-1) + 1), dtype=np.uint16)
        for row, channel in zip(codes, self._setup.channels, strict=True):
            row[index] = [self._layout.code(channel.adc_input, cells) for cells in self._rows]
        outputs = {}
        for stream in self._setup.streams:
            cells = self._column(self._layout.outputs[stream.output])
            values = np.array([float(cell) for cell in cells])
            exact = self._setup.chain.outputs[stream.output].output.kind == "decision"
            due = index % stream.every == stream.phase
            rounding = 0.0 if exact else _print_rounding(cells)[due]
            outputs[stream.output] = Series(index[due], values[due], rounding)
        if self._restart:
            problem = f"the board restarted, or a line was damaged: {self._restart}"
        elif self.finished():
            problem = _in_doubt(self._doubtful) if self._doubtful else ""
        else:
            problem = f"{problem or 'the lines end'}, after {len(index)} of {self._samples} samples"
        link = LinkHealth(
            damaged_frames=self._damaged,
            lost_samples=self._samples - len(index),
            resets=int(bool(self._restart)),
            problem=problem,
        )
        return Capture(self._layout.sample_rate, codes, outputs, link, raw=raw)

    def _column(self, column: int) -> list[str]:
        return [cells[column] for cells in self._rows]


def shown(line: bytes) -> str:
    return repr(line[:_SHOWN_BYTES])


def _same_form(line: Printed, model: Printed, form: Callable[[str], str] = in_any_state) -> bool:
    alike = line.source == model.source and len(line.cells) == len(model.cells)
    return alike and form(line.shape) == form(model.shape)


def _in_doubt(line: bytes) -> str:
    return (
        f"the line {shown(line)} is a damaged sample, or a log line too like a sample;"
        " print a counter in each sample to tell them apart"
    )


def _print_rounding(cells: list[str]) -> NDArray[np.float64]:
    """Half of the last place. The whole column decides: %g prints 5.00000 as 5."""
    numbers = [Decimal(cell) for cell in cells]
    printed = [number.as_tuple() for number in numbers if number.is_finite()]
    finest = min((int(parts.exponent) for parts in printed), default=0)
    digits = max((len(parts.digits) for parts in printed), default=1)
    places = [max(finest, n.adjusted() + 1 - digits) if n else finest for n in numbers]
    return 0.5 * np.power(10.0, places)
