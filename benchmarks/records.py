"""CPU time and memory to read and to play records of eight channels, at two lengths."""

import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

from scenarios.records import (
    Channel,
    Playback,
    Record,
    choose_stretch,
    read_record,
    write_comtrade,
    write_csv,
)

RECORD_RATE, RELAY_RATE, GENERATOR_RATE = 4800, 1600, 12_800


def play(record: Record) -> None:
    playback = Playback(choose_stretch(record, record.channels, 50), record.channels, 50)
    times = np.arange(record.times[-1] * GENERATOR_RATE) / GENERATOR_RATE
    for channel in record.channels:
        playback.sample(channel, times, RELAY_RATE)


def measure(path: Path) -> str:
    started = time.process_time()
    record = read_record(path)
    read = time.process_time()
    play(record)
    played = time.process_time()
    tracemalloc.start()
    play(read_record(path, "utf-8"))  # the encoding makes it a fresh read
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"read {read - started:.2f} s, play {played - read:.2f} s, peak {peak / 1e6:.0f} MB"


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for seconds in (6, 60):
            times = np.arange(seconds * RECORD_RATE) / RECORD_RATE
            channels = (Channel(f"i{n}", "A", np.cos(100 * np.pi * times + n)) for n in range(8))
            record = Record(times, tuple(channels), frequency=50)
            write_csv(record, folder / "full-precision.csv")
            write_comtrade(record, folder / "ascii.cfg", "ASCII")
            write_comtrade(record, folder / "binary.cfg", "BINARY")
            for file in ("full-precision.csv", "ascii.cfg", "binary.cfg"):
                print(f"{seconds:2} s {file:18} {measure(folder / file)}")


if __name__ == "__main__":
    main()
