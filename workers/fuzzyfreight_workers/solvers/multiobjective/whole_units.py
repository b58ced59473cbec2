"""A goal over plans in whole units. A mix of whole plans is rarely whole, so this is an integer programme."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fuzzyfreight._typing import Indices

from ...plans import Plan
from ..highs import Programme, minimise
from .frontier import Frontier
from .mixing import CLOSE, Goal

_ALL_LANES_UP_TO = 900
_LARGEST_QUANTITY = 1e9  # Beyond this, HiGHS cannot tell whole numbers from others.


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
    given = np.zeros(len(lanes))
    given[np.searchsorted(lanes, start.lanes)] = start.quantities
    level = (goal.measure_excess(frontier.price(start)) * goal.elastic).max(initial=0)
    answer = minimise(_formulate(frontier, goal, lanes), frontier.control, np.append(given, level))
    if answer is None:
        return start
    plan = tableau.make_plan(lanes, np.rint(answer.columns[:-1]))
    values = frontier.price(plan)
    within_limits = (goal.measure_excess(values)[goal.elastic == 0] <= CLOSE).all()
    return plan if within_limits and goal.score(values) < goal.score(frontier.price(start)) - CLOSE else start


def _formulate(frontier: Frontier, goal: Goal, lanes: Indices) -> Programme:
    """A column for each lane and one for the level; a row for each node and each objective."""
    tableau, (rows, columns), count = frontier.tableaux[0], frontier.tableaux[0].shape, len(lanes)
    sources, destinations = tableau.lanes.find_ends(lanes)
    # With nothing shipped, all is surplus and shortage; each unit shipped saves one of each.
    surplus, shortage = tableau.surplus_prices, tableau.shortage_prices
    idle = float(surplus @ tableau.supply + shortage @ tableau.demand)
    rates = np.array([each.costs[lanes] - surplus[sources] - shortage[destinations] for each in frontier.tableaux])
    rates /= goal.scales[:, None]
    sides = np.column_stack([rates, -goal.elastic])
    side_rows, side_columns = np.nonzero(sides)
    floors = [tableau.supply * (not tableau.allows_surplus), tableau.demand * (not tableau.allows_shortage)]
    return Programme(
        np.append(goal.costs @ rates, 1),
        (
            np.append(np.zeros(count) if tableau.minimums is None else tableau.minimums[lanes], 0),
            np.append(np.full(count, np.inf) if tableau.capacities is None else tableau.capacities[lanes], np.inf),
        ),
        (
            np.concatenate([*floors, np.full(len(rates), -np.inf)]),
            np.concatenate([tableau.supply, tableau.demand, (goal.origin - idle) / goal.scales]),
        ),
        (
            np.concatenate([sources, rows + destinations, rows + columns + side_rows]),
            np.concatenate([np.arange(count), np.arange(count), side_columns]),
            np.append(np.ones(2 * count), sides[side_rows, side_columns]),
        ),
        np.arange(count + 1) < count,
    )
