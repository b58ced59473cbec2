"""What every component is given."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fuzzyfreight._model.options import Options
from fuzzyfreight._model.table import Table
from fuzzyfreight._typing import Floats

from ..builder import Builder
from ..expansion import Expansion
from ..transport import round_down, round_up


@dataclass(frozen=True, eq=False)
class Context:
    expansion: Expansion
    options: Options
    builder: Builder

    def rank(self, table: Table, column: str) -> Floats:
        """A cost for each row: 0 where none is given."""
        numbers = table.fuzzy(column)
        return np.broadcast_to(0.0, len(table)) if numbers is None else numbers.values(self.options.ranker)

    def round_capacities(self, values: Floats, *, of_load: bool = True) -> Floats:
        return round_down(values) if self._rounds(of_load) else values

    def round_minimums(self, values: Floats, *, of_load: bool = True) -> Floats:
        return round_up(values) if self._rounds(of_load) else values

    def _rounds(self, of_load: bool) -> bool:
        """Whole units of other sizes than 1 need not make a whole load."""
        return self.options.whole_units and (not of_load or bool((self.expansion.sizes == 1).all()))
