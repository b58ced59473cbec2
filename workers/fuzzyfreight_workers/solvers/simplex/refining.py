"""Costs that span more digits than one pass can hold, such as 0.01 beside 1e32, are solved a few digits at a time.

After each pass, an arc whose reduced cost exceeds the length of any path is settled: the digits still to come cannot
change its flow. So reduced costs are clipped there, scaled up, given their next digits, and solved again.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fuzzyfreight._model.lanes import Lanes
from fuzzyfreight._typing import Indices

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

_CELLS_AT_ONCE = 1 << 18


class Refined(NamedTuple):
    plan: Plan
    quantum: float
    """The size of the digits that are still left out."""
    finished: bool


def is_provable(quantum: float, mean_cost: float) -> bool:
    """Whether potentials in such steps can close the gap."""
    return quantum <= mean_cost * 2.0**-34


def is_fine_enough(quantum: float, typical: tuple[float, float]) -> bool:
    """Whether even the plan's cheapest lanes were told apart."""
    return is_provable(quantum, typical[0]) and quantum <= typical[1] * 2.0**-22


def refine(tableau: Tableau, basis: Basis, plan: Plan, control: Control) -> Refined:
    """Goes on from the first pass's optimal basis, which counts the pivots. Often few lanes are left unsettled."""
    settled = 1 << (bound_path_length(tableau).bit_length() + 1)
    if (kept := _list_unsettled(tableau, basis, plan, settled)) is None:
        return _add_digits(tableau, basis, plan, settled, control)
    sources, destinations = (ends.astype(np.int32) for ends in tableau.lanes.find_ends(kept))
    arrays = {name: getattr(tableau, name) for name in ("costs", "capacities", "minimums")}
    narrowed = restate(
        tableau,
        lanes=Lanes(*tableau.shape, sources, destinations),
        **{name: array[kept] for name, array in arrays.items() if array is not None},
    )
    start = replace(plan, lanes=np.searchsorted(kept, plan.lanes))
    found = _add_digits(narrowed, basis, start, settled, control)
    return found._replace(plan=plan if found.plan is start else replace(found.plan, lanes=kept[found.plan.lanes]))


def _list_unsettled(tableau: Tableau, basis: Basis, plan: Plan, settled: int) -> Indices | None:
    """The lanes that the plan uses, and those that yet could enter it. None if they are too many to be worth a list."""
    potentials, count, parts = basis.read_potentials(), tableau.lanes.count, [plan.lanes]
    for first in range(0, count, _CELLS_AT_ONCE):
        lanes = np.arange(first, min(first + _CELLS_AT_ONCE, count))
        parts.append(lanes[basis.price(potentials, lanes) <= settled])
        if 8 * sum(map(len, parts)) > count:
            return None
    return np.unique(np.concatenate([*parts, basis.tree.arc[basis.tree.arc >= 0]]))


def _add_digits(tableau: Tableau, first: Basis, plan: Plan, settled: int, control: Control) -> Refined:
    rows, count = len(tableau.supply), tableau.lanes.count
    potentials, quantum = first.read_potentials(), 1 / first.table.cost_scale
    rest = np.concatenate([tableau.costs, tableau.surplus_prices, tableau.shortage_prices])
    rest *= first.table.cost_scale
    digits = np.rint(rest)
    rest -= digits
    whole, factor = digits.astype(np.int64), max((1 << count_cost_bits(tableau)) // (2 * settled), 2)
    while rest.any() and not is_fine_enough(quantum, measure_typical_cost(tableau, plan)):
        _reduce(tableau, whole, potentials)
        np.clip(whole, -settled, settled, out=whole)
        whole *= factor
        rest *= factor
        rest -= np.rint(rest, out=digits)
        digits += whole
        whole[:] = digits
        costs, *slack_costs = np.split(digits, [count, count + rows])
        finer = restate(tableau, costs=costs, slack_costs=tuple(slack_costs))
        basis = Basis(scale_tableau(finer, cost_scale=1.0))
        in_time = search(finer, basis, control, plan, np.zeros(rows))
        first.pivots += basis.pivots
        if not in_time:
            return Refined(plan, quantum, False)
        plan, potentials = read_plan(tableau, basis, read_flows(basis)), basis.read_potentials()
        quantum /= factor
    return Refined(plan, quantum if rest.any() else 0.0, True)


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
