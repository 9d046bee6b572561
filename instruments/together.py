"""One step on several generators at the same time, each in a thread of its own."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress

from instruments.drivers.generator import Generator

Step = Callable[[Generator], None]


def can_share_time(unit: Generator) -> bool:
    """Not a user's driver, which may know nothing of threads, nor a unit on a shared bus."""
    shipped = type(unit).__module__.startswith("instruments.")
    return shipped and unit.resource.upper().startswith(("TCPIP", "USB", "ASRL"))


def together(step: Step, units: Sequence[Generator], meanwhile: Callable[[], None]) -> None:
    """However it ends, no thread is using a link any more. Transcripts and errors come as if the
    units had taken turns. Use it only while outputs are off: a silent unit holds up its end."""
    workers = [_Worker(step, unit) for unit in units]
    with _transcribed_in_turn(units):
        try:
            for worker in workers:
                threading.Thread(target=worker.run, name="generator", daemon=True).start()
            meanwhile()
            for worker in workers:
                worker.done.wait()
        finally:
            _halt(workers)
    for worker in workers:
        if worker.failure:
            raise worker.failure


class _Worker:
    def __init__(self, step: Step, unit: Generator) -> None:
        self._step, self.unit = step, unit
        self.wanted = True
        self.busy, self.done = threading.RLock(), threading.Event()
        self.failure: BaseException | None = None

    def run(self) -> None:
        with self.busy:
            try:
                if self.wanted:
                    self._step(self.unit)
            except BaseException as error:
                self.failure = error
        self.done.set()


def _halt(workers: Sequence[_Worker]) -> None:
    """A Ctrl-C meanwhile waits, or the outputs would be switched off on links still in use."""
    interrupt = None
    while True:
        try:
            for worker in workers:
                worker.wanted, worker.unit.link.halted = False, True
            for worker in workers:
                with worker.busy:
                    worker.unit.link.halted = False
            break
        except KeyboardInterrupt as error:
            interrupt = error
    if interrupt:
        raise interrupt


@contextmanager
def _transcribed_in_turn(units: Sequence[Generator]) -> Iterator[None]:
    kept = [(unit.link, unit.link.transcript, list[str]()) for unit in units]
    try:
        for link, _, lines in kept:
            link.transcript = lines.append
        yield
    finally:
        for link, transcript, _ in kept:
            link.transcript = transcript
        for _, transcript, lines in kept:
            with suppress(Exception):  # a log that fails must not keep an output on
                while transcript and lines:
                    transcript(lines.pop(0))
