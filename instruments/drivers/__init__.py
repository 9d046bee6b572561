"""A driver for each family of generators, and the link and levels that they share."""
