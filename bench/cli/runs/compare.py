"""`relaybench compare`"""

import argparse
from pathlib import Path

from bench.cli import FAILED, PASSED
from reports import compare_runs, open_run
from reports.results import counted
from reports.writers import show_differences


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "baseline", type=Path, metavar="A", help="the earlier run folder, which is the baseline"
    )
    parser.add_argument("later", type=Path, metavar="B", help="the later run folder")


def run(args: argparse.Namespace) -> int:
    comparison = compare_runs(open_run(args.baseline), open_run(args.later))
    show_differences([*map(str, comparison.regressions)], [*map(str, comparison.changes)])
    headline = "REGRESSION" if comparison.regressions else "NO REGRESSION"
    loosened = sum(finding.kind == "loosened" for finding in comparison.changes)
    caution = f", but {counted(loosened, 'limit')} LOOSENED" if loosened else ""
    print(f"{headline}: {comparison.compared} cases compared{caution}")
    return FAILED if comparison.regressions else PASSED
