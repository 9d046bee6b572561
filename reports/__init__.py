"""The result types, and the run folder that holds them."""

from typing import TYPE_CHECKING

from reports.results.record import CaseResult, Check, Run
from reports.store.folder import RunFolderError, open_run

if TYPE_CHECKING:
    from reports.analysis.compare import Comparison, Finding, compare_runs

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

if not TYPE_CHECKING:

    def __getattr__(name):
        """A run with no baseline compares nothing, and starts sooner for not loading that."""
        if name not in __all__:
            raise AttributeError(f"module 'reports' has no attribute '{name}'")
        from reports.analysis import compare

        return getattr(compare, name)

    def __dir__():
        return sorted({*globals(), *__all__})
