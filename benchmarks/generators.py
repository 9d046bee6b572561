"""Time to load and fire 13,000 points on each family's emulator, with the emulator's own work."""

import statistics
import time

import numpy as np

from instruments import GeneratorBank
from instruments.emulators import FAMILIES, EmulatorRack

VOLTS = 1.65 + 1.5 * np.sin(np.linspace(0, 32 * np.pi, 13_000))


def milliseconds(family: str, units: int, channels: int) -> float:
    waveforms = {(index // 2, index % 2 + 1): VOLTS for index in range(channels)}
    times = []
    with (
        EmulatorRack([family] * units) as rack,
        GeneratorBank.open(rack.resources, (0.0, 3.3), settle=0) as bank,
    ):
        for _ in range(100):
            start = time.perf_counter()
            bank.load(waveforms, 40_000)
            bank.fire()
            times.append(time.perf_counter() - start)
    return 1000 * statistics.median(times)


if __name__ == "__main__":
    print("median ms   1 channel, 1 unit   1 channel, 4 units   8 channels, 4 units")
    for name in FAMILIES:
        figures = (milliseconds(name, *size) for size in ((1, 1), (4, 1), (4, 8)))
        print(f"{name:10}", *(f"{figure:19.1f}" for figure in figures))
