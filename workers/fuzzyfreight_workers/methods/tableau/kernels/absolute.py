"""The search for absolute points.

Cell (q, r) is absolute when, for every other row i, column r minimises costs[q] - costs[i]. Most rows are refuted by
two or three others, and the same few refute most rows, so a row that does so moves to the front of the queue.
"""

from __future__ import annotations

import numpy as np

from ....compiler import kernel, step
from ....solvers.simplex.kernels.layout import Array

_CELLS_AT_ONCE = 20_000_000


@kernel
def find_absolute(
    costs: Array, rows: Array, columns: Array, queue: Array, hopefuls: Array, best: Array, tolerance: float, start: int
) -> int:
    """Looks for an absolute point that is cheaper than `best`, a cost, a row and a column, and puts it there.

    `rows` and `columns` are the lines to consider, in rising order; `queue` is `rows` in any order, and `hopefuls` is
    scratch. It begins at the place `start` in `rows`, and returns the place at which to go on.
    """
    place, work = start, 0
    while place < len(rows) and work < _CELLS_AT_ONCE:
        row, count = costs[rows[place]], 0
        for column in columns:
            if row[column] < best[0] - tolerance:
                hopefuls[count] = column
                count += 1
        turn = 0
        while count and turn < len(queue):
            count = _sift(row, costs[queue[turn]], columns, hopefuls, count, tolerance)
            turn += 1
        work += (turn + 1) * len(columns)
        if turn and not count:
            for ahead in range(turn - 1, 0, -1):
                queue[ahead], queue[ahead - 1] = queue[ahead - 1], queue[ahead]
        for at in range(count):
            if row[hopefuls[at]] < best[0] - tolerance:
                best[0], best[1], best[2] = row[hopefuls[at]], rows[place], hopefuls[at]
        place += 1
    return place


@step
def _sift(row: Array, other: Array, columns: Array, hopefuls: Array, count: int, tolerance: float) -> int:
    """Keeps the hopefuls that minimise `row` less `other`. A column blocked in both gives NaN, and is passed over."""
    least = np.inf
    for column in columns:
        difference = row[column] - other[column]
        least = difference if difference < least else least
    kept = 0
    for at in range(count):
        if row[hopefuls[at]] - other[hopefuls[at]] <= least + tolerance:
            hopefuls[kept] = hopefuls[at]
            kept += 1
    return kept
