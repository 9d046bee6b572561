"""CPU time to build each source model and sample all its signals at 512 points a cycle."""

import time

import numpy as np
import yaml

from scenarios.models import SOURCES, Context
from scenarios.parsing.schema import validate

CASES = [
    ("states", "states: [{duration: 100 ms, ia: 1 A}, {duration: 200 ms, ia: {rms: 9, dc: 9}}]"),
    ("line_fault", ""),
    ("line_fault", "line: {xc1: 600}"),
    ("line_fault", "trip: {at: 160 ms}"),
    ("line_fault", "ct: {saturation_voltage: 40}"),
    ("open_phase", "swing: {amplitude: 60}"),
    ("inrush", ""),
    ("inrush", "phases: 3"),
    ("transformer_fault", ""),
]


def cost(model: str, keys: str, seconds: float) -> float:
    times = np.arange(round(seconds * 50 * 512)) / (50 * 512) - 0.15
    source = validate(SOURCES[model], yaml.load(f"{{{keys}}}", yaml.BaseLoader))
    start = time.thread_time()
    stimulus = source.build(Context(50.0, 32))
    stimulus.sample(list(stimulus.units), times)
    return time.thread_time() - start


if __name__ == "__main__":
    for model, keys in CASES:
        short = min(cost(model, keys, 0.5) for _ in range(10))
        print(
            f"{short * 1e3:5.1f} ms for 0.5 s {cost(model, keys, 120):5.1f} s for 120 s",
            model,
            keys,
        )
