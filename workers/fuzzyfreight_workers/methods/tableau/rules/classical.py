"""The rules that choose by cost: least cost and Vogel's."""

from __future__ import annotations

import numpy as np

from fuzzyfreight._typing import Floats

from ....control import Control
from ...rounding import snap
from ..kernels.cheapest import Sorted, ship_by_least_cost, ship_by_vogel
from .table import Picker, Table

_CELLS_AT_ONCE = 65_536


class CheapestCell(Picker):
    """The cheapest cell; of equals, the one that ships most."""

    score_name = "cost"

    def __init__(self, table: Table, control: Control) -> None:
        super().__init__(table, control)
        self._by_row = _sort_lines(table.costs, control)

    def advance(self, most: int) -> int:
        table = self.table
        return ship_by_least_cost(
            table.rows, table.columns, table.log, self._by_row, table.tolerance, table.slack, table.steps, most
        )


class LargestPenalty(Picker):
    """The cheapest cell of the line whose cheapest two differ most; of equal lines, the one with the cheapest cell."""

    score_name = "penalty"

    def __init__(self, table: Table, control: Control) -> None:
        super().__init__(table, control)
        self._sides = _sort_lines(table.costs, control), _sort_lines(table.costs, control, by_column=True)

    def advance(self, most: int) -> int:
        table = self.table
        return ship_by_vogel(table.rows, table.columns, table.log, *self._sides, table.tolerance, table.steps, most)


def _sort_lines(table: Floats, control: Control, *, by_column: bool = False) -> Sorted:
    """Left unfinished at the time limit, after which no step is made."""
    lines, strides = (table.T, (1, table.shape[1])) if by_column else (table, (table.shape[1], 1))
    crossings, step = np.empty(lines.shape, np.uint32), max(_CELLS_AT_ONCE // lines.shape[1], 1)
    for top in range(0, len(lines), step):
        if control.must_stop():
            break
        keys = snap(np.ascontiguousarray(lines[top : top + step]))
        crossings[top : top + step] = np.argsort(keys, axis=1, kind="stable")
    return Sorted(table.reshape(-1), strides[0], strides[1], crossings, np.zeros((len(lines), 2), np.int64))
