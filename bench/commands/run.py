"""`relaybench run`"""

from __future__ import annotations

import argparse
import contextlib
from pathlib import Path

from bench.benchfile import load_bench
from bench.commands.options import add_bench, add_selection, add_simulation, exit_status
from bench.console import progress_bar, show_run, warn
from bench.opening import open_rig
from bench.selection import select_cases
from bench.session import new_run, run_cases
from bench.user_algorithms import load_algorithms
from reports.folder import create_run_folder


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_selection(parser)
    add_bench(parser, "FILE|virtual|replay|cortex-m4")
    add_simulation(parser)
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="the run folder (default: a new one under runs/)"
    )


def run(args: argparse.Namespace) -> int:
    bench = load_bench(args.bench)
    cases = select_cases(args.targets, args.tag, args.text, load_algorithms(bench))
    for warning in dict.fromkeys(
        f"{case.name}: {text}" for case in cases for text in case.warnings
    ):
        warn(warning)
    folder = create_run_folder(args.out)
    try:
        with progress_bar(len(cases)) as advance:
            opening = open_rig(bench, args.seed, args.firmware)
            result = run_cases(cases, opening, folder, new_run(cases, args.seed), advance)
    finally:
        with contextlib.suppress(OSError):
            folder.rmdir()  # still empty if the input was refused
    show_run(result, folder)
    return exit_status(result)
