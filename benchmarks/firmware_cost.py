"""Prints each block's Cortex-M4F instructions a sample, and those of a whole line relay.

Exits 1 if `fourier_full` or the line relay misses its target."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from dut import Board, Capture, Channel, Setup, SimulatedBoard, build_firmware
from reference import ALGORITHMS, Algorithm, Chain, Sampling

SIGNALS = {"ia": "A", "ib": "A", "ic": "A", "ua": "V", "ub": "V", "uc": "V"}
UNITS_PER_CODE = {"A": 0.01, "V": 0.05}
CYCLES, FAULT_CYCLE = 12, 5
CMSIS_FOURIER = {32: 310, 64: 582}
LINE_RELAY_LIMIT = 8000

REQUIRED_SETTINGS = {"cutoff": 200.0, "pickup": 2.0, "reach": 8.0, "knee": 3.0}
SOURCES = {"u": "ua", "b": "ib", "c": "ic", "i2": "ic", "residual": "ib", "negative": "ib"}
PHASES = {"a": "ia", "b": "ib", "c": "ic"}


def fault_codes(sampling: Sampling) -> NDArray[np.uint16]:
    """Load, and then an offset fault from A to ground, 3.5 ohm away; with one code of noise."""
    cycles = np.arange(CYCLES * sampling.samples_per_cycle) / sampling.samples_per_cycle
    waves = np.exp(2j * np.pi * (cycles - np.arange(3)[:, None] / 3))
    signals = np.vstack([(100 * np.exp(-0.3j) * waves).real, (1700 * waves).real, 0 * waves.real])
    after = cycles >= FAULT_CYCLE
    surge = (1000 * np.exp(-1.4j) * waves[0, after]).real
    signals[0, after] += surge - surge[0] * np.exp(-(cycles[after] - FAULT_CYCLE) / 2)
    signals[3, after] *= 0.4
    noise = np.random.default_rng(0).normal(0, 1, signals.shape)
    return np.asarray(np.round(2048 + signals + noise)[:8], dtype=np.uint16)


def measure(board: Board, chain: Chain) -> Capture:
    channels = tuple(
        Channel(name, number, 2048, UNITS_PER_CODE[unit])
        for number, (name, unit) in enumerate(SIGNALS.items())
        if name in chain.signals
    )
    board.configure(Setup(chain, channels, ()))
    board.start(CYCLES * chain.sampling.samples_per_cycle)
    capture = board.collect()
    if not capture.link.clean:
        raise SystemExit(f"the capture failed: {capture.link}")
    return capture


def with_phasors(sampling: Sampling) -> Chain:
    chain = Chain(sampling, SIGNALS)
    for name in SIGNALS:
        chain.add(f"p_{name}", ALGORITHMS["fourier_full"], {"x": name}, {})
    return chain


def with_sources(sampling: Sampling) -> Chain:
    """What any block may take its inputs from."""
    chain = with_phasors(sampling)
    chain.add("z", ALGORITHMS["impedance"], {"u": "p_ua", "i": "p_ia"}, {})
    return chain


def block_cost(board: Board, algorithm: Algorithm, sampling: Sampling) -> tuple[float, int]:
    """What the block adds to the mean and to the worst sample, with its default settings."""
    chain = with_sources(sampling)
    without = measure(board, chain)
    inputs = {}
    for wanted in algorithm.inputs:
        source = "ua" if algorithm.name == "overvoltage" else SOURCES.get(wanted.name, "ia")
        if wanted.kind != "decision":
            inputs[wanted.name] = f"p_{source}" if wanted.kind == "phasor" else source
    if algorithm.name == "distance":
        inputs = {"r": "z.r", "x": "z.x"}
    settings = {s.name: REQUIRED_SETTINGS[s.name] for s in algorithm.settings if s.default is None}
    chain.add("measured", algorithm, inputs, settings)
    capture = measure(board, chain)
    return capture.mean_cost - without.mean_cost, capture.worst_cost - without.worst_cost


def fourier_relay(sampling: Sampling) -> Chain:
    chain = Chain(sampling, {"ia": "A"})
    chain.add("phasor", ALGORITHMS["fourier_full"], {"x": "ia"}, {})
    return chain


def line_relay(sampling: Sampling) -> Chain:
    """Six phasors, sequence, start, phase selector, and six loops of impedance and zone."""
    chain = with_phasors(sampling)
    chain.add("sequence", ALGORITHMS["sequence"], {k: f"p_{v}" for k, v in PHASES.items()}, {})
    chain.add("start", ALGORITHMS["start_element"], PHASES, {"pickup": 1.0, "hold": 0.2})
    chain.add("selector", ALGORITHMS["phase_selector"], PHASES, {"pickup": 1.0})
    for one, other in ("ab", "bc", "ca"):
        ground = {"u": f"p_u{one}", "i": f"p_i{one}", "residual": "p_ia + p_ib + p_ic"}
        between = {"u": f"p_u{one} - p_u{other}", "i": f"p_i{one} - p_i{other}"}
        for loop, inputs, settings in ((one, ground, {"k0": 0.6}), (one + other, between, {})):
            chain.add(f"z_{loop}", ALGORITHMS["impedance"], inputs, settings)
            zone = {"r": f"z_{loop}.r", "x": f"z_{loop}.x", "enable": "start.start"}
            chain.add(f"zone_{loop}", ALGORITHMS["distance"], zone, {"reach": 8.0})
    return chain


def misses(board: Board) -> int:
    """Prints the whole relays' worst samples beside their limits, and counts those over."""
    relays = [("fourier_full", fourier_relay, n, limit) for n, limit in CMSIS_FOURIER.items()]
    missed = 0
    print("| Whole relay | N | Mean | Worst | Limit |\n|---|--:|--:|--:|--:|")
    for name, build, cycle, limit in [*relays, ("line relay", line_relay, 32, LINE_RELAY_LIMIT)]:
        capture = measure(board, build(Sampling(cycle, 50.0)))
        print(f"| {name} | {cycle} | {capture.mean_cost:.0f} | {capture.worst_cost} | {limit} |")
        missed += capture.worst_cost >= limit
    return missed


def acquire(rate: float, count: int) -> NDArray[np.uint16]:
    return fault_codes(Sampling(count // CYCLES, 50.0))


def main() -> int:
    image = build_firmware(target="cortex-m4")
    with SimulatedBoard(image, acquire) as simulated, Board.open(simulated.port) as board:
        print("| Block | Mean, N = 32 | Worst | Mean, N = 64 | Worst |\n|---|--:|--:|--:|--:|")
        for algorithm in ALGORITHMS.values():
            costs = [block_cost(board, algorithm, Sampling(cycle, 50.0)) for cycle in (32, 64)]
            cells = " | ".join(f"{mean:.0f} | {worst}" for mean, worst in costs)
            print(f"| `{algorithm.name}` | {cells} |")
        print()
        return 1 if misses(board) else 0


if __name__ == "__main__":
    raise SystemExit(main())
