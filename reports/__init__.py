"""The result types, and the run folder that holds them."""

from reports.folder import RunFolderError, open_run
from reports.results import CaseResult, Check, Run

__all__ = ["CaseResult", "Check", "Run", "RunFolderError", "open_run"]
