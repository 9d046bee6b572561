"""Where each code and output lies in the bits of a sample, and the line rate that this takes."""

import math
import zlib
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from dut.capture import Field, Layout
from dut.errors import BoardError
from dut.protocol.framing import CRC_BYTES
from dut.protocol.messages import DATA_HEADER, FLOAT_BITS, FRAME_BYTES, FRAME_SAMPLES
from dut.setup import Setup, Stream

_BITS_A_BYTE = 10  # 8N1
_MARGIN = 1.03  # for a UART that runs slow, and gaps between frames
# The last byte's padding, the first COBS code and the delimiter.
_FRAME_OVERHEAD = DATA_HEADER.size + CRC_BYTES + 3
_COBS_GROWTH = 255 / 254


def stream_bits(setup: Setup, stream: Stream) -> int:
    """A decision has room for one code past its labels: all ones, which means none of them."""
    node = setup.chain.outputs.get(stream.output)
    if node is None:
        raise BoardError(f"cannot stream '{stream.output}': no block has that output")
    return len(node.output.labels).bit_length() if node.output.kind == "decision" else FLOAT_BITS


def layout_of(setup: Setup) -> Layout:
    fields = (Field(s.output, stream_bits(setup, s), s.every, s.phase) for s in setup.streams)
    return Layout(tuple(channel.signal for channel in setup.channels), tuple(fields))


def sample_bits(layout: Layout, adc_bits: int, samples: int) -> NDArray[np.int64]:
    by_turn = Counter({(0, 1): len(layout.signals) * adc_bits})
    for field in layout.fields:
        by_turn[field.phase, field.every] += field.bits
    bits = np.zeros(samples, dtype=np.int64)
    for (phase, every), count in by_turn.items():
        bits[phase::every] += count
    return bits


def layout_tag(layout: Layout) -> int:
    """Stored in a capture's raw bytes, so that they are never read with another layout."""
    fields = (f"{f.output} {f.bits} {f.every} {f.phase}" for f in layout.fields)
    return zlib.crc32("\n".join([*layout.signals, *fields]).encode())


def bytes_a_sample(setup: Setup, adc_bits: int) -> float:
    """An upper bound of the mean, with framing."""
    streamed = sum(stream_bits(setup, stream) / stream.every for stream in setup.streams)
    payload = (len(setup.channels) * adc_bits + streamed) / 8
    by_count, by_size = 1 / FRAME_SAMPLES, payload / (FRAME_BYTES - 1)
    even = all(stream.every == 1 for stream in setup.streams)
    # Where samples differ in size, frames can end for either reason in one capture.
    frames = max(by_count, by_size) if even else by_count + by_size
    return (payload + frames * _FRAME_OVERHEAD) * _COBS_GROWTH


def baud_needed(setup: Setup, adc_bits: int) -> float:
    """The slowest 8N1 line that carries this setup, with a safety margin."""
    rate = setup.chain.sampling.rate
    return float(math.ceil(bytes_a_sample(setup, adc_bits) * rate * _BITS_A_BYTE * _MARGIN))
