"""The rules that choose among the zeros of a reduced table."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from fuzzyfreight._typing import Floats

from ....control import Control
from ..kernels import zeros
from ..kernels.reduction import make_reduced
from .table import Picker, Table


class Score(IntEnum):
    """What makes a zero the best. Neighbours are the open cells on its four sides, among the lines still standing."""

    FEWEST_OTHER_ZEROS = zeros.FEWEST_OTHER_ZEROS
    MEAN_OF_NEIGHBOURS = zeros.MEAN_OF_NEIGHBOURS
    MEAN_OF_NONZERO_NEIGHBOURS = zeros.MEAN_OF_NONZERO_NEIGHBOURS


class Tie(IntEnum):
    """What decides between equal scores."""

    LARGEST_SUM = zeros.LARGEST_SUM
    """Of the entries in the zero's row and column."""
    LARGER_SHIPMENT = zeros.LARGER_SHIPMENT
    LOWER_COST = zeros.LOWER_COST


@dataclass(frozen=True)
class ZeroRule:
    score: Score
    tie: Tie
    score_name: str
    """What the method's paper calls the score."""

    def __call__(self, table: Table, control: Control) -> Picker:
        return _BestZero(table, control, self)


class _BestZero(Picker):
    title = "Reduced costs"

    def __init__(self, table: Table, control: Control, rule: ZeroRule) -> None:
        super().__init__(table, control)
        self.score_name = rule.score_name
        rows, columns = table.rows.standing, table.columns.standing
        self._down = make_reduced(table.costs, rows, columns)
        self._across = make_reduced(np.ascontiguousarray(table.costs.T), columns, rows)
        tie_tolerances = {
            Tie.LARGEST_SUM: table.tolerance * sum(table.costs.shape),
            Tie.LARGER_SHIPMENT: table.slack,
            Tie.LOWER_COST: table.tolerance,
        }
        self._choice = zeros.Choice(
            int(rule.score),
            int(rule.tie),
            table.tolerance,
            0.0 if rule.score is Score.FEWEST_OTHER_ZEROS else table.tolerance,
            tie_tolerances[rule.tie],
            np.zeros((len(rows), 2)),
        )

    def advance(self, most: int) -> int:
        table = self.table
        return zeros.ship_on_zeros(
            table.rows, table.columns, table.log, self._down, self._across, self._choice, table.steps, most
        )

    def read_entries(self) -> Floats:
        self.advance(0)
        costs, down = self.table.costs, self._down
        columns = np.arange(costs.shape[1])
        is_zero = down.zeros[:, columns // 64] >> (columns % 64) & 1
        return np.where(is_zero, 0.0, costs - self._across.taken - down.taken[:, None])
