"""Instruments and board, opened, locked, played and examined."""
