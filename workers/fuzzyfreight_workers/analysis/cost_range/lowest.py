"""The least cost over a box: one network flow, in which the plan chooses the quantities too."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fuzzyfreight._model.lanes import Lanes
from fuzzyfreight._typing import Floats

from ...control import Unproved
from ...formulation.tableau import Tableau
from ...plans import Plan, Potentials
from ...solvers.certified import Certified
from ..certified import make_checker
from .box import Box, Solved

_WIDEST = 1e6  # Cuts this many times as wide as all that is shipped would drown the shipments in rounding.


def find_lowest(box: Box, near: Solved | None = None) -> Solved | None:
    """None if no case is feasible."""
    if box.monotone or not box.is_admissible(box.easy):
        return box.solve(box.easy, near)
    # Supply that costs nothing to hold may as well be there. Of other supply, more than all demand is of no use.
    easy, hard, rows, dear = box.easy.copy(), box.hard.copy(), box.rows, box.tableau.surplus_prices > 0
    easy[:rows] = np.where(dear, np.clip(hard[rows:].sum(), hard[:rows], easy[:rows]), easy[:rows])
    hard[:rows] = np.where(dear, hard[:rows], easy[:rows])
    return find_cheapest(replace(box, easy=easy, hard=hard), np.zeros(len(easy)), near)


def find_cheapest(box: Box, prices: Floats, near: Solved | None = None) -> Solved | None:
    """The case with the least optimal cost plus `prices` times deviation, with a plan that attains that cost.

    An extra destination takes the supply that does not turn up, and an extra source meets the demand that is not made.
    """
    tableau, rows = box.tableau, box.rows
    if 0 < _WIDEST * min(box.easy[:rows].sum(), box.hard[rows:].sum()) < box.widths.sum():
        raise Unproved("The quantities span too many digits for double precision, which stopped the work")
    wide = _widen(box, prices)
    found = box.prover.find_optimum(wide, None if near is None else _widen_optimum(tableau, wide, near.optimum))
    if found is None:
        return None
    sources, destinations = wide.lanes.find_ends(found.plan.lanes)
    real, amounts = (sources < rows) & (destinations < tableau.shape[1]), found.plan.quantities
    sources, destinations = sources[real], destinations[real]
    plan = Plan(
        tableau.lanes.find(sources, destinations), amounts[real], found.plan.surplus[:-1], found.plan.shortage[:-1]
    )
    supply = np.bincount(sources, plan.quantities, rows) + plan.surplus
    demand = np.bincount(destinations, plan.quantities, tableau.shape[1]) + plan.shortage
    quantities = np.clip(np.append(supply, demand), np.minimum(box.easy, box.hard), np.maximum(box.easy, box.hard))
    make_checker(box.formulate(quantities)).check_plan(plan)
    potentials = Potentials(found.potentials.sources[:-1], found.potentials.destinations[:-1])
    return Solved(quantities, Certified(plan, potentials, tableau.price(plan), found.pivots))


def _widen(box: Box, prices: Floats) -> Tableau:
    tableau, (rows, columns), lanes = box.tableau, box.tableau.shape, box.tableau.lanes

    def extend(inner: Floats | None, absent: float, by_node: Floats, corner: float) -> Floats:
        """A per-lane array, with the lanes to the extra destination and from the extra source."""
        if lanes.dense:
            table = np.empty((rows + 1, columns + 1))
            table[:-1, :-1] = absent if inner is None else inner.reshape(rows, columns)
            table[:-1, -1], table[-1, :-1], table[-1, -1] = by_node[:rows], by_node[rows:], corner
            return table.ravel()
        return np.concatenate([np.full(lanes.count, absent) if inner is None else inner, by_node, [corner]])

    nothing = np.zeros(rows + columns)
    blocked = None if lanes.blocked is None else extend(lanes.blocked.astype(float), 0, nothing, 0) > 0
    wide = Lanes(rows + 1, columns + 1, blocked=blocked)
    if lanes.sources is not None and lanes.destinations is not None:
        sources = np.concatenate([lanes.sources, np.arange(rows), np.full(columns + 1, rows)])
        destinations = np.concatenate([lanes.destinations, np.full(rows, columns), np.arange(columns + 1)])
        wide = replace(wide, sources=sources.astype(np.int32), destinations=destinations.astype(np.int32))
    return Tableau(
        wide,
        extend(tableau.costs, 0, np.append(prices[:rows], -prices[rows:]), 0),
        np.append(box.easy[:rows], box.widths.sum()),
        np.append(box.hard[rows:], box.widths[:rows].sum()),
        extend(tableau.capacities, np.inf, box.widths, np.inf),
        None if tableau.minimums is None else extend(tableau.minimums, 0, nothing, 0),
        (
            np.append(tableau.surplus_prices, 0),
            np.append(tableau.shortage_prices, 0) if tableau.prices_shortage else None,
        ),
    )


def _widen_optimum(tableau: Tableau, wide: Tableau, near: Certified) -> Certified:
    plan, potentials = near.plan, near.potentials
    lanes = wide.lanes.find(*tableau.lanes.find_ends(plan.lanes)) if wide.lanes.dense else plan.lanes
    return replace(
        near,
        plan=Plan(lanes, plan.quantities, np.append(plan.surplus, 1), np.append(plan.shortage, 0)),
        potentials=Potentials(np.append(potentials.sources, 0), np.append(potentials.destinations, 0)),
    )
