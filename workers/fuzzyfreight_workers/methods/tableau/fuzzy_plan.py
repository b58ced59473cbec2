"""The fuzzy quantities that go with a crisp plan, by interval arithmetic."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fuzzyfreight._fuzzy.array import FuzzyArray
from fuzzyfreight._fuzzy.number import FuzzyNumber, pack
from fuzzyfreight._fuzzy.shape import merge_shapes
from fuzzyfreight._typing import Floats

from ...formulation.tableau import Tableau
from ...plans import Plan, Proposal
from ...solvers.simplex.starting import order_for_replanting
from ..cells import DUMMY, Shipments
from ..rounding import find_quantity_tolerance
from ..task import Task

_TOO_WIDE = 1e9  # Times the greatest total. Beyond this, the points would soon lose the digits that give their rank.
_NEGATIVE = (
    "Some fuzzy quantities reach below zero, since interval subtraction widens them at each step. "
    "The method fully-fuzzy gives fuzzy shipments that are never negative."
)
_RESTARTED = (
    "The fuzzy quantities grew too wide to follow through the pivots, so the final plan's were worked out afresh."
)


def subtract(first: Floats, second: Floats) -> Floats:
    """Interval subtraction, in one symmetric shape: (a1 - b4, a2 - b3, a3 - b2, a4 - b1)."""
    return first - second[::-1]


class FuzzyPlan:
    """The points of each used cell's fuzzy quantity."""

    def __init__(self, task: Task, tableau: Tableau) -> None:
        self._task, self._tableau = task, tableau
        supply, demand = task.problem.supply, task.problem.demand
        if task.options.whole_units or task.options.service_level is not None:  # These make quantities crisp.
            supply, demand = FuzzyArray.of(tableau.supply), FuzzyArray.of(tableau.demand)
        self.shape = merge_shapes([*supply.shapes, *demand.shapes], symmetric=True)
        self._supply, self._demand = supply.recast(self.shape), demand.recast(self.shape)
        self._widest = _TOO_WIDE * float(max(self._supply[:, -1].sum(), self._demand[:, -1].sum()))
        self._cells: dict[tuple[int, int], Floats] = {}
        self._overgrown = False

    def follow(self, shipments: Shipments, *, dummy: bool) -> None:
        """Each cell gets the remaining supply or demand that ranks lower (if equal, the demand). The other loses it.

        Without a `dummy` to balance the totals, a cell of a dummy line just gets all that its real line has left.
        """
        tableau, totals = self._tableau, (self._supply.sum(axis=0), self._demand.sum(axis=0))
        supply, demand = (
            np.vstack([self._supply, subtract(*totals[::-1])]),
            np.vstack([self._demand, subtract(*totals)]),
        )
        spare = abs(tableau.excess) if dummy else np.inf
        supply_ranks, demand_ranks = [*tableau.supply.tolist(), spare], [*tableau.demand.tolist(), spare]
        tolerance = find_quantity_tolerance(tableau.supply, tableau.demand)
        self._cells = {}
        for row, column in shipments.list_cells():
            rank = min(supply_ranks[row], demand_ranks[column])
            if supply_ranks[row] < demand_ranks[column] - min(tolerance, 1e-9 * rank):
                quantity, demand[column] = supply[row].copy(), subtract(demand[column], supply[row])
            else:
                quantity, supply[row] = demand[column].copy(), subtract(supply[row], demand[column])
            self._cells[row, column] = quantity
            supply_ranks[row] -= rank
            demand_ranks[column] -= rank

    def restart(self, plan: Plan) -> None:
        """For a plan that came in no order: its cells are taken from the tips of its tree inwards."""
        self.follow(peel_plan(self._tableau, plan), dummy=False)

    def pivot(self, loop: list[tuple[int, int]], leaving: tuple[int, int]) -> FuzzyNumber | None:
        """Adds and subtracts the leaving cell's quantity round the loop, and returns it."""
        if self._overgrown:
            return None
        nothing = np.zeros(self.shape.arity)
        moved = self._cells.get(leaving, nothing)
        for corner, cell in enumerate(loop):
            held = self._cells.get(cell, nothing)
            self._cells[cell] = subtract(held, moved) if corner % 2 else held + moved
        del self._cells[leaving]
        self._overgrown = bool(moved[-1] - moved[0] > self._widest)
        return pack(self.shape, moved)

    def get_quantity(self, cell: tuple[int, int]) -> FuzzyNumber | None:
        return None if self._overgrown else pack(self.shape, self._cells.get(cell, np.zeros(self.shape.arity)))

    def list_in_order(self) -> Iterator[FuzzyNumber]:
        return (pack(self.shape, points) for points in self._cells.values())

    def attach(self, proposal: Proposal) -> Proposal:
        """The proposal with the fuzzy quantities of its shipments, surpluses and shortages."""
        if (plan := proposal.plan) is None:
            return proposal
        lanes = Shipments(*self._tableau.lanes.find_ends(plan.lanes), plan.quantities).list_cells()
        surplus = [(row, DUMMY) for row in np.flatnonzero(plan.surplus).tolist()]
        shortage = [(DUMMY, column) for column in np.flatnonzero(plan.shortage).tolist()]
        if self._overgrown or not self._cells.keys() >= {*lanes, *surplus, *shortage}:
            self.restart(plan)
        points = np.array([self._cells[cell] for cell in lanes]).reshape(-1, self.shape.arity)
        sources, destinations = self._task.problem.source_names, self._task.problem.destination_names
        leftovers = {
            "fuzzy_surplus": {sources[cell[0]]: pack(self.shape, self._cells[cell]) for cell in surplus},
            "fuzzy_shortage": {destinations[cell[1]]: pack(self.shape, self._cells[cell]) for cell in shortage},
        }
        negative = (points < -1e-12 * plan.quantities[:, None]).any()
        return replace(
            proposal,
            fuzzy_quantities=FuzzyArray.of(points, self.shape),
            warnings=(*proposal.warnings, *[_RESTARTED] * self._overgrown, *[_NEGATIVE] * bool(negative)),
            extras={**proposal.extras, **leftovers},
        )


def peel_plan(tableau: Tableau, plan: Plan) -> Shipments:
    """The plan's lanes, each using up a line in turn; then its surpluses and shortages."""
    lanes = order_for_replanting(tableau, plan)
    rows, columns = tableau.lanes.find_ends(lanes)
    spare, short = np.flatnonzero(plan.surplus), np.flatnonzero(plan.shortage)
    return Shipments(
        np.concatenate([rows, spare, np.full(len(short), DUMMY)]),
        np.concatenate([columns, np.full(len(spare), DUMMY), short]),
        np.concatenate(
            [plan.quantities[np.searchsorted(plan.lanes, lanes)], plan.surplus[spare], plan.shortage[short]]
        ),
    )
