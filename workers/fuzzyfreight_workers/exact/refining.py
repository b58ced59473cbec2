"""Costs that span more digits than one pass can hold, such as 0.01 beside 1e32, are solved a few digits at a time.

After each pass, an arc whose reduced cost exceeds the length of any path is settled: the digits still to come cannot
change its flow. So reduced costs are clipped there, scaled up, given their next digits, and solved again.
"""

from __future__ import annotations

import numpy as np

from ..control import Control
from ..kernels.layout import Array
from ..network import Network, Plan
from .basis import Basis
from .duals import typical_cost
from .reading import read_plan, real_flows
from .restating import restated
from .scaling import cost_bits, longest_path, scaled
from .search import search


def is_fine_enough(quantum: float, typical: tuple[float, float]) -> bool:
    mean, smallest = typical
    return quantum <= min(mean * 2.0**-34, smallest * 2.0**-22)


def refine(network: Network, basis: Basis, plan: Plan, control: Control) -> tuple[Basis, Plan, float, bool]:
    """The last basis and its plan, the size of the digits then left out, and whether there was time to finish."""
    (rows, columns), count = network.shape, network.lanes.count
    slack = [
        np.zeros(size) if costs is None else costs
        for costs, size in ((network.surplus_costs, rows), (network.shortage_costs, columns))
    ]
    rest = np.concatenate([network.costs, *slack]) * basis.table.cost_scale
    whole = np.rint(rest).astype(np.int64)
    rest -= whole
    quantum = 1 / basis.table.cost_scale
    settled = 1 << (longest_path(network).bit_length() + 1)
    factor = max((1 << cost_bits(network)) // (2 * settled), 2)
    while rest.any() and not is_fine_enough(quantum, typical_cost(network, plan)):
        _reduce(network, whole, basis.potentials())
        rest *= factor
        digits = np.rint(rest)
        rest -= digits
        whole = np.clip(whole, -settled, settled) * factor + digits.astype(np.int64)
        costs, surplus_costs, shortage_costs = np.split(whole.astype(np.float64), [count, count + rows])
        finer = restated(network, costs=costs, surplus_costs=surplus_costs, shortage_costs=shortage_costs)
        following = Basis(scaled(finer, cost_scale=1.0))
        following.pivots = basis.pivots
        if not search(finer, following, control, plan, np.zeros(rows)):
            return basis, plan, quantum, False
        basis, quantum = following, quantum / factor
        plan = read_plan(network, basis, real_flows(basis))
    return basis, plan, quantum if rest.any() else 0.0, True


def _reduce(network: Network, costs: Array, potentials: Array) -> None:
    """Turns the costs of lanes, surpluses and shortages into reduced costs."""
    (rows, columns), lanes = network.shape, network.lanes
    tails, heads = potentials[:rows], potentials[rows + 1 :]
    if lanes.dense:
        table = costs[: lanes.count].reshape(rows, columns)
        table += heads
        table -= tails[:, None]
    else:
        costs[: lanes.count] += heads[lanes.destinations] - tails[lanes.sources]
    costs[lanes.count :] += np.concatenate([-tails, heads])
