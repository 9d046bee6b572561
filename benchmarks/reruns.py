"""False alarms: the acceptance suite with 21 seeds, each run compared with every other."""

import itertools
import tempfile
from pathlib import Path

import bench
from reports import compare_runs

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        runs = [bench.run(seed=seed, out=Path(scratch) / str(seed)) for seed in range(21)]
    comparisons = [compare_runs(*pair) for pair in itertools.permutations(runs, 2)]
    findings = [str(f) for each in comparisons for f in each.regressions + each.changes]
    print(f"{len(comparisons)} comparisons of {len(runs[0].cases)} cases: {len(findings)} findings")
    print(*sorted(set(findings)), sep="\n")
