"""Scenarios written in a test, played through the whole virtual bench."""

import contextlib
import json
import textwrap

import yaml

from bench.benchfile.schema import BenchFile
from bench.cli import main
from bench.running.session import new_run, run_cases
from bench.stands.rig import Rig
from bench.virtual.server import VirtualBench
from reports.store.folder import create_run_folder
from scenarios import load_cases

STEP = """
frequency: 50 Hz
source:
  model: states
  states:
    - {duration: 60 ms, ia: {rms: 1 A, angle: -20 deg}}
    - {duration: 100 ms, ia: {rms: 10 A, angle: -80 deg}}
relay:
  samples_per_cycle: 32
  blocks:
    phasor: {algorithm: fourier_full, x: ia}
    oc: {algorithm: overcurrent, x: phasor.rms, pickup: 4 A}
"""
STEP_TRIPS = STEP + "expect:\n  - {output: oc.trip, rises: {after: 60 ms, before: 80 ms}}\n"

# Equal, steady and a third of a cycle apart: the hardest signals to tell apart by shape.
BALANCED = """
frequency: 50 Hz
source:
  model: states
  states:
    - duration: 200 ms
      ia: {rms: 1 A, angle: 0 deg}
      ib: {rms: 1 A, angle: -120 deg}
      ic: {rms: 1 A, angle: 120 deg}
relay:
  samples_per_cycle: 32
  blocks:
    a: {algorithm: fourier_full, x: ia}
    b: {algorithm: fourier_full, x: ib}
    c: {algorithm: fourier_full, x: ic}
expect:
  - {output: a.angle, near: 0 deg, within: 0.5 deg}
  - {output: b.angle, near: -120 deg, within: 0.5 deg}
  - {output: c.rms, near: 1 A, within: 1 %}
"""


def write(folder, text, name="case.yaml"):
    path = folder / name
    path.write_text(textwrap.dedent(text), encoding="utf-8")
    return path


def virtual_bench(seed=0, firmware=None, simulate=None, **keys):
    return VirtualBench(
        BenchFile.model_validate({"simulate": simulate or {}, **keys}), seed, firmware
    )


def bench_file(folder, bench):
    stated = bench.model_dump(mode="json", exclude_defaults=True)
    return write(folder, yaml.safe_dump(stated), "lab.yaml")


def play_on(bench, folder, text):
    """The Run of a scenario on an ordinary bench file."""
    cases = load_cases(write(folder, text))
    out = create_run_folder(folder / f"run-{len(list(folder.glob('run-*')))}")
    return run_cases(cases, Rig(bench), out, new_run(cases, 0))


def play(folder, text, tamper=None, **bench):
    """The result of a scenario's only case."""
    with virtual_bench(**bench) as virtual:
        virtual.tamper = tamper or virtual.tamper
        run = play_on(virtual.bench, folder, text)
        assert not virtual.overvoltages
        assert not virtual.rack.outputs()
    (case,) = run.cases
    return case


def check(case, layer, name):
    return next(c for c in case.checks if (c.layer, c.name) == (layer, name))


def layers(case):
    return [case.layer_verdict(layer) for layer in ("link", "analog", "firmware", "protection")]


def command(folder, *arguments):
    """The exit status of the command line, run in `folder`."""
    with contextlib.chdir(folder):
        return main([str(argument) for argument in arguments])


def results(folder):
    return json.loads((folder / "results.json").read_text(encoding="utf-8"))
