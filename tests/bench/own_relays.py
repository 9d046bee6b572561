"""Relays that are not ours: copies of the examples, and a board that lives in real time."""

import contextlib
import shutil
import socket
import threading
import time
from pathlib import Path

import numpy as np
import yaml

from bench.benchfile.schema import load_bench
from bench.virtual.server import VirtualBench
from bench.virtual.serving import served
from instruments.emulators import EmulatorRack
from reports import open_run
from tests.bench.harness import command, write

EXAMPLES = Path(__file__).parents[2] / "examples"
TRIPS = """
frequency: 50 Hz
source: {model: states, states: [{duration: 60 ms, ia: 0}, {duration: 140 ms, ia: 8 A}]}
relay: {outputs: {trip: decision}}
expect: [{output: trip, rises: {after: 60 ms, before: 160 ms}}]
"""
PYTHON_BENCH = """
simulate: {}
timeout: 1 s
relay:
  program: {command: [python, -S, relay.py], sample_rate: 10 kHz, adc_bits: 12, adc_reference: 3 V}
  inputs: {ia: {input: 2, zero: 1.5 V, per_volt: 10 A}}
  contacts: {trip: {input: 1}}
"""
# Trips 250 samples, which is 25 ms, after the first sample beyond 5 A.
TIMER = """
import sys
left = None
for number, line in enumerate(sys.stdin):
    if left is None and abs(int(line.split()[1]) - 2048) * 30 / 4096 > 5:
        left = 251
    left = left and left - 1
    print("@", int(left == 0))
"""


def example(name, folder):
    return shutil.copytree(EXAMPLES / name, folder / name)


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def judged(folder, *arguments, bench="bench.yaml"):
    """The exit status, and the cases by id."""
    out = folder / f"run-{len(list(folder.glob('run-*')))}"
    status = command(folder, "run", *arguments, "--bench", bench, "--out", out)
    return status, {case.id: case for case in open_run(out).cases} if out.exists() else {}


def program_lab(folder, source=TIMER, bench=PYTHON_BENCH, scenario=TRIPS):
    for name, text in (("relay.py", source), ("bench.yaml", bench), ("case.yaml", scenario)):
        write(folder, text, name)
    return folder


@contextlib.contextmanager
def serving(path):
    """What `relaybench sim` writes for a bench file."""
    bench = load_bench(str(path))
    with VirtualBench(bench) as virtual, served(virtual, bench) as stated:
        yield stated


class Monitor:
    """examples/printing/relay.ino again, behind a socket and on the emulated generator."""

    def __init__(self, rack, boot_seconds=0.0, obeys=True, after_clear="", on_trigger=""):
        self.rack, self.boot_seconds, self.obeys = rack, boot_seconds, obeys
        self.limit, self.latched, self.played, self.commands = 15.0, False, None, []
        self.booted = self.triggered_before_boot = False
        self.after_clear, self.on_trigger = after_clear, on_trigger
        rack.on_trigger = self.trigger
        self.listener = socket.create_server(("127.0.0.1", 0))
        threading.Thread(target=self.serve, daemon=True).start()

    def trigger(self, outputs):
        self.triggered_before_boot |= not self.booted
        self.played = time.monotonic(), outputs[0, 1]

    def rms(self):
        """Of the last 20 ms. An output that is off is at 0 V, which reads as 25 A."""
        if not self.rack.output(0, 1).on:
            return 25.0
        if self.played is None:
            return 0.0
        began, output = self.played
        times = time.monotonic() - began - np.arange(200) * 1e-4
        volts = np.interp(times * output.sample_rate, np.arange(len(output.volts)), output.volts)
        return float(np.sqrt(np.mean((10 * (volts - 2.5)) ** 2)))

    def serve(self):
        with contextlib.suppress(OSError), self.listener.accept()[0] as client:
            time.sleep(self.boot_seconds)
            self.booted = True
            client.sendall(b"\0\x1b[0;32mmonitor ready\x1b[0m\r\n")
            client.settimeout(0.02)
            while True:
                with contextlib.suppress(TimeoutError):
                    if not (typed := client.recv(100).decode()):
                        return
                    client.sendall("".join(map(self.obey, typed.splitlines())).encode())
                if self.on_trigger and self.played:
                    time.sleep(0.25)
                    client.sendall(self.on_trigger.encode())
                    time.sleep(3)
                rms = self.rms()
                alarm = rms > self.limit and not self.latched
                self.latched |= alarm
                client.sendall(f"load {rms:.2f} A\r\n{'OVERLOAD' * alarm}\r\n".encode())

    def obey(self, line):
        self.commands.append(line)
        if line.startswith("LIMIT"):
            self.limit = float(line[6:])
            return f"limit is {self.limit:.0f}\r\n"
        self.latched &= not self.obeys
        return f"cleared\r\n{self.after_clear}" if self.obeys else "what?\r\n"


@contextlib.contextmanager
def monitor_lab(folder, change=lambda relay: None, **monitor):
    """The printing example, with the addresses of its stand-ins."""
    lab = example("printing", folder)
    bench = yaml.safe_load((lab / "bench.yaml").read_text(encoding="utf-8"))
    with EmulatorRack(["keysight"]) as rack:
        board = Monitor(rack, **monitor)
        with board.listener:
            bench |= {"generators": rack.resources, "settle": 0.05, "retries": 0, "timeout": 1}
            bench["relay"]["port"] = f"socket://127.0.0.1:{board.listener.getsockname()[1]}"
            change(bench["relay"])
            write(lab, yaml.safe_dump(bench), "bench.yaml")
            yield lab, board
