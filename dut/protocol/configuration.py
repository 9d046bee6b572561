"""A setup as the commands that put it on a board, checked against what that board can do."""

import struct
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from dut.errors import AlgorithmMismatch, BoardError
from dut.protocol.layout import stream_bits
from dut.protocol.messages import COMMAND_HEADER, NO_TRIP_OUTPUT, Command, Kind, pack_text
from dut.setup import BoardInfo, Setup, Shape
from reference import Block

_STREAM = struct.Struct("<HBHH")
_MOST_CHANNELS = 8
_LONGEST_PERIOD = 0xFFFF
_FLOAT32_RANGE = (1.2e-38, 3.4e38)


def setup_commands(setup: Setup, info: BoardInfo) -> list[Command]:
    """Raises BoardError if this board cannot run the setup. Only the board knows its memory."""
    _check_sizes(setup, info)
    _check_channels(setup, info)
    _check_streams(setup)
    names = [channel.signal for channel in setup.channels] + list(setup.chain.outputs)
    numbers = {name: number for number, name in enumerate(names)}
    room = info.limits.command_bytes - COMMAND_HEADER.size
    commands = [
        _setup_command(setup),
        *(_block_command(block, numbers, info) for block in setup.chain.blocks),
        *_stream_commands(setup, numbers, max(1, room // _STREAM.size)),
    ]
    for command in commands:
        if len(command.body) > room:
            raise BoardError(
                f"{command.subject} takes {len(command.body)} bytes to describe, and the board"
                f" accepts {room}; use fewer terms in its inputs"
            )
    return commands


def _check_sizes(setup: Setup, info: BoardInfo) -> None:
    chain, limits = setup.chain, info.limits
    for what, count, limit in (
        ("channels", len(setup.channels), min(info.inputs, _MOST_CHANNELS)),
        ("blocks", len(chain.blocks), limits.blocks),
        ("block outputs", len(chain.outputs), limits.outputs),
        ("streamed outputs", len(setup.streams), limits.streams),
        ("samples a cycle", chain.sampling.samples_per_cycle, limits.samples_per_cycle),
    ):
        if count > limit:
            raise BoardError(f"this needs {count} {what}, and the board's limit is {limit}")


def _refuse_repeats(names: Iterable[str], what: str) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise BoardError(f"'{name}' is given as {what} {count} times")


def _check_channels(setup: Setup, info: BoardInfo) -> None:
    signals = [channel.signal for channel in setup.channels]
    if not signals:
        raise BoardError("a setup needs at least one channel")
    _refuse_repeats(signals, "a channel")
    for signal in setup.chain.used_signals:
        if signal not in signals:
            raise BoardError(f"a block reads '{signal}', which has no channel")
    smallest, largest = _FLOAT32_RANGE
    for channel in setup.channels:
        if not 0 <= channel.adc_input < info.inputs:
            raise BoardError(
                f"'{channel.signal}' is on ADC input {channel.adc_input},"
                f" and the board has inputs 0 to {info.inputs - 1}"
            )
        scale = abs(channel.units_per_code)
        if not (smallest <= scale <= largest / 2**17 and abs(channel.zero_code) <= 2**16):
            raise BoardError(f"the scale or zero code of '{channel.signal}' is out of range")


def _check_streams(setup: Setup) -> None:
    _refuse_repeats((stream.output for stream in setup.streams), "a stream")
    for stream in setup.streams:
        if not 0 <= stream.phase < stream.every <= _LONGEST_PERIOD:
            raise BoardError(
                f"cannot stream '{stream.output}' every {stream.every} samples from sample"
                f" {stream.phase}: it takes 0 <= phase < every <= {_LONGEST_PERIOD}"
            )


def _setup_command(setup: Setup) -> Command:
    sampling = setup.chain.sampling
    body = struct.pack("<HfB", sampling.samples_per_cycle, sampling.frequency, len(setup.channels))
    for channel in setup.channels:
        body += struct.pack("<Bff", channel.adc_input, channel.zero_code, channel.units_per_code)
    subject = f"{sampling.samples_per_cycle} samples a cycle at {sampling.frequency:g} Hz"
    return Command(Kind.SETUP, body, subject)


def _setting_values(block: Block) -> Iterator[float]:
    for setting in block.algorithm.settings:
        value = block.settings[setting.name]
        if setting.kind == "complex":
            yield from (value.real, value.imag)
        else:
            yield setting.choices.index(value) if setting.kind == "choice" else float(value)


def _block_command(block: Block, numbers: Mapping[str, int], info: BoardInfo) -> Command:
    algorithm = block.algorithm
    settings = list(_setting_values(block))
    inputs = [
        block.inputs.get(spec.name + part, ())
        for spec in algorithm.inputs
        for part in ((".re", ".im") if spec.kind == "phasor" else ("",))
    ]
    outputs = [output.name for output in algorithm.outputs]
    shape = Shape(len(inputs), len(settings), len(outputs))
    _check_algorithm(algorithm.name, shape, info)
    trip = outputs.index("trip") if "trip" in outputs else NO_TRIP_OUTPUT
    body = pack_text(algorithm.name) + struct.pack(f"<4B{len(settings)}f", *shape, trip, *settings)
    for terms in inputs:
        if len(terms) > 0xFF:
            raise BoardError(f"an input of block '{block.name}' has more than 255 terms")
        body += bytes([len(terms)])
        body += b"".join(struct.pack("<Hf", numbers[term.source], term.weight) for term in terms)
    return Command(Kind.BLOCK, body, f"block '{block.name}' ({algorithm.name})")


def _check_algorithm(name: str, shape: Shape, info: BoardInfo) -> None:
    if name not in info.algorithms:
        raise AlgorithmMismatch(
            f"the firmware has no algorithm '{name}'; add it, or use a build that has it"
        )
    theirs = info.shapes.get(name, shape)
    if theirs != shape:
        raise AlgorithmMismatch(
            f"the firmware's '{name}' has {theirs.inputs} inputs, {theirs.settings} settings and"
            f" {theirs.outputs} outputs, and the reference's {shape.inputs}, {shape.settings} and"
            f" {shape.outputs}; bring the firmware up to date"
        )


def _stream_commands(setup: Setup, numbers: Mapping[str, int], batch: int) -> Iterator[Command]:
    entries = []
    for stream in setup.streams:
        bits = stream_bits(setup, stream)
        entries.append(_STREAM.pack(numbers[stream.output], bits, stream.every, stream.phase))
    for first in range(0, len(entries), batch):
        body = b"".join(entries[first : first + batch])
        yield Command(Kind.STREAMS, body, "the list of outputs to send")
