"""The one place that asks which kind of relay a bench has."""

from functools import partial

from bench.benchfile.schema import BenchFile
from dut import Board, Offer, Relay, TextBoard
from dut.serial import ClientRelay


def relay_of(bench: BenchFile) -> Relay:
    """It is not opened yet."""
    line, text = (str(bench.relay.port), bench.relay.baud, bench.timeout), bench.relay.text
    if text is None:
        return ClientRelay(Offer(), partial(Board.open, *line))
    return ClientRelay(text.offer(), partial(TextBoard.open, *line, text.layout()))
