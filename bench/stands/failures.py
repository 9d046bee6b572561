"""What can go wrong with a bench, as opposed to the user's input or the relay under test."""

from bench.planning.capacity import WrongBench
from bench.stands.lock import BenchBusy
from dut import BoardError, BuildError
from instruments import InstrumentError

BENCH_FAULTS = (
    BenchBusy,
    BoardError,
    BuildError,
    InstrumentError,
    MemoryError,
    OSError,
    WrongBench,
)


def explain(error: BaseException) -> str:
    """With its notes, which say if an output could not be switched off."""
    if isinstance(error, KeyboardInterrupt):
        text = str(error) or "interrupted"
    elif isinstance(error, MemoryError):
        text = "this PC ran out of memory; a shorter case needs less"
    elif isinstance(error, OSError) and error.strerror:
        text = f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    else:
        text = str(error)
    return "; ".join([text, *getattr(error, "__notes__", [])])
