"""`relaybench rescore`"""

import argparse
from pathlib import Path

from bench.cli.common.options import add_out
from bench.cli.playing.outcome import carry_out
from bench.running.describing.cover import replace_cover
from bench.running.jobs import prepare_rescore


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="RUN", help="a run folder; it is not changed")
    parser.add_argument(
        "--bench", metavar="FILE", help="take limits and your own algorithms from this bench file"
    )
    parser.add_argument(
        "--cover",
        type=Path,
        metavar="FILE",
        help="a YAML file with the facts for the report's cover (default: the run's own)",
    )
    add_out(parser)


def run(args: argparse.Namespace) -> int:
    job = prepare_rescore(args.folder, args.bench)
    if args.cover:
        replace_cover(job.run, args.cover)
    return carry_out(job, args.out)
