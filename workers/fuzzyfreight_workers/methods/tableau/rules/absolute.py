"""The rule that picks the cheapest absolute point."""

from __future__ import annotations

from hashlib import blake2b

import numpy as np

from fuzzyfreight._typing import Floats, Indices, Mask

from ....control import Control
from ...rounding import snap
from ..kernels.absolute import find_absolute
from ..kernels.lines import Lines, ship_on
from .table import Picker, Table


class CheapestAbsolutePoint(Picker):
    score_name = "cost of the absolute point"

    def __init__(self, table: Table, control: Control) -> None:
        super().__init__(table, control)
        self._hopefuls = np.empty(table.costs.shape[1], np.int64)
        self._rows = _Leaders(table.rows, table.costs, table.columns.standing, table.tolerance, control)
        self._columns = _Leaders(table.columns, table.costs.T, table.rows.standing, table.tolerance, control)

    def advance(self, most: int) -> int:
        table = self.table
        for made in range(most):
            rows, columns, place = self._rows.list_current(), self._columns.list_current(), 0
            queue, best = np.roll(rows, 1), np.array([np.inf, 0, 0])
            while place < len(rows):
                if self.control.must_stop():
                    return made
                place = find_absolute(table.costs, rows, columns, queue, self._hopefuls, best, table.tolerance, place)
            cost, row, column = float(best[0]), int(best[1]), int(best[2])
            if cost == np.inf:
                return made
            ship_on(table.rows, table.columns, table.log, table.steps + made, row, column, cost)
            self._rows.replace_if_struck(row)
            self._columns.replace_if_struck(column)
        return most


class _Leaders:
    """Lines that differ by a constant have their absolute points in the same places, and refute the same cells.

    So only the cheapest of each such family that is still standing need be looked at. Equal costs are one family.
    """

    def __init__(self, lines: Lines, costs: Floats, crossing: Mask, tolerance: float, control: Control) -> None:
        self._standing = lines.standing
        self._leads, self._heirs = lines.standing.copy(), np.full(len(costs), -1)
        families, levels = np.zeros(len(costs), np.int64), np.zeros(len(costs))
        known: dict[bytes, int] = {}
        grid, step = 256 * tolerance or 1.0, max(65_536 // costs.shape[1], 1)
        for top in range(0, len(costs) if crossing.any() else 0, step):
            control.must_stop()
            block = costs[top : top + step, crossing]
            least = np.nan_to_num(block.min(axis=1), posinf=0.0)
            with np.errstate(over="ignore"):
                outlines = np.ascontiguousarray(np.rint((block - least[:, None]) / grid) if tolerance else block)
            levels[top : top + step] = least
            families[top : top + step] = [known.setdefault(blake2b(line).digest(), len(known)) for line in outlines]
        order = np.lexsort((snap(levels), families))
        order = order[lines.standing[order]]
        follows = families[order[1:]] == families[order[:-1]]
        self._heirs[order[:-1][follows]] = order[1:][follows]
        self._leads[order[1:][follows]] = False

    def list_current(self) -> Indices:
        return np.flatnonzero(self._leads)

    def replace_if_struck(self, line: int) -> None:
        if not self._standing[line]:
            self._leads[line] = False
            if (heir := self._heirs[line]) >= 0:
                self._leads[heir] = True
