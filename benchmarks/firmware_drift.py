"""Plays an hour of signal through the firmware's recursive blocks, and prints each output's worst
error as a share of its bound in the first and the last minute. Exits 1 if one is ever past it."""

import argparse

import numpy as np

from dut import Board, Channel, Setup, SimulatedBoard, Stream, build_firmware
from reference import ALGORITHMS, Chain, Sampling

SAMPLING = Sampling(48, 50.0)
BAUD = 4_000_000_000
EVERY = 97
"""Outputs are thinned to this prime, which visits every place in every window."""
BLOCKS = {
    "fourier_full": ("fourier_full", {}),
    "fourier_half": ("fourier_half", {}),
    "fourier_dc_compensated": ("fourier_dc_compensated", {}),
    "lowpass_iir": ("lowpass_iir", {"cutoff": 150}),
    "one_step": ("recursive_least_squares", {}),
    "two_step": ("recursive_least_squares", {"form": "two_step", "dc": "constant", "window": 36}),
    "difference": ("recursive_least_squares", {"dc": "difference"}),
}


def codes_for(count: int) -> np.ndarray:
    """Off-nominal load with noise, and an offset fault every ten seconds."""
    k = np.arange(count)
    since_fault = k % int(10 * SAMPLING.rate)
    wave = np.cos(1.003 * SAMPLING.theta * k)
    signal = np.where(since_fault < 500, 900 * (wave + np.exp(-since_fault / 100)), 100 * wave)
    return np.round(2048 + signal + np.random.default_rng(0).normal(0, 1, count)).astype(np.uint16)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=int, default=60)
    minutes, minute = parser.parse_args().minutes, int(60 * SAMPLING.rate)
    chain = Chain(SAMPLING, {"ia": "A"})
    for name, (algorithm, settings) in BLOCKS.items():
        chain.add(name, ALGORITHMS[algorithm], {"x": "ia"}, settings)
    watched = [name for name in chain.outputs if name.endswith((".re", ".im", ".y"))]
    channel, codes = Channel("ia", 0, 2048, 0.0137), codes_for(minutes * minute)
    inputs = np.broadcast_to(codes, (8, len(codes)))
    with (
        SimulatedBoard(build_firmware(), lambda rate, count: inputs, BAUD) as simulated,
        Board.open(simulated.port, BAUD, timeout=120) as board,
    ):
        board.configure(Setup(chain, (channel,), tuple(Stream(name, EVERY) for name in watched)))
        board.start(len(codes))
        capture = board.collect()
    if not capture.link.clean:
        raise SystemExit(f"the capture is damaged: {capture.link}")

    ratios: dict[str, list[float]] = {name: [] for name in watched}
    for start in range(0, len(codes), minute):
        first = max(start - 20 * SAMPLING.samples_per_cycle, 0)
        traces = chain.evaluate({"ia": channel.trace(codes[first : start + minute])})
        for name in watched:
            series, trace = capture.outputs[name], traces[name]
            inside = (series.index >= start) & (series.index < start + minute)
            at = series.index[inside] - first
            ratios[name].append(
                np.max(np.abs(series.value[inside] - trace.value[at]) / trace.bound[at])
            )
    print(f"{'output':28}{'first minute':>14}{'last minute':>14}{'worst':>10}")
    for name, shares in ratios.items():
        print(f"{name:28}{shares[0]:14.3f}{shares[-1]:14.3f}{np.max(shares):10.3f}")
    return int(not np.all(np.array(list(ratios.values())) <= 1))


if __name__ == "__main__":
    raise SystemExit(main())
