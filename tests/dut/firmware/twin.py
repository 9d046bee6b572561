"""Runs a chain through the real firmware and through the reference, on the same ADC codes."""

import atexit
import functools
from collections.abc import Mapping

import numpy as np

from dut import Board, Channel, Setup, SimulatedBoard, Stream, build_firmware

ZERO_CODE = 2048
UNLIMITED_BAUD = 4_000_000_000


class Twin:
    """One firmware process and its client."""

    def __init__(self, image):
        self._codes = None
        self._simulated = SimulatedBoard(
            image, lambda rate, count: self._codes, UNLIMITED_BAUD, patience=60
        )
        self.board = Board.open(self._simulated.port, UNLIMITED_BAUD, timeout=60)

    def capture(self, setup, rows):
        self._codes = np.zeros((8, len(rows[0])), dtype=np.int64)
        self._codes[: len(rows)] = rows
        self.board.configure(setup)
        self.board.start(len(rows[0]))
        return self.board.collect()

    def close(self):
        self.board.close()
        self._simulated.close()


@functools.cache
def shared_twin(image=None):
    twin = Twin(image or build_firmware())
    atexit.register(twin.close)
    return twin


def run_twin(chain, codes, units_per_code=0.01, image=None, zero_code=ZERO_CODE):
    """Returns (the firmware's outputs, the reference's traces), each by `block.output`.

    `codes` maps each signal to whole numbers from 0 to 4095. `units_per_code` is one number, or
    one for each signal. A setting that the firmware refuses raises BoardError.
    """
    if not isinstance(units_per_code, Mapping):
        units_per_code = dict.fromkeys(codes, units_per_code)
    rows = [np.asarray(row).astype(np.int64) for row in codes.values()]
    channels = tuple(
        Channel(signal, adc_input, zero_code, units_per_code[signal])
        for adc_input, signal in enumerate(codes)
    )
    setup = Setup(chain, channels, tuple(Stream(name) for name in chain.outputs))
    capture = shared_twin(image).capture(setup, rows)
    assert capture.link.clean, capture.link
    np.testing.assert_array_equal(capture.codes, rows)
    signals = {c.signal: c.trace(row) for c, row in zip(channels, rows, strict=True)}
    outputs = {name: series.value for name, series in capture.outputs.items()}
    return outputs, chain.evaluate(signals)


def assert_twins_agree(chain, codes, units_per_code=0.01, image=None, zero_code=ZERO_CODE):
    """Every sample must be finite and within its range. Returns each output's worst error/bound.

    An output with no sample that can be judged has no entry in the result.
    """
    outputs, traces = run_twin(chain, codes, units_per_code, image, zero_code)
    ratios = {}
    for name, values in outputs.items():
        trace = traces[name]
        assert np.isfinite(values).all(), (
            f"{name} is not finite at {np.argmin(np.isfinite(values))}"
        )
        error = values - trace.value
        if chain.outputs[name].output.kind == "angle":
            error -= 360 * np.round(error / 360)
        room = np.where(error > 0, trace.high - trace.value, trace.value - trace.low)
        outside = np.flatnonzero(~(np.abs(error) <= room))
        assert outside.size == 0, (
            f"{name}: {outside.size} samples are out of range; at sample {outside[0]} the firmware"
            f" gives {values[outside[0]]:.9g} and the reference {trace.value[outside[0]]:.9g}"
            f" ({trace.low[outside[0]]:.9g} to {trace.high[outside[0]]:.9g})"
        )
        if np.isfinite(room).any():
            ratios[name] = float(np.max(np.abs(error) / np.where(room > 0, room, 1)))
    return ratios
