"""A capture's raw bytes as arrays, with an account of every frame that is missing or wrong."""

import numpy as np
from numpy.typing import NDArray

from dut.capture import MOST_SAMPLES, Capture, Layout, LinkHealth, Series, restart_problem
from dut.errors import BoardError
from dut.protocol import messages
from dut.protocol.framing import DELIMITER, unframe
from dut.protocol.layout import layout_tag, sample_bits
from dut.protocol.messages import (
    DATA_HEADER,
    END,
    FLOAT_BITS,
    REPLY_HEADER,
    SHORTEN,
    STARTED,
    Kind,
    Started,
)
from dut.serial.splitter import Splitter

Indices = NDArray[np.int64]

_DATA = int(Kind.DATA)
_SURE_BITS = 57  # of a word that is read from any bit of its first byte


def parse_started(message: bytes | None) -> Started:
    """Raises BoardError unless `message` is a board's consent to START."""
    if message is not None and len(message) == REPLY_HEADER.size + STARTED.size:
        kind, _, status = REPLY_HEADER.unpack_from(message)
        started = Started(*STARTED.unpack_from(message, REPLY_HEADER.size))
        if (
            (kind, status) == (Kind.START | messages.REPLY, messages.Status.OK)
            and 1 <= started.samples <= MOST_SAMPLES
            and 1 <= started.adc_bits <= 16
            and started.clock_hz > 0
            and started.divider > 0
        ):
            return started
    raise BoardError("the capture does not begin with a valid answer to the start command")


class Assembler:
    """Takes the bytes that follow the answer to START, and keeps the frames that belong."""

    def __init__(self, layout: Layout, started: Started) -> None:
        if started.layout_tag != layout_tag(layout):
            raise BoardError("the capture was made with other channels or outputs than these")
        self._started = started
        self._next_sample = 0
        self._fewest = self._samples = started.samples  # until it is shortened, and has ended
        self._layout = layout
        self._splitter = Splitter(DELIMITER)
        self._bits_before = np.zeros(started.samples + 1, dtype=np.int64)
        sample_bits(layout, started.adc_bits, started.samples).cumsum(out=self._bits_before[1:])
        self._payload = bytearray()
        self._frames: list[int] = []  # of each: first sample, count, place in the payload
        self._totals: tuple[int, ...] | None = None
        self._reset_causes: list[str] = []
        self._damaged = 0

    def finished(self) -> bool:
        return self._totals is not None or bool(self._reset_causes)

    @property
    def received(self) -> int:
        return self._next_sample

    def codes_so_far(self) -> NDArray[np.uint16] | None:
        """None if any is missing."""
        index, codes, _ = self._unpack(fields=False)
        return codes if len(index) == self._next_sample else None

    def consume(self, data: bytes) -> bool:
        """True if it brought a new sample."""
        before = self._next_sample
        for message in map(unframe, self._splitter.feed(data)):
            if message is None:
                self._damaged += 1
            elif message[0] == _DATA:
                self._damaged += self.finished() or not self._data(message)
            elif message[0] == Kind.BOOT:
                self._reset_causes.append(messages.reset_cause(message))
            elif self.finished() or not (self._end(message) or self._shortened(message)):
                self._damaged += 1
        return self._next_sample > before

    def _shortened(self, message: bytes) -> bool:
        if len(message) != REPLY_HEADER.size + SHORTEN.size:
            return False
        kind, _, status = REPLY_HEADER.unpack_from(message)
        capture_id, samples = SHORTEN.unpack_from(message, REPLY_HEADER.size)
        expected = Kind.SHORTEN | messages.REPLY, messages.Status.OK, self._started.capture_id
        if (kind, status, capture_id) != expected or not 0 < samples < self._fewest:
            return False
        self._fewest = samples
        return True

    def _data(self, message: bytes) -> bool:
        if not (payload := message[DATA_HEADER.size :]):
            return False
        _, capture_id, first, count = DATA_HEADER.unpack_from(message)
        end = first + count
        if capture_id != self._started.capture_id:
            return False
        if not self._next_sample <= first < end <= self._started.samples:
            return False
        bits = self._bits_before.item(end) - self._bits_before.item(first)
        if len(payload) != (bits + 7) // 8:
            return False
        self._frames += first, count, len(self._payload)
        self._payload += payload
        self._next_sample = end
        return True

    def _end(self, message: bytes) -> bool:
        if message[0] != Kind.END or len(message) != END.size:
            return False
        _, capture_id, samples, *totals = END.unpack(message)
        if capture_id != self._started.capture_id:
            return False
        if not max(self._fewest, self._next_sample) <= samples <= self._started.samples:
            return False
        self._samples, self._totals = samples, tuple(totals)
        return True

    def capture(self, raw: bytes, problem: str = "") -> Capture:
        """`problem` is why the reading stopped, if it was not the board that ended it."""
        started = self._started
        with np.errstate(invalid="ignore"):  # a signalling NaN from faulty firmware
            index, codes, outputs = self._unpack()
        if self._reset_causes:
            problem = restart_problem(self._reset_causes[0])
        elif not self.finished():
            problem = problem or "the capture has no closing frame"
            problem += f", after {len(index)} of {started.samples} samples"
        else:
            problem = ""
        dropped, overruns, worst_cost, cost = self._totals or (0, 0, 0, 0)
        link = LinkHealth(
            damaged_frames=self._damaged + (not raw.endswith(DELIMITER)),
            lost_samples=self._samples - len(index),
            dropped_frames=dropped,
            overruns=overruns,
            resets=len(self._reset_causes),
            problem=problem,
        )
        unit = messages.COST_UNITS.get(started.cost_unit, "") if self._totals else ""
        rate = started.clock_hz / started.divider
        mean_cost = cost / self._samples
        return Capture(rate, codes, outputs, link, worst_cost, mean_cost, unit, raw, self._layout)

    def _unpack(self, fields: bool = True) -> tuple[Indices, NDArray[np.uint16], dict[str, Series]]:
        firsts, counts, places = np.array(self._frames, dtype=np.int64).reshape(-1, 3).T
        index = np.arange(counts.sum()) + np.repeat(firsts - (counts.cumsum() - counts), counts)
        shifts = 8 * places - self._bits_before[firsts]
        position = self._bits_before[index] + np.repeat(shifts, counts)
        reader = _BitReader(bytes(self._payload), position)
        whole = len(index) == self._next_sample
        codes = np.zeros((len(self._layout.signals), self._next_sample), dtype=np.uint16)
        for row in codes:
            row[slice(None) if whole else index] = reader.of_all(self._started.adc_bits)
        outputs = {}
        for output, bits, every, phase in self._layout.fields if fields else ():
            if every == 1:
                outputs[output] = Series(index, _values(reader.of_all(bits), bits))
            else:
                (due,) = (index % every == phase).nonzero()
                outputs[output] = Series(index[due], _values(reader.of_some(due, bits), bits))
        return index, codes, outputs


class _BitReader:
    """Takes one field after another from many samples at once. Each begins at its `position`."""

    def __init__(self, payload: bytes, position: Indices) -> None:
        # Overlapping 64-bit words, one at each byte: any field lies within one of them.
        self._words = np.ndarray((len(payload),), "<i8", payload + bytes(8), strides=(1,))
        self._position = position
        self._ahead: Indices | None = None  # the bits from `position` on
        self._taken = 0  # of those

    def of_all(self, bits: int) -> Indices:
        if self._ahead is None or self._taken + bits > _SURE_BITS:
            self._catch_up()
            self._ahead = self._bits_at(self._position)
        values = self._ahead >> self._taken
        values &= (1 << bits) - 1
        self._taken += bits
        return values

    def of_some(self, due: Indices, bits: int) -> Indices:
        self._catch_up()
        at = self._position[due]
        self._position[due] = at + bits
        return self._bits_at(at) & ((1 << bits) - 1)

    def _catch_up(self) -> None:
        if self._taken:
            self._position += self._taken
        self._ahead, self._taken = None, 0

    def _bits_at(self, at: Indices) -> Indices:
        words: Indices = self._words[at >> 3]
        words >>= at & 7
        return words


def _values(fields: Indices, bits: int) -> NDArray[np.float64]:
    if bits != FLOAT_BITS:
        values = fields.astype(np.float64)
        values[fields == (1 << bits) - 1] = np.nan
        return values
    return fields.astype(np.uint32).view(np.float32).astype(np.float64)


def decode_capture(raw: bytes, layout: Layout) -> Capture:
    """Reads `Capture.raw` again. Raises BoardError if it is no capture of this layout."""
    answer, _, frames = raw.partition(DELIMITER)
    assembler = Assembler(layout, parse_started(unframe(answer)))
    assembler.consume(frames)
    return assembler.capture(raw)
