"""The table that the papers' methods work on: ship all that a cell can take, and strike what is used up.

Rows and columns are treated alike, so each side has a `Lines` of its own. A blocked lane's cost is infinite.

A method's kernel makes at most `most` steps, and returns how many it made: fewer means that no open cell is left.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....compiler import kernel, step
from ....solvers.simplex.kernels.layout import Array


class Lines(NamedTuple):
    """The rows or the columns. Those still standing form a ring, with one extra place, the last, as its head."""

    left: Array  # The supply or demand not yet shipped.
    tolerance: Array  # So little left is only rounding.
    standing: Array
    before: Array
    after: Array


class Log(NamedTuple):
    """Each step's cell, amount and score."""

    rows: Array
    columns: Array
    amounts: Array
    scores: Array


def make_lines(quantities: Array, tolerance: Array) -> Lines:
    """A line with nothing to ship is struck from the start."""
    standing = quantities > 0
    ring = np.append(np.flatnonzero(standing), len(quantities))
    before, after = np.full((2, len(quantities) + 1), len(quantities))
    before[ring], after[ring] = np.roll(ring, 1), np.roll(ring, -1)
    return Lines(quantities.copy(), tolerance, standing, before, after)


def make_log(size: int) -> Log:
    return Log(np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size), np.empty(size))


@step
def strike(lines: Lines, line: int) -> None:
    """The line keeps its own links, so its last neighbours can still be found."""
    lines.standing[line] = False
    lines.after[lines.before[line]], lines.before[lines.after[line]] = lines.after[line], lines.before[line]


@step
def _take(lines: Lines, line: int, amount: float) -> None:
    lines.left[line] -= amount
    if lines.left[line] <= lines.tolerance[line]:
        lines.left[line] = 0.0
        strike(lines, line)


@kernel
def ship_on(rows: Lines, columns: Lines, log: Log, place: int, row: int, column: int, score: float) -> None:
    amount = min(rows.left[row], columns.left[column])
    log.rows[place], log.columns[place], log.amounts[place], log.scores[place] = row, column, amount, score
    _take(rows, row, amount)
    _take(columns, column, amount)


@kernel
def ship_north_west(rows: Lines, columns: Lines, log: Log, costs: Array, first: int, most: int) -> int:
    """Ships on the first open cell. The score is the count of blocked cells passed on the way to it."""
    row_head, column_head = costs.shape
    made, passed, row, column = 0, 0.0, -1, 0
    while made < most and rows.after[row_head] != row_head and columns.after[column_head] != column_head:
        if row == rows.after[row_head]:  # The cells before this one are still blocked.
            column = columns.after[column]
        else:
            row, column = int(rows.after[row_head]), int(columns.after[column_head])
        while column != column_head and costs[row, column] == np.inf:
            column, passed = columns.after[column], passed + 1
        if column == column_head:
            strike(rows, row)
        else:
            ship_on(rows, columns, log, first + made, row, column, passed)
            made, passed = made + 1, 0.0
    return made
