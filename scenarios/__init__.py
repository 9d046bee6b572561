"""Scenario files, the source models behind them, and record files."""
