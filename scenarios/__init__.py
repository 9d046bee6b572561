"""Scenario files, the source models behind them, and record files."""

from scenarios.blocks import add_block
from scenarios.case import Case
from scenarios.discovery import LIBRARY, find_scenarios
from scenarios.document import read_document
from scenarios.editor_schema import json_schema
from scenarios.errors import InputError, Invalid
from scenarios.expectations import Expectation
from scenarios.loader import load_cases
from scenarios.search import Search

__all__ = [
    "LIBRARY",
    "Case",
    "Expectation",
    "InputError",
    "Invalid",
    "Search",
    "add_block",
    "find_scenarios",
    "json_schema",
    "load_cases",
    "read_document",
]
