"""The engine of the zero-based methods and of least cost: reduce, ship on the best zero, strike, and repeat.

The highest key wins, and of equals the first, row by row. Two memories keep a step from reading the whole table. Each
row has a ceiling that none of its keys exceeds, and only rows whose ceiling could win are searched. And each row has
a favourite in each block of columns, which is sought again only when something in that block has changed.

A step visits every row, so a very tall table comes here `transposed`.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe import numbers

from ....compiler import kernel, step
from ....solvers.simplex.kernels.layout import Array
from .lines import Lines, Log, ship_on
from .reduction import Reduced, reduce_line, remove_line
from .scoring import (
    FEWEST_OTHER_ZEROS,
    LARGER_SHIPMENT,
    LARGEST_SUM,
    LOWEST_COST,
    Key,
    Scoring,
    combine_shares,
    compute_key,
    get_share,
    is_better,
)

_NO_ZERO, _UNKNOWN = -1, -2
_lowest_bit: Any = numbers.trailing_zeros


class Search(NamedTuple):
    transposed: bool
    zero_tolerance: float
    ceilings: Array  # A key for each row.
    favourites: Array  # For each block and row, the column of its best zero.


@kernel
def ship_on_zeros(rule: Scoring, search: Search, log: Log, first: int, most: int) -> int:
    """The table is left reduced, even if `most` is 0."""
    rows, columns, made, row_struck = rule.rows, rule.columns, 0, True
    fewest, best_share, survey_period = 0, 0.0, max(len(columns.left) // len(rows.left), 1)
    while True:
        _reduce(rule, search, row_struck)
        if made == most:
            return made
        if row_struck or made % survey_period == 0:
            fewest, best_share = _survey_columns(rule)
        _heed_columns(rule, search)
        _heed_rows(rule, search, fewest, best_share)
        score, row, column = _find_best_zero(rule, search)
        if score == -np.inf:
            return made
        ship_on(rows, columns, log, first + made, row, column, -score if rule.score == LOWEST_COST else abs(score))
        made, row_struck = made + 1, not rows.standing[row]
        rule.across.changed[column >> rule.across.shift] = True
        for turn in range(2):
            lines, side, others, line = (
                (columns, rule.across, rule.down, column) if turn else (rows, rule.down, rule.across, row)
            )
            if not lines.standing[line]:
                remove_line(side, others, line)
                _touch(lines, side, line)


@step
def _reduce(rule: Scoring, search: Search, row_struck: bool) -> None:
    """A column can lose its last zero only with a row. Least cost reduces only rows, to find their cheapest."""
    for turn in range(2):
        by_column = (turn == 1) != search.transposed
        if by_column and (rule.score == LOWEST_COST or not row_struck):
            continue
        lines, side, others = (
            (rule.columns, rule.across, rule.down) if by_column else (rule.rows, rule.down, rule.across)
        )
        for line in range(len(side.counts)):
            if side.counts[line] == 0:
                reduce_line(side, others, line, search.zero_tolerance)
                _touch(lines, side, line)


@step
def _touch(lines: Lines, side: Reduced, line: int) -> None:
    for near in (lines.before[line], line, lines.after[line]):
        side.touched[near] = side.changed[near >> side.shift] = True


@step
def _survey_columns(rule: Scoring) -> tuple[int, float]:
    """The fewest zeros of a column, and the best share in a tie. Until a row is struck, neither can get better."""
    fewest, best_share, counting = len(rule.down.counts), -np.inf, rule.score == FEWEST_OTHER_ZEROS
    for column, count in enumerate(rule.across.counts):
        if count >= 0:
            share = get_share(rule.columns, rule.across, rule.tie, column)
            if counting and count < fewest:
                fewest, best_share = count, share
            elif count == fewest or not counting:
                best_share = max(best_share, share)
    return fewest, best_share


@step
def _heed_columns(rule: Scoring, search: Search) -> None:
    """Forgets the favourites in blocks that have changed, and raises the ceilings of zeros that have new neighbours."""
    across, height, sums_changed = rule.across, len(search.ceilings), False
    for row in range(height):
        sums_changed |= rule.down.touched[row] & (rule.tie == LARGEST_SUM)
    for block in range(len(across.changed)):
        if not (across.changed[block] or sums_changed):
            continue
        across.changed[block], first = False, block << across.shift
        for row in range(height):
            search.favourites[block, row] = _UNKNOWN
        if rule.score != FEWEST_OTHER_ZEROS and rule.score != LOWEST_COST:
            for column in range(first, min(first + (1 << across.shift), len(across.counts))):
                if across.touched[column] and across.counts[column] > 0:
                    _raise_ceilings(rule, search, column)
                across.touched[column] = False


@step
def _raise_ceilings(rule: Scoring, search: Search, column: int) -> None:
    for word in range(rule.across.zeros.shape[1]):
        bits = rule.across.zeros[column, word]
        while bits:
            row, bits = 64 * word + _lowest_bit(bits), bits & (bits - 1)
            key = compute_key(rule, row, column)
            if is_better(rule, key, (search.ceilings[row, 0], search.ceilings[row, 1]), False):
                search.ceilings[row, 0], search.ceilings[row, 1] = key


@step
def _heed_rows(rule: Scoring, search: Search, fewest: int, best_share: float) -> None:
    """A row's key can be no better than it would be with the best of all columns."""
    down, ceilings = rule.down, search.ceilings
    for row in range(len(down.counts)):
        if down.counts[row] > 0:
            tie = combine_shares(rule, get_share(rule.rows, down, rule.tie, row), best_share)
            if rule.score == FEWEST_OTHER_ZEROS:
                ceilings[row, 0], ceilings[row, 1] = 2.0 - down.counts[row] - fewest, tie
            elif rule.score == LOWEST_COST and ceilings[row, 0] != -down.taken[row]:
                ceilings[row, 0], ceilings[row, 1] = -down.taken[row], tie
            elif rule.score != LOWEST_COST and down.touched[row]:
                ceilings[row, 0], ceilings[row, 1] = np.inf, tie
                for block in range(len(search.favourites)):
                    search.favourites[block, row] = _UNKNOWN
            else:
                ceilings[row, 1] = min(ceilings[row, 1], tie)
        down.touched[row] = False


@step
def _find_best_zero(rule: Scoring, search: Search) -> tuple[float, int, int]:
    """Its score, row and column. Searching the most promising row first lets most of the others be skipped."""
    ceilings, counts, height = search.ceilings, rule.down.counts, len(search.ceilings)
    promise, promising = (-np.inf, -np.inf), 0
    for row in range(height):
        ceiling = (ceilings[row, 0], ceilings[row, 1])
        if counts[row] > 0 and ceiling[0] < np.inf and is_better(rule, ceiling, promise, False):
            promise, promising = ceiling, row
    best, best_row, best_column = (-np.inf, -np.inf), height, 0
    for turn in range(-1, height):
        row = promising if turn < 0 else turn
        may_come_first = row < best_row or (search.transposed and best_column > rule.columns.after[-1])
        if counts[row] > 0 and is_better(rule, (ceilings[row, 0], ceilings[row, 1]), best, may_come_first):
            key, column = _find_best_in_row(rule, search, row)
            ceilings[row, 0], ceilings[row, 1] = key
            comes_first = column < best_column if search.transposed and column != best_column else row < best_row
            if is_better(rule, key, best, comes_first):
                best, best_row, best_column = key, row, column
    return best[0], best_row, best_column


@step
def _find_best_in_row(rule: Scoring, search: Search, row: int) -> tuple[Key, int]:
    best, best_column = (-np.inf, -np.inf), 0
    for block in range(len(search.favourites)):
        column = search.favourites[block, row]
        capped = (
            column >= 0
            and rule.tie == LARGER_SHIPMENT
            and rule.rows.left[row] <= rule.columns.left[column] + rule.tie_tolerance
        )
        if column == _UNKNOWN or capped:
            column = search.favourites[block, row] = _find_favourite(rule, row, block)
        if column != _NO_ZERO:
            key = compute_key(rule, row, column)
            if is_better(rule, key, best, False):
                best, best_column = key, column
    return best, best_column


@step
def _find_favourite(rule: Scoring, row: int, block: int) -> int:
    best, best_column, words = (-np.inf, -np.inf), _NO_ZERO, 1 << (rule.across.shift - 6)
    for word in range(block * words, min(block * words + words, rule.down.zeros.shape[1])):
        bits = rule.down.zeros[row, word]
        while bits:
            column, bits = 64 * word + _lowest_bit(bits), bits & (bits - 1)
            key = compute_key(rule, row, column)
            if is_better(rule, key, best, False):
                best, best_column = key, column
    return best_column
