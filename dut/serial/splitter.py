"""A byte stream cut into frames or lines."""

LONGEST_FRAME = 8192


class Splitter:
    """Cuts a byte stream at each delimiter, in bounded memory. `rest` is the unfinished piece."""

    def __init__(self, delimiter: bytes) -> None:
        self._delimiter = delimiter
        self.rest = b""

    def feed(self, data: bytes) -> list[bytes]:
        *pieces, rest = (self.rest + data).split(self._delimiter)
        self.rest = rest[: LONGEST_FRAME + 1]
        return pieces
