"""The commands that set up a bench and its firmware."""
