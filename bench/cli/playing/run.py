"""`relaybench run`"""

import argparse
from pathlib import Path

from bench.cli.common.options import (
    add_bench,
    add_out,
    add_selection,
    add_simulation,
    duration,
    whole_number,
)
from bench.cli.playing.outcome import carry_out
from bench.running.jobs import Job, Request, prepare, prepare_resume
from reports import open_run
from scenarios import InputError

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
        type=duration,
        metavar="TIME",
        help="start no case after this long, as in '90 min'",
    )
    add("--failed", type=Path, metavar="RUN", help="only the cases that failed in this run")
    add("--resume", type=Path, metavar="RUN", help="finish this run, in its own folder")
    add(
        "--algorithms-from",
        type=Path,
        metavar="BENCH",
        help="for --bench replay: the bench file that names your own algorithms",
    )
    parser.set_defaults(bench=None, seed=None)  # an earlier run may supply them


def run(args: argparse.Namespace) -> int:
    job = _resumed(args) if args.resume else _new(args)
    job.run.operator = args.operator or job.run.operator
    job.run.serial_number = args.serial_number or job.run.serial_number
    return carry_out(job, args.out, args.fail_fast, args.time_limit)


def _new(args: argparse.Namespace) -> Job:
    """Failures are repeated as they were played, but for what is given: on another bench or
    firmware they might pass, and be taken for mended."""
    like, seed = Request(), 0
    if args.failed:
        earlier = open_run(args.failed)
        like, seed = Request.of(earlier, args.failed), earlier.seed
    request = Request(
        args.targets or like.targets,
        # The long sweeps of the shipped suite are only found through their tag.
        args.tag or ([] if args.targets or like.targets else like.tags),
        args.text,
        args.bench or like.bench,
        args.firmware or (None if args.bench not in (None, like.bench) else like.firmware),
        args.baseline,
        args.failed,
        args.algorithms_from
        or (like.algorithms_from if args.bench in (None, like.bench) else None),
    )
    if args.failed:
        request.refuse_unless_named(_named(args), args.failed, "--failed")
    return prepare(request, seed if args.seed is None else args.seed, args.jobs)


def _named(args: argparse.Namespace) -> Request:
    bench = args.bench or ""
    return Request(bench=bench, firmware=args.firmware, algorithms_from=args.algorithms_from)


def _resumed(args: argparse.Namespace) -> Job:
    given = (args.targets, args.tag, args.text, args.baseline)
    if any(given) or args.out or args.failed or args.seed is not None:
        reason = "a resumed run keeps its own scenarios, seed and folder; leave those out"
        raise InputError(args.resume, None, reason)
    job = prepare_resume(args.resume, _named(args), args.jobs)
    if job.run.serial_number and args.serial_number not in ("", job.run.serial_number):
        reason = f"cannot be resumed on another relay: it is of {job.run.serial_number}"
        raise InputError(args.resume, None, reason)
    return job


def _jobs(text: str) -> int:
    if not 1 <= whole_number(text) <= _MOST_JOBS:
        raise argparse.ArgumentTypeError(f"must be from 1 to {_MOST_JOBS}")
    return int(text)
