"""Least cost and Vogel's method, over lines whose cells were sorted once.

Cells only ever leave the table, so the marks on each line's cheapest two only move forward.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....compiler import kernel, step
from ....solvers.simplex.kernels.layout import Array
from .lines import Lines, Log, find_most_left, ship_on


class Sorted(NamedTuple):
    """The rows or the columns, each with its cells from the cheapest up, and equal ones in the table's order."""

    costs: Array  # The whole table, flat and in its own order.
    line_stride: int
    cell_stride: int
    crossings: Array  # For each cell, the line of the other side.
    marks: Array  # For each line, the places of its cheapest two cells that are still standing.


@step
def _get_cost(side: Sorted, line: int, place: int) -> float:
    """Infinite past the line's end."""
    if place >= side.crossings.shape[1]:
        return np.inf
    return float(side.costs[line * side.line_stride + side.crossings[line, place] * side.cell_stride])


@step
def _advance_mark(side: Sorted, others: Lines, line: int, mark: int, least: int) -> float:
    """Moves a mark to the first standing cell from the place `least` on. Infinite if there is none."""
    place, end = max(side.marks[line, mark], least), side.crossings.shape[1]
    while place < end and not others.standing[side.crossings[line, place]]:
        place += 1
    side.marks[line, mark] = place
    return _get_cost(side, line, place)


@kernel
def ship_by_least_cost(
    rows: Lines, columns: Lines, log: Log, by_row: Sorted, tolerance: float, margin: float, first: int, most: int
) -> int:
    """Ships on the cheapest cell. Costs within `tolerance`, and shipments within `margin`, are equal."""
    for made in range(most):
        cheapest = np.inf
        for row in range(len(rows.left)):
            if rows.standing[row]:
                cheapest = min(cheapest, _advance_mark(by_row, columns, row, 0, 0))
        if cheapest == np.inf:
            return made
        row, column = _find_largest_shipment(rows, columns, by_row, cheapest + tolerance, margin)
        ship_on(rows, columns, log, first + made, row, column, cheapest)
    return most


@step
def _find_largest_shipment(rows: Lines, columns: Lines, by_row: Sorted, bar: float, margin: float) -> tuple[int, int]:
    """Among the cells that cost at most `bar`. Trying the fullest row first lets most of the others be skipped."""
    height, demand = len(rows.left), find_most_left(columns)
    fullest, supply = 0, 0.0
    for row in range(height):
        if rows.left[row] > supply and _get_cost(by_row, row, by_row.marks[row, 0]) <= bar:
            fullest, supply = row, rows.left[row]
    best, best_row, best_column = -np.inf, height, 0
    for turn in range(-1, height):
        row = fullest if turn < 0 else turn
        limit = min(rows.left[row], demand) if rows.standing[row] else -np.inf
        place = by_row.marks[row, 0]
        while _is_larger(limit, best, margin, row < best_row) and _get_cost(by_row, row, place) <= bar:
            column = by_row.crossings[row, place]
            amount = min(rows.left[row], columns.left[column])
            if columns.standing[column] and _is_larger(amount, best, margin, row < best_row):
                best, best_row, best_column = amount, row, column
            place += 1
    return best_row, best_column


@step
def _is_larger(amount: float, best: float, margin: float, comes_first: bool) -> bool:
    return amount >= best - margin if comes_first else amount > best + margin


@kernel
def ship_by_vogel(
    rows: Lines, columns: Lines, log: Log, by_row: Sorted, by_column: Sorted, tolerance: float, first: int, most: int
) -> int:
    """Ships on the cheapest cell of the line with the largest penalty. A line's last cell gives an infinite one."""
    for made in range(most):
        best = (-np.inf, np.inf, 0, 0)
        for across in range(2):
            lines, others, side = (columns, rows, by_column) if across else (rows, columns, by_row)
            line = lines.after[-1]
            while line != len(lines.left):
                cost = _advance_mark(side, others, line, 0, 0)
                if cost < np.inf:
                    place = side.marks[line, 0]
                    penalty = _advance_mark(side, others, line, 1, place + 1) - cost
                    other = int(side.crossings[line, place])
                    offer = (penalty, cost, other, line) if across else (penalty, cost, line, other)
                    if _is_more_urgent(offer, best, tolerance):
                        best = offer
                line = lines.after[line]
        if best[1] == np.inf:
            return made
        ship_on(rows, columns, log, first + made, best[2], best[3], best[0])
    return most


@step
def _is_more_urgent(
    offer: tuple[float, float, int, int], best: tuple[float, float, int, int], tolerance: float
) -> bool:
    """Each is a penalty, a cost, a row and a column."""
    if offer[0] > best[0] + tolerance or offer[0] < best[0] - tolerance:
        return offer[0] > best[0]
    if abs(offer[1] - best[1]) > tolerance:
        return offer[1] < best[1]
    return offer[2] < best[2] or (offer[2] == best[2] and offer[3] < best[3])
