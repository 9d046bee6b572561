"""`relaybench export`: a stored run's captures as records that other tools read."""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bench.benchfile.schema import load_bench
from bench.benchfile.user_algorithms import load_algorithms
from bench.cli import PASSED
from bench.cli.common.console import warn
from bench.planning.waveform import synthesize
from bench.running.selection import narrow
from bench.scoring.alignment import align
from bench.scoring.clock import place_outputs
from bench.stands.shots import StoredShot, load_shots
from bench.stands.stored import StoredRun
from dut import Timed
from reference import Output, Samples
from reports.results import counted, printable
from reports.store import case_folder_name, refuse_links
from scenarios import Case, InputError
from scenarios.records import Channel, Record, StatusChannel, write_comtrade, write_csv

_TWO_WAY = Output("").labels


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", type=Path, metavar="RUN", help="a run folder; it is not changed")
    add(
        "-k", dest="text", default="", metavar="TEXT", help="only cases whose id contains this text"
    )
    add(
        "--to",
        type=Path,
        required=True,
        metavar="DIR",
        help="the folder to write into; files of the same name are replaced",
    )
    add(
        "--format",
        type=str.lower,
        choices=("comtrade", "csv"),
        default="comtrade",
        help="the format of the records (default: comtrade)",
    )
    add(
        "--whole",
        action="store_true",
        help="also keep what was played around the scenario: lead-in, fade-out and marker",
    )
    add("--bench", metavar="FILE", help="take your own algorithms from this bench file")


def run(args: argparse.Namespace) -> int:
    source = StoredRun(args.folder)
    if any(p.resolve() == source.folder.resolve() for p in (args.to, *args.to.absolute().parents)):
        refuse_links(*source.folder.iterdir())
    cases = source.cases(load_algorithms(load_bench(args.bench or "virtual")))
    written = 0
    for case in narrow(cases, (), args.text, [str(args.folder)]):
        for name, record in _records(source, case, args.whole):
            path = args.to / f"{name}.{'csv' if args.format == 'csv' else 'cfg'}"
            if args.format == "csv":
                write_csv(record, path)
            else:
                write_comtrade(_from_zero(record), path)
            print(printable(str(path)))
            written += 1
    if not written:
        raise InputError(args.folder, None, "the chosen cases have no sound capture to export")
    print(f"Exported {counted(written, 'capture')}.")
    return PASSED


def _records(source: StoredRun, case: Case, whole: bool) -> Iterator[tuple[str, Record]]:
    """Each capture against scenario time, with a file name that no case id can bend."""
    folder = source.folder / case_folder_name(case.id)
    shots = load_shots(folder)
    if not shots:
        warn(f"{case.id}: left out, as it has no capture")
    for number, shot in enumerate(shots, 1):
        if shot.seen.capture(shot.plan.seen_by) is None:
            warn(f"{case.id}: capture {number} is left out, as no ADC saw it")
            continue
        if not shot.seen.link.clean:
            warn(f"{case.id}: capture {number} is left out, as samples of it are lost or damaged")
            continue
        record = replace(
            _record(case, shot, whole),
            station=printable(case.id),
            device="relaybench virtual bench" if source.virtual else "relaybench",
            start=_moment(source.run.started),
        )
        yield folder.name + (f"-shot-{number}" if len(shots) > 1 else ""), record


def _record(case: Case, shot: StoredShot, whole: bool) -> Record:
    case = case if shot.step is None else case.at(shot.step)
    capture, waveform = shot.seen.capture(shot.plan.seen_by), synthesize(case, shot.plan)
    assert capture is not None
    count = capture.codes.shape[1]
    alignment = align(capture.codes.astype(np.float64), capture.sample_rate, waveform, shot.plan)
    times = alignment.times if alignment else np.arange(count) / capture.sample_rate
    kept = (times > times[0] - times[1]) & (times <= case.duration)  # from the last one before 0
    if alignment is None:
        warn(f"{case.id}: the waveform was not found, so time counts from the first sample")
    if whole or alignment is None or np.count_nonzero(kept) < 2:
        kept[:] = True

    channels = [
        Channel(
            wired.signal, case.stimulus.units.get(wired.signal, ""), wired.trace(codes).value[kept]
        )
        for wired, codes in zip(waveform.channels, capture.codes, strict=True)
    ]
    status = []
    outputs = {name: (series.index, series.value) for name, series in capture.outputs.items()}
    if case.own_relay and not shot.seen.failure:
        _, placed = place_outputs(case, shot.plan, waveform, shot.seen, alignment) or (None, {})
        outputs |= {name: _on_samples(case, name, each, times) for name, each in placed.items()}
    for name, (index, given) in outputs.items():
        node = case.nodes[name]
        values = np.full(count, np.nan)
        values[index] = np.where(np.isfinite(given), given, np.nan)
        if node.output.kind == "decision":
            status += _status(name, node.output.labels, values[kept])
        else:
            channels.append(Channel(name, node.unit, values[kept]))
    return Record(times[kept], tuple(channels), tuple(status), case.frequency)


def _on_samples(
    case: Case, name: str, timed: Timed, times: Samples
) -> tuple[NDArray[np.int64], Samples]:
    """A decision at every sample, and each reading at the sample that follows it."""
    if case.nodes[name].output.kind == "decision":
        return np.arange(len(times)), timed.at(times)
    inside = (timed.times >= times[0]) & (timed.times <= times[-1])
    return np.searchsorted(times, timed.times[inside]), timed.values[inside]


def _status(name: str, labels: tuple[str, ...], values: Samples) -> list[StatusChannel]:
    """A decision with names has a channel for each but the first, its state at rest."""
    if labels == _TWO_WAY:
        return [StatusChannel(name, values == 1)]
    return [StatusChannel(f"{name}.{label}", values == n) for n, label in enumerate(labels) if n]


def _from_zero(record: Record) -> Record:
    """COMTRADE counts from the first sample, so its trigger marks scenario time 0."""
    return replace(record, times=record.times - record.times[0], trigger=-float(record.times[0]))


def _moment(stamp: str) -> datetime | None:
    try:
        return datetime.fromisoformat(stamp).replace(tzinfo=None)
    except ValueError:
        return None
