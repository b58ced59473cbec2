"""What lanes carry, and what that costs by the unit."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from fuzzyfreight._typing import Indices

from ..builder import list_numbers
from ..program import Loads
from .context import Context


def define_legs(context: Context, tails: Indices) -> slice:
    """A unit costs `cost + cost_per_km x distance`, and its source's `handling_cost`.

    A product's own row keeps its units between `minimum` and `capacity`.
    """
    expansion, network, lanes = context.expansion, context.expansion.network, context.expansion.network.lanes
    routes, at_legs, rows = expansion.routes, expansion.at_legs, expansion.leg_rows
    costs = context.rank(lanes, "cost").take(rows)
    if "cost_per_km" in lanes:
        distances = at_legs(network.measure_km(routes.sources, routes.destinations))
        costs += np.where(lanes.given("cost_per_km")[rows], context.rank(lanes, "cost_per_km")[rows] * distances, 0)
    if "handling_cost" in network.sites:
        costs += context.rank(network.sites, "handling_cost")[at_legs(routes.sources)]
    limits: list[ArrayLike] = []
    if "product" in lanes:
        own = lanes.given("product")
        limits.append(
            context.round_capacities(np.where(own, lanes.numbers("capacity", np.inf), np.inf), of_load=False)[rows]
        )
        limits.append(context.round_minimums(np.where(own, lanes.numbers("minimum", 0.0), 0), of_load=False)[rows])
    heads = expansion.number_places(at_legs(expansion.arrivals), expansion.leg_products, at_legs(routes.destinations))
    return context.builder.add_arcs(tails, heads, costs, *limits)


def define_lane_limits(context: Context, legs: slice) -> Indices | None:
    """`minimum <= sum of size x units <= capacity`, on each route. Gives each one's number among the shared limits."""
    expansion, lanes = context.expansion, context.expansion.network.lanes
    if "capacity" not in lanes and "minimum" not in lanes:
        return None
    minimums = context.round_minimums(expansion.read_shared("minimum", 0.0))
    capacities = context.round_capacities(expansion.read_shared("capacity", np.inf))
    return context.builder.add_limits(sum_by_route(context, legs), minimums, capacities)


def sum_by_route(context: Context, legs: slice) -> Loads:
    expansion = context.expansion
    return Loads(
        len(expansion.routes), expansion.leg_routes, list_numbers(legs), expansion.sizes[expansion.leg_products]
    )
