"""What a report says besides verdicts: the cover, and how each case was set up."""
