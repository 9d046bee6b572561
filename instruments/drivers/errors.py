"""What can go wrong with a generator."""


class InstrumentError(Exception):
    """A generator refused a request or did not do as it was told. The text names the resource."""


class InstrumentLost(InstrumentError):
    """The link to a generator died or went silent. The next use reconnects."""


class UnsafeLevel(InstrumentError):
    """A waveform is not finite or leaves the safe range."""
