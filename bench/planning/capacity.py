"""What a bench offers: its wires, with the range of ADC codes that each can safely reach."""

import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from bench.benchfile.calibration import Calibration
from bench.benchfile.relays import offer_of
from bench.benchfile.schema import BenchFile, Connection
from bench.planning.plan import Wire
from dut import BoardInfo, Offer
from dut.simulation import ADC_INPUTS
from instruments import Generator

HEADROOM = 0.9  # of the usable range, which leaves room for gain and offset errors
_LEAST_REACH = 0.02  # of the ADC's range
_LOPSIDED = 0.1  # a zero within this share of an end, as a shunt's is, takes signals of one sign


class WrongBench(Exception):
    """The bench file does not match the devices that answered."""


@dataclass(frozen=True)
class Capacity:
    """`points` is the generator memory behind each wire. `wires` swing both ways, and `at_zero`
    has those of a relay's fixed inputs about its own zero, by ADC input."""

    wires: tuple[Wire, ...]
    points: tuple[int, ...]
    board: BoardInfo
    offer: Offer
    at_zero: Mapping[int, Wire]


@dataclass(frozen=True)
class _AssumedUnit:
    resource: str = "a generator"
    channels: int = 2
    max_points: int = sys.maxsize
    stairs: bool = True
    code_error: float = 0.0


def assumed_capacity(bench: BenchFile, algorithms: Iterable[str]) -> Capacity:
    """Without opening the bench: two channels a unit, and an ADC like the LaunchPad's."""
    count = len(bench.simulate.generators if bench.simulate else bench.generators)
    offer = offer_of(bench)
    inputs = max([ADC_INPUTS, *(wire.input for wire in bench.wires), *bench.relay.wired_inputs])
    board = BoardInfo(0, "", "", inputs, offer.adc_bits, offer.adc_reference, tuple(algorithms))
    return survey(bench, [_AssumedUnit()] * count, board, offer, None)


def survey(
    bench: BenchFile,
    units: Sequence[Generator | _AssumedUnit],
    board: BoardInfo,
    offer: Offer,
    calibration: Calibration | None,
) -> Capacity:
    """With no `wires` in the bench file, the channels go to the inputs in order."""
    if not (board.inputs and 1 <= board.adc_bits <= 16 and 0 < board.adc_reference < math.inf):
        raise WrongBench(
            f"the board states an ADC that cannot be: {board.inputs} inputs of {board.adc_bits}"
            f" bits over {board.adc_reference:g} V"
        )
    per_code = board.adc_reference / 2**board.adc_bits
    zeros = {
        fixed.adc_input + 1: round((offer.gain * fixed.zero + offer.offset) / per_code, 6)
        for fixed in offer.inputs.values()
    }
    inputs = sorted(zeros) or [n + 1 for n in range(board.inputs) if n not in offer.taken]
    if max(inputs, default=0) > board.inputs and offer.seen_by == "witness":
        raise WrongBench(f"the witness has no input {max(inputs)}, where the relay has a signal")
    outlets = [(u, c + 1) for u, unit in enumerate(units, 1) for c in range(unit.channels)]
    connections = bench.wires or [
        Connection.model_construct(generator=generator, channel=channel, input=number)
        for number, (generator, channel) in zip(inputs, outlets, strict=False)
    ]
    wires, at_zero = [], {}
    for connection in connections:
        unit = units[connection.generator - 1]
        if connection.channel > unit.channels:
            raise WrongBench(f"{unit.resource} has no channel {connection.channel}")
        if connection.input not in inputs:
            raise WrongBench(
                f"a wire goes to input {connection.input}, which the board does not have"
            )
        gain, lag = offer.gain * bench.front_end.gain, 0.0
        offset = offer.gain * bench.front_end.offset + offer.offset
        if calibration:
            gain, offset, lag = calibration.correct(connection, gain, offset)
        low, high = _usable_codes(bench, gain, offset, board)
        zero = zeros.get(connection.input)
        lopsided = zero is not None and min(zero - low, high - zero) < _LOPSIDED * (high - low)
        middle = round((low + high) / 2) if zero is None or lopsided else zero
        reach = math.floor(HEADROOM * min(middle - low, high - middle))
        slack = _LEAST_REACH * 2**board.adc_bits
        if reach < slack or not (zero is None or low - slack <= zero <= high + slack):
            raise WrongBench(
                f"the safe range lets input {connection.input} reach only the codes {low:.0f} to"
                f" {high:.0f}, too little either side of its zero at {zero or middle:g}"
            )
        wire = Wire(
            generator=connection.generator - 1,
            channel=connection.channel,
            adc_input=connection.input - 1,
            gain=gain,
            offset=offset,
            lag=lag,
            stairs=unit.stairs,
            level_error=unit.code_error,
            middle=middle,
            reach=reach,
        )
        wires.append(wire)
        if zero is not None:
            at_zero[wire.adc_input] = _one_sided(wire, zero, low, high) if lopsided else wire
    points = tuple(units[wire.generator].max_points for wire in wires)
    return Capacity(tuple(wires), points, board, offer, at_zero)


def _one_sided(wire: Wire, zero: float, low: float, high: float) -> Wire:
    zero = min(max(zero, low), high)
    reach = math.floor(HEADROOM * max(zero - low, high - zero))
    span = max((low - zero) / reach, -1.0), min((high - zero) / reach, 1.0)
    return replace(wire, middle=zero, reach=reach, span=span, to_the_ends=True)


def _usable_codes(
    bench: BenchFile, gain: float, offset: float, board: BoardInfo
) -> tuple[float, float]:
    low, high = sorted((gain * volts + offset) / board.adc_reference for volts in bench.safe_volts)
    return max(low, 0) * 2**board.adc_bits, min(high, 1) * 2**board.adc_bits
