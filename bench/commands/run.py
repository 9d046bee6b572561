"""`relaybench run`"""

from __future__ import annotations

import argparse
from pathlib import Path

from bench.commands.options import add_bench, add_out, add_selection, add_simulation, whole_number
from bench.commands.outcome import carry_out
from bench.running import Request, prepare, prepare_resume
from scenarios import InputError
from scenarios.units import parse_quantity

_MOST_JOBS = 64


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_selection(parser)
    add_bench(parser, "FILE|virtual|replay|cortex-m4")
    add_simulation(parser)
    add_out(parser)
    add = parser.add_argument
    add("--baseline", type=Path, metavar="RUN", help="fail on any regression from this run")
    add("--jobs", type=_jobs, default=1, metavar="N", help="virtual benches to run side by side")
    add("--operator", default="", metavar="NAME", help="who ran the test, for the report")
    add("--serial-number", default="", metavar="TEXT", help="the relay's, for the report")
    add("-x", "--fail-fast", action="store_true", help="stop at the first case that does not pass")
    add(
        "--time-limit",
        type=_seconds,
        metavar="TIME",
        help="start no case after this long, as in '90 min'",
    )
    add("--failed", type=Path, metavar="RUN", help="only the cases that failed in this run")
    add("--resume", type=Path, metavar="RUN", help="finish this run, in its own folder")


def run(args: argparse.Namespace) -> int:
    request = Request(args.targets, args.tag, args.text, args.bench, args.firmware, args.baseline)
    if args.resume is None:
        job = prepare(request, args.seed, args.jobs, args.failed)
    elif request != Request([], []) or args.out or args.seed or args.failed:
        reason = "a resumed run keeps its own scenarios, bench, seed and folder; leave those out"
        raise InputError(args.resume, None, reason)
    else:
        job = prepare_resume(args.resume, args.jobs)
    job.run.operator = args.operator or job.run.operator
    job.run.serial_number = args.serial_number or job.run.serial_number
    return carry_out(job, args.out, args.fail_fast, args.time_limit)


def _jobs(text: str) -> int:
    if not 1 <= whole_number(text) <= _MOST_JOBS:
        raise argparse.ArgumentTypeError(f"must be from 1 to {_MOST_JOBS}")
    return int(text)


def _seconds(text: str) -> float:
    hours = text.strip().removesuffix("h")
    try:
        seconds = parse_quantity(text, "s") if hours == text.strip() else 3600 * float(hours)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    if not seconds > 0:
        raise argparse.ArgumentTypeError("must be above zero")
    return seconds
