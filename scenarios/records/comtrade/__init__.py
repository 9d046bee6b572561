"""COMTRADE (IEEE C37.111), in every revision."""
