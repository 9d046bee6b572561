"""Runs held against each other: comparison, drift and history."""

from reports.analysis.history import (
    Entry as Entry,
    Failing as Failing,
    History as History,
    find_runs as find_runs,
    histories as histories,
)
