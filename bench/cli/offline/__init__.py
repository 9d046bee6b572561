"""The commands that need no bench."""
