"""The engine of the zero-based methods: reduce, ship on the best zero, strike, and repeat.

A rule gives each zero a key: a score, then a figure that breaks ties. The highest key wins, and of equals the first,
row by row. Each row keeps a ceiling that none of its keys exceeds, and only rows whose ceiling could win are searched.
That is what keeps a table full of zeros from being read in full at every step.
"""

from __future__ import annotations

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numba.cpython.unsafe import numbers

from ....compiler import kernel, step
from ....solvers.simplex.kernels.layout import Array
from .lines import Lines, Log, ship_on
from .reduction import Reduced, is_zero, reduce_line, remove_line

FEWEST_OTHER_ZEROS, MEAN_OF_NEIGHBOURS, MEAN_OF_NONZERO_NEIGHBOURS = range(3)
LARGEST_SUM, LARGER_SHIPMENT, LOWER_COST = range(3)

Key: TypeAlias = tuple[float, float]
_lowest_bit: Any = numbers.trailing_zeros


class Choice(NamedTuple):
    """A rule, with the differences that it takes for rounding."""

    score: int
    tie: int
    zero_tolerance: float
    score_tolerance: float
    tie_tolerance: float
    ceilings: Array  # A key for each row.


@kernel
def ship_on_zeros(
    rows: Lines, columns: Lines, log: Log, down: Reduced, across: Reduced, choice: Choice, first: int, most: int
) -> int:
    """`down` lists the rows, and `across` the columns. The table is left reduced, even if `most` is 0."""
    made = 0
    while True:
        for turn in range(2):
            lines, side, others = (columns, across, down) if turn else (rows, down, across)
            _reduce(lines, side, others, choice.zero_tolerance)
        if made == most:
            return made
        _update_ceilings(rows, columns, down, across, choice)
        score, row, column = _find_best_zero(rows, columns, down, across, choice)
        if score == -np.inf:
            return made
        ship_on(rows, columns, log, first + made, row, column, abs(score))
        made += 1
        for turn in range(2):
            lines, side, others, line = (columns, across, down, column) if turn else (rows, down, across, row)
            if not lines.standing[line]:
                remove_line(side, others, line)
                _touch(lines, side, line)


@step
def _reduce(lines: Lines, side: Reduced, others: Reduced, tolerance: float) -> None:
    for line in range(len(side.counts)):
        if side.counts[line] == 0:
            reduce_line(side, others, line, tolerance)
            _touch(lines, side, line)


@step
def _touch(lines: Lines, side: Reduced, line: int) -> None:
    side.touched[line] = side.touched[lines.before[line]] = side.touched[lines.after[line]] = True


@step
def _compute_key(
    rows: Lines, columns: Lines, down: Reduced, across: Reduced, choice: Choice, row: int, column: int
) -> Key:
    tie = _combine_shares(choice, _get_share(rows, down, choice, row), _get_share(columns, across, choice, column))
    if choice.score == FEWEST_OTHER_ZEROS:
        return 2.0 - down.counts[row] - across.counts[column], tie
    beside, beside_count = _sum_neighbours(down, across, columns, choice, row, column)
    over, over_count = _sum_neighbours(across, down, rows, choice, column, row)
    return (beside + over) / max(beside_count + over_count, 1), tie


@step
def _sum_neighbours(
    side: Reduced, others: Reduced, crossing: Lines, choice: Choice, line: int, cell: int
) -> tuple[float, int]:
    """The sum of the entries on either side of a cell in its line, and how many of them count."""
    total, count = 0.0, 0
    for other in (crossing.before[cell], crossing.after[cell]):
        if other == len(others.taken):
            continue
        if is_zero(side, line, other):
            count += choice.score == MEAN_OF_NEIGHBOURS
        elif side.costs[line, other] < np.inf:
            total += side.costs[line, other] - others.taken[other] - side.taken[line]
            count += 1
    return total, count


@step
def _get_share(lines: Lines, side: Reduced, choice: Choice, line: int) -> float:
    """One line's part in the tie figure. At a zero, the cost is what was taken from its row and its column."""
    if choice.tie == LARGEST_SUM:
        return float(side.sums[line])
    return float(lines.left[line] if choice.tie == LARGER_SHIPMENT else -side.taken[line])


@step
def _combine_shares(choice: Choice, of_row: float, of_column: float) -> float:
    return min(of_row, of_column) if choice.tie == LARGER_SHIPMENT else of_row + of_column


@step
def _is_better(choice: Choice, key: Key, best: Key, comes_first: bool) -> bool:
    if key[0] > best[0] + choice.score_tolerance or key[0] < best[0] - choice.score_tolerance:
        return key[0] > best[0]
    return key[1] >= best[1] - choice.tie_tolerance if comes_first else key[1] > best[1] + choice.tie_tolerance


@step
def _update_ceilings(rows: Lines, columns: Lines, down: Reduced, across: Reduced, choice: Choice) -> None:
    """A row's key can be no better than it would be with the best of all columns."""
    ceilings, counting = choice.ceilings, choice.score == FEWEST_OTHER_ZEROS
    fewest, best_share = len(down.counts), -np.inf
    for column in range(len(across.counts)):
        count = across.counts[column]
        if count > 0:
            share = _get_share(columns, across, choice, column)
            if counting and count < fewest:
                fewest, best_share = count, share
            elif count == fewest or not counting:
                best_share = max(best_share, share)
            if across.touched[column] and not counting:
                _raise_ceilings(rows, columns, down, across, choice, column)
            across.touched[column] = False
    for row in range(len(down.counts)):
        if down.counts[row] > 0:
            tie = _combine_shares(choice, _get_share(rows, down, choice, row), best_share)
            if counting:
                ceilings[row, 0], ceilings[row, 1] = 2.0 - down.counts[row] - fewest, tie
            elif down.touched[row]:
                ceilings[row, 0], ceilings[row, 1], down.touched[row] = np.inf, tie, False
            else:
                ceilings[row, 1] = min(ceilings[row, 1], tie)


@step
def _raise_ceilings(rows: Lines, columns: Lines, down: Reduced, across: Reduced, choice: Choice, column: int) -> None:
    """For a column whose zeros have new neighbours."""
    ceilings = choice.ceilings
    for word in range(across.zeros.shape[1]):
        bits = across.zeros[column, word]
        while bits:
            row, bits = 64 * word + _lowest_bit(bits), bits & (bits - 1)
            key = _compute_key(rows, columns, down, across, choice, row, column)
            if _is_better(choice, key, (ceilings[row, 0], ceilings[row, 1]), False):
                ceilings[row, 0], ceilings[row, 1] = key


@step
def _find_best_zero(
    rows: Lines, columns: Lines, down: Reduced, across: Reduced, choice: Choice
) -> tuple[float, int, int]:
    """Its score, row and column. Searching the most promising row first lets most of the others be skipped."""
    ceilings, height = choice.ceilings, len(down.counts)
    promise, favourite = (-np.inf, -np.inf), 0
    for row in range(height):
        ceiling = (ceilings[row, 0], ceilings[row, 1])
        if down.counts[row] > 0 and ceiling[0] < np.inf and _is_better(choice, ceiling, promise, False):
            promise, favourite = ceiling, row
    best, best_row, best_column = (-np.inf, -np.inf), height, 0
    for turn in range(-1, height):
        row = favourite if turn < 0 else turn
        if down.counts[row] > 0 and _is_better(choice, (ceilings[row, 0], ceilings[row, 1]), best, row < best_row):
            key, column = _find_best_in_row(rows, columns, down, across, choice, row)
            ceilings[row, 0], ceilings[row, 1] = key
            if _is_better(choice, key, best, row < best_row):
                best, best_row, best_column = key, row, column
    return best[0], best_row, best_column


@step
def _find_best_in_row(
    rows: Lines, columns: Lines, down: Reduced, across: Reduced, choice: Choice, row: int
) -> tuple[Key, int]:
    best, best_column = (-np.inf, -np.inf), 0
    for word in range(down.zeros.shape[1]):
        bits = down.zeros[row, word]
        while bits:
            column, bits = 64 * word + _lowest_bit(bits), bits & (bits - 1)
            key = _compute_key(rows, columns, down, across, choice, row, column)
            if _is_better(choice, key, best, False):
                best, best_column = key, column
    return best, best_column
