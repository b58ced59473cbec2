"""A reduced table, kept up to date as lines are struck.

The table itself is never rewritten: an entry is its cost less what has been `taken` from its row and its column.
Only a line without a zero is ever reduced, so a zero stays one until its row or column is struck.

A line's cells come in words of 64. A `lazy` line is reduced without being read in full: it skips each word whose floor
rules out a zero, and leaves the crossing lines' sums to be worked out when they are wanted. One side at most is lazy.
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
    lazy: bool
    taken: Array  # Minus infinity once struck, which makes the line's entries infinite, as if blocked.
    zeros: Array  # For each line, a bit for each cell.
    floors: Array  # For each line and word, at most the least cost less what was taken from the crossing line.
    counts: Array  # Of zeros.
    sizes: Array  # Of open cells.
    sums: Array  # Of entries. An outdated one is too high.
    outdated: Array
    touched: Array  # Whether the line's entries or neighbours have changed since a zero was last chosen.
    changed: Array  # For each block of 2**shift lines, whether one has been touched, or has gained or lost a zero.
    shift: int


def make_reduced(costs: Array, standing: Array, others_standing: Array, *, lazy: bool) -> Reduced:
    (height, width), is_open = costs.shape, np.isfinite(costs) & others_standing
    words, shift = (height, (width + 63) // 64), max(height.bit_length() // 2 + 1, width.bit_length(), 6)
    return Reduced(
        costs,
        lazy,
        taken=np.where(standing, 0.0, -np.inf),
        zeros=np.zeros(words, np.int64),
        floors=np.full(words, -np.inf),
        counts=np.where(standing, 0, SPENT),
        sizes=is_open.sum(axis=1),
        sums=costs.sum(axis=1, where=is_open),
        outdated=np.zeros(height, np.bool_),
        touched=np.ones(height + 1, np.bool_),
        changed=np.ones((height >> shift) + 1, np.bool_),
        shift=shift,
    )


@step
def is_zero(side: Reduced, line: int, other: int) -> bool:
    return bool(side.zeros[line, other >> 6] >> (other & 63) & 1)


@step
def _flip(side: Reduced, line: int, other: int, change: int) -> None:
    side.zeros[line, other >> 6] ^= 1 << (other & 63)
    side.counts[line] += change
    side.changed[line >> side.shift] = True


@step
def _find_floor(cost: float, taken: float) -> float:
    """A little below the difference, by as much as a cost of this size may miss a zero."""
    return cost - taken - _NOISE * min(abs(cost), 1e300)


@step
def add_up(side: Reduced, others: Reduced, line: int) -> None:
    total = 0.0
    for other in range(len(others.taken)):
        entry = side.costs[line, other] - others.taken[other] - side.taken[line]
        total += entry if entry < np.inf and not is_zero(side, line, other) else 0.0
    side.sums[line], side.outdated[line] = total, False


@step
def _lower_sum(side: Reduced, others: Reduced, line: int, amount: float) -> None:
    side.sums[line] -= amount
    if abs(amount) > 512 * abs(side.sums[line]):  # Too few digits would be left.
        add_up(side, others, line)


@step
def _find_least(side: Reduced, others: Reduced, line: int) -> float:
    """Of the line's costs, less what was taken from the crossing lines. The word of the lowest floor is read first."""
    costs, floors, least, lowest = side.costs[line], side.floors[line], np.inf, 0
    for word in range(len(floors)):
        lowest = word if floors[word] < floors[lowest] else lowest
    for turn in range(-1, len(floors)):
        word = lowest if turn < 0 else turn
        if turn != lowest and (floors[word] < least or not side.lazy):
            floor, some, taken = np.inf, costs[64 * word : 64 * word + 64], others.taken[64 * word :]
            for at in range(len(some)):
                least, floor = min(least, some[at] - taken[at]), min(floor, _find_floor(some[at], taken[at]))
            floors[word] = floor
    return least


@step
def reduce_line(side: Reduced, others: Reduced, line: int, tolerance: float) -> None:
    """Subtracts the least entry of a line that has no zero."""
    costs, least = side.costs[line], _find_least(side, others, line)
    if least == np.inf:
        side.counts[line] = SPENT
        return
    for word in range(side.floors.shape[1]):
        if side.floors[line, word] <= least + tolerance:
            for other in range(64 * word, min(64 * word + 64, len(costs))):
                if _find_floor(costs[other], others.taken[other]) <= least + tolerance:
                    _flip(side, line, other, 1)
                    _flip(others, other, line, 1)
    drop, side.taken[line] = least - side.taken[line], least
    _lower_sum(side, others, line, drop * side.sizes[line])
    if side.lazy and drop >= 0:
        for other in range(len(costs)):
            others.outdated[other] = True
        return
    for other in range(len(costs)):
        others.sums[other] -= drop if costs[other] - others.taken[other] < np.inf else 0.0
    if others.lazy:
        for other in range(len(costs)):
            others.floors[other, line >> 6] = min(others.floors[other, line >> 6], _find_floor(costs[other], least))


@step
def remove_line(side: Reduced, others: Reduced, line: int) -> None:
    """Takes a struck line's entries out of the other side's counts and sums."""
    taken, side.taken[line], side.counts[line] = side.taken[line], -np.inf, SPENT
    for other in range(len(others.taken)):
        entry = side.costs[line, other] - others.taken[other] - taken
        if entry < np.inf:
            others.sizes[other] -= 1
            if is_zero(side, line, other):
                _flip(others, other, line, -1)
            else:
                _lower_sum(others, side, other, entry)
