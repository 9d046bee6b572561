"""`relaybench doctor`"""

import argparse
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from pathlib import Path

from bench.benchfile.calibration import load_calibration
from bench.benchfile.schema import load_bench
from bench.cli import BENCH_ERROR, PASSED
from bench.cli.common.options import add_bench, add_simulation
from bench.stands.opening import reserved
from bench.tools.diagnosis import Finding, examine
from bench.tools.recording import Record, recording
from reports.results import printable, where_to_look


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_bench(parser)
    add_simulation(parser)
    parser.add_argument(
        "--record",
        type=Path,
        metavar="FILE",
        help="write the versions and every command and reply to FILE, for a bug report",
    )


def run(args: argparse.Namespace) -> int:
    with recording(args.record) as record:
        return _examine(args, record)


def _examine(args: argparse.Namespace, record: Record) -> int:
    bench = load_bench(args.bench)
    record({"kind": "bench", "bench": bench.model_dump(mode="json", exclude_defaults=True)})
    calibration = load_calibration(bench)
    with reserved(bench, args.seed, args.firmware) as ready:
        faults = show_findings(_recorded(examine(ready, calibration), record))
    name = f"The virtual bench '{bench.name}'" if ready.virtual else f"The bench '{bench.name}'"
    print(printable(f"{name} {f'has {faults} fault(s)' if faults else 'is ready'}."))
    return BENCH_ERROR if faults else PASSED


def _recorded(findings: Iterable[Finding], record: Record) -> Iterator[Finding]:
    for finding in findings:
        record({"kind": "finding", **asdict(finding)})
        yield finding


def show_findings(findings: Iterable[Finding]) -> int:
    """Returns the number of faults."""
    faults = 0
    for finding in findings:
        faults += not finding.sound
        text = printable(" ".join(finding.text.split("\n")))
        print(f"{'ok' if finding.sound else 'FAULT':6} {finding.subject:12} {text}", flush=True)
    if faults:
        print(where_to_look())
    return faults
