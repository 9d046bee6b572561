"""`relaybench sim`"""

import argparse
import contextlib
import time
from pathlib import Path

import yaml

from bench.benchfile.schema import load_bench
from bench.cli import PASSED
from bench.cli.common.console import warn
from bench.cli.common.options import add_bench, add_simulation, file_to_write
from bench.virtual.server import VirtualBench
from bench.virtual.serving import served
from reports.results import typed
from reports.store import replace_file
from scenarios import InputError

_HEADING = "# Written by relaybench sim. Its addresses answer until that command is stopped.\n"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--write-bench",
        type=file_to_write,
        required=True,
        metavar="FILE",
        help="once the bench is ready, write the bench file by which other commands reach it",
    )
    parser.add_argument(
        "--realtime",
        action="store_true",
        help="run the relay at the speed of the clock, with a pseudo-terminal as its serial port",
    )
    add_bench(parser)
    add_simulation(parser)


def run(args: argparse.Namespace) -> int:
    bench, path = load_bench(args.bench), args.write_bench
    if bench.simulate is None:
        raise InputError(args.bench, None, "this bench has no 'simulate' section to serve")
    if args.realtime:
        paced = bench.simulate.model_copy(update={"realtime": True})
        bench = bench.model_copy(update={"simulate": paced})
    _clear_the_way(path)
    with (
        contextlib.suppress(KeyboardInterrupt),
        VirtualBench(bench, args.seed, args.firmware) as virtual,
        served(virtual, bench) as stated,
    ):
        if bench.relay.text and "text" not in stated["relay"]:
            warn("only the relay's contacts are served; its printed lines need --realtime")
        replace_file(path, _HEADING + yaml.safe_dump(stated, sort_keys=False))
        command = typed("relaybench", "run", "--bench", path)
        print(f"Serving the virtual bench. Use it with: {command}", flush=True)
        while True:
            time.sleep(0.1)
            while virtual.overvoltages:
                warn(f"overvoltage at the board: {virtual.overvoltages.pop(0)}")
    return PASSED


def _clear_the_way(path: Path) -> None:
    """A stale file of ours must not look ready, and a real bench's file must not be lost."""
    if path.exists():
        content = path.read_bytes()
        if content and not content.startswith(_HEADING.strip().encode()):
            raise InputError(path, None, "this file was not written by sim, and is not overwritten")
        path.unlink()
