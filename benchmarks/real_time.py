"""Wall time over the waveforms played, on a served real-time bench: the released command and ours.

python benchmarks/real_time.py RELEASED_COMMAND [--every N] [--generators KIND ...] [--rounds N]

Each plays the released suite's scenario files into its own firmware, through an ordinary bench file
with a trigger limit of 150 ms. A waveform begins 10 ms after its unit has carried out the trigger.
`slow` generators take 20 ms for each command or query, also for each of several on one line;
`slow-lines` take 20 ms a line. The front end has only the flaws that the release allowed for.
"""

import argparse
import json
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
from collections import Counter
from pathlib import Path

import yaml

from bench.benchfile.schema import BenchFile
from bench.virtual.server import VirtualBench
from bench.virtual.serving import served

OURS = shutil.which("relaybench", path=Path(sys.executable).parent) or "relaybench"
RELEASE = Path(__file__).parents[1] / "tests" / "released" / "0.1"
TRIGGER_SECONDS = 0.010
PACES = {
    "prompt": lambda commands: 0.0,
    "slow": lambda commands: 0.020 * commands,
    "slow-lines": lambda commands: 0.020,
}
LATER_FLAWS = ("generator_clock", "hum", "crosstalk", "spikes", "jitter")
BENCH = BenchFile.model_validate(
    {
        "simulate": {"realtime": True, "tolerances": dict.fromkeys(LATER_FLAWS, 0)},
        "limits": {"trigger_delay": "150 ms"},
    }
)


class TimedBench(VirtualBench):
    """`spent` has the seconds outside the waveforms, by what they went on, as the bench sees it."""

    def time(self, pace):
        self.spent, self.commands, self.shots = Counter(), 0, 0
        self._since, self._doing = time.monotonic(), "start-up"

        def paced(commands):
            self.commands += commands
            if self._doing == "waveform's end to next load" and time.monotonic() > self._since:
                self.turn_to("loading")
            return pace(commands)

        for unit in self.rack.units:
            unit.faults.pace = paced

    def turn_to(self, doing, at=None):
        at = at or time.monotonic()
        self.spent[self._doing] += at - self._since
        self._since, self._doing = at, doing

    def _on_trigger(self, outputs):
        self.shots += 1
        self.turn_to("trigger")
        self._begins = self._since + TRIGGER_SECONDS
        self.turn_to("waveform's end to next load", self._begins)
        self._since += max(len(state.volts) / state.sample_rate for state in outputs.values())
        super()._on_trigger(outputs)

    def _trigger_delay(self, random):
        return self._begins - self.board.began


def timed_run(command, firmware, scenarios, pace):
    """The seconds that it took beyond its waveforms."""
    with (
        tempfile.TemporaryDirectory() as name,
        TimedBench(BENCH, firmware=firmware) as virtual,
        served(virtual, BENCH) as stated,
    ):
        bench, out = Path(name, "bench.yaml"), Path(name, "run")
        bench.write_text(yaml.safe_dump(stated))
        virtual.time(pace)
        began = time.monotonic()
        words = [command, "run", *scenarios, "--bench", bench, "--out", out]
        subprocess.run(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        wall = time.monotonic() - began
        virtual.turn_to("")
        cases = json.loads((out / "results.json").read_text(encoding="utf-8"))["cases"]
    played = sum(case["played_seconds"] for case in cases)
    verdicts = dict(Counter(case["verdict"] for case in cases))
    print(f"{wall:.1f} s for {played:.1f} s of waveform, {wall / played:.3f} times; {verdicts}")
    parts = ", ".join(f"{doing} {seconds:.2f} s" for doing, seconds in virtual.spent.items())
    print(f"    {virtual.shots} shots, {virtual.commands} commands; {parts}", flush=True)
    return wall - played


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("released", help="the released relaybench command, or - for ours alone")
    parser.add_argument("--every", type=int, default=1, help="take every Nth scenario file")
    parser.add_argument("--generators", nargs="+", choices=PACES, default=["prompt", "slow"])
    parser.add_argument("--rounds", type=int, default=1)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for part in ("library", "firmware"):
            with tarfile.open(RELEASE / f"{part}.tar.xz") as archive:
                archive.extractall(folder, filter="data")
        ids = json.loads((RELEASE / "suite.json").read_text(encoding="utf-8"))
        names = {case_id.partition("[")[0] for case_id in ids}
        files = [path for path in sorted(Path(folder).rglob("*.yaml")) if path.stem in names]
        sides = {"released": (args.released, Path(folder, "firmware")), "ours": (OURS, None)}
        for kind in args.generators:
            overheads = Counter()
            for side, (command, firmware) in [*sides.items()] * args.rounds:
                if command != "-":
                    print(f"{kind}, {side}: ", end="")
                    overheads[side] += timed_run(
                        command, firmware, files[:: args.every], PACES[kind]
                    )
            if "released" in overheads:
                print(f"{kind}: {overheads['ours'] / overheads['released']:.2f} of the overhead")


if __name__ == "__main__":
    main()
