"""`relaybench mutate`"""

import argparse
import json
from pathlib import Path

from bench.benchfile.relays import offer_of
from bench.benchfile.schema import load_bench
from bench.benchfile.user_algorithms import load_algorithms
from bench.cli import FAILED, PASSED
from bench.cli.common.console import progress_bar, warn
from bench.cli.common.options import (
    add_bench,
    add_selection,
    file_to_write,
    firmware_tree,
    positive_number,
    whole_number,
)
from bench.running.selection import select_cases
from bench.tools.mutation.campaign import open_campaign
from bench.tools.mutation.mutants import find_mutants, shuffled
from bench.tools.mutation.suite import UnsoundOriginal
from bench.tools.mutation.tally import tally, to_json, to_text
from bench.tools.mutation.workshop import open_workshop
from dut import FIRMWARE
from reports.results import printable
from reports.store import replace_file
from scenarios import InputError

_MOST_JOBS = 64


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_selection(parser)
    add_bench(parser, "FILE|virtual")
    add = parser.add_argument
    add(
        "--firmware",
        type=Path,
        default=FIRMWARE,
        metavar="DIR",
        help="the folder of source to mutate; it is copied, not changed (default: the shipped"
        " firmware)",
    )
    add(
        "--only",
        action="append",
        default=[],
        metavar="PATTERN",
        help="mutate only this file or folder, such as zones.c, elements or least*; may be"
        " repeated",
    )
    add(
        "--count",
        type=positive_number,
        default=100,
        metavar="N",
        help="try mutants (copies of the firmware with one small change) until this many behave"
        " differently from the original, or none is left (default: 100)",
    )
    add(
        "--seed",
        type=whole_number,
        default=0,
        metavar="N",
        help="the random seed of the choice of mutants, and of the virtual bench's errors and"
        " noise (default: 0)",
    )
    add("--jobs", type=positive_number, default=1, metavar="N", help="mutants side by side")
    add(
        "--first-catch",
        action="store_true",
        help="leave a mutant as soon as any check catches it; this is faster, but does not tell"
        " what the protection layer alone would catch",
    )
    add(
        "--require",
        type=_percentage,
        metavar="PERCENT",
        help="exit with status 1 if a smaller share of the mutants is caught; refusals and"
        " crashes count as caught",
    )
    add(
        "--out",
        type=file_to_write,
        metavar="FILE",
        help="write the counts and every mutant's outcome to this file, as JSON",
    )


def run(args: argparse.Namespace) -> int:
    bench = load_bench(args.bench)
    if bench.simulate is None or bench.simulate.target != "host" or offer_of(bench).inputs:
        raise InputError(
            args.bench, None, "mutants run only on a virtual bench of the host's, with our firmware"
        )
    firmware = firmware_tree(args.firmware)
    algorithms = load_algorithms(bench)
    cases = select_cases(args.targets, args.tag, args.text, algorithms)
    possible = len(find_mutants(firmware, args.only))
    quick = args.first_catch
    try:
        with (
            open_workshop(firmware) as workshop,
            open_campaign(workshop, cases, bench, algorithms, args.seed, quick) as campaign,
        ):
            for name in campaign.suite.skipped:
                warn(f"{name} does not fit this bench, and is left out")
            facts = {
                "format": 1,
                "seed": args.seed,
                "build_id": workshop.build_id,
                "cases": len(campaign.suite.cases),
                "corpus_trials": len(campaign.corpus),
                "possible_mutants": possible,
            }
            mutants = shuffled(find_mutants(workshop.firmware, args.only), args.seed)
            sample = campaign.sample(mutants, args.count, min(args.jobs, _MOST_JOBS))
            outcomes = []
            with progress_bar("judging mutants", args.count) as advance:
                for outcome in sample:
                    outcomes.append(outcome)
                    if outcome.effect == "behaviour":
                        advance(outcome.mutant.file)
    except UnsoundOriginal as failure:
        print(f"FAIL: the firmware must pass before it is mutated: {printable(str(failure))}")
        return FAILED

    print(
        f"{len(outcomes)} of {possible} possible mutants, judged by {facts['cases']} cases"
        f" on a virtual bench (no hardware)\n\n{to_text(outcomes, quick)}"
    )
    if args.out:
        replace_file(args.out, json.dumps(facts | to_json(outcomes, quick), indent=1) + "\n")
    score = tally(outcomes)["score"]
    if args.require is not None and (score is None or round(100 * score, 9) < args.require):
        print(f"FAIL: {args.require:g} % is required")
        return FAILED
    return PASSED


def _percentage(text: str) -> float:
    try:
        if 0 <= (percent := float(text.strip().removesuffix("%"))) <= 100:
            return percent
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"'{text}' is not a percentage from 0 to 100")
