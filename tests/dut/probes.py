"""The catalogue entries for probes.c, and a board that runs it."""

import contextlib
import shutil
from pathlib import Path

import numpy as np

from dut import FIRMWARE, Board, Channel, Setup, SimulatedBoard, Stream
from reference import Algorithm, Chain, Input, Output, Sampling, Setting, Trace

FAULTS = ("crash", "hang", "print", "overflow", "crash_at_once", "greed")


def _meter(inputs, settings, sampling):
    x = inputs["x"]
    k = np.arange(len(x.value))
    trip = [(edge > settings["level"]) * 1.0 for edge in (x.value, x.low, x.high)]
    return {
        "y": x,
        "count": Trace.exact(k + 1),
        "re": Trace.within(np.cos(sampling.theta * k), 2.0**-23),
        "im": Trace.within(np.sin(sampling.theta * k), 2.0**-23),
        "trip": Trace(*trip),
    }


METER = Algorithm(
    "meter",
    "Its input, a count of samples, the clock's tables, and whether the input is above a level.",
    (Input("x"),),
    (Setting("level", "", default=100.0),),
    (*map(Output, ("y", "count", "re", "im")), Output("trip", "decision")),
    _meter,
)
ECHO = Algorithm(
    "echo",
    "Its settings, its wired inputs, its phasor, and its first input as a decision.",
    (Input("x"), Input("spare", optional=True), Input("u", "phasor", optional=True)),
    (
        Setting("count", "", "integer", default=0),
        Setting("z", "", "complex", default=0j),
        Setting("mode", "", "choice", default="a", choices=("a", "b", "c")),
        Setting("flag", "", "flag", default=False),
    ),
    (
        *map(Output, ("count", "z_re", "z_im", "mode", "flag", "connected", "u_re", "u_im")),
        Output("label", "decision", labels=("a", "b", "c", "d", "e")),
    ),
    evaluate=None,
)
FAULT = Algorithm(
    "fault",
    "Misbehaves once its input is positive.",
    (Input("x"),),
    (Setting("fault", "", "choice", choices=FAULTS),),
    (Output("y"),),
    evaluate=None,
)


def probe_tree(folder):
    """The shipped core and ports, with the probes as the only algorithms."""
    shutil.copytree(FIRMWARE, folder, ignore=shutil.ignore_patterns("estimators", "elements"))
    for name in ("estimators", "elements"):
        (folder / name).mkdir()
    shutil.copy(Path(__file__).with_name("probes.c"), folder / "estimators")
    (folder / "elements" / "none.c").write_text("typedef int nothing;\n")
    return folder


def make_setup(algorithms=(METER,), streams=None, channels=1, samples_per_cycle=32, **settings):
    """Blocks b0, b1 ... on the signal x0, which is its code less 2048. By default all is sent."""
    chain = Chain(Sampling(samples_per_cycle, 50.0), {f"x{n}": "A" for n in range(channels)})
    for number, algorithm in enumerate(algorithms):
        chain.add(f"b{number}", algorithm, {"x": "x0"}, settings)
    wires = tuple(Channel(f"x{n}", n, 2048, 1.0) for n in range(channels))
    return Setup(chain, wires, tuple(map(Stream, chain.outputs) if streams is None else streams))


def noise(rate, count):
    return np.random.default_rng(count).integers(0, 4096, (8, count), dtype=np.uint16)


@contextlib.contextmanager
def connected(image, acquire=noise, timeout=10.0, **options):
    with (
        SimulatedBoard(image, acquire, **options) as simulated,
        Board.open(simulated.port, options.get("baud", 1_000_000), timeout) as board,
    ):
        yield board


def record(board, setup, samples):
    board.configure(setup)
    board.start(samples)
    return board.collect()
