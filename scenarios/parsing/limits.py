"""The most that a scenario may ask for. The limits on a file also hold for a bench file."""

FORMAT = 1
FILE_BYTES = 1_000_000
NESTING = 20
ALIASES = 5_000
VALUES = 100_000  # with every alias expanded, like CHARACTERS
CHARACTERS = 2_000_000
INCLUDE_DEPTH = 8
INCLUDED_FILES = 32
CASES = 20_000
SWEPT_PATHS = 32
DURATION = 600.0
BLOCKS = 64
EXPECTATIONS = 500
SEARCH_STEPS = 30
