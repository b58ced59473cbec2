"""Vogel's method, over lines whose cells were sorted once.

Cells only ever leave the table, so the marks on each line's cheapest two only move forward. Each line makes an offer,
which changes only when one of those two is struck, and a tournament among the offers keeps the best at hand.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....compiler import kernel, step
from ....solvers.simplex.kernels.layout import Array
from .lines import Lines, Log, ship_on


class Sorted(NamedTuple):
    """The rows or the columns, each with its cells from the cheapest up, and equal ones in the table's order."""

    costs: Array  # The whole table, flat and in its own order.
    line_stride: int
    cell_stride: int
    crossings: Array  # For each cell, the line of the other side.
    marks: Array  # For each line, the places of its cheapest two cells that are still standing.
    rivals: Array  # The crossings at those places, or -1.
    first_offer: int


class Tournament(NamedTuple):
    """A binary tree in an array: the root is 1, the children of k are 2k and 2k + 1, and the leaves are offers."""

    offers: Array  # A penalty, a cost and a cell's number, for each row and then each column.
    winners: Array  # For each node, the number of the best offer below it.
    tolerance: float


@kernel
def ship_by_vogel(
    rows: Lines, columns: Lines, log: Log, by_row: Sorted, by_column: Sorted, best: Tournament, first: int, most: int
) -> int:
    """Ships on the cheapest cell of the line with the largest penalty. A line's last cell gives an infinite one."""
    row = column = -1  # Each line starts with this rival, so all make their first offers.
    made = 0
    while True:
        for across in range(2):
            lines, others, side, crossed = (
                (columns, rows, by_column, row) if across else (rows, columns, by_row, column)
            )
            own = column if across else row
            if own >= 0 and not lines.standing[own]:
                _renew_offer(lines, others, side, best, own)
            if first + made == 0 or (crossed >= 0 and not others.standing[crossed]):
                for line in range(len(lines.left)):
                    if side.rivals[line, 0] == crossed or side.rivals[line, 1] == crossed:
                        _renew_offer(lines, others, side, best, line)
        penalty, cost, cell = best.offers[best.winners[1]]
        if made == most or cost == np.inf:
            return made
        row, column = divmod(int(cell), len(columns.left))
        ship_on(rows, columns, log, first + made, row, column, penalty)
        made += 1


@step
def _advance_mark(side: Sorted, others: Lines, line: int, mark: int, least: int) -> float:
    """Moves a mark to the first standing cell from the place `least` on, and gives its cost; infinite if none."""
    place, end = max(side.marks[line, mark], least), side.crossings.shape[1]
    while place < end and not others.standing[side.crossings[line, place]]:
        place += 1
    other = int(side.crossings[line, place]) if place < end else -1
    side.marks[line, mark], side.rivals[line, mark] = place, other
    return np.inf if other < 0 else float(side.costs[line * side.line_stride + other * side.cell_stride])


@step
def _renew_offer(lines: Lines, others: Lines, side: Sorted, best: Tournament, line: int) -> None:
    number, penalty = side.first_offer + line, -np.inf
    cost = _advance_mark(side, others, line, 0, 0) if lines.standing[line] else np.inf
    if cost < np.inf:
        penalty = _advance_mark(side, others, line, 1, side.marks[line, 0] + 1) - cost
    else:
        side.rivals[line, 0] = side.rivals[line, 1] = -1
    offer = best.offers[number]
    offer[0], offer[1], offer[2] = penalty, cost, line * side.line_stride + side.rivals[line, 0] * side.cell_stride
    node = (len(best.offers) + number) >> 1
    while node:
        left, right, before = best.winners[2 * node], best.winners[2 * node + 1], best.winners[node]
        best.winners[node] = right if _is_more_urgent(best.offers[right], best.offers[left], best.tolerance) else left
        node = 0 if before == best.winners[node] != number else node >> 1


@step
def _is_more_urgent(offer: Array, other: Array, tolerance: float) -> bool:
    if offer[0] > other[0] + tolerance or offer[0] < other[0] - tolerance:
        return bool(offer[0] > other[0])
    return bool(offer[1] < other[1] if abs(offer[1] - other[1]) > tolerance else offer[2] < other[2])
