"""The cron and CI recipes of docs/regression.md, as written, over 30 simulated nights. POSIX only.

Only the lab's path is replaced, and the step that installs relaybench left out. Each night's run is
then dated back, so that `prune` has something to delete.
"""

import json
import os
import re
import resource
import shutil
import signal
import subprocess
import sys
import tempfile
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path

import yaml

from bench.benchfile.schema import BenchFile
from bench.virtual.server import VirtualBench
from dut import FIRMWARE
from dut.build import build_id
from reports import open_run

PAGE = (Path(__file__).parents[1] / "docs/regression.md").read_text(encoding="utf-8")
CRON = re.search(r"```sh\n(#!/bin/sh.*?)```", PAGE, re.DOTALL)[1]
STEPS = yaml.safe_load(re.search(r"```yaml\n(on: .*?)```", PAGE, re.DOTALL)[1])["jobs"]["relay"][
    "steps"
]
CI = "\n".join(step["run"] for step in STEPS if step.get("run", "").startswith("relaybench"))
NEWEST_KEPT = int(re.search(r"--keep (\d+)", CRON)[1])
COMMAND = f"""#!/bin/sh
echo $$ >"$RELAYBENCH_STATE/pid"
exec "{sys.executable}" -c 'import sys; from bench.cli import script; sys.exit(script())' "$@"
"""
SCENARIO = """
frequency: 50 Hz
source:
  model: states
  states:
    - {duration: 60 ms, ia: {rms: 1 A}}
    - {duration: 100 ms, ia: {rms: 10 A}}
relay:
  samples_per_cycle: 32
  blocks:
    phasor: {algorithm: fourier_full, x: ia}
    oc: {algorithm: overcurrent, x: phasor.rms, pickup: 4 A, delay: DELAY ms}
expect:
  - {output: oc.trip, rises: {after: 60 ms, before: BEFORE ms}}
"""


@dataclass(frozen=True)
class Source:
    """The repository. Long timers run `late` by that many samples, which is the open bug."""

    late: int = 16
    crashes: bool = False
    quick: str = "quick"
    marked: bool = True

    def write(self, folder):
        for name in ("firmware", "scenarios"):
            shutil.rmtree(folder / name, ignore_errors=True)
        tree = shutil.copytree(FIRMWARE, folder / "firmware")
        timer = tree / "elements/timer.c"
        crash = "if (seconds < 0.02f) { *(volatile int *)8 = 0; } " * self.crashes
        changed = f"{crash}timer->length = (seconds > 0.02f ? {self.late}u : 0u) + whole +"
        text = timer.read_text()
        assert text.count("timer->length = whole +") == 1
        timer.write_text(text.replace("timer->length = whole +", changed))
        (folder / "scenarios").mkdir()
        mark = "known_failure: long timers run late\n" * self.marked
        for name, delay, extra in ((self.quick, 5, ""), ("slow", 30, mark)):
            text = SCENARIO.replace("DELAY", str(delay)).replace("BEFORE", str(delay + 72))
            (folder / f"scenarios/{name}.yaml").write_text(text + extra)
        return tree


# By night: what changes in the repository, and the statuses that cron and CI should then give.
CHANGES = {
    4: ({"crashes": True}, 1, 1),
    6: ({"crashes": False}, 0, 0),
    10: ({"late": 32}, 1, 1),
    13: ({"late": 16}, 0, 0),
    15: ({"quick": "instantaneous"}, 0, 0),
    25: ({"late": 0}, 1, 1),
    27: ({"marked": False}, 0, 0),
}
MISHAPS = {2: "signed", 8: "failed flash", 18: "moved", 20: "kill -9", 22: "full disk"}
STATUSES = {"failed flash": 3, "kill -9": 128 + signal.SIGKILL, "full disk": 3}
NAMES_A_BUILD = (4, 5, 10, 11, 12)


class Lab:
    def __init__(self, scratch):
        self.scratch, self.home = scratch, scratch / "lab"
        self.tools = scratch / "bin"
        for folder in (self.home, self.tools, scratch / "state"):
            folder.mkdir()
        (self.tools / "relaybench").write_text(COMMAND)
        (self.tools / "relaybench").chmod(0o755)
        self.runs, self.precious = [], set()

    def shell(self, script, folder=None, largest_file=None):
        environment = os.environ | {
            "PATH": f"{self.tools}:{os.environ['PATH']}",
            "RELAYBENCH_STATE": str(self.scratch / "state"),
        }
        limit = f"ulimit -f {largest_file // 512}\n" if largest_file else ""
        done = subprocess.run(
            ["sh", "-c", limit + script], cwd=folder or self.home, env=environment, text=True,
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
        )  # fmt: skip
        return done.returncode, done.stdout

    def night(self, number, source, mishap, script):
        """The status, the mail and the build that should be on the board."""
        build = build_id(source.write(self.home))
        (self.home / "build-id").write_text(build + "\n")
        on_board = None if mishap == "failed flash" else self.home / "firmware"
        with VirtualBench(BenchFile.model_validate({"simulate": {}}), 0, on_board) as served:
            stated = served.bench.model_dump(mode="json", exclude_defaults=True)
            (self.home / "bench.yaml").write_text(yaml.safe_dump(stated))
            if mishap == "kill -9":
                served.tamper = self._kill_after_one_case
            room = 8192 if mishap == "full disk" else None
            status, mail = self.shell(script.replace("/srv/relay", str(self.home)), None, room)
            served.tamper = lambda frame: frame
            (run,) = {path.name for path in (self.home / "runs").iterdir()} - set(self.runs)
            if mishap in ("kill -9", "full disk"):
                resumed, said = self.shell(f"relaybench run --resume runs/{run}")
                assert resumed == 0, said
        self.runs.append(run)
        record = self.home / "runs" / run / "results.json"
        then = datetime.now().astimezone() - timedelta(days=200 - number)
        record.write_text(
            json.dumps(json.loads(record.read_text()) | {"started": then.isoformat()})
        )
        return status, mail, build

    def _kill_after_one_case(self, frame):
        pid = self.scratch / "state/pid"
        if pid.exists() and any(self.home.glob("runs/*/journal.jsonl")):
            os.kill(int(pid.read_text()), signal.SIGKILL)
            pid.unlink()
        return frame

    def pull_request(self, base, head):
        with tempfile.TemporaryDirectory(dir=self.scratch) as checkout:
            head.write(Path(checkout))
            base.write(Path(checkout, "base"))
            return self.shell(f"set -e\n{CI}", checkout)

    def lost(self):
        needed = {*self.precious, *self.runs[-NEWEST_KEPT:]}
        return [run for run in needed if not open_run(self.home / "runs" / run).finished]


def main():
    wrong = 0
    with tempfile.TemporaryDirectory() as scratch:
        lab, source, usual = Lab(Path(scratch).resolve()), Source(), 0
        status, mail, _ = lab.night(0, source, "", "relaybench run scenarios --bench bench.yaml")
        assert status == 0, mail
        (lab.home / "accepted").symlink_to(f"runs/{lab.runs[0]}")
        lab.precious.add(lab.runs[0])
        for number in range(1, 31):
            mishap, faults, in_ci = MISHAPS.get(number, ""), [], ""
            if number in CHANGES:
                change, usual, wanted = CHANGES[number]
                base, source = source, replace(source, **change)
                status, said = lab.pull_request(base, source)
                faults += [f"CI should give {wanted}:\n{said}"] * (status != wanted)
                in_ci = f", CI {status} for {change}"
            if mishap == "moved":
                lab.home = lab.home.rename(lab.home.with_name("moved"))
            status, mail, build = lab.night(number, source, mishap, CRON)
            if mishap == "signed":
                (lab.home / "runs" / lab.runs[-1] / "cases/signed.pdf").write_text("signed")
                lab.precious.add(lab.runs[-1])
            wanted = STATUSES.get(mishap, usual)
            if status != wanted or bool(mail) != bool(wanted) or "Traceback" in mail:
                faults.append(f"cron should give {wanted}:\n{mail}")
            if number in NAMES_A_BUILD and f"first bad build {build}" not in mail:
                faults.append(f"the mail does not name {build}:\n{mail}")
            faults += [f"{run} is not whole" for run in lab.lost()]
            wrong += bool(faults)
            print(f"night {number:2}: cron {status}{in_ci} {mishap}", *faults, sep="\n", flush=True)
        left = len([*(lab.home / "runs").iterdir()])
    usage = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    seconds = sum(each.ru_utime + each.ru_stime for each in usage)
    print(f"{30 - wrong} of 30 nights right; {left} of 31 runs left; {seconds:.0f} s of CPU")
    return int(bool(wrong) or left == 31)


if __name__ == "__main__":
    sys.exit(main())
