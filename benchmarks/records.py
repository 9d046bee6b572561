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


def large_tables(folder: Path) -> None:
    """100 MB of CSV and a tenth of it, and then the slowest layout, a log with labels."""
    times = np.arange(1000) / RECORD_RATE
    values = np.cos(100 * np.pi * times[:, None] + np.arange(8)) * 100
    plain = [",".join(f"{value:.6f}" for value in row) for row in values]
    labelled = [",".join(f"i{n}:{value:.2f}" for n, value in enumerate(row)) for row in values]
    for file, head, label, rows, counts in (
        ("plain.csv", "time,a,b,c,d,e,f,g,h\n", "", plain, (106_000, 1_060_000)),
        ("labels.log", "", "t:", labelled, (10_000, 100_000)),
    ):
        for count in counts:
            path = folder / f"{count}-{file}"
            with path.open("w") as out:
                out.write(head)
                out.writelines(
                    f"{label}{n / RECORD_RATE:.7f},{rows[n % len(rows)]}\n" for n in range(count)
                )
            started = time.process_time()
            read_record(path)
            took = time.process_time() - started
            tracemalloc.start()
            read_record(path, "utf-8")
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            size = path.stat().st_size / 1e6
            print(f"{size:5.1f} MB {file:10} read {took:.2f} s, peak {peak / 1e6:.0f} MB")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        large_tables(folder)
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
