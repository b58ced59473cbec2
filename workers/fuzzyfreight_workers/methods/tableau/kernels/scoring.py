"""The key by which a rule compares the zeros of a reduced table: a score, then a figure that breaks ties."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

import numpy as np

from ....compiler import step
from .lines import Lines
from .reduction import Reduced, add_up, is_zero

FEWEST_OTHER_ZEROS, MEAN_OF_NEIGHBOURS, MEAN_OF_NONZERO_NEIGHBOURS, LOWEST_COST = range(4)
LARGEST_SUM, LARGER_SHIPMENT, LOWER_COST = range(3)

Key: TypeAlias = tuple[float, float]


class Scoring(NamedTuple):
    """A rule on its table, with the differences that it takes for rounding."""

    rows: Lines
    columns: Lines
    down: Reduced  # Lists the rows.
    across: Reduced  # Lists the columns.
    score: int
    tie: int
    score_tolerance: float
    tie_tolerance: float


@step
def compute_key(rule: Scoring, row: int, column: int) -> Key:
    down, across = rule.down, rule.across
    if rule.tie == LARGEST_SUM and across.outdated[column]:
        add_up(across, down, column)
    tie = combine_shares(
        rule, get_share(rule.rows, down, rule.tie, row), get_share(rule.columns, across, rule.tie, column)
    )
    if rule.score == FEWEST_OTHER_ZEROS:
        return 2.0 - down.counts[row] - across.counts[column], tie
    if rule.score == LOWEST_COST:
        return -down.taken[row], tie
    beside, beside_count = _sum_neighbours(down, across, rule.columns, rule.score, row, column)
    over, over_count = _sum_neighbours(across, down, rule.rows, rule.score, column, row)
    return (beside + over) / max(beside_count + over_count, 1), tie


@step
def _sum_neighbours(
    side: Reduced, others: Reduced, crossing: Lines, score: int, line: int, cell: int
) -> tuple[float, int]:
    """The sum of the entries on either side of a cell in its line, and how many of them count."""
    total, count = 0.0, 0
    for other in (crossing.before[cell], crossing.after[cell]):
        if other == len(others.taken):
            continue
        if is_zero(side, line, other):
            count += score == MEAN_OF_NEIGHBOURS
        elif side.costs[line, other] < np.inf:
            total += side.costs[line, other] - others.taken[other] - side.taken[line]
            count += 1
    return total, count


@step
def get_share(lines: Lines, side: Reduced, tie: int, line: int) -> float:
    """One line's part in the tie figure. At a zero, the cost is what was taken from its row and its column."""
    if tie == LARGEST_SUM:
        return float(side.sums[line])
    return float(lines.left[line] if tie == LARGER_SHIPMENT else -side.taken[line])


@step
def combine_shares(rule: Scoring, of_row: float, of_column: float) -> float:
    return min(of_row, of_column) if rule.tie == LARGER_SHIPMENT else of_row + of_column


@step
def is_better(rule: Scoring, key: Key, best: Key, comes_first: bool) -> bool:
    if key[0] > best[0] + rule.score_tolerance or key[0] < best[0] - rule.score_tolerance:
        return key[0] > best[0]
    return key[1] >= best[1] - rule.tie_tolerance if comes_first else key[1] > best[1] + rule.tie_tolerance
