"""The one record of a run, and the words for it."""
