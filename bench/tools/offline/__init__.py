"""Work on records and scenarios that needs no bench: only the reference runs."""
