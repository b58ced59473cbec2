"""Costs that span more digits than one pass can hold, such as 0.01 beside 1e32, are solved a few digits at a time.

After each pass, an arc whose reduced cost exceeds the length of any path is settled: the digits still to come cannot
change its flow. So reduced costs are clipped there, scaled up, given their next digits, and solved again.
"""

from __future__ import annotations

import numpy as np

from ...control import Control
from ...formulation.tableau import Tableau
from ...plans import Plan
from .basis import Basis
from .duals import measure_typical_cost
from .kernels.layout import Array
from .reading import read_flows, read_plan
from .restating import restate
from .scaling import bound_path_length, count_cost_bits, scale_tableau
from .search import search


def is_fine_enough(quantum: float, typical: tuple[float, float]) -> bool:
    mean, smallest = typical
    return quantum <= min(mean * 2.0**-34, smallest * 2.0**-22)


def refine(tableau: Tableau, basis: Basis, plan: Plan, control: Control) -> tuple[Basis, Plan, float, bool]:
    """The last basis and its plan, the size of the digits then left out, and whether there was time to finish."""
    rows, count = len(tableau.supply), tableau.lanes.count
    rest = np.concatenate([tableau.costs, tableau.surplus_prices, tableau.shortage_prices]) * basis.table.cost_scale
    whole = np.rint(rest).astype(np.int64)
    rest -= whole
    quantum = 1 / basis.table.cost_scale
    settled = 1 << (bound_path_length(tableau).bit_length() + 1)
    factor = max((1 << count_cost_bits(tableau)) // (2 * settled), 2)
    while rest.any() and not is_fine_enough(quantum, measure_typical_cost(tableau, plan)):
        _reduce(tableau, whole, basis.read_potentials())
        rest *= factor
        digits = np.rint(rest)
        rest -= digits
        whole = np.clip(whole, -settled, settled) * factor + digits.astype(np.int64)
        costs, *slack_costs = np.split(whole.astype(np.float64), [count, count + rows])
        finer = restate(tableau, costs=costs, slack_costs=tuple(slack_costs))
        following = Basis(scale_tableau(finer, cost_scale=1.0))
        following.pivots = basis.pivots
        if not search(finer, following, control, plan, np.zeros(rows)):
            return basis, plan, quantum, False
        basis, quantum = following, quantum / factor
        plan = read_plan(tableau, basis, read_flows(basis))
    return basis, plan, quantum if rest.any() else 0.0, True


def _reduce(tableau: Tableau, costs: Array, potentials: Array) -> None:
    """Turns the costs of lanes, surpluses and shortages into reduced costs."""
    (rows, columns), lanes = tableau.shape, tableau.lanes
    tails, heads = potentials[:rows], potentials[rows + 1 :]
    if lanes.dense:
        table = costs[: lanes.count].reshape(rows, columns)
        table += heads
        table -= tails[:, None]
    else:
        costs[: lanes.count] += heads[lanes.destinations] - tails[lanes.sources]
    costs[lanes.count :] += np.concatenate([-tails, heads])
