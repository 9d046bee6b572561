"""What a command says beside its result."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator

from reports.results import printable

_REDRAW_SECONDS = 0.1


def warn(message: str) -> None:
    print(f"warning: {printable(message)}", file=sys.stderr)


@contextlib.contextmanager
def progress_bar(title: str, total: int) -> Iterator[Callable[[str], None]]:
    """Gives a function to call with the name of each finished step. It shows on a terminal only,
    so that a log holds just the result."""
    if not sys.stderr.isatty():
        yield lambda name: None
        return
    from rich import console, progress

    columns = (
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
        progress.TextColumn("{task.description}", markup=False),
    )
    stderr = console.Console(stderr=True)
    # With a thread to redraw it, this process could not fork its workers.
    with progress.Progress(*columns, console=stderr, transient=True, auto_refresh=False) as bar:
        task, drawn = bar.add_task(title, total=total), 0.0

        def advance(name: str) -> None:
            nonlocal drawn
            due = time.monotonic() > drawn + _REDRAW_SECONDS
            drawn = time.monotonic() if due else drawn
            bar.update(task, advance=1, description=printable(name)[:40], refresh=due)

        yield advance
