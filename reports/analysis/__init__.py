"""Runs held against each other: comparison, drift and history."""
