"""Scenario files, the source models behind them, and record files."""

from scenarios.case import Case
from scenarios.discovery import LIBRARY
from scenarios.errors import InputError
from scenarios.loader import load_cases

__all__ = ["LIBRARY", "Case", "InputError", "load_cases"]
