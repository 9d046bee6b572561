"""How fast each phasor estimator's reference runs, error bounds included, and how it scales.

Exits 1 if one is below 2 million samples a second, or if ten times the input takes more than
twelve times as long. Times are CPU time, the best of several runs.
"""

import argparse
import time

import numpy as np

from reference import ALGORITHMS, ROUNDING, BlockError, Chain, Sampling, Trace

# Both results are too large for the allocator to recycle, so that both pay for fresh pages.
SHORT, LONG = 400_000, 4_000_000
LEAST_RATE, MOST_GROWTH = 2e6, 12


def signal(sampling: Sampling, count: int) -> Trace:
    noise = np.random.default_rng(0).normal(0, 0.01, count)
    samples = np.cos(sampling.theta * np.arange(count)) + noise
    return Trace.within(samples, 2 * ROUNDING * np.abs(samples))


def seconds(chain: Chain, x: Trace) -> float:
    """Every timing spans the same work, or a short one would more often catch a quiet moment."""
    repeats = LONG // len(x.value)
    start = time.thread_time()
    for _ in range(repeats):
        chain.evaluate({"ia": x})
    return (time.thread_time() - start) / repeats


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples-per-cycle", type=int, default=32)
    sampling = Sampling(parser.parse_args().samples_per_cycle, 50.0)
    print(f"{'block':30}{'million samples/s':>18}{'time for 10x':>14}")
    signals, missed = (signal(sampling, SHORT), signal(sampling, LONG)), False
    for algorithm in ALGORITHMS.values():
        if not any(output.name == "re" for output in algorithm.outputs):
            continue
        chain = Chain(sampling, {"ia": "A"})
        try:
            chain.add("block", algorithm, {"x": "ia"}, {})
        except BlockError as error:
            print(f"{algorithm.name:30}{error}")
            continue
        short, long = np.min([[seconds(chain, x) for x in signals] for _ in range(5)], axis=0)
        print(f"{algorithm.name:30}{LONG / long / 1e6:18.1f}{long / short:14.1f}")
        missed |= LONG / long < LEAST_RATE or long / short > MOST_GROWTH
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main())
