"""The result types, and the run folder that holds them."""

from reports.analysis.compare import Comparison, Finding, compare_runs
from reports.results.record import CaseResult, Check, Run
from reports.store.folder import RunFolderError, open_run

__all__ = [
    "CaseResult",
    "Check",
    "Comparison",
    "Finding",
    "Run",
    "RunFolderError",
    "compare_runs",
    "open_run",
]
