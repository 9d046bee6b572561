"""What can go wrong with a board, its port or its firmware's build."""


class BoardError(Exception):
    """Something is wrong with the board or its port. The message says what to do."""


class LinkLost(BoardError):
    """The port died, or the board went silent or restarted. Opening it again may help."""


class FirmwareFault(BoardError):
    """The firmware crashed, hung or restarted by itself. It fails the case, and is not retried."""


class PortMissing(LinkLost):
    """There is no such port, or nothing listens at the address."""


class PortBusy(BoardError):
    """Another program has the port."""


class BoardSilent(LinkLost):
    """The port is open, but no byte came."""


class BoardGarbled(LinkLost):
    """Bytes came, but no valid answer: most often a wrong baud rate."""


class ProtocolMismatch(BoardError):
    """The firmware speaks another version of the wire protocol."""


class AlgorithmMismatch(BoardError):
    """The firmware lacks an algorithm, or disagrees with the catalogue on its shape."""


class BuildError(Exception):
    """There is no compiler, or it refused the firmware."""
