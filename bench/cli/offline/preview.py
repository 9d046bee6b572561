"""Plot a scenario's signals, the reference's outputs and what is expected of them."""

import argparse
import math
from pathlib import Path

import numpy as np

from bench.running.procedures import closed_on_reference
from bench.tools.offline import options, outputs
from bench.tools.offline.plots import check_plot_path, save_plot
from scenarios.records import Channel, check_size


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scenario", metavar="SCENARIO", help="a scenario file, or the name of a shipped scenario"
    )
    parser.add_argument(
        "--plot",
        type=Path,
        metavar="OUT",
        help="the .png, .svg or .pdf file to write (default: SCENARIO-preview.png)",
    )
    options.add_scenario_options(parser)


def run(args: argparse.Namespace) -> int:
    case = closed_on_reference(options.one_case(args.scenario, args))
    plot = args.plot or Path(f"{case.path.stem}-preview.png")
    check_plot_path(plot)
    options.refuse_overwriting([case.path, *case.stimulus.files], [plot])
    options.warn(case.id, case.warnings)
    chain, sampling = case.chain, case.chain.sampling
    names = chain.used_signals or list(chain.signals)
    lead_in = outputs.settling_samples(chain)
    count = math.ceil(case.duration * sampling.rate - 1e-6)
    check_size(case.path, None, lead_in + count, len(names))
    played = np.arange(-lead_in, count) / sampling.rate
    signals = case.stimulus.sample(names, played)
    results = outputs.evaluate(chain, signals, lead_in)
    times = played[lead_in:]
    shown = [Channel(name, chain.signals[name].unit, signals[name][lead_in:]) for name in names]
    panels = outputs.signal_panels(shown) + outputs.output_panels(results, times, case)
    save_plot(plot, case.id, times, panels)
    print(case.id, *outputs.summarize(times, results), f"wrote {plot}", sep="\n")
    return 0
