"""`relaybench check`"""

import argparse
import sys

from bench.benchfile.schema import load_bench
from bench.benchfile.user_algorithms import load_algorithms
from bench.cli import BAD_INPUT, PASSED
from bench.cli.common.console import warn
from bench.cli.common.options import add_bench, add_selection
from bench.planning.base import DoesNotFit
from bench.planning.capacity import assumed_capacity
from bench.planning.fitting import plan_case
from bench.running.selection import narrow, scenario_files
from reports.results import printable
from scenarios import Case, InputError, load_cases


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_selection(parser)
    add_bench(parser)


def run(args: argparse.Namespace) -> int:
    """Every file is checked, so that one pass shows each file's first error."""
    bench = load_bench(args.bench)
    algorithms = load_algorithms(bench)
    capacity = assumed_capacity(bench, algorithms)
    paths = scenario_files(args.targets, args.tag)
    cases: list[Case] = []
    errors = 0
    for path in paths:
        try:
            loaded = load_cases(path, algorithms)
            notes = [text for case in loaded for text in case.warnings]
            for case in loaded:
                try:
                    plan_case(case, bench, capacity)
                except DoesNotFit as reason:
                    notes.append(f"will be skipped: {reason}")
        except InputError as error:
            print(f"error: {printable(str(error))}", file=sys.stderr)
            errors += 1
            continue
        cases += loaded
        for understood in dict.fromkeys(text for case in loaded for text in case.stimulus.notes):
            print(printable(f"{path}: {understood}"))
        for note in dict.fromkeys(notes):
            warn(f"{path}: {note}")
    if errors:
        return BAD_INPUT
    cases = narrow(cases, args.tag, args.text, args.targets)
    seconds = sum(case.duration for case in cases)
    files = len({case.name for case in cases})
    print(f"OK: {files} scenario file(s), {len(cases)} case(s), {seconds:.4g} s of signal")
    return PASSED
