"""`relaybench doctor`"""

import argparse
from collections.abc import Iterable

from bench.benchfile.calibration import load_calibration
from bench.benchfile.schema import load_bench
from bench.cli import BENCH_ERROR, PASSED
from bench.cli.common.options import add_bench, add_simulation
from bench.stands.opening import reserved
from bench.tools.diagnosis import Finding, examine
from reports.results import printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_bench(parser)
    add_simulation(parser)


def run(args: argparse.Namespace) -> int:
    bench = load_bench(args.bench)
    calibration = load_calibration(bench)
    with reserved(bench, args.seed, args.firmware) as ready:
        faults = show_findings(examine(ready, calibration))
    name = f"The virtual bench '{bench.name}'" if ready.virtual else f"The bench '{bench.name}'"
    print(printable(f"{name} {f'has {faults} fault(s)' if faults else 'is ready'}."))
    return BENCH_ERROR if faults else PASSED


def show_findings(findings: Iterable[Finding]) -> int:
    """Returns the number of faults."""
    faults = 0
    for finding in findings:
        faults += not finding.sound
        text = printable(" ".join(finding.text.split("\n")))
        print(f"{'ok' if finding.sound else 'FAULT':6} {finding.subject:12} {text}", flush=True)
    return faults
