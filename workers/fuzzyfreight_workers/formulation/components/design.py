"""The decisions that are yes or no, or a count: which lanes and sites to use, and how many trucks."""

from __future__ import annotations

import numpy as np

from fuzzyfreight._typing import Floats, Indices, Mask

from ..program import Loads
from .context import Context
from .lanes import sum_by_route


def define_lane_switches(context: Context, legs: slice) -> None:
    """`minimum_if_used x used <= load <= capacity x used`, and `fixed_cost x used` is paid, on each route."""
    expansion, lanes = context.expansion, context.expansion.network.lanes
    if "fixed_cost" in lanes or "minimum_if_used" in lanes:
        costs = expansion.read_shared("fixed_cost", 0.0, context.rank(lanes, "fixed_cost"))
        floors = context.round_minimums(expansion.read_shared("minimum_if_used", 0.0))
        chosen = _find_routes(context, (costs > 0) | (floors > 0))
        switches = context.builder.add_switches(costs[chosen])
        context.builder.add_links(
            sum_by_route(context, legs), chosen, switches, floors[chosen], _read_capacities(context)[chosen]
        )


def define_trucks(context: Context, legs: slice) -> None:
    """`load <= truck_size x trucks`, and `truck_cost x trucks` is paid, on each route."""
    expansion, lanes = context.expansion, context.expansion.network.lanes
    if "truck_cost" in lanes:
        costs = expansion.read_shared("truck_cost", 0.0, context.rank(lanes, "truck_cost"))
        chosen = _find_routes(context, costs > 0)
        trucks, sizes = context.builder.add_switches(costs[chosen], np.inf), expansion.read_shared("truck_size", np.inf)
        context.builder.add_links(sum_by_route(context, legs), chosen, trucks, 0, sizes[chosen])


def define_open_sites(context: Context, throughput: Loads) -> None:
    """`load leaving <= capacity x open` in each period, and `sum of open <= max_open`.

    `fixed_cost x open` is paid once.
    """
    sites, builder, most = context.expansion.network.sites, context.builder, context.options.max_open
    if "fixed_cost" in sites:
        chosen = np.unique(throughput.rows)
        chosen = chosen[sites.given("fixed_cost")[chosen % len(sites)]]
        candidates, owners = np.unique(chosen % len(sites), return_inverse=True)
        choice = -1 if most is None else builder.add_choices(np.array([most]))[0]
        switches = builder.add_switches(context.rank(sites, "fixed_cost")[candidates], choices=choice)
        capacities = context.round_capacities(sites.numbers("capacity", np.inf))[chosen % len(sites)]
        builder.add_links(throughput, chosen, switches[owners], 0, capacities)


def define_single_sourcing(context: Context, legs: slice) -> None:
    """Of the lanes into such a site, `sum of chosen <= 1`, and only a chosen lane carries anything in any period."""
    expansion, builder, sites = context.expansion, context.builder, context.expansion.network.sites
    if "single_source" in sites:
        chosen = _find_routes(context, sites.numbers("single_source", 0.0)[expansion.routes.destinations] > 0)
        routes = expansion.routes.take(chosen)
        _, first, owners = np.unique(expansion.number_lanes(routes), return_index=True, return_inverse=True)
        served, by_site = np.unique(routes.destinations[first], return_inverse=True)
        switches = builder.add_switches(
            np.zeros(len(first)), choices=builder.add_choices(np.ones(len(served)))[by_site]
        )
        builder.add_links(sum_by_route(context, legs), chosen, switches[owners], 0, _read_capacities(context)[chosen])


def _find_routes(context: Context, wanted: Mask) -> Indices:
    """The wanted routes that some product can take."""
    return np.flatnonzero(wanted & (np.bincount(context.expansion.leg_routes, minlength=len(wanted)) > 0))


def _read_capacities(context: Context) -> Floats:
    return context.round_capacities(context.expansion.read_shared("capacity", np.inf))
