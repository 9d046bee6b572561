"""The memory of a run of 1,000 cases, and the time of `history` over 365 such runs. Linux only."""

import os
import random
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import bench
from reports.store.folder import RESULTS
from reports.store.summary import SUMMARY, summary_text

NIGHTS = 365
SCENARIO = f"""
frequency: 50 Hz
source:
  model: states
  states:
    - {{duration: 100 ms, ia: {{rms: 1 A}}}}
    - {{duration: SECONDS, ia: {{rms: 10 A, angle: 0 deg}}}}
relay:
  samples_per_cycle: 32
  blocks:
    phasor: {{algorithm: fourier_full, x: ia}}
    oc: {{algorithm: overcurrent, x: phasor.rms, pickup: 4 A}}
expect:
  - {{output: oc.trip, rises: {{after: 100 ms, before: 120 ms}}}}
sweep:
  source.states.1.ia.rms: {list(range(10, 20))}
  source.states.1.ia.angle: {list(range(100))}
"""


def resident_megabytes():
    pages = int(Path("/proc/self/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6


def long_run(folder, seconds):
    scenario = folder / "sweep.yaml"
    scenario.write_text(SCENARIO.replace("SECONDS", str(seconds)))
    sizes = []
    run = bench.run(
        scenario, out=folder / "run", on_result=lambda _: sizes.append(resident_megabytes())
    )
    captures = sum(path.stat().st_size for path in run.folder.glob("cases/*/*")) / 1e6
    print(
        f"{len(run.cases)} cases, {run.verdict}: {captures:.0f} MB of captures; memory"
        f" {sizes[99]:.0f} MB after 100 cases, {sizes[-1]:.0f} MB after all"
    )
    return run


def year_of(run, folder):
    """A failure here and there. results.json is linked, not copied: a year of it is gigabytes."""
    chance = random.Random(0)
    for night in range(NIGHTS):
        (folder / str(night)).mkdir(parents=True)
        results = folder / str(night) / RESULTS
        results.hardlink_to(run.folder / RESULTS)
        that_night = replace(
            run,
            started=(datetime(2026, 1, 1) + timedelta(days=night)).astimezone().isoformat(),
            bench=run.bench | {"board": {"build_id": f"{night // 3:012x}"}},
            cases=[replace(c, verdict="fail") if chance.random() < 0.003 else c for c in run.cases],
        )
        results.with_name(SUMMARY).write_text(summary_text(that_night, results))


def history_seconds(folder):
    line = [sys.executable, "-c", "from bench.cli import main; main()", "history", str(folder)]
    began, used = time.perf_counter(), sum(os.times()[2:4])
    subprocess.run(line, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - began, sum(os.times()[2:4]) - used


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        played = long_run(Path(scratch), float(sys.argv[1]) if sys.argv[1:] else 0.2)
        year_of(played, Path(scratch) / "runs")
        wall, processor = min(history_seconds(Path(scratch) / "runs") for _ in range(3))
        print(f"history of {NIGHTS} runs: {wall:.2f} s ({processor:.2f} s of processor time)")
