"""The longest run of dead samples in each cycle, where every cycle has its own levels."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from reference.trace import Samples

Flags = NDArray[np.bool_]
Counts = NDArray[np.integer]
Flatness = tuple[Samples, Samples]
"""Rows of sizes and of levels. Cycle k is sizes[k : k + cycle]; flat is at most levels[k]."""
Rule = Callable[[Sequence[Flags]], Flags]
"""Which samples are dead, from which are flat in each Flatness."""

_LONG_CYCLE = 1000


def longest_ring_run(tests: Sequence[Flatness], rule: Rule, cycle: int) -> Counts:
    """A run at a cycle's end carries on at its start."""
    if cycle < _LONG_CYCLE:
        last, leading, longest = _by_sample(tests, rule, cycle)
    else:
        rows = [[(s[row], levels[row]) for s, levels in tests] for row in range(len(tests[0][1]))]
        last, leading, longest = np.stack([_by_piece(row, rule, cycle) for row in rows], axis=1)
    ring: Counts = np.maximum(longest, np.minimum(last + leading, cycle))
    return ring


def _by_sample(tests: Sequence[Flatness], rule: Rule, cycle: int) -> Counts:
    """The last, the leading and the longest run of each cycle."""
    # The narrowest type that holds the sum of two runs is by far the fastest.
    runs = np.zeros((3, *tests[0][1].shape), np.min_scalar_type(2 * cycle))
    run, leading, longest = runs
    count, unbroken = run.shape[1], np.ones(run.shape, np.uint8)
    for place in range(cycle):
        flat = [sizes[:, place : place + count] <= levels for sizes, levels in tests]
        dead = rule(flat).view(np.uint8)
        run += dead
        run *= dead
        unbroken &= dead
        leading += unbroken
        np.maximum(longest, run, out=longest)
    return runs


def _by_piece(tests: Sequence[Flatness], rule: Rule, cycle: int) -> Counts:
    """The same for one row, in √cycle steps a sample: an oscilloscope's cycle is long."""
    count, step = len(tests[0][1]), math.isqrt(cycle)
    runs = np.zeros((3, count), np.int32)
    for start in range(0, count + cycle - 1 if count else 0, step):
        touched = slice(max(start - cycle + 1, 0), min(start + step, count))
        lead = np.arange(touched.start - start, touched.stop - start, dtype=np.int32)
        piece = [(sizes[start : start + step], levels[touched]) for sizes, levels in tests]
        first, end = np.maximum(lead, 0), np.minimum(lead + cycle, len(piece[0][0]))
        tail, head, inner = _piece_runs(piece, rule, first, end)
        run, leading, longest = runs[:, touched]
        np.maximum(longest, np.maximum(inner, run + head), out=longest)
        leading += head * (leading >= -lead)
        run *= head == end - first
        run += tail
    return runs


def _piece_runs(piece: Sequence[Flatness], rule: Rule, first: Counts, end: Counts) -> Counts:
    """The three runs within each cycle's part of a piece, from `first` up to `end`."""
    # Neighbouring cycles mostly see a piece alike, and only the first of those is worked out.
    differs = (np.diff(first) != 0) | (np.diff(end) != 0)
    for sizes, levels in piece:
        moved = np.flatnonzero(levels[1:] != levels[:-1])
        old, new = np.searchsorted(np.sort(sizes), [levels[moved], levels[moved + 1]], "right")
        differs[moved[old != new]] = True
    chosen = np.flatnonzero(np.concatenate([[True], differs]))
    places = np.arange(len(piece[0][0]), dtype=np.int32)
    first, end = first[chosen, None], end[chosen, None]
    dead = rule([sizes <= levels[chosen, None] for sizes, levels in piece])
    dead &= (places >= first) & (places < end)
    run = places - np.maximum.accumulate(np.where(dead, -1, places), axis=1)
    tail = np.take_along_axis(run, end - 1, axis=1)[:, 0]
    head = (dead & (run > places - first)).sum(axis=1)
    runs = np.array([tail, head, run.max(axis=1)], np.int32)
    return np.repeat(runs, np.diff(chosen, append=len(differs) + 1), axis=1)
