"""Scenario files, the source models behind them, and record files."""

from scenarios.cases.case import Case
from scenarios.cases.loader import load_cases
from scenarios.discovery import LIBRARY
from scenarios.parsing.errors import InputError

__all__ = ["LIBRARY", "Case", "InputError", "load_cases"]
