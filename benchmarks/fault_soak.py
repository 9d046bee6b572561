"""Seeded runs with one injected fault each, and what must hold whatever the fault.

python benchmarks/fault_soak.py [RUNS] [--without-analog]

Each fault strikes as a wrong relay is tested, or now and then as the bench is opened. With the
analog layer's checks taken out it must find wrong passes, which shows that it can.
"""

import argparse
import contextlib
import itertools
import math
import random
import sys
import tempfile
import threading
import time
from collections import Counter
from pathlib import Path
from unittest import mock

from bench.benchfile.schema import BenchFile
from bench.running.session import new_run, run_cases
from bench.stands.rig import Rig
from bench.virtual.server import VirtualBench
from reports import open_run
from scenarios import load_cases

FAMILIES = ["keysight", "rigol", "siglent", "tektronix"]
LONGEST_RUN_SECONDS = 120
# After a sound relay come one that is set too high and one that is set too low. Each would pass on
# the waveform before its own from either generator, and the last also if either gave nothing.
SCENARIO = """
frequency: 50 Hz
source:
  model: states
  states:
    - {duration: 40 ms, ia: 0.5 A, ib: 0 A, ic: 0.5 A}
    - {duration: 60 ms, ia: 4.5 A, ib: 0 A, ic: 4.5 A}
signals: {ia: {full_scale: 15 A}, ib: {full_scale: 15 A}, ic: {full_scale: 15 A}}
relay:
  samples_per_cycle: 32
  blocks:
    phasor: {algorithm: fourier_full, x: ia + ib + ic}
    oc: {algorithm: overcurrent, x: phasor.rms, pickup: 3 A}
expect:
  - {output: oc.trip, rises: {after: 40 ms, before: 62 ms}}
sweep:
  relay_is:
    - {name: sound}
    - {name: deaf, source.states.1.ia: 0.5 A, source.states.1.ic: 0.5 A}
    - name: eager
      source.states.1.ia: 2 A
      source.states.1.ic: 2 A
      expect: [{output: oc.trip, stays: false}]
"""
WRONG_RELAYS = ("soak[relay_is=deaf]", "soak[relay_is=eager]")
COMMANDS = [
    "",
    "DATA|WVDT",
    "VOLT|BSWV",
    "BURS|BTWV",
    "OUTP",
    r"\*TRG|TRIG",
    r"\?",
    "SRAT|FREQ",
    "FUNC|ARWV",
]


def generator_fault(kind):
    def inject(virtual, draw):
        # If the first unit misses its trigger nothing plays at all, which can hide no relay.
        unit = max(draw.randrange(2), int(kind == "misses a trigger"))
        faults, on = virtual.rack.faults(unit), draw.choice(COMMANDS)
        {
            "drops the connection": lambda: faults.drop_connection(on),
            "goes silent": lambda: faults.go_silent(on),
            "hangs": lambda: faults.stop_reading(on),
            "answers late": lambda: faults.delay_reply(draw.uniform(0.1, 0.8)),
            "queues an error": lambda: faults.queue_error(on=on),
            "ignores a command once": lambda: faults.ignore_command(on),
            "always ignores a command": lambda: faults.ignore_command(on or "LOAD|IMP", math.inf),
            "misses a trigger": faults.miss_trigger,
            "loses power": lambda: faults.power_off(on),
            "was left in a bad state": lambda: faults.leave_state(on=False),
        }[kind]()

    return inject


def link_fault(spoil, for_good=False):
    def inject(virtual, draw):
        count, target = itertools.count(), draw.randrange(8)

        def tamper(frame):
            number = next(count)
            hit = number >= target if for_good else number == target
            return spoil(frame, draw.randrange(len(frame)), draw) if hit else frame

        virtual.tamper = tamper

    return inject


def board_fault(act):
    """Strikes from another thread, since the board is busy while it sends."""

    def inject(virtual, draw):
        def strike(frame, place, draw):
            threading.Thread(target=act, args=[virtual.board]).start()
            time.sleep(0.002)
            return frame

        link_fault(strike)(virtual, draw)

    return inject


def flip(frame, place, draw):
    return frame[:place] + bytes([frame[place] ^ 1 << draw.randrange(8)]) + frame[place + 1 :]


FAULTS = {
    **{
        f"generator {kind}": generator_fault(kind)
        for kind in (
            "drops the connection",
            "goes silent",
            "hangs",
            "answers late",
            "queues an error",
            "ignores a command once",
            "always ignores a command",
            "misses a trigger",
            "loses power",
            "was left in a bad state",
        )
    },
    "link flips a bit": link_fault(flip),
    "link loses bytes": link_fault(lambda frame, place, draw: frame[:place]),
    "link loses a frame": link_fault(lambda frame, place, draw: b""),
    "link doubles a frame": link_fault(lambda frame, place, draw: frame * 2),
    "link adds noise": link_fault(
        lambda f, place, draw: f[:place] + draw.randbytes(40) + f[place:]
    ),
    "link stays bad": link_fault(flip, for_good=True),
    "link goes dead": link_fault(lambda frame, place, draw: b"", for_good=True),
    "board restarts": board_fault(lambda board: board.reset()),
    "board misses a deadline": board_fault(lambda board: board.overrun(1)),
    "board is unplugged": board_fault(lambda board: board.close()),
}


class StruckRig(Rig):
    """Calls `strike` just before the shot of one case."""

    def __init__(self, bench, case_id, strike):
        super().__init__(bench)
        self._case_id, self._strike = case_id, strike

    def shoot(self, shot, log):
        if shot.case_id == self._case_id:
            self._case_id = None
            self._strike()
        return super().shoot(shot, log)


@contextlib.contextmanager
def without_analog_checks():
    """Nor is a verdict then held against the one that a flawless front end would give."""
    with (
        mock.patch("bench.scoring.analog._score", return_value=[]),
        mock.patch("bench.scoring.shot.blocks_left_open", lambda checks, *_: checks),
    ):
        yield


def soak_once(seed, folder):
    """The fault, the run's verdict, and every promise that was broken."""
    draw = random.Random(seed)
    name = list(FAULTS)[seed % len(FAULTS)]
    scenario = folder / "soak.yaml"
    scenario.write_text(SCENARIO)
    cases = load_cases(scenario)
    out = folder / f"run-{seed}"
    out.mkdir()
    simulate = {"generators": draw.choices(FAMILIES, k=2)}
    bench = BenchFile.model_validate({"simulate": simulate, "timeout": 0.5})
    began = time.monotonic()
    with VirtualBench(bench, seed) as virtual:
        struck = None if "left in" in name else draw.choice([None, *WRONG_RELAYS * 2])
        if struck is None:
            FAULTS[name](virtual, draw)
        rig = StruckRig(virtual.bench, struck, lambda: FAULTS[name](virtual, draw))
        run = run_cases(cases, rig, out, new_run(cases, seed))
        left_on = {unit for unit, _ in virtual.rack.outputs()}
        # A unit that hangs, or ignores the order to switch off, is out of reach: that must be said.
        excused = "MAY STILL BE ON" in run.problem and ("hangs" in name or "ignores" in name)
        harmed = virtual.overvoltages
    passed = {case.id for case in run.cases if case.verdict == "pass"}
    broken = {
        "hang": time.monotonic() - began > LONGEST_RUN_SECONDS,
        "wrong pass": passed & set(WRONG_RELAYS) or run.verdict == "pass",
        "firmware blamed": any(case.layer_verdict("firmware") == "fail" for case in run.cases),
        "protection blamed": any(
            case.layer_verdict("protection") == "fail"
            for case in run.cases
            if case.id not in WRONG_RELAYS
        ),
        "output left on": left_on and not excused,
        "overvoltage": harmed,
        "case lost": [c.id for c in open_run(out).cases] != [c.id for c in run.cases]
        or (len(run.cases) < len(cases) and not run.problem),
        "bad link not an error": ("stays bad" in name or name[-4:] == "dead")
        and run.verdict != "error",
    }
    judged = [case.layer_verdict("protection") for case in run.cases] == ["pass", "fail", "fail"]
    outcome = "recovered" if judged and not run.problem else run.verdict
    return name, outcome, [promise for promise, is_broken in broken.items() if is_broken]


def main(runs):
    outcomes, broken_runs = Counter(), 0
    for seed in range(runs):
        with tempfile.TemporaryDirectory() as folder:
            name, outcome, broken = soak_once(seed, Path(folder))
        outcomes[name, outcome] += 1
        if broken:
            broken_runs += 1
            print(f"seed {seed}, {name}: {', '.join(broken)}", flush=True)
    for name in FAULTS:
        print(f"{name:38}", ", ".join(f"{n} {o}" for (f, o), n in outcomes.items() if f == name))
    print(f"{broken_runs} of {runs} runs broke a promise")
    return broken_runs


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", type=int, nargs="?", default=300)
    parser.add_argument("--without-analog", action="store_true")
    args = parser.parse_args()
    with without_analog_checks() if args.without_analog else contextlib.nullcontext():
        sys.exit(bool(main(args.runs)))
