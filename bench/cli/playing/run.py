"""`relaybench run`"""

import argparse
from dataclasses import replace
from pathlib import Path

from bench.cli.common.console import warn
from bench.cli.common.options import (
    add_bench,
    add_out,
    add_selection,
    add_simulation,
    build_name,
    duration,
    whole_number,
)
from bench.cli.playing.outcome import carry_out, status_of
from bench.running.describing.cover import put_cover, read_cover, replace_cover
from bench.running.jobs import Request, prepare
from bench.running.repeating import is_complete, prepare_failed, prepare_resume
from reports import open_run
from reports.writers import show_run
from scenarios import InputError

_MOST_JOBS = 64
_DEMANDS = ("no_skips", "expect_build")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_selection(parser)
    add_bench(parser, "FILE|virtual|replay|cortex-m4")
    add_simulation(parser)
    add_out(parser)
    add = parser.add_argument
    add(
        "--baseline",
        type=Path,
        metavar="RUN",
        help="compare with this earlier run folder, and fail on any regression",
    )
    add(
        "--jobs",
        type=_jobs,
        metavar="N",
        help="virtual benches to run side by side (default: one for each core, up to 8;"
        " one with --firmware, a program of your own or a real-time bench)",
    )
    add(
        "--cover",
        type=Path,
        metavar="FILE",
        help="a YAML file with the facts for the report's cover",
    )
    add("--operator", default="", metavar="NAME", help="who ran the test, for the report")
    add(
        "--serial-number",
        default="",
        metavar="TEXT",
        help="the relay's serial number, for the report",
    )
    add(
        "-x",
        "--fail-fast",
        action="store_true",
        help="stop at the first case that fails or has a bench error",
    )
    add(
        "--time-limit",
        type=duration,
        metavar="TIME",
        help="start no new case after this long, such as 90min or 8h; a run with cases left over"
        " cannot pass",
    )
    add("--no-skips", action="store_true", help="exit with status 3 if a case is skipped")
    add(
        "--expect-build",
        type=build_name,
        metavar="ID",
        help="exit with status 3, before anything is played, unless the relay reports this build"
        " id; `relaybench firmware build` prints it",
    )
    add(
        "--failed",
        type=Path,
        metavar="RUN",
        help="play only the cases that failed or had a bench error in this earlier run; its"
        " scenarios, bench, firmware and seed are the defaults",
    )
    add(
        "--resume",
        type=Path,
        metavar="RUN",
        help="finish a run that was cut short, in its own folder",
    )
    add(
        "--algorithms-from",
        type=Path,
        metavar="BENCH",
        help="with --bench replay, the bench file that names your own algorithms",
    )
    parser.set_defaults(bench=None, seed=None)  # an earlier run may supply them


def run(args: argparse.Namespace) -> int:
    named = Request(
        args.targets,
        args.tag,
        args.text,
        args.bench or "",
        args.firmware,
        args.baseline,
        args.failed,
        args.algorithms_from,
        args.no_skips,
        args.expect_build or "",
    )
    if args.resume:
        return _resume(args, named)
    cover = read_cover(args.cover)
    if args.failed:
        job = prepare_failed(named, args.seed, args.jobs)
    else:
        job = prepare(replace(named, bench=args.bench or "virtual"), args.seed or 0, args.jobs)
    put_cover(job.run, cover, args.operator, args.serial_number)
    return carry_out(job, args.out, args.fail_fast, args.time_limit)


def _resume(args: argparse.Namespace, named: Request) -> int:
    given = (args.targets, args.tag, args.text, args.baseline)
    if any(given) or args.out or args.failed or args.seed is not None:
        reason = "a resumed run keeps its own scenarios, seed and folder; leave those out"
        raise InputError(args.resume, None, reason)
    earlier = open_run(args.resume)
    if earlier.serial_number and args.serial_number not in ("", earlier.serial_number):
        reason = f"cannot be resumed on another relay: it is of {earlier.serial_number}"
        raise InputError(args.resume, None, reason)
    if is_complete(earlier):
        finished = "this run is finished, and is never changed"
        if args.cover and read_cover(args.cover) != earlier.cover:
            raise InputError(args.resume, None, f"{finished}; rescore can give it another cover")
        if any(
            getattr(named, key) not in (earlier.request.get(key), False, "") for key in _DEMANDS
        ):
            raise InputError(args.resume, None, f"{finished}; it cannot be given new demands")
        warn(f"{args.resume}: {finished}; --failed plays its failures and errors into a new one")
        show_run(earlier.folder or args.resume, earlier)
        return status_of(earlier)
    job = prepare_resume(earlier, named, args.jobs)
    job.run.serial_number = job.run.serial_number or args.serial_number
    if args.cover:
        replace_cover(job.run, args.cover, args.serial_number)
    if args.operator and args.operator not in job.run.operator.split("; "):
        job.run.operator = "; ".join(filter(None, [job.run.operator, args.operator]))
    return carry_out(job, None, args.fail_fast, args.time_limit)


def _jobs(text: str) -> int:
    if not 1 <= whole_number(text) <= _MOST_JOBS:
        raise argparse.ArgumentTypeError(f"must be from 1 to {_MOST_JOBS}")
    return int(text)
