"""`relaybench calibrate`"""

import argparse
from datetime import datetime
from pathlib import Path

from bench.benchfile.calibration import Calibration, WireCalibration
from bench.benchfile.relays import offer_of
from bench.benchfile.schema import load_bench
from bench.cli import BENCH_ERROR, PASSED
from bench.cli.common.options import add_simulation
from bench.cli.lab.doctor import show_findings
from bench.scoring.alignment import Alignment
from bench.stands.opening import reserved
from bench.stands.rig import Rig
from bench.tools.diagnosis import Finding, analog_findings, examine_wiring
from bench.tools.probing import measure_wires
from reports.results import printable
from reports.store import replace_file
from scenarios import InputError
from scenarios.parsing import Invalid, validate

_CORRECTABLE = (".gain", ".offset", ".skew")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--bench",
        required=True,
        metavar="FILE",
        help="the bench file; the calibration is stored beside it",
    )
    add_simulation(parser)


def run(args: argparse.Namespace) -> int:
    """It is stored only if a second play, with it applied, is within every limit."""
    bench = load_bench(args.bench, calibrating=True)
    if bench.calibration is None:
        raise InputError(args.bench, None, "a built-in bench has no file to keep a calibration by")
    if offer_of(bench).seen_by == "nobody":
        raise InputError(
            args.bench, None, "nothing on this bench measures the wires; add a witness"
        )
    with reserved(bench, args.seed, args.firmware) as ready:
        with Rig(ready) as rig:
            calibration, findings = _measure(rig)
        if calibration:
            with Rig(ready, calibration) as rig:
                findings = analog_findings(measure_wires(rig)[1])
    if show_findings(findings) or calibration is None:
        print("Nothing was stored: calibration does not cure these faults.")
        return BENCH_ERROR
    replace_file(Path(bench.calibration), calibration.model_dump_json(indent=1) + "\n")
    print("input  gain error     offset       skew")
    for wire in calibration.wires:
        offset, skew = f"{wire.offset * 1e3:+6.1f} mV", f"{wire.skew * 1e6:+6.1f} µs"
        print(f"{wire.input:5}  {wire.gain - 1:+10.3%}  {offset}  {skew}")
    print(f"Stored in {printable(bench.calibration)}")
    return PASSED


def _measure(rig: Rig) -> tuple[Calibration | None, list[Finding]]:
    if faults := [finding for finding in examine_wiring(rig) if not finding.sound]:
        return None, faults
    alignment, checks = measure_wires(rig)
    incurable = [check for check in checks if not check.name.endswith(_CORRECTABLE)]
    faults = [finding for finding in analog_findings(incurable) if not finding.sound]
    if faults or alignment is None:
        return None, faults
    try:
        return _calibration(rig, alignment), []
    except Invalid as error:
        return None, [Finding(str(error.keys[-1]), False, f"too large to calibrate away: {error}")]


def _calibration(rig: Rig, alignment: Alignment) -> Calibration:
    board = rig.capacity.board
    per_code = board.adc_reference / 2**board.adc_bits
    wires = [
        {
            "generator": wire.generator + 1,
            "channel": wire.channel,
            "input": wire.adc_input + 1,
            "gain": 1 + fit.gain.value,
            # The fit's offset is at the wire's middle, and the stored one at 0 V.
            "offset": (fit.offset.value - fit.gain.value * wire.middle) * per_code,
            "skew": fit.skew.value,
        }
        for wire, fit in zip(rig.capacity.wires, alignment.wires, strict=True)
    ]
    return Calibration(
        date=datetime.now().astimezone().isoformat(timespec="seconds"),
        generators=tuple(rig.identities),
        board=board.name,
        wires=tuple(validate(WireCalibration, wire) for wire in wires),
    )
