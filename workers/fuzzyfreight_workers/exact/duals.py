"""The potentials that go with a plan."""

from __future__ import annotations

import numpy as np

from fuzzyfreight._typing import Floats

from ..control import Control
from ..kernels.layout import ARTIFICIAL, CLOSED, FULL, Table
from ..kernels.passes import NO_LANE, column_minima, row_minima
from ..network import Network, Plan, Potentials
from .basis import Basis
from .scaling import longest_path

_UNWIELDY = 2.0**20


def typical_cost(network: Network, plan: Plan) -> tuple[float, float]:
    """The mean size of the plan's unit costs, and the smallest but for zeros."""
    paid, units, smallest = 0.0, 0.0, np.inf
    priced = (
        (network.costs[plan.lanes], plan.quantities),
        (network.surplus_costs, plan.surplus),
        (network.shortage_costs, plan.shortage),
    )
    for costs, amounts in priced:
        if costs is not None:
            sizes = np.abs(costs)
            paid += float((sizes * amounts).sum())
            units += float(amounts.sum())
            smallest = min(smallest, float(np.where((sizes > 0) & (amounts > 0), sizes, np.inf).min(initial=np.inf)))
    return paid / (units or 1.0), smallest


def tree_potentials(network: Network, basis: Basis, mean_cost: float) -> Potentials | None:
    """The optimal tree's own potentials, or None if an idle arc of vast cost makes them too large to prove anything."""
    table, root = basis.table, basis.root
    scaled = basis.potentials()
    idle = np.flatnonzero(table.quantities[root + 1 :] == 0)
    scaled[root + 1 + idle] = 0
    if np.abs(scaled).max() > min(mean_cost * table.cost_scale * _UNWIELDY, ARTIFICIAL // 2):
        return None
    sources, destinations = scaled[:root] / table.cost_scale, -scaled[root + 1 :] / table.cost_scale
    if len(idle):
        destinations[idle] = _best_prices(network, table, sources)[idle]
    return Potentials(sources, destinations)


def bounding_potentials(network: Network, table: Table, sources: Floats) -> Potentials:
    """Potentials that prove some lower bound, from any guess at the sources'."""
    if network.allows_surplus:
        ceiling = 0 if network.surplus_costs is None else network.surplus_costs
        sources = np.minimum(sources - ((sources - ceiling).max() if not network.allows_shortage else 0), ceiling)
    return Potentials(sources, _best_prices(network, table, sources))


def _best_prices(network: Network, table: Table, sources: Floats) -> Floats:
    """For each destination, the cheapest way to deal with one more unit."""
    prices = np.full(table.destination_count, NO_LANE)
    column_minima(table._replace(cost_scale=1.0), sources, prices)
    if network.allows_shortage:
        np.minimum(prices, 0 if network.shortage_costs is None else network.shortage_costs, out=prices)
    return np.where(prices < NO_LANE, prices, 0.0)


def smallest_potentials(network: Network, table: Table, plan: Plan, quantum: float, control: Control) -> Potentials:
    """Potentials for an optimal plan, as near to 0 as its costs allow, by Bellman and Ford's rounds of relaxation."""
    rows, columns = network.shape
    states = np.where(table.states == FULL, CLOSED, table.states).astype(np.int8)
    if network.capacities is not None:
        states[plan.lanes[plan.quantities >= network.capacities[plan.lanes]]] = CLOSED
    unscaled = table._replace(cost_scale=1.0, states=states)
    floors = 0 if network.minimums is None else network.minimums[plan.lanes] * (1 + 1e-12)
    used = plan.lanes[plan.quantities > floors]
    (tails, heads), costs = network.lanes.ends(used), network.costs[used]
    keep = np.zeros(rows) if network.surplus_costs is None else network.surplus_costs
    forgo = np.zeros(columns) if network.shortage_costs is None else network.shortage_costs
    left, short = plan.surplus > 0, plan.shortage > 0
    may_keep, mean_cost = network.allows_surplus and not network.balanced, typical_cost(network, plan)[0]

    u, v, root = np.zeros(rows), np.full(columns, -NO_LANE), 0.0
    for _ in range(longest_path(network)):
        before = np.concatenate([u, v, [root]])
        np.maximum.at(v, heads, costs - u[tails])
        v[short] = np.maximum(v[short], forgo[short] - root)
        row_minima(unscaled, v, u)
        if may_keep:
            np.minimum(u, keep + root, out=u)
        root = min(root, (u - keep)[left].min(initial=0), (forgo - v).min() if network.allows_shortage else 0)
        control.must_stop()
        if (np.abs(np.concatenate([u, v, [root]]) - before) <= 1e-14 * np.abs(before) + quantum).all():
            break
    idle, u, v = v == -NO_LANE, u - root, v + root
    u = np.where(left, keep, np.minimum(u, keep) if may_keep else u)
    # Rounding a vast potential upwards would undercut its source's lanes by more than small costs can bear.
    u = np.where(~left & (np.abs(u) > mean_cost * _UNWIELDY), u - np.abs(u) * 2.0**-51, u)
    v = np.where(short, forgo, np.minimum(v, forgo) if network.allows_shortage else v)
    return levelled(network, Potentials(u, np.where(idle, _best_prices(network, table, u), v)), mean_cost)


def levelled(network: Network, potentials: Potentials, mean_cost: float) -> Potentials:
    """With equal totals, potentials are free up to a constant. This picks the one at which a spare unit stays put.

    A vast constant would swamp the differences that prove the optimum, and is not applied.
    """
    shift = (potentials.sources - (0 if network.surplus_costs is None else network.surplus_costs)).max()
    if not network.balanced or abs(shift) > mean_cost * _UNWIELDY > 0:
        return potentials
    return Potentials(potentials.sources - shift, potentials.destinations + shift)
