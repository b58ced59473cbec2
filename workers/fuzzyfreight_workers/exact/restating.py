"""The same problem in another form."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from fuzzyfreight._lanes import Lanes
from fuzzyfreight._typing import Indices

from ..network import Blockage, Network, Optimum, Plan, Potentials
from .duals import levelled, typical_cost


@dataclass(frozen=True, eq=False)
class Restated(Network):
    """A network that is told where slack is allowed, instead of working it out from its totals."""

    surplus_allowed: bool = True
    shortage_allowed: bool = True

    @property
    def allows_surplus(self) -> bool:
        return self.surplus_allowed

    @property
    def allows_shortage(self) -> bool:
        return self.shortage_allowed


def restated(network: Network, **changes: Any) -> Restated:
    kept = {field.name: getattr(network, field.name) for field in fields(Network)}
    allowed = {"surplus_allowed": network.allows_surplus, "shortage_allowed": network.allows_shortage}
    return Restated(**{**kept, **allowed, **changes})


def transposed(network: Network) -> Network:
    """Sources and destinations swapped. A pivot's work grows with the sources, so they should be the fewer."""
    rows, columns = network.shape
    lanes = network.lanes

    def turned(array: Any) -> Any:
        return (
            array if array is None or not lanes.dense else np.ascontiguousarray(array.reshape(rows, columns).T).ravel()
        )

    # Equal totals leave no slack on either side, and the simplex does best with it allowed at the sources.
    balanced = network.balanced
    return Restated(
        Lanes(columns, rows, lanes.destinations, lanes.sources, turned(lanes.blocked)),
        turned(network.costs),
        supply=network.demand,
        demand=network.supply,
        capacities=turned(network.capacities),
        minimums=turned(network.minimums),
        shortage_costs=None if balanced else network.surplus_costs,
        surplus_costs=network.shortage_costs,
        surplus_allowed=balanced or network.allows_shortage,
        shortage_allowed=not balanced and network.allows_surplus,
    )


def transposed_plan(network: Network, plan: Plan) -> Plan:
    """A plan for `network`, as a plan for its transpose."""
    lanes: Indices = plan.lanes
    if network.lanes.dense:
        sources, destinations = network.lanes.ends(lanes)
        lanes = destinations * len(network.supply) + sources
    order = np.argsort(lanes)
    return Plan(lanes[order], plan.quantities[order], plan.shortage, plan.surplus)


def transposed_back(network: Network, turned: Network, found: Optimum) -> Optimum:
    """The optimum of `turned`, the transpose of `network`, as the optimum of `network`."""
    potentials, blockage = found.potentials, found.blockage
    if blockage is not None:
        blockage = Blockage("stranded" if blockage.kind == "unreachable" else "unreachable", blockage.members)
    plan = None if found.plan is None else transposed_plan(turned, found.plan)
    if potentials is not None:
        potentials = Potentials(potentials.destinations, potentials.sources)
        if plan is not None:
            potentials = levelled(network, potentials, typical_cost(network, plan)[0])
    return Optimum(found.finished, plan, potentials, blockage, found.pivots)
