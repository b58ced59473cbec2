"""The rules that choose among the zeros of a reduced table."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from fuzzyfreight._typing import Floats

from ....control import Control
from ..kernels import scoring
from ..kernels.reduction import make_reduced
from ..kernels.zeros import Search, ship_on_zeros
from .table import Picker, Table

_LOPSIDED = 16  # Times as many lines on one side as on the other.


class Score(IntEnum):
    """What makes a zero the best. Neighbours are the open cells on its four sides, among the lines still standing."""

    FEWEST_OTHER_ZEROS = scoring.FEWEST_OTHER_ZEROS
    MEAN_OF_NEIGHBOURS = scoring.MEAN_OF_NEIGHBOURS
    MEAN_OF_NONZERO_NEIGHBOURS = scoring.MEAN_OF_NONZERO_NEIGHBOURS
    LOWEST_COST = scoring.LOWEST_COST
    """With only one side reduced, the zeros are each line's cheapest cells."""


class Tie(IntEnum):
    """What decides between equal scores."""

    LARGEST_SUM = scoring.LARGEST_SUM
    """Of the entries in the zero's row and column."""
    LARGER_SHIPMENT = scoring.LARGER_SHIPMENT
    LOWER_COST = scoring.LOWER_COST


@dataclass(frozen=True)
class ZeroRule:
    score: Score
    tie: Tie
    score_name: str
    """What the method's paper calls the score."""

    def __call__(self, table: Table, control: Control) -> Picker:
        return _BestZero(table, control, self)


LEAST_COST = ZeroRule(Score.LOWEST_COST, Tie.LARGER_SHIPMENT, "cost")


class _BestZero(Picker):
    def __init__(self, table: Table, control: Control, rule: ZeroRule) -> None:
        super().__init__(table, control)
        self.score_name, self._shows_costs = rule.score_name, rule.score is Score.LOWEST_COST
        self.title = "Costs" if self._shows_costs else "Reduced costs"
        (height, width), log = table.costs.shape, table.log
        sides = [(table.rows, table.costs), (table.columns, np.ascontiguousarray(table.costs.T))]
        transposed = height > _LOPSIDED * width
        (rows, by_row), (columns, by_column) = sides[::-1] if transposed else sides
        self._log = log._replace(rows=log.columns, columns=log.rows) if transposed else log
        lazy = rule.tie is not Tie.LARGEST_SUM or len(by_column) > _LOPSIDED * len(by_row)
        tie_tolerances = {
            Tie.LARGEST_SUM: table.tolerance * (height + width),
            Tie.LARGER_SHIPMENT: table.slack,
            Tie.LOWER_COST: table.tolerance,
        }
        self._scoring = scoring.Scoring(
            rows,
            columns,
            make_reduced(by_row, rows.standing, columns.standing, lazy=lazy),
            make_reduced(by_column, columns.standing, rows.standing, lazy=False),
            int(rule.score),
            int(rule.tie),
            0.0 if rule.score is Score.FEWEST_OTHER_ZEROS else table.tolerance,
            tie_tolerances[rule.tie],
        )
        favourites = np.empty((len(self._scoring.across.changed), len(by_row)), np.int32)
        self._search = Search(transposed, table.tolerance, np.full((len(by_row), 2), np.inf), favourites)

    def advance(self, most: int) -> int:
        return ship_on_zeros(self._scoring, self._search, self._log, self.table.steps, most)

    def read_entries(self) -> Floats:
        """Only small tables are drawn, and those are never transposed."""
        if self._shows_costs:
            return self.table.costs
        self.advance(0)
        costs, down = self.table.costs, self._scoring.down
        columns = np.arange(costs.shape[1])
        is_zero = down.zeros[:, columns // 64] >> (columns % 64) & 1
        return np.where(is_zero, 0.0, costs - self._scoring.across.taken - down.taken[:, None])
