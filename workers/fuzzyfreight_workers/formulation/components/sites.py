"""What a site lets through, and what it keeps."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fuzzyfreight._typing import Indices

from ..builder import list_numbers
from ..program import Loads
from .context import Context


@dataclass(frozen=True, eq=False)
class Throughput:
    """Legs start at their place's `exits` node. `loads` has a row for each period and site."""

    exits: Indices
    arcs: slice
    loads: Loads


@dataclass(frozen=True, eq=False)
class Storage:
    """`limits` numbers each period and site among the shared limits."""

    arcs: slice
    limits: Indices


def define_throughput(context: Context, departures: Indices) -> Throughput:
    """`sum of size x units leaving <= capacity`, for each site and period.

    All that leaves such a site, or one that may close, crosses one arc for each product.
    """
    expansion, builder, sites = context.expansion, context.builder, context.expansion.network.sites
    leaves = np.bincount(departures, minlength=np.prod(expansion.shape)).reshape(expansion.shape) > 0
    places = np.flatnonzero(leaves & (sites.given("capacity") | sites.given("fixed_cost")))
    exits = np.arange(leaves.size, dtype=np.int32)
    exits[places] = builder.add_nodes(np.unravel_index(places, expansion.shape)[1])
    arcs = builder.add_arcs(places, exits[places], 0)
    loads = _sum_by_site(context, places, arcs)
    _limit_sites(context, loads, "capacity")
    return Throughput(exits, arcs, loads)


def define_storage(context: Context) -> Storage:
    """A unit kept until the next period costs `holding_cost`, and `sum of size x units kept <= storage`."""
    expansion, sites = context.expansion, context.expansion.network.sites
    periods, products, count = expansion.shape
    keeps = np.broadcast_to(sites.given("storage") | sites.given("holding_cost"), (periods - 1, products, count))
    places = np.flatnonzero(keeps)
    arcs = context.builder.add_arcs(
        places, places + products * count, context.rank(sites, "holding_cost")[places % count]
    )
    return Storage(arcs, _limit_sites(context, _sum_by_site(context, places, arcs), "storage"))


def _sum_by_site(context: Context, places: Indices, arcs: slice) -> Loads:
    shape = context.expansion.shape
    periods, products, sites = np.unravel_index(places, shape)
    return Loads(shape[0] * shape[2], periods * shape[2] + sites, list_numbers(arcs), context.expansion.sizes[products])


def _limit_sites(context: Context, loads: Loads, column: str) -> Indices:
    limits = context.round_capacities(context.expansion.network.sites.numbers(column, np.inf))
    return context.builder.add_limits(loads, np.zeros(loads.count), np.tile(limits, context.expansion.shape[0]))
