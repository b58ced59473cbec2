"""A transportation table, and the loop that lets a rule fill it."""

from __future__ import annotations

import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from fuzzyfreight._results.explanation import StepTable
from fuzzyfreight._typing import Floats, Indices

from ....control import Control
from ....formulation.tableau import Tableau
from ...cells import DUMMY, Shipments, tabulate_costs
from ...rounding import find_cost_tolerance, find_quantity_tolerance
from ...tracing import Tracer
from ..kernels.lines import make_lines, make_log, ship_north_west

_SLICE_SECONDS = 0.03
_UNLIMITED = 1024  # Times what can be shipped. More than this would leave the dummy line no digits for the rest.


class Table:
    """The costs, what is left of each supply and demand, and the steps so far."""

    def __init__(self, tableau: Tableau, *, dummy: bool) -> None:
        self.real_shape = tableau.shape
        supply, demand, excess = tableau.supply, tableau.demand, tableau.excess
        if find_quantity_tolerance(supply, demand) and (ceiling := _UNLIMITED * min(supply.sum(), demand.sum())):
            supply, demand = np.minimum(supply, ceiling), np.minimum(demand, ceiling)
        if dummy and excess > 0:
            demand = np.append(demand, supply.sum() - demand.sum())
        elif dummy and excess < 0:
            supply = np.append(supply, demand.sum() - supply.sum())
        self.costs = tabulate_costs(tableau, dummy_row=dummy and excess < 0, dummy_column=dummy and excess > 0)
        self.tolerance, self.slack = find_cost_tolerance(tableau.costs), find_quantity_tolerance(supply, demand)
        self.rows, self.columns = (make_lines(side, np.minimum(self.slack, 1e-11 * side)) for side in (supply, demand))
        self.log, self.steps = make_log(len(supply) + len(demand)), 0

    def list_shipments(self) -> Shipments:
        made = slice(self.steps)
        return Shipments(*self._number_lines(self.log.rows[made], self.log.columns[made]), self.log.amounts[made])

    def draw(self, tracer: Tracer, title: str, entries: Floats) -> StepTable:
        rows, columns = np.flatnonzero(self.rows.standing), np.flatnonzero(self.columns.standing)
        margins = self.rows.left[rows], self.columns.left[columns]
        return tracer.draw_table(title, *self._number_lines(rows, columns), entries[np.ix_(rows, columns)], *margins)

    def _number_lines(self, rows: Indices, columns: Indices) -> tuple[Indices, Indices]:
        height, width = self.real_shape
        return np.where(rows < height, rows, DUMMY), np.where(columns < width, columns, DUMMY)


class Picker(ABC):
    """A rule at work on one table."""

    title = "Costs"
    score_name = ""

    def __init__(self, table: Table, control: Control) -> None:
        self.table, self.control = table, control

    @abstractmethod
    def advance(self, most: int) -> int:
        """Makes up to `most` steps and returns how many: fewer if there is no cell to pick, or time is up."""

    def read_entries(self) -> Floats:
        """The table as the rule sees it now."""
        return self.table.costs


Rule: TypeAlias = Callable[[Table, Control], Picker]


class FirstCell(Picker):
    def advance(self, most: int) -> int:
        table = self.table
        return ship_north_west(table.rows, table.columns, table.log, table.costs, table.steps, most)


@dataclass(frozen=True)
class Filling:
    """What a rule did. If time ran out, it made the first `len(scores)` shipments, and north-west the rest."""

    shipments: Shipments
    scores: Floats
    score_name: str
    tables: list[StepTable]
    hurried: bool


def fill(tableau: Tableau, rule: Rule, control: Control, tracer: Tracer, *, dummy: bool = True) -> Filling:
    """Lets the rule pick cells until it finds none."""
    table = Table(tableau, dummy=dummy)
    picker, tables, most = rule(table, control), [], 1
    while not control.must_stop():
        if drawing := tracer.has_room_for_table(tableau.shape):
            tables.append(table.draw(tracer, picker.title, picker.read_entries()))
        began, asked = time.perf_counter(), 1 if drawing else most
        made = picker.advance(asked)
        table.steps += made
        control.must_stop(made)
        if made < asked:
            break
        most = min(2 * asked, 2048) if time.perf_counter() - began < _SLICE_SECONDS else max(asked // 2, 1)
    scores = table.log.scores[: table.steps]
    if not control.remaining:
        table.steps += FirstCell(table, control).advance(len(table.log.rows))
    return Filling(table.list_shipments(), scores, picker.score_name, tables[: len(scores)], table.steps > len(scores))
