"""A goal over plans in whole units. A mix of whole plans is rarely whole, so this is an integer programme."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fuzzyfreight._typing import Floats, Indices

from ...plans import Plan
from ..highs import Programme, minimise
from .frontier import Frontier
from .mixing import CLOSE, Goal

_ALL_LANES_UP_TO = 900
_LARGEST_QUANTITY = 1e9  # Beyond this, HiGHS cannot tell whole numbers from others.
_PROHIBITIVE = 1e6  # Times an objective's range, and times the usual cost of a unit.


def is_whole(plan: Plan) -> bool:
    return not (plan.quantities % 1).any()


def find_best_whole(frontier: Frontier, goal: Goal, start: Plan, guides: Sequence[Plan]) -> Plan:
    """The best whole plan that HiGHS finds, or else `start`. A large tableau offers only the lanes of `guides`."""
    tableau = frontier.tableaux[0]
    if frontier.control.must_stop() or start.quantities.max(initial=0) > _LARGEST_QUANTITY:
        return start
    lanes = tableau.lanes.list_open()
    if len(lanes) > _ALL_LANES_UP_TO:
        lanes = np.unique(np.concatenate([plan.lanes for plan in (start, *guides)]))
    excess, given = goal.measure_excess(frontier.price(start)), np.zeros(len(lanes))
    given[np.searchsorted(lanes, start.lanes)] = start.quantities
    given = np.concatenate([given, start.surplus, start.shortage, [(excess * goal.elastic).max(initial=0)]])
    answer = minimise(_formulate(frontier, goal, lanes, given, excess), frontier.control, given)
    if answer is None:
        return start
    plan = tableau.make_plan(lanes, np.rint(answer.columns[: len(lanes)]))
    values = frontier.price(plan)
    within_limits = (goal.measure_excess(values)[goal.elastic == 0] <= CLOSE).all()
    return plan if within_limits and goal.score(values) < goal.score(frontier.price(start)) - CLOSE else start


def _formulate(frontier: Frontier, goal: Goal, lanes: Indices, given: Floats, excess: Floats) -> Programme:
    """Columns for the lanes, each node's slack and the level; a row for each node and each objective.

    `given` are a plan's columns, and `excess` is that plan's. A column of prohibitive cost stays as it is there: no
    better plan can change it, and its cost would drown the others.
    """
    tableau, count = frontier.tableaux[0], len(lanes)
    sources, destinations = tableau.lanes.find_ends(lanes)
    totals, nodes = np.append(tableau.supply, tableau.demand), np.arange(sum(tableau.shape))
    lower, upper = np.zeros(len(given)), np.full(len(given), np.inf)
    lower[:count] = 0 if tableau.minimums is None else tableau.minimums[lanes]
    upper[:count] = np.inf if tableau.capacities is None else tableau.capacities[lanes]
    upper[count:-1] = totals * np.repeat([tableau.allows_surplus, tableau.allows_shortage], tableau.shape)
    costs = [[*each.costs[lanes], *each.surplus_prices, *each.shortage_prices, 0] for each in frontier.tableaux]
    rates = np.array(costs) / goal.scales[:, None]
    usual = np.median(np.abs(rates[:, given > 0]), axis=1, keepdims=True) if given.any() else 1.0
    is_held = (np.abs(rates) > _PROHIBITIVE * np.maximum(usual, 1)).any(axis=0)
    rates[:, is_held], lower[is_held], upper[is_held] = 0, given[is_held], given[is_held]
    sides = np.column_stack([rates[:, :-1], -goal.elastic])
    side_rows, side_columns = np.nonzero(sides)
    return Programme(
        np.append(goal.costs @ rates[:, :-1], 1),
        (lower, upper),
        (np.append(totals, np.full(len(rates), -np.inf)), np.append(totals, rates @ given - excess)),
        (
            np.concatenate([sources, tableau.shape[0] + destinations, nodes, len(nodes) + side_rows]),
            np.concatenate([np.arange(count), np.arange(count), count + nodes, side_columns]),
            np.append(np.ones(2 * count + len(nodes)), sides[side_rows, side_columns]),
        ),
        np.arange(len(given)) < count,
    )
