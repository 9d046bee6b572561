"""The installed command's time, memory and disk, from the start of its process to the end. POSIX.

python benchmarks/whole_run.py [RELEASED]

RELEASED is the `relaybench` command of release 0.1, in a venv of its own. The two then take turns
on that release's 114 cases.
"""

import argparse
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

COMMAND = shutil.which("relaybench", path=Path(sys.executable).parent) or "relaybench"
RELEASED_IDS = list(
    json.loads((Path(__file__).parents[1] / "tests/released/0.1/suite.json").read_text())
)
RELEASED_SCENARIOS = list(dict.fromkeys(name.partition("[")[0] for name in RELEASED_IDS))
REPEATS = 7
SWEEP = """
frequency: 50 Hz
source: {model: line_fault, duration: 200 ms, fault: {at: 60 ms, angle: 0 deg}}
relay:
  samples_per_cycle: 32
  blocks:
    phasor: {algorithm: fourier_full, x: ia}
    oc: {algorithm: overcurrent, x: phasor.rms, pickup: 2 A}
expect: [{output: oc.trip, rises: {after: 60 ms, before: 90 ms}}]
sweep:
  source.fault.angle: {from: 1 deg, to: %d deg, step: 1 deg}
"""


class Cost(NamedTuple):
    """`memory` is the peak of the largest process, and `disk` counts whole blocks. Both are MiB."""

    seconds: float
    processor: float
    memory: float
    disk: float = 0.0
    cases: int = 0
    signal: float = 0.0

    def __str__(self):
        return (
            f"{self.cases} cases, {self.signal:.0f} s of scenario in {self.seconds:.2f} s"
            f" ({self.processor:.2f} s of CPU), {self.memory:.0f} MiB of memory,"
            f" {self.disk:.1f} MiB on disk"
        )


def cost_of(*command):
    began = time.perf_counter()
    with subprocess.Popen([str(word) for word in command], stdout=subprocess.DEVNULL) as process:
        _, status, used = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{command[0]} did not pass")
    memory = used.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Cost(time.perf_counter() - began, used.ru_utime + used.ru_stime, memory)


def cost_of_run(command, *arguments):
    with tempfile.TemporaryDirectory() as name:
        cost = cost_of(command, "run", *arguments, "--out", name)
        cases = json.loads((Path(name) / "results.json").read_text())["cases"]
        disk = sum(path.stat().st_blocks for path in Path(name).rglob("*")) / 2**11
    return cost._replace(
        disk=disk, cases=len(cases), signal=sum(case["signal_seconds"] for case in cases)
    )


def in_turn(lines, repeats=REPEATS):
    """The median cost of each named command line."""
    rounds = [[cost_of_run(*line) for line in lines.values()] for _ in range(repeats)]
    medians = {}
    for name, costs in zip(lines, zip(*rounds, strict=True), strict=True):
        medians[name] = Cost(*map(statistics.median_low, zip(*costs, strict=True)))
        times = sorted(cost.seconds for cost in costs)
        print(f"{name}: {medians[name]}; from {times[0]:.2f} to {times[-1]:.2f} s", flush=True)
    return medians


def beside_the_release(released):
    cost_of_run(released, "slopes")
    costs = in_turn(
        {
            "released": [released],
            "now": [COMMAND, *RELEASED_SCENARIOS],
            "now, --jobs 1": [COMMAND, *RELEASED_SCENARIOS, "--jobs", 1],
        }
    )
    assert {cost.cases for cost in costs.values()} == {len(RELEASED_IDS)}
    print(f"{costs['released'].seconds / costs['now'].seconds:.2f} times as fast as the release")


def scaling(folder):
    for count in (100, 1000):
        (folder / f"{count}.yaml").write_text(SWEEP % count)
    few, many = in_turn({n: [COMMAND, folder / f"{n}.yaml"] for n in (100, 1000)}, 3).values()
    print(f"ten times the cases take {many.seconds / few.seconds:.1f} times as long")


def start_up():
    imports = (sys.executable, "-c", "import pyvisa, numpy, yaml, serial")
    ours, theirs = (
        statistics.median(cost_of(*command).seconds for _ in range(REPEATS))
        for command in ((COMMAND, "--help"), imports)
    )
    print(f"--help: {ours:.3f} s; importing pyvisa, numpy, yaml and serial: {theirs:.3f} s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("released", nargs="?")
    released = parser.parse_args().released
    cost_of_run(COMMAND, "slopes")  # builds the firmware
    if released:
        beside_the_release(released)
    in_turn({"default suite": [COMMAND], "default suite, --jobs 1": [COMMAND, "--jobs", 1]}, 3)
    with tempfile.TemporaryDirectory() as scratch:
        scaling(Path(scratch))
    start_up()
