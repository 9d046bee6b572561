"""Scenario files, the source models behind them, and record files."""

from scenarios.cases.case import Case
from scenarios.cases.loader import load_cases
from scenarios.discovery import LIBRARY, find_scenarios as find_scenarios
from scenarios.editor_schema import json_schema as json_schema
from scenarios.parsing.errors import InputError

__all__ = ["LIBRARY", "Case", "InputError", "load_cases"]
