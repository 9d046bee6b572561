"""A board that only prints."""
