"""Evaluates a long input in pieces that fit the processor's cache."""

import math
from dataclasses import replace

import numpy as np

from reference.algorithm import Algorithm, Sampling, Settings, Traces
from reference.trace import Trace

_PIECE = 8192


def in_pieces(algorithm: Algorithm) -> Algorithm:
    """For a block whose values and bounds reach back no further than two windows and a sample.

    Pieces start on whole cycles, so that phasors keep their reference.
    """

    def evaluate(inputs: Traces, settings: Settings, sampling: Sampling) -> Traces:
        cycle, count = sampling.samples_per_cycle, len(next(iter(inputs.values())).value)
        overlap = cycle * math.ceil((2 * algorithm.window(settings, sampling) + 1) / cycle)
        length = max(_PIECE // cycle * cycle, 4 * overlap)
        if count <= length:
            return algorithm.evaluate(inputs, settings, sampling)
        joined = np.empty((len(algorithm.outputs), 3, count))
        for start in range(0, count, length):
            lead = min(start, overlap)
            span = slice(start - lead, start + length)
            piece = {
                key: type(x)(x.value[span], x.low[span], x.high[span]) for key, x in inputs.items()
            }
            results = algorithm.evaluate(piece, settings, sampling)
            for rows, output in zip(joined, algorithm.outputs, strict=True):
                result = results[output.name]
                for row, part in zip(rows, (result.value, result.low, result.high), strict=True):
                    row[start : start + length] = part[lead:]
        return {o.name: Trace(*rows) for o, rows in zip(algorithm.outputs, joined, strict=True)}

    return replace(algorithm, evaluate=evaluate)
