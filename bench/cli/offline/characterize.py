"""Compare algorithms side by side, by running their references on test signals."""

import argparse
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from bench.cli import PASSED
from bench.tools.offline import options, trials
from bench.tools.offline.candidates import choose_meters
from bench.tools.offline.comparison_plot import save_comparison
from bench.tools.offline.meters import TIME_CONSTANT, Meter
from bench.tools.offline.plots import check_plot_path
from bench.tools.offline.trials import COSTS, ERRORS, Figure
from reference import Samples, Sampling
from reports.results import printable
from scenarios.parsing import parse_count, parse_quantity
from scenarios.records import write_columns


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "algorithms",
        nargs="*",
        metavar="ALGORITHM[:KEY=VALUE,...]",
        help="the algorithms to compare, each with any settings, such as"
        " least_squares:window=24,dc=none (default: the usual phasor estimators)",
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="a setting for every algorithm that has it; may be repeated",
    )
    parser.add_argument(
        "--samples-per-cycle",
        type=options.bounded(parse_count, 4, 256),
        default=32,
        metavar="N",
        help="the samples in a cycle, from 4 to 256 (default: 32)",
    )
    parser.add_argument(
        "--frequency",
        type=options.bounded(lambda text: parse_quantity(text, "Hz"), 1, 1000),
        default=50.0,
        metavar="HZ",
        help="the nominal frequency (default: 50)",
    )
    parser.add_argument(
        "--plot",
        type=Path,
        metavar="OUT",
        help="plot the comparison in this .png, .svg or .pdf file",
    )
    parser.add_argument(
        "--csv", type=Path, metavar="OUT", help="write the figures to this file, in SI units"
    )
    parser.add_argument(
        "--bench", metavar="FILE", help="a bench file that names algorithms of your own"
    )


def run(args: argparse.Namespace) -> int:
    if args.plot:
        check_plot_path(args.plot)
    catalogue = options.algorithms(args)
    sampling = Sampling(args.samples_per_cycle, args.frequency)
    meters = choose_meters(args.algorithms, args.set, catalogue, sampling)
    gains = trials.gains(sampling)
    values = {
        figure.name: np.array([figure.of(meter) for meter in meters])
        for figure in (*COSTS, *ERRORS, *gains)
    }
    title = f"{sampling.samples_per_cycle} samples a cycle of {sampling.frequency:g} Hz"
    for heading, figures in (
        (f"At {title}", COSTS),
        ("Worst error in magnitude", ERRORS),
        ("Frequency response", gains),
    ):
        print(*_table(heading, meters, figures, values), "", sep="\n")
    print(_conditions(sampling), flush=True)
    for meter in meters:
        _advise(meter)
    if args.csv:
        labels = np.array([meter.label for meter in meters])
        write_columns(args.csv, [("algorithm", labels), *values.items()])
    if args.plot:
        save_comparison(args.plot, f"Algorithms at {title}", meters, values)
    return PASSED


def _table(
    heading: str, meters: Sequence[Meter], figures: Sequence[Figure], values: Mapping[str, Samples]
) -> list[str]:
    names = [heading, "", *(f"  {printable(meter.label)}" for meter in meters)]
    lines = [name.ljust(max(32, *map(len, names))) for name in names]
    for figure in figures:
        cells = [figure.heading, figure.unit, *map(figure.text, values[figure.name])]
        width = max(5, *map(len, cells))
        lines = [f"{line}  {cell:>{width}}" for line, cell in zip(lines, cells, strict=True)]
    return lines


def _conditions(sampling: Sampling) -> str:
    interharmonic = trials.interharmonic_order(sampling) * sampling.frequency
    return (
        f"settling:      of a sine that is switched on, to within {100 * trials.SETTLED:g} %\n"
        f"noise gain:    the reading's rms error for a unit of white noise\n"
        f"decaying DC:   a fully offset current, with a time constant of "
        f"{1e3 * TIME_CONSTANT:g} ms\n"
        f"harmonics:     {100 * trials.HARMONIC_SHARE:g} % of any one up to the "
        f"{trials.HIGHEST_HARMONIC}th\n"
        f"interharmonic: {100 * trials.INTERHARMONIC_SHARE:g} % at {interharmonic:g} Hz\n"
        f"off nominal:   {trials.OFF_NOMINAL * sampling.frequency:g} Hz either way"
    )


def _advise(meter: Meter) -> None:
    for caution in meter.block.cautions:
        refusal = ". `check` and `run` refuse this setting" * caution.unfit_for_firmware
        options.warn(printable(meter.label), [caution.reason + refusal])
    if meter.kind == "other":
        options.note(
            f"{printable(meter.label)} is not a filter and reads no magnitude or impedance;"
            " `relaybench preview` shows what it does in a scenario"
        )
