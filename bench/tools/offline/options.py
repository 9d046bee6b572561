"""The options that analyze, characterize, convert and preview share."""

import argparse
import os
import sys
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from reference import ALGORITHMS, Algorithm
from scenarios import Case, InputError, find_scenarios, load_cases
from scenarios.parsing import Invalid, parse_count, parse_quantity, quoted, suggestion
from scenarios.records import Record, likely_frequency


def add_record_options(parser: argparse.ArgumentParser) -> None:
    seconds = bounded(lambda text: parse_quantity(text, "s"), 0, 1e9)
    parser.add_argument(
        "--frequency",
        metavar="HZ",
        type=bounded(lambda text: parse_quantity(text, "Hz"), 1, 1000),
        help="the nominal frequency (default: the record's, or else the better fit of 50 and 60"
        " Hz)",
    )
    parser.add_argument(
        "--samples-per-cycle",
        metavar="N",
        type=bounded(parse_count, 4, 4096),
        help="resample to this many samples a cycle, from 4 to 4096",
    )
    parser.add_argument(
        "--from",
        dest="start",
        metavar="TIME",
        type=seconds,
        help="start at this time in the record, such as 120ms",
    )
    parser.add_argument(
        "--to", dest="end", metavar="TIME", type=seconds, help="stop at this time in the record"
    )
    parser.add_argument(
        "--side",
        type=str.lower,
        choices=("primary", "secondary"),
        help="convert values to this side of the record's instrument transformers (default: as"
        " stored)",
    )
    parser.add_argument("--encoding", help="the record's text encoding, if it is misjudged")
    parser.add_argument(
        "--time-column", metavar="COLUMN", help="the heading or number of a table's time column"
    )
    parser.add_argument(
        "--time-unit", metavar="UNIT", help="the unit of the record's times: s, ms, us or ns"
    )
    parser.add_argument(
        "--rate",
        metavar="HZ",
        type=bounded(lambda text: parse_quantity(text, "Hz"), 1e-6, 1e12),
        help="the record's sample rate, if it has no times or wrong ones",
    )
    parser.add_argument(
        "--run",
        dest="run_number",
        metavar="N",
        type=bounded(parse_count, 1, 1e9),
        help="if a table's time starts again, as in a stepped simulation: which part to take,"
        " from 1",
    )
    parser.add_argument(
        "--unit",
        action="append",
        default=[],
        metavar="[CHANNEL=]UNIT",
        help="a channel's unit, such as IA=kA; a unit alone is for all channels that state none;"
        " may be repeated",
    )


def add_scenario_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-k",
        dest="keyword",
        metavar="TEXT",
        help="take the scenario's first case whose id contains this text",
    )
    parser.add_argument(
        "--bench", metavar="FILE", help="a bench file that names algorithms of your own"
    )


def algorithms(args: argparse.Namespace) -> Mapping[str, Algorithm]:
    if args.bench is None:
        return ALGORITHMS
    from bench.benchfile.schema import load_bench
    from bench.benchfile.user_algorithms import load_algorithms

    return load_algorithms(load_bench(args.bench))


def one_case(target: str, args: argparse.Namespace) -> Case:
    paths = find_scenarios([target])
    if len(paths) > 1:
        names = ", ".join(path.stem for path in paths)
        raise InputError(target, None, f"this holds {len(paths)} scenarios; name one of: {names}")
    cases = load_cases(paths[0], algorithms(args), for_firmware=False)
    wanted = (args.keyword or "").casefold()
    matching = [case for case in cases if wanted == case.id.casefold()] or [
        case for case in cases if wanted in case.id.casefold()
    ]
    if not matching:
        hint = suggestion(wanted, [case.id for case in cases])
        raise InputError(paths[0], None, f"no case's id holds {quoted(args.keyword)}; {hint}")
    if len(matching) > 1:
        note(f"this is {matching[0].id}, the first of {len(matching)} cases; -k picks another")
    return matching[0]


def nominal_frequency(record: Record, given: float | None) -> float:
    if stated := given or record.frequency:
        return stated
    frequency = likely_frequency(record)
    note(f"the record states no frequency, so {frequency:g} Hz is taken; --frequency sets it")
    return frequency


def refuse_overwriting(inputs: Iterable[Path], outputs: Iterable[Path | None]) -> None:
    sources = list(inputs)
    for output in filter(None, outputs):
        try:
            # Resolved, since a folder on the way may not exist until the writing makes it.
            target = Path(os.path.realpath(output))
            clash = target.exists() and any(map(target.samefile, sources))
        except OSError as error:
            raise InputError(output, None, f"cannot write the file: {error.strerror}") from None
        if clash:
            raise InputError(output, None, "this would overwrite the input; choose another name")


def warn(place: object, warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"warning: {place}: {warning}", file=sys.stderr)


def note(text: str) -> None:
    print(f"note: {text}", file=sys.stderr)


def bounded(parse: Callable[[str], float], low: float, high: float) -> Callable[[str], float]:
    def read(text: str) -> float:
        try:
            value = parse(text)
        except Invalid as error:
            raise argparse.ArgumentTypeError(error.reason) from None
        if not low <= value <= high:
            raise argparse.ArgumentTypeError(f"{quoted(text)} is not from {low:g} to {high:g}")
        return value

    return read
