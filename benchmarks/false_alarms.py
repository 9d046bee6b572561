"""Healthy firmware on front ends drawn across their whole tolerance: every alarm is false.

python benchmarks/false_alarms.py [CASES] [FIRST_SEED] [JOBS]
"""

import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path

from bench.benchfile.schema import BenchFile
from bench.running.selection import select_cases
from bench.running.session import new_run, run_cases
from bench.stands.opening import open_rig
from reports.results.wording import describe_case

# Half of each default limit. Two wires can be a whole skew tolerance either side of true.
TOLERANCES = {
    "gain": "0.5 %",
    "offset": "5 mV",
    "skew": "5 us",
    "clock": "100 ppm",
    "cutoff": "5 %",
    "noise": 1.5,
    "nonlinearity": 1,
    "trigger_delay": "50 ms",
}


@cache
def default_suite():
    return select_cases([])


def alarms_on(seed, cases=None):
    """What did not pass on this seed's bench, and each layer's least margin."""
    cases = cases or default_suite()
    bench = BenchFile.model_validate({"simulate": {"tolerances": TOLERANCES}})
    with tempfile.TemporaryDirectory() as folder:
        run = run_cases(cases, open_rig(bench, seed), Path(folder), new_run(cases, seed))
    alarms = [f"seed {seed}: {c.id}: {describe_case(c)}" for c in run.cases if c.verdict != "pass"]
    margins = {}
    for case in run.cases:
        for check in case.checks:
            if check.margin is not None:
                here = (check.margin, case.id, check.name)
                margins[check.layer] = min(margins.get(check.layer, here), here)
    return alarms + ([f"seed {seed}: {run.problem}"] if run.problem else []), margins


def main(cases=10_000, first_seed=0, jobs=2):
    seeds = range(first_seed, first_seed + -(-cases // len(default_suite())))
    counts, least = Counter(), {}
    with ProcessPoolExecutor(jobs) as pool:
        for alarms, margins in pool.map(alarms_on, seeds):
            counts.update(cases=len(default_suite()), alarms=len(alarms))
            least |= {layer: min(least.get(layer, m), m) for layer, m in margins.items()}
            for alarm in alarms:
                print(alarm, flush=True)
    for layer, (margin, case, name) in least.items():
        print(f"least {layer} margin: {margin:.1%} ({case}, {name})")
    print(f"{counts['alarms']} false alarms in {counts['cases']} cases on {len(seeds)} benches")
    return counts["alarms"]


if __name__ == "__main__":
    sys.exit(bool(main(*map(int, sys.argv[1:]))))
