"""What a run records of a case without playing it."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from reports import CaseResult, Check
from reports.store import scenario_folder
from scenarios import Case


def unplayed(case: Case, reason: str) -> CaseResult:
    return CaseResult(
        case.id,
        "skip",
        reason=reason,
        scenario=case.name,
        scenario_hash=case.digest,
        description=case.description,
        tags=case.tags,
        parameters=dict(case.parameters),
        warnings=case.warnings,
        known_failure=case.known_failure,
    )


def save_scenarios(cases: Iterable[Case], run_folder: Path) -> None:
    """A copy that is there already is written again: a run cut short may have left half of it."""
    for case in {(case.name, case.digest): case for case in cases}.values():
        case.save(scenario_folder(run_folder, case.digest))


def bench_error(result: CaseResult, message: str) -> CaseResult:
    check = Check("link", "bench", "error", message=message)
    return replace(result, verdict="error", checks=(check,))
