"""The changes of a contact, from the codes of the witness's input that it drives."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dut.relay import Timed

LOW, HIGH = 0.15, 0.45  # of the ADC's range
_LONGEST_CHANGE = 0.010


class Contact(NamedTuple):
    """`place` is a witness's input or a place in a program's answer, from 1, or a sketch's pin.
    It is operated while high, or with `invert` while low. It may `bounce` for that long."""

    place: int
    invert: bool = False
    bounce: float = 0.0


def find_edges(shares: NDArray[np.float64], rate: float, contact: Contact) -> Timed | None:
    """None if the input lingers between low and high, as one that floats does."""
    clear = np.flatnonzero((shares < LOW) | (shares > HIGH))
    if np.diff(clear, prepend=-1, append=len(shares)).max() > _LONGEST_CHANGE * rate + 1:
        return None
    levels = (shares[clear] > HIGH) != contact.invert
    changes = np.flatnonzero(np.diff(levels))
    before, after = clear[changes], clear[changes + 1]
    doubt = float((after - before).max(initial=1)) / (2 * rate)
    edges = zip((before + after) / (2 * rate), levels[changes + 1], strict=True)
    return Timed.of(_debounced(bool(levels[0]), list(edges), contact.bounce), doubt)


def _debounced(
    first: bool, changes: list[tuple[float, bool]], bounce: float
) -> list[tuple[float, float]]:
    """A contact acts at its first touch. Of the changes that follow within `bounce`, only the
    outcome counts, so that even the shortest blip is kept."""
    edges: list[tuple[float, float]] = [(0.0, first)]
    touched = -np.inf
    for (time, level), (following, _) in zip(
        changes, [*changes[1:], (np.inf, False)], strict=False
    ):
        bouncing = time - touched <= bounce
        if level != edges[-1][1] and not (bouncing and following - touched <= bounce):
            edges.append((time, level))
            touched = touched if bouncing else time
    return edges
