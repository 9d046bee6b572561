"""Finds where a mutant answers unlike the original, so that only there is anything decoded."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from dut.simulation import FedBoard, Script


class Scout:
    """Runs the original's scripts on one process of the mutant. A second follows it as far as each
    script that differs, so that it meets that one with the same past."""

    def __init__(self, image: Path, boards: contextlib.ExitStack) -> None:
        self._image, self._boards = image, boards
        self._ahead = boards.enter_context(FedBoard(image))
        self._follower: FedBoard | None = None
        self._passed: list[Script] = []

    def board_to_play(self, script: Script) -> FedBoard | None:
        """None if the mutant answers as the original did. Raises BoardError if it dies."""
        if self._ahead.repeats(script):
            self._passed.append(script)
            return None
        self._follower = self._follower or self._boards.enter_context(FedBoard(self._image))
        for passed in self._passed:
            self._follower.repeats(passed)
        self._passed.clear()
        return self._follower


@contextlib.contextmanager
def open_scout(image: Path) -> Iterator[Scout]:
    with contextlib.ExitStack() as boards:
        yield Scout(image, boards)
