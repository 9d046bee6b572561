"""A case's result and files, as they travel with a test report."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

import pytest

from reports import CaseResult

ATTRIBUTE = "relaybench_parcels"


@dataclass(frozen=True)
class Parcel:
    """`bench` describes the one that played the case, and is empty if it never opened. `files` are
    by their path in the run folder."""

    result: CaseResult
    bench: dict[str, Any]
    virtual: bool
    files: dict[str, bytes]

    def unpack(self, run_folder: Path) -> None:
        for name, content in self.files.items():
            path = run_folder / name
            if not path.resolve().is_relative_to(run_folder.resolve()):
                raise OSError(f"{name}: a worker sent a file for outside the run folder")
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)


def files_under(folder: Path) -> dict[str, bytes]:
    return {
        str(PurePosixPath(*path.relative_to(folder).parts)): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file()
    }


def attach(report: pytest.TestReport, parcels: Iterable[Parcel]) -> None:
    """Only plain types can be sent, and JSON also turns NumPy's numbers into those."""
    packed = [(json.dumps([p.result.to_json(), p.bench, p.virtual]), p.files) for p in parcels]
    if packed:
        setattr(report, ATTRIBUTE, packed)


def detach(report: pytest.TestReport) -> list[Parcel]:
    """pytest keeps every report to the end, and must not keep the captures with them."""
    parcels = []
    for facts, files in vars(report).pop(ATTRIBUTE, ()):
        result, bench, virtual = json.loads(facts)
        parcels.append(Parcel(CaseResult.from_json(result), bench, virtual, files))
    return parcels
