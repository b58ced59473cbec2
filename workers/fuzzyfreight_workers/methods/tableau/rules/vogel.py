"""Vogel's rule."""

from __future__ import annotations

import numpy as np

from fuzzyfreight._typing import Floats

from ....control import Control
from ...rounding import snap
from ..kernels.vogel import Sorted, Tournament, ship_by_vogel
from .table import Picker, Table

_CELLS_AT_ONCE = 65_536


class LargestPenalty(Picker):
    """The cheapest cell of the line whose cheapest two differ most; of equal lines, the one with the cheapest cell."""

    score_name = "penalty"

    def __init__(self, table: Table, control: Control) -> None:
        super().__init__(table, control)
        self._sides = _sort_lines(table.costs, control), _sort_lines(table.costs, control, by_column=True)
        self._tournament = _make_tournament(sum(table.costs.shape), table.tolerance)

    def advance(self, most: int) -> int:
        table = self.table
        return ship_by_vogel(table.rows, table.columns, table.log, *self._sides, self._tournament, table.steps, most)


def _sort_lines(table: Floats, control: Control, *, by_column: bool = False) -> Sorted:
    """Left unfinished at the time limit, after which no step is made."""
    height, width = table.shape
    lines, strides = (table.T, (1, width)) if by_column else (table, (width, 1))
    crossings, step = np.empty(lines.shape, np.uint32), max(_CELLS_AT_ONCE // lines.shape[1], 1)
    for top in range(0, len(lines), step):
        if control.must_stop():
            break
        keys = snap(np.ascontiguousarray(lines[top : top + step]))
        crossings[top : top + step] = np.argsort(keys, axis=1, kind="stable")
    marks = np.zeros((len(lines), 2), np.int64)
    return Sorted(table.reshape(-1), strides[0], strides[1], crossings, marks, marks - 1, height * by_column)


def _make_tournament(size: int, tolerance: float) -> Tournament:
    """Before any line has made an offer. Each node's winner is its leftmost leaf."""
    leftmost = np.arange(2 * size).clip(1)
    while (inner := leftmost < size).any():
        leftmost[inner] *= 2
    return Tournament(np.full((size, 3), (-np.inf, np.inf, 0)), leftmost - size, tolerance)
