"""`relaybench rescore`"""

import argparse
from pathlib import Path

from bench.cli.common.options import add_out
from bench.cli.playing.outcome import carry_out
from bench.running.jobs import prepare_rescore


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="RUN", help="a run folder; it is not changed")
    parser.add_argument(
        "--bench", metavar="FILE", help="take limits and your own algorithms from this bench file"
    )
    add_out(parser)


def run(args: argparse.Namespace) -> int:
    return carry_out(prepare_rescore(args.folder, args.bench), args.out)
