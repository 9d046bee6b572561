"""The bench: planning, running, scoring, the virtual bench and the command line."""
