"""Times the firmware's build, and configure + start + collect of 1000 samples on the host port."""

import statistics
import tempfile
import time
from pathlib import Path

import numpy as np

from dut import Board, Channel, Setup, SimulatedBoard, Stream, build_firmware
from reference import ALGORITHMS, Chain, Sampling

SAMPLES = 1000
CASES = 300


def three_phasors() -> Setup:
    signals = ("ia", "ib", "ic")
    chain = Chain(Sampling(32, 50.0), dict.fromkeys(signals, "A"))
    for signal in signals:
        chain.add(f"phasor_{signal}", ALGORITHMS["fourier_full"], {"x": signal}, {})
    channels = tuple(Channel(signal, n, 2048, 0.01) for n, signal in enumerate(signals))
    return Setup(chain, channels, tuple(map(Stream, chain.outputs)))


def main() -> None:
    with tempfile.TemporaryDirectory() as cache:
        for label in ("first build", "cached build"):
            began = time.perf_counter()
            image = build_firmware(cache=Path(cache))
            print(f"{label}: {time.perf_counter() - began:.3f} s")
        setup = three_phasors()
        codes = np.random.default_rng(0).integers(0, 4096, (8, SAMPLES), dtype=np.uint16)
        seconds = []
        with (
            SimulatedBoard(image, lambda rate, count: codes) as simulated,
            Board.open(simulated.port) as board,
        ):
            for _ in range(CASES):
                began = time.perf_counter()
                board.configure(setup)
                board.start(SAMPLES)
                capture = board.collect()
                seconds.append(time.perf_counter() - began)
                assert capture.link.clean, capture.link
    print(
        f"a case: median {statistics.median(seconds) * 1e3:.1f} ms, best {min(seconds) * 1e3:.1f}"
    )


if __name__ == "__main__":
    main()
