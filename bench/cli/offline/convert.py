"""Write a record, or a scenario's signals, as CSV or COMTRADE."""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np

from bench.tools.offline import opening, options
from scenarios import InputError
from scenarios.records import (
    FORMATS,
    Channel,
    Record,
    StretchError,
    base_unit,
    check_size,
    choose_stretch,
    comtrade_files,
    crop,
    heading_units,
    resample,
    unit_problem,
    write_comtrade,
    write_csv,
)

_SCENARIO_SAMPLES_PER_CYCLE = 192  # a multiple of every usual relay's


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "source",
        metavar="RECORD",
        help="a COMTRADE file, a table such as a CSV file, or a scenario",
    )
    parser.add_argument(
        "out",
        type=Path,
        metavar="OUT",
        help="the file to write: .csv, or .cfg or .cff for COMTRADE",
    )
    parser.add_argument(
        "--format",
        type=str.upper,
        choices=FORMATS,
        help="COMTRADE's data format (default: ASCII)",
    )
    parser.add_argument(
        "--channel",
        action="append",
        metavar="CHANNEL",
        help="keep only this channel, by name or number; repeat it for more",
    )
    options.add_record_options(parser)
    options.add_scenario_options(parser)


def run(args: argparse.Namespace) -> int:
    to_csv = args.out.suffix.lower() == ".csv"
    if not to_csv and args.out.suffix.lower() not in (".cfg", ".cff"):
        raise InputError(
            args.out, None, "the name must end in .csv, or in .cfg or .cff for COMTRADE"
        )
    if to_csv and args.format:
        raise InputError("--format", None, "this is for COMTRADE, and the output is CSV")
    try:
        record = _from_scenario(args) if _is_scenario(args.source) else _from_record(args)
    except StretchError as error:
        raise InputError(f"--{error.key}", None, str(error)) from None
    written = (args.out,) if to_csv else comtrade_files(args.out)
    options.refuse_overwriting(record.files, written)
    if to_csv:
        write_csv(record, args.out)
        if units := sorted({c.unit for c in record.channels if _loses_unit(c)}):
            options.note(
                f"the CSV has no units; some values are in {' and '.join(units)}, "
                "so give 'unit' to play them"
            )
    else:
        frequency = options.nominal_frequency(record, args.frequency)
        write_comtrade(replace(record, frequency=frequency), args.out, args.format or "ASCII")
    print(
        f"wrote {' and '.join(map(str, written))}: {len(record.times)} samples of "
        f"{len(record.channels)} analog and {len(record.status)} status channels"
    )
    return 0


def _is_scenario(source: str) -> bool:
    """A name with no file behind it may be that of a shipped scenario."""
    suffix = Path(source).suffix.lower()
    return suffix in (".yaml", ".yml") or not (suffix or Path(source).is_file())


def _from_record(args: argparse.Namespace) -> Record:
    record = _chosen_channels(opening.open_record(Path(args.source), args), args)
    opening.describe(record, record.channels)
    if record.lines is not None and args.out.suffix.lower() == ".csv":
        record = replace(record, channels=tuple(map(_headed_with_unit, record.channels)))
    if args.samples_per_cycle is None:
        return crop(record, args.start, args.end)
    frequency = options.nominal_frequency(record, args.frequency)
    stretch = choose_stretch(record, record.channels, frequency, args.start, args.end)
    return resample(record, stretch, frequency, args.samples_per_cycle)


def _loses_unit(channel: Channel) -> bool:
    """Whether its name alone would have the channel read at another size."""
    base = base_unit(channel.unit)
    harmless = base[1] == 1 if base else not (channel.unit and unit_problem(channel))
    return not harmless and heading_units([channel.name]) != [channel.unit]


def _headed_with_unit(channel: Channel) -> Channel:
    name = f"{channel.name} [{channel.unit}]"
    return replace(channel, name=name) if _loses_unit(channel) else channel


def _from_scenario(args: argparse.Namespace) -> Record:
    case = options.one_case(args.source, args)
    options.warn(case.id, case.stimulus.warnings)
    for understood in case.stimulus.notes:
        options.note(understood)
    for option, given in (
        ("--frequency", args.frequency not in (None, case.frequency)),
        ("--time-column", args.time_column),
        ("--time-unit", args.time_unit),
        ("--rate", args.rate),
        ("--run", args.run_number),
        ("--unit", args.unit),
    ):
        if given:
            raise InputError(option, None, "the scenario file decides this")
    units = case.stimulus.units
    rate = (args.samples_per_cycle or _SCENARIO_SAMPLES_PER_CYCLE) * case.frequency
    count = max(round(case.duration * rate), 2)
    check_size(case.path, None, count, len(units))
    times = np.arange(count) / rate
    values = case.stimulus.sample(list(units), times)
    record = Record(
        times,
        tuple(Channel(name, units[name], values[name], side="secondary") for name in units),
        frequency=case.frequency,
        station=case.id,
        files=(case.path, *case.stimulus.files),
    )
    return crop(_chosen_channels(record, args), args.start, args.end)


def _chosen_channels(record: Record, args: argparse.Namespace) -> Record:
    try:
        if args.channel:
            record = record.only(args.channel)
        channels = tuple(channel.on_side(args.side) for channel in record.channels)
    except ValueError as error:
        raise InputError(args.source, None, str(error)) from None
    return replace(record, channels=channels)
