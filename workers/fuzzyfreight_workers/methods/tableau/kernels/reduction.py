"""A reduced table, kept up to date as lines are struck.

The table itself is never rewritten: an entry is its cost less what has been `taken` from its row and its column.
Only a line without a zero is ever reduced, so a zero stays one until its row or column is struck.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....compiler import step
from ....solvers.simplex.kernels.layout import Array

SPENT = -1  # The zero count of a line that is struck, or whose cells are all blocked.
_NOISE = 2.0**-48


class Reduced(NamedTuple):
    """The rows or the columns. Each holds its own copy of the costs, so that both are read in memory's order."""

    costs: Array
    taken: Array  # Minus infinity once struck, which makes the line's entries infinite, as if blocked.
    zeros: Array  # For each line, a bit for each cell.
    counts: Array  # Of zeros.
    sums: Array  # Of entries.
    touched: Array  # Whether the line's entries or neighbours have changed since a zero was last chosen.


def make_reduced(costs: Array, standing: Array, others_standing: Array) -> Reduced:
    height, width = costs.shape
    return Reduced(
        costs,
        np.where(standing, 0.0, -np.inf),
        np.zeros((height, (width + 63) // 64), np.int64),
        np.where(standing, 0, SPENT),
        costs.sum(axis=1, where=np.isfinite(costs) & others_standing),
        np.ones(height + 1, np.bool_),
    )


@step
def is_zero(side: Reduced, line: int, other: int) -> bool:
    return bool(side.zeros[line, other >> 6] >> (other & 63) & 1)


@step
def _flip(side: Reduced, line: int, other: int, change: int) -> None:
    side.zeros[line, other >> 6] ^= 1 << (other & 63)
    side.counts[line] += change


@step
def reduce_line(side: Reduced, others: Reduced, line: int, tolerance: float) -> None:
    """Subtracts the least entry of a line that has no zero."""
    costs, least = side.costs[line], np.inf
    for other in range(len(costs)):
        least = min(least, costs[other] - others.taken[other])
    if least == np.inf:
        side.counts[line] = SPENT
        return
    drop, total = least - side.taken[line], 0.0
    for other in range(len(costs)):
        entry = costs[other] - others.taken[other] - least
        if entry < np.inf:
            others.sums[other] -= drop
            if entry > tolerance + _NOISE * abs(costs[other]):
                total += entry
            else:
                _flip(side, line, other, 1)
                _flip(others, other, line, 1)
    side.taken[line], side.sums[line] = least, total


@step
def remove_line(side: Reduced, others: Reduced, line: int) -> None:
    """Takes a struck line's entries out of the other side's counts and sums."""
    for other in range(len(others.taken)):
        entry = side.costs[line, other] - others.taken[other] - side.taken[line]
        if entry < np.inf:
            if is_zero(side, line, other):
                _flip(others, other, line, -1)
            else:
                others.sums[other] -= entry
    side.taken[line], side.counts[line] = -np.inf, SPENT
