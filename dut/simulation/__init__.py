"""A firmware image run on the PC."""
