"""Where programs written for release 0.1 import `write_report` from."""

from reports.writers.html import write_report

__all__ = ["write_report"]
