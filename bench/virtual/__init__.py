"""A bench that is real in all but the copper."""
