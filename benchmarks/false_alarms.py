"""Healthy firmware in one ordinary lab after another: every alarm is false, and no fault may hide.

python benchmarks/false_alarms.py [BENCHES] [FIRST_SEED] [JOBS]

Each lab is a virtual bench with every default flaw, and with gain and offset as they are before
calibration. The controller knows only a bench file with `generators` and `port`, and default
limits. It calibrates once and plays the default suite; in every fifth lab it does so on two nights.
Then the lab is given one fault after another.
"""

import contextlib
import io
import random
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import yaml

from bench.benchfile.schema import BenchFile, load_bench
from bench.cli import main as command
from bench.running.judging import judge_case
from bench.running.selection import select_cases
from bench.running.session import new_run, run_cases
from bench.stands.opening import open_rig
from bench.virtual.server import VirtualBench
from reports.analysis.compare import compare_runs
from reports.results.wording import describe_case

UNCALIBRATED = {"gain": "0.5 %", "offset": "20 mV"}
# Steady balanced phases, where hum and crosstalk are most like gain, and a fault on six wires.
FAULT_CASES = ("sequence-components", "ground-zone-inside")


@dataclass
class Tally:
    """`least` has the least margin of each layer, with its case and check."""

    counts: Counter = field(default_factory=Counter)
    alarms: list = field(default_factory=list)
    least: dict = field(default_factory=dict)

    def count(self, what, alarm=None):
        self.counts.update([what, f"{what}, wrong"] if alarm else [what])
        self.alarms += [alarm] if alarm else []

    def margin(self, layer, here):
        self.least[layer] = min(self.least.get(layer, here), here)


@cache
def default_suite():
    return select_cases([])


def faults(draw):
    """By the name of the check that must be the first to fail."""
    one, other = draw.sample([1, 2, 3], 2)
    sign = draw.choice([-1, 1])
    return {
        "gain": [{"input": one, "gain": 1 + sign * 0.02}],
        "skew": [{"input": one, "skew": sign * 100e-6}],
        "wiring": [{"input": one, "wire": other}, {"input": other, "wire": one}],
        "noise": [{"input": one, "noise": 10}],
        "spikes": [{"input": one, "spikes": 0.1}],
        "hum": [{"input": one, "hum": "30 mV"}],
        "stuck_bits": [{"input": one, "stuck_bit": draw.randrange(12)}],
    }


@contextlib.contextmanager
def lab(seed, folder, faults=()):
    """The virtual bench, and the path of a bench file that says only where its devices are."""
    simulate = {"tolerances": UNCALIBRATED, "faults": faults}
    with VirtualBench(BenchFile.model_validate({"simulate": simulate}), seed) as virtual:
        known = virtual.bench.model_dump(
            mode="json",
            exclude_defaults=True,
            include={"generators", "relay", "front_end", "settle"},
        )
        path = folder / "lab.yaml"
        path.write_text(yaml.safe_dump(known), encoding="utf-8")
        yield virtual, str(path)


def judged(cases, path):
    with open_rig(load_bench(path), 0) as rig:
        return [judge_case(case, rig, None, None) for case in cases]


def stored_run(cases, path, folder):
    folder.mkdir()
    return run_cases(cases, open_rig(load_bench(path), 0), folder, new_run(cases, 0))


def examine_lab(seed, cases=None, fault_cases=FAULT_CASES):
    cases, tally = cases or default_suite(), Tally()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with lab(seed, folder) as (virtual, path):
            with contextlib.redirect_stdout(io.StringIO()) as said:
                status = command(["calibrate", "--bench", path])
            tally.count("calibrations", status and said.getvalue())
            if seed % 5:
                results = judged(cases, path)
            else:
                first = stored_run(cases, path, folder / "first")
                virtual.begin_night(1)
                second = stored_run(cases, path, folder / "second")
                comparison = compare_runs(first, second)
                found = [*comparison.regressions, *comparison.changes]
                tally.count("pairs of nights", "; ".join(map(str, found)))
                results = [*first.cases, *second.cases]
        for case in results:
            tally.count("cases", case.verdict != "pass" and f"{case.id}: {describe_case(case)}")
            tally.counts["cases played again"] += bool(case.retries)
            for check in (check for check in case.checks if check.margin is not None):
                tally.margin(check.layer, (check.margin, case.id, check.name))
        _inject_faults(seed, folder, fault_cases, tally)
    tally.alarms = [f"seed {seed}: {alarm}" for alarm in tally.alarms]
    return tally


def _inject_faults(seed, folder, names, tally):
    draw = random.Random(seed)
    cases = [draw.choice([c for c in default_suite() if c.name == name]) for name in names]
    for what, entries in faults(draw).items() if cases else ():
        with lab(seed, folder, entries) as (_, path):
            for case in judged(cases, path):
                failed = {check.layer for check in case.checks if check.verdict == "fail"}
                named = failed == {"analog"} and case.first_problem.name.endswith(f".{what}")
                tally.count("faults", not named and f"{entries}, {case.id}: {describe_case(case)}")


def main(benches=100, first_seed=0, jobs=2):
    total = Tally()
    with ProcessPoolExecutor(jobs) as pool:
        for tally in pool.map(examine_lab, range(first_seed, first_seed + benches)):
            total.counts += tally.counts
            total.alarms += tally.alarms
            for layer, here in tally.least.items():
                total.margin(layer, here)
            so_far = ", ".join(f"{what}: {count}" for what, count in total.counts.items())
            print(*tally.alarms, so_far, sep="\n", flush=True)
    for layer, (margin, case, name) in total.least.items():
        print(f"least {layer} margin: {margin:.1%} ({case}, {name})")
    print(f"{len(total.alarms)} wrong results on {benches} benches")
    return len(total.alarms)


if __name__ == "__main__":
    sys.exit(bool(main(*map(int, sys.argv[1:]))))
