"""The speed of the installed command, from the start of its process to the end.

python benchmarks/whole_run.py
"""

import json
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

COMMAND = shutil.which("relaybench", path=Path(sys.executable).parent) or "relaybench"
REPEATS = 5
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


def seconds(*command):
    began = time.perf_counter()
    subprocess.run([str(word) for word in command], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - began


def timed_run(*arguments):
    """Wall seconds, scenario seconds, seconds of waveform played, and the number of cases."""
    with tempfile.TemporaryDirectory() as folder:
        wall = seconds(COMMAND, "run", *arguments, "--out", folder)
        cases = json.loads((Path(folder) / "results.json").read_text())["cases"]
    signal, played = (sum(c[key] for c in cases) for key in ("signal_seconds", "played_seconds"))
    return wall, signal, played, len(cases)


def default_suite():
    timed_run("fault")  # builds the firmware
    wall, signal, _, count = sorted(timed_run("--jobs", 1) for _ in range(REPEATS))[REPEATS // 2]
    print(f"default suite: {count} cases, {signal:.1f} s of scenario in {wall:.2f} s", end=", ")
    print(f"{signal / wall:.1f} times real time")


def scaling(folder):
    walls = []
    for count in (100, 1000):
        (folder / "sweep.yaml").write_text(SWEEP % count)
        walls.append(timed_run(folder / "sweep.yaml")[0])
    print(f"100 cases: {walls[0]:.2f} s; 1000: {walls[1]:.2f} s, {walls[1] / walls[0]:.1f} times")


def real_time(folder):
    bench = folder / "bench.yaml"
    with subprocess.Popen(
        [COMMAND, "sim", "--realtime", "--write-bench", bench], stdout=subprocess.PIPE
    ) as sim:
        try:
            sim.stdout.readline()
            wall, _, played, _ = timed_run("--bench", bench)
        finally:
            sim.terminate()
    print(f"in real time: {played:.1f} s of waveform in {wall:.1f} s, {wall / played:.2f} times")


def start_up():
    imports = (sys.executable, "-c", "import pyvisa, numpy, yaml, serial")
    ours, theirs = (
        statistics.median(seconds(*command) for _ in range(REPEATS))
        for command in ((COMMAND, "--help"), imports)
    )
    print(f"--help: {ours:.3f} s; importing pyvisa, numpy, yaml and serial: {theirs:.3f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        start_up()
        default_suite()
        scaling(Path(scratch))
        real_time(Path(scratch))
