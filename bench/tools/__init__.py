"""Work beside a run: examining a bench, mutating firmware, and what needs no bench."""
