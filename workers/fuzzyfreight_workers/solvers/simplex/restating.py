"""The same problem in another form."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from fuzzyfreight._model.lanes import Lanes
from fuzzyfreight._typing import Indices

from ...formulation.tableau import Tableau
from ...plans import Blockage, Optimum, Plan, Potentials
from .duals import level_potentials, measure_typical_cost


@dataclass(frozen=True, eq=False)
class Restated(Tableau):
    """A tableau that is told where slack is allowed, instead of working it out from its totals."""

    allows_surplus: bool = True
    allows_shortage: bool = True


def restate(tableau: Tableau, **changes: Any) -> Restated:
    return Restated(**{field.name: getattr(tableau, field.name) for field in fields(Restated)} | changes)


def transpose(tableau: Tableau) -> Tableau:
    """Sources and destinations swapped. A pivot's work grows with the sources, so they should be the fewer."""
    (rows, columns), lanes = tableau.shape, tableau.lanes

    def turn(array: Any) -> Any:
        return array if array is None or not lanes.dense else array.reshape(tableau.shape).T.ravel()

    # Equal totals leave no slack on either side, and the simplex does best with it allowed at the sources.
    balanced = tableau.balanced
    return Restated(
        Lanes(columns, rows, lanes.destinations, lanes.sources, turn(lanes.blocked)),
        turn(tableau.costs),
        supply=tableau.demand,
        demand=tableau.supply,
        capacities=turn(tableau.capacities),
        minimums=turn(tableau.minimums),
        slack_costs=(None, None) if balanced else tableau.slack_costs[::-1],
        allows_surplus=balanced or tableau.allows_shortage,
        allows_shortage=not balanced and tableau.allows_surplus,
    )


def transpose_plan(tableau: Tableau, plan: Plan) -> Plan:
    """A plan for `tableau`, as a plan for its transpose."""
    lanes: Indices = plan.lanes
    if tableau.lanes.dense:
        sources, destinations = tableau.lanes.find_ends(lanes)
        lanes = destinations * len(tableau.supply) + sources
    order = np.argsort(lanes)
    return Plan(lanes[order], plan.quantities[order], plan.shortage, plan.surplus)


def transpose_optimum(tableau: Tableau, turned: Tableau, found: Optimum) -> Optimum:
    """The optimum of `turned`, the transpose of `tableau`, as the optimum of `tableau`."""
    potentials, blockage = found.potentials, found.blockage
    if blockage is not None:
        blockage = Blockage("stranded" if blockage.kind == "unreachable" else "unreachable", blockage.members)
    plan = None if found.plan is None else transpose_plan(turned, found.plan)
    if potentials is not None:
        potentials = Potentials(potentials.destinations, potentials.sources)
        if plan is not None:
            potentials = level_potentials(tableau, potentials, measure_typical_cost(tableau, plan)[0])
    return Optimum(found.finished, plan, potentials, blockage, found.pivots)
