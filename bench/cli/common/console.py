"""What a command says beside its result."""

import contextlib
import sys
from collections.abc import Callable, Iterator

from reports.results import printable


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
    with progress.Progress(*columns, console=console.Console(stderr=True), transient=True) as bar:
        task = bar.add_task(title, total=total)
        yield lambda name: bar.update(task, advance=1, description=printable(name)[:40])
