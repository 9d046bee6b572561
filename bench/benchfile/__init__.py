"""What a user states about a bench: its file, its calibration and its own algorithms."""
