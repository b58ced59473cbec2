"""The proved optimum of a network."""

from __future__ import annotations

import numpy as np

from fuzzyfreight._typing import Floats

from ..control import Control
from ..kernels.layout import ARTIFICIAL
from ..network import Blockage, Network, Optimum, Plan, Potentials
from .basis import Basis
from .duals import bounding_potentials, smallest_potentials, tree_potentials, typical_cost
from .reading import misplaced, read_blockage, read_plan, real_flows
from .refining import is_fine_enough, refine
from .restating import transposed, transposed_back, transposed_plan
from .scaling import scaled
from .search import search
from .starting import replanting_order

_WORTH_TRANSPOSING = 256


def optimise(
    network: Network, control: Control | None = None, start: Plan | None = None, hint: Potentials | None = None
) -> Optimum:
    """The optimal plan with its potentials, or the proof that there is no plan. The result is not yet checked.

    `start` and `hint` may come from any network with the same lanes, such as the optimum before a change. They only
    make the search shorter: `start` gives the first basis, and `hint` the first shortlist.

    Raises Cancelled if `control` says so. At its time limit, returns what there is.
    """
    control = control or Control()
    if blockage := _overdrawn(network):
        return Optimum(True, blockage=blockage)
    rows, columns = network.shape
    if rows < max(1.25 * columns, _WORTH_TRANSPOSING):
        return _solve(network, control, start, None if hint is None else hint.sources)
    turned = transposed(network)
    found = _solve(
        turned, control, start and transposed_plan(network, start), None if hint is None else hint.destinations
    )
    return transposed_back(network, turned, found)


def _solve(network: Network, control: Control, start: Plan | None, guess: Floats | None) -> Optimum:
    first = basis = Basis(scaled(network))
    if not search(network, basis, control, start, None if guess is None else guess * basis.table.cost_scale):
        return _unfinished(network, basis)
    flows = real_flows(basis)
    if blockage := read_blockage(basis, flows):
        return Optimum(True, blockage=blockage, pivots=basis.pivots)
    plan = read_plan(network, basis, flows)
    quantum, typical = 1 / basis.table.cost_scale, typical_cost(network, plan)
    if not is_fine_enough(quantum, typical):
        basis, plan, quantum, finished = refine(network, basis, plan, control)
        if not finished:
            return Optimum(False, plan, _some_bound(network, first), pivots=basis.pivots)
    potentials = tree_potentials(network, basis, typical[0]) if basis is first else None
    if potentials is None:
        potentials = smallest_potentials(
            network, first.table._replace(states=basis.table.states), plan, quantum, control
        )
    return Optimum(True, plan, potentials, pivots=basis.pivots)


def _unfinished(network: Network, basis: Basis) -> Optimum:
    """The plan so far, completed greedily if some of it is still unplaced."""
    potentials, flows = _some_bound(network, basis), real_flows(basis)
    plan = read_plan(network, basis, flows)
    if misplaced(basis, flows).any():
        spare, short = plan.surplus > 0, plan.shortage > 0
        lanes = network.lanes
        between = (spare[:, None] & short).ravel() if lanes.dense else spare[lanes.sources] & short[lanes.destinations]
        basis.plant(np.concatenate([replanting_order(network, plan), np.flatnonzero(between)]))
        flows = real_flows(basis)
        plan = read_plan(network, basis, flows)
    return Optimum(False, None if misplaced(basis, flows).any() else plan, potentials, pivots=basis.pivots)


def _some_bound(network: Network, basis: Basis) -> Potentials:
    sources = basis.potentials()[: basis.root]
    meaningful = np.abs(sources).max() < ARTIFICIAL // 2
    return bounding_potentials(network, basis.table, sources / basis.table.cost_scale * meaningful)


def _overdrawn(network: Network) -> Blockage | None:
    """Minimums that cannot be met, whatever else is shipped."""
    if network.minimums is None:
        return None
    bound = np.flatnonzero(network.minimums)
    minimums = network.minimums[bound]
    if network.capacities is not None and (crossed := minimums > network.capacities[bound]).any():
        return Blockage("lane-limits", bound[crossed])
    sources, destinations = network.lanes.ends(bound)
    if (over := np.bincount(sources, minimums, len(network.supply)) > network.supply * (1 + 1e-13)).any():
        return Blockage("source-minimums", np.flatnonzero(over))
    if (over := np.bincount(destinations, minimums, len(network.demand)) > network.demand * (1 + 1e-13)).any():
        return Blockage("destination-minimums", np.flatnonzero(over))
    return None
