"""The proved optimum of a tableau."""

from __future__ import annotations

import numpy as np

from fuzzyfreight._typing import Floats

from ...compiler import interpret, is_worth_interpreting
from ...control import Control
from ...formulation.tableau import Tableau
from ...plans import Blockage, Optimum, Plan, Potentials
from .basis import Basis
from .duals import find_smallest_potentials, make_dual_feasible, measure_typical_cost, read_tree_potentials
from .kernels.layout import ARTIFICIAL
from .reading import find_misplaced, read_blockage, read_flows, read_plan
from .refining import is_fine_enough, is_provable, refine
from .restating import transpose, transpose_optimum, transpose_plan
from .scaling import scale_tableau
from .search import search
from .starting import order_for_replanting

_TINY = 1000  # Places and lanes, which Python alone solves in a few hundredths of a second.
_WORTH_TRANSPOSING = 256


def optimise(
    tableau: Tableau, control: Control | None = None, start: Plan | None = None, hint: Potentials | None = None
) -> Optimum:
    """The optimal plan with its potentials, or the proof that there is no plan. The result is not yet checked.

    `start` and `hint` may come from any tableau with the same lanes, such as the optimum before a change. They only
    make the search shorter: `start` gives the first basis, and `hint` the first shortlist.

    Raises Cancelled if `control` says so. At its time limit, returns what there is.
    """
    control = control or Control()
    if blockage := _check_minimums(tableau):
        return Optimum(True, blockage=blockage)
    rows, columns = tableau.shape
    if rows < _WORTH_TRANSPOSING and rows + columns + tableau.lanes.count <= _TINY and is_worth_interpreting():
        with interpret():
            return _solve(tableau, control, start, None)
    if rows < max(1.25 * columns, _WORTH_TRANSPOSING):
        return _solve(tableau, control, start, None if hint is None else hint.sources)
    turned = transpose(tableau)
    found = _solve(
        turned, control, start and transpose_plan(tableau, start), None if hint is None else hint.destinations
    )
    return transpose_optimum(tableau, turned, found)


def _solve(tableau: Tableau, control: Control, start: Plan | None, guess: Floats | None) -> Optimum:
    basis = Basis(scale_tableau(tableau))
    if not search(tableau, basis, control, start, None if guess is None else guess * basis.table.cost_scale):
        return _finish_greedily(tableau, basis)
    flows = read_flows(basis)
    if blockage := read_blockage(basis, flows):
        return Optimum(True, blockage=blockage, pivots=basis.pivots)
    plan = first_plan = read_plan(tableau, basis, flows)
    quantum, typical = 1 / basis.table.cost_scale, measure_typical_cost(tableau, plan)
    last_quantum = quantum
    if not is_fine_enough(quantum, typical):
        plan, last_quantum, finished = refine(tableau, basis, plan, control)
        if not finished:
            return Optimum(False, plan, _find_bounding_potentials(tableau, basis), pivots=basis.pivots)
        typical = measure_typical_cost(tableau, plan)
    is_tree_enough = plan is first_plan or is_provable(quantum, typical[0])
    potentials = read_tree_potentials(tableau, basis, typical[0]) if is_tree_enough else None
    potentials = potentials or find_smallest_potentials(tableau, basis.table, plan, last_quantum, control)
    return Optimum(True, plan, potentials, pivots=basis.pivots)


def _finish_greedily(tableau: Tableau, basis: Basis) -> Optimum:
    """The plan so far, completed greedily if some of it is still unplaced."""
    potentials, flows = _find_bounding_potentials(tableau, basis), read_flows(basis)
    plan = read_plan(tableau, basis, flows)
    if find_misplaced(basis, flows).any():
        spare, short = plan.surplus > 0, plan.shortage > 0
        lanes = tableau.lanes
        between = (spare[:, None] & short).ravel() if lanes.dense else spare[lanes.sources] & short[lanes.destinations]
        basis.plant(np.concatenate([order_for_replanting(tableau, plan), np.flatnonzero(between)]))
        flows = read_flows(basis)
        plan = read_plan(tableau, basis, flows)
    return Optimum(False, None if find_misplaced(basis, flows).any() else plan, potentials, pivots=basis.pivots)


def _find_bounding_potentials(tableau: Tableau, basis: Basis) -> Potentials:
    sources = basis.read_potentials()[: basis.root]
    meaningful = np.abs(sources).max() < ARTIFICIAL // 2
    return make_dual_feasible(tableau, basis.table, sources / basis.table.cost_scale * meaningful)


def _check_minimums(tableau: Tableau) -> Blockage | None:
    """Minimums that cannot be met, whatever else is shipped."""
    if tableau.minimums is None:
        return None
    bound = np.flatnonzero(tableau.minimums)
    minimums = tableau.minimums[bound]
    if tableau.capacities is not None and (crossed := minimums > tableau.capacities[bound]).any():
        return Blockage("lane-limits", bound[crossed])
    sources, destinations = tableau.lanes.find_ends(bound)
    if (over := np.bincount(sources, minimums, len(tableau.supply)) > tableau.supply * (1 + 1e-13)).any():
        return Blockage("source-minimums", np.flatnonzero(over))
    if (over := np.bincount(destinations, minimums, len(tableau.demand)) > tableau.demand * (1 + 1e-13)).any():
        return Blockage("destination-minimums", np.flatnonzero(over))
    return None
