"""Run one algorithm, or a scenario's blocks, on a record."""

import argparse
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from bench.tools.offline import inputs, opening, options, outputs
from bench.tools.offline.plots import check_plot_path, save_plot
from reference import Chain, Samples, Sampling
from scenarios import InputError
from scenarios.parsing import Invalid, choose
from scenarios.records import (
    Channel,
    Record,
    StatusChannel,
    Stretch,
    StretchError,
    choose_stretch,
    resample,
    with_lead_in,
)

_USUAL_SAMPLES_PER_CYCLE = (12, 96)
_MOST_AS_IT_IS = 20_000
_SLOW_ABOVE = 1000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "record", type=Path, metavar="RECORD", help="a COMTRADE file, or a table such as a CSV file"
    )
    what = parser.add_mutually_exclusive_group(required=True)
    what.add_argument(
        "--algorithm",
        metavar="NAME",
        help="the algorithm to run, as named by `relaybench list --algorithms`",
    )
    what.add_argument(
        "--scenario",
        metavar="FILE",
        help="run this scenario's blocks, at its frequency and sample rate",
    )
    parser.add_argument(
        "--input",
        action="extend",
        nargs="+",
        default=[],
        metavar="NAME=CHANNEL",
        help="feed the input NAME from a channel of the record, given by name or number, or from"
        " a sum such as 'ib - ic'",
    )
    parser.add_argument(
        "--set",
        action="extend",
        nargs="+",
        default=[],
        metavar="KEY=VALUE",
        help="a setting of the algorithm, such as pickup=4A",
    )
    parser.add_argument(
        "--csv", type=Path, metavar="OUT", help="write every output's samples to this file"
    )
    parser.add_argument(
        "--plot", type=Path, metavar="OUT", help="plot the result in this .png, .svg or .pdf file"
    )
    options.add_record_options(parser)
    options.add_scenario_options(parser)


def run(args: argparse.Namespace) -> int:
    if args.plot:
        check_plot_path(args.plot)
    record = opening.open_record(args.record, args)
    options.refuse_overwriting(record.files, (args.csv, args.plot))
    opening.describe(record, record.channels)
    prepare = _with_scenario if args.scenario else _with_algorithm
    chain, signals, stretch = prepare(record, args)
    lead_in = outputs.settling_samples(chain) if _can_latch(chain) else 0
    times, signals = _sampled(record, signals, stretch, chain, lead_in)
    values = {name: signal.values for name, signal in signals.items()}
    results = outputs.evaluate(chain, values, lead_in, known_from=lead_in)
    if args.algorithm:
        prefix = f"{inputs.MAIN_BLOCK}."
        results = {k.removeprefix(prefix): v for k, v in results.items() if k.startswith(prefix)}
    if any(series.node.first_valid >= len(times) for series in results.values()):
        options.warn(args.record, [f"{len(times)} samples do not fill every output's window"])
    sampling = chain.sampling
    title = (
        f"{args.algorithm or Path(args.scenario).stem} on {args.record.name}: "
        f"{len(times)} samples, {sampling.samples_per_cycle} a cycle of {sampling.frequency:g} Hz"
    )
    if args.csv:
        outputs.write_outputs(args.csv, times, results)
    if args.plot:
        shown = [replace(signal, values=signal.values[lead_in:]) for signal in signals.values()]
        panels = outputs.signal_panels(shown) + outputs.output_panels(results, times)
        save_plot(args.plot, title, times, panels)
    if not (args.csv or args.plot):
        print(title, *outputs.summarize(times, results), sep="\n")
    return 0


def _with_algorithm(
    record: Record, args: argparse.Namespace
) -> tuple[Chain, dict[str, Channel], Stretch]:
    catalogue = options.algorithms(args)
    try:
        algorithm = catalogue[choose(args.algorithm, catalogue, "algorithm")]
    except Invalid as error:
        raise InputError("--algorithm", None, error.reason) from None
    wiring = inputs.read_pairs("--input", args.input, [i.name for i in algorithm.inputs], "input")
    settings = inputs.read_pairs("--set", args.set, [s.name for s in algorithm.settings], "setting")
    signals = inputs.algorithm_signals(record, algorithm, wiring, args.side)
    used = replace(record, channels=tuple(signals.values()))
    frequency = options.nominal_frequency(used, args.frequency)
    stretch = _stretch(record, signals, frequency, args)
    sampling = Sampling(args.samples_per_cycle or _own_rate(stretch, frequency), frequency)
    chain = inputs.algorithm_chain(algorithm, signals, settings, sampling)
    options.warn(algorithm.name, [caution.reason for caution in chain.blocks[-1].cautions])
    return chain, signals, stretch


def _with_scenario(
    record: Record, args: argparse.Namespace
) -> tuple[Chain, dict[str, Channel], Stretch]:
    case = options.one_case(args.scenario, args)
    options.refuse_overwriting([case.path, *case.stimulus.files], (args.csv, args.plot))
    chain, sampling = case.chain, case.chain.sampling
    for option, differs in (
        ("--set", args.set),
        ("--frequency", args.frequency not in (None, sampling.frequency)),
        ("--samples-per-cycle", args.samples_per_cycle not in (None, sampling.samples_per_cycle)),
    ):
        if differs:
            raise InputError(option, None, "with --scenario, the scenario file decides this")
    if not chain.blocks:
        raise InputError(case.path, None, "the scenario has no blocks to run")
    wiring = inputs.read_pairs("--input", args.input, chain.used_signals, "signal")
    signals = inputs.scenario_signals(record, case, wiring, args.side)
    for block in chain.blocks:
        options.warn(block.name, [caution.reason for caution in block.cautions])
    options.warn(args.record, record.frequency_warnings(sampling.frequency))
    return chain, signals, _stretch(record, signals, sampling.frequency, args)


def _stretch(
    record: Record, signals: Mapping[str, Channel], frequency: float, args: argparse.Namespace
) -> Stretch:
    try:
        return choose_stretch(record, list(signals.values()), frequency, args.start, args.end)
    except StretchError as error:
        raise InputError(f"--{error.key}", None, str(error)) from None


def _own_rate(stretch: Stretch, frequency: float) -> int:
    """The record's samples a cycle if that is whole, and else the nearest that a relay has."""
    own = stretch.mean_rate / frequency
    if stretch.rate is not None and abs(own - round(own)) < 1e-9 * own and own <= _MOST_AS_IT_IS:
        if own > _SLOW_ABOVE:
            options.note(f"{own:.0f} samples a cycle can be slow; --samples-per-cycle takes fewer")
        return round(own)
    chosen = int(np.clip(4 * round(own / 4), *_USUAL_SAMPLES_PER_CYCLE))
    options.note(f"the record has {own:.6g} samples a cycle, and is resampled to {chosen}")
    return chosen


def _can_latch(chain: Chain) -> bool:
    """A decision would take the step from nothing to the first sample for an event."""
    return any(
        node.output.kind == "decision" and node.first_valid for node in chain.outputs.values()
    )


def _sampled(
    record: Record, signals: Mapping[str, Channel], stretch: Stretch, chain: Chain, lead_in: int
) -> tuple[Samples, dict[str, Channel]]:
    """The signals at the chain's rate, and the record's times for those after the lead-in."""
    decisions = [name for name in signals if chain.signals[name].output.kind == "decision"]
    analog = [name for name in signals if name not in decisions]
    used = replace(
        record,
        channels=tuple(signals[name] for name in analog),
        status=tuple(StatusChannel(signals[n].name, signals[n].values == 1) for n in decisions),
    )
    rate = chain.sampling.frequency, chain.sampling.samples_per_cycle
    sampled = resample(used, stretch, *rate)
    times = stretch.start + sampled.times
    if lead_in:
        sampled = with_lead_in(sampled, *rate, lead_in)
    held = [Channel(entry.name, "", entry.values.astype(np.float64)) for entry in sampled.status]
    channels = dict(zip([*analog, *decisions], [*sampled.channels, *held], strict=True))
    return times, channels
