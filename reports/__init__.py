"""The result types, and the run folder that holds them."""

from reports.compare import Comparison, Finding, compare_runs
from reports.folder import RunFolderError, open_run
from reports.results import CaseResult, Check, Run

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
