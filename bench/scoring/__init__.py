"""The four layers of verdict."""
