"""The client for a board that only prints a line of numbers at each sample."""

import time
from collections import Counter
from typing import Self

from dut.errors import BoardError, BoardGarbled, BoardSilent
from dut.serial.client import Client, Reception
from dut.serial.port import READ_SECONDS, Port
from dut.serial.recorder import Recorder
from dut.setup import BoardInfo, Setup
from dut.text.lines import LIKE_LINES, Lines, TextAssembler, TextLayout, shown
from dut.text.shapes import in_any_state
from dut.text.tokens import take_apart

_MOST_BYTES_A_CELL = 80


class TextBoard(Client):
    """Use `TextBoard.open`. Nothing is ever sent, so the board's blocks are not put at rest.

    With a counter, a capture begins where it is a multiple of the samples a cycle, so that
    phasors turn with the capture's sample index. Without one, a lost line cannot be seen.
    """

    def __init__(self, port: Port, timeout: float, layout: TextLayout) -> None:
        super().__init__(port, timeout)
        self.layout = layout
        inputs = max(layout.codes) + 1
        self.info = BoardInfo(0, "", "text", inputs, layout.adc_bits, layout.adc_reference, ())
        self._find_start(period=1)

    @classmethod
    def open(cls, port: str, baud: int, timeout: float, layout: TextLayout) -> Self:
        """Returns once the board has printed lines that fit the layout."""
        with Port(port, baud, timeout).closed_on_error() as opened:
            return cls(opened, timeout, layout)

    def _configure(self, setup: Setup) -> None:
        """Only chooses the columns: the board's own blocks must be those of the setup's chain."""
        self.layout.check(setup)

    def _start(self, setup: Setup, samples: int) -> Reception:
        self._discard_backlog()
        opening = self._find_start(setup.chain.sampling.samples_per_cycle)
        assembler = TextAssembler(setup, self.layout, samples)
        assembler.consume(opening)
        line_bytes = opening.index(b"\n") + _MOST_BYTES_A_CELL * len(self.layout.columns)
        recorder = Recorder(
            self._port, assembler.consume, assembler.finished, 2 * samples * line_bytes
        )
        return Reception(opening, recorder, self._timeout, assembler.capture)

    def _discard_backlog(self) -> None:
        """Unread lines are old, and have a gap where the system's buffer ran over."""
        began = time.monotonic()
        # A USB bridge hands over its own backlog only once there is room for it.
        while self._port.waiting() or time.monotonic() < began + READ_SECONDS:
            if time.monotonic() > began + self._timeout:
                raise BoardError(f"{self._port.name} prints faster than it can be read")
            self._port.read()

    def _find_start(self, period: int) -> bytes:
        """The bytes from a line of the kind that the board prints by far the most of, and so one
        that is not cut, nor a banner, nor a log line."""
        deadline = time.monotonic() + self._timeout
        lines, layout = Lines(), self.layout
        kinds: Counter[tuple[str, str]] = Counter()
        examples: dict[tuple[str, str], bytes] = {}
        last, heard = b"", False
        while time.monotonic() < deadline:
            data = self._port.read()
            heard = heard or bool(data)
            batch = lines.feed(data)
            for number, last in enumerate(batch):
                cells, shape, source = take_apart(last)
                if not layout.fits(cells):
                    continue
                kind = source, in_any_state(shape)
                earlier = examples.get(kind, last)
                examples[kind] = last
                if layout.counter is None:
                    kinds[kind] += 1
                    found = kinds[kind] >= LIKE_LINES and 3 * kinds[kind] > 2 * kinds.total()
                else:
                    before, count = layout.count(take_apart(earlier).cells), layout.count(cells)
                    kinds[kind] += layout.counted(before, count) == 1
                    found = kinds[kind] >= LIKE_LINES and count % period == 0
                if found:
                    return b"\n".join([*batch[number:], lines.splitter.rest])
        rivals = [examples[kind] for kind, seen in kinds.most_common(2) if seen >= LIKE_LINES]
        if len(rivals) > 1 and layout.counter is None:
            raise BoardGarbled(
                f"{self._port.name} prints both {shown(rivals[0])} and {shown(rivals[1])} again and"
                " again, and either could be the sample; print all of a sample on one line, with a"
                " counter"
            )
        if heard:
            raise BoardGarbled(self._no_samples(last or lines.splitter.rest))
        raise BoardSilent(
            f"{self._port.name} was silent for {self._timeout:g} s; check that the board is"
            " powered and printing, and that this is its port"
        )

    def _no_samples(self, last: bytes) -> str:
        counting = "" if self.layout.counter is None else ", and a counter that counts"
        lowest = self.layout.lowest_code
        highest = lowest + 2**self.layout.adc_bits - 1
        return (
            f"{self._port.name} printed no usable lines in {self._timeout:g} s; the last was"
            f" {shown(last)}. Each needs {max(self.layout.columns) + 1} numbers or more,"
            f" with whole ADC codes from {lowest} to {highest}{counting}; check the"
            f" columns, and that the board's baud rate is {self._port.baud}"
        )
