"""The potentials that go with a plan."""

from __future__ import annotations

import numpy as np

from fuzzyfreight._typing import Floats

from ...control import Control
from ...formulation.tableau import Tableau
from ...plans import Plan, Potentials
from .basis import Basis
from .kernels.layout import ARTIFICIAL, CLOSED, Table
from .kernels.passes import NO_LANE, lower_column_minima, lower_row_minima
from .scaling import bound_path_length

_UNWIELDY = 2.0**20


def measure_typical_cost(tableau: Tableau, plan: Plan) -> tuple[float, float]:
    """The mean size of the plan's unit costs, and the smallest but for zeros."""
    costs, amounts = (np.concatenate(arrays) for arrays in zip(*tableau.list_terms(plan), strict=True))
    sizes = np.abs(costs)
    return float(sizes @ amounts / (amounts.sum() or 1)), float(sizes.min(initial=np.inf, where=sizes * amounts > 0))


def read_tree_potentials(tableau: Tableau, basis: Basis, mean_cost: float) -> Potentials | None:
    """The optimal tree's own potentials, or None if an idle arc of vast cost makes them too large to prove anything."""
    table, root = basis.table, basis.root
    scaled = basis.read_potentials()
    idle = np.flatnonzero(table.quantities[root + 1 :] == 0)
    scaled[root + 1 + idle] = 0
    if np.abs(scaled).max() > min(mean_cost * table.cost_scale * _UNWIELDY, ARTIFICIAL // 2):
        return None
    sources, destinations = scaled[:root] / table.cost_scale, -scaled[root + 1 :] / table.cost_scale
    if len(idle):
        destinations[idle] = _find_best_prices(tableau, table, sources)[idle]
    return Potentials(sources, destinations)


def make_dual_feasible(tableau: Tableau, table: Table, sources: Floats) -> Potentials:
    """Potentials that prove some lower bound, from any guess at the sources'."""
    if tableau.allows_surplus:
        ceiling = tableau.surplus_prices
        sources = np.minimum(sources - ((sources - ceiling).max() if not tableau.allows_shortage else 0), ceiling)
    return Potentials(sources, _find_best_prices(tableau, table, sources))


def _find_best_prices(tableau: Tableau, table: Table, sources: Floats) -> Floats:
    """For each destination, the cheapest way to deal with one more unit."""
    prices = np.full(table.destination_count, NO_LANE)
    lower_column_minima(table._replace(cost_scale=1.0), sources, prices)
    if tableau.allows_shortage:
        np.minimum(prices, tableau.shortage_prices, out=prices)
    return np.where(prices < NO_LANE, prices, 0.0)


def find_smallest_potentials(
    tableau: Tableau, table: Table, plan: Plan, quantum: float, control: Control
) -> Potentials:
    """Potentials for an optimal plan, as near to 0 as its costs allow, by Bellman and Ford's rounds of relaxation."""
    rows, columns = tableau.shape
    states = np.abs(table.states)  # The table's full lanes may be those of an earlier plan.
    if tableau.capacities is not None:
        states[plan.lanes[plan.quantities >= tableau.capacities[plan.lanes]]] = CLOSED
    unscaled = table._replace(cost_scale=1.0, states=states)
    floors = 0 if tableau.minimums is None else tableau.minimums[plan.lanes] * (1 + 1e-12)
    used = plan.lanes[plan.quantities > floors]
    (tails, heads), costs = tableau.lanes.find_ends(used), tableau.costs[used]
    keep, forgo = tableau.surplus_prices, tableau.shortage_prices
    left, short = plan.surplus > 0, plan.shortage > 0
    may_keep, mean_cost = tableau.allows_surplus and not tableau.balanced, measure_typical_cost(tableau, plan)[0]

    u, v, root = np.zeros(rows), np.full(columns, -NO_LANE), 0.0
    for _ in range(bound_path_length(tableau)):
        before = np.concatenate([u, v, [root]])
        np.maximum.at(v, heads, costs - u[tails])
        v[short] = np.maximum(v[short], forgo[short] - root)
        lower_row_minima(unscaled, v, u)
        if may_keep:
            np.minimum(u, keep + root, out=u)
        root = min(root, (u - keep)[left].min(initial=0), (forgo - v).min() if tableau.allows_shortage else 0)
        control.must_stop()
        if (np.abs(np.concatenate([u, v, [root]]) - before) <= 1e-14 * np.abs(before) + quantum).all():
            break
    idle, u, v = v == -NO_LANE, u - root, v + root
    u = np.where(left, keep, np.minimum(u, keep) if may_keep else u)
    # Rounding a vast potential upwards would undercut its source's lanes by more than small costs can bear.
    u = np.where(~left & (np.abs(u) > mean_cost * _UNWIELDY), u - np.abs(u) * 2.0**-51, u)
    v = np.where(short, forgo, np.minimum(v, forgo) if tableau.allows_shortage else v)
    return level_potentials(tableau, Potentials(u, np.where(idle, _find_best_prices(tableau, table, u), v)), mean_cost)


def level_potentials(tableau: Tableau, potentials: Potentials, mean_cost: float) -> Potentials:
    """With equal totals, potentials are free up to a constant. This picks the one at which a spare unit stays put.

    A vast constant would swamp the differences that prove the optimum, and is not applied.
    """
    shift = (potentials.sources - tableau.surplus_prices).max()
    if not tableau.balanced or abs(shift) > mean_cost * _UNWIELDY > 0:
        return potentials
    return Potentials(potentials.sources - shift, potentials.destinations + shift)
