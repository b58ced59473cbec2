"""Supply and demand: what enters the network, and what must or may leave it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fuzzyfreight._fuzzy.array import FuzzyArray
from fuzzyfreight._fuzzy.credibility import find_uncertain, list_corners
from fuzzyfreight._typing import Floats, Indices, Mask

from ...arrays import sum_by
from ...columns import get_quantities
from ..builder import ROOT, list_numbers
from ..transport import rank_quantities, round_up
from .context import Context


@dataclass(frozen=True, eq=False)
class Supply:
    """The arcs that draw goods, and the most that they can draw of each product."""

    arcs: slice
    totals: Floats


@dataclass(frozen=True, eq=False)
class Demand:
    """The arcs that stand in for what is not delivered. In a best effort, all that has no price comes over `unmet`."""

    arcs: slice
    unmet: int | None
    beyond_supply: float = 0.0
    """More that goes unmet, which was left out of the model."""


def define_supply(context: Context) -> Supply:
    """Drawing z of a supply S costs `supply_cost z + surplus_cost E(S - z)+ + top_up_cost E(z - S)+`.

    For a plain S that is two arcs, one up to S and one beyond. Otherwise it is one, whose marginal cost follows F(z).
    """
    expansion, builder, network = context.expansion, context.builder, context.expansion.network
    table, (places, rows) = network.supply, expansion.spread_rows(network.supply, "source")
    numbers = get_quantities(network, "supply")
    limits, numbers = rank_quantities(numbers, context.options, cover=False)[rows], numbers.take(rows)
    unit, surplus, top_up = (context.rank(table, f"{name}_cost")[rows] for name in ("supply", "surplus", "top_up"))
    means, extendable = numbers.values() if context.options.hedge else limits, table.given("top_up_cost")[rows]
    curved = _find_curved(context, numbers, limits, surplus + top_up)
    capacities, extra = np.where(curved & extendable, np.inf, limits), extendable & ~curved
    arcs = builder.add_arcs(ROOT, places, np.where(curved, unit, unit - surplus), capacities)
    last = builder.add_arcs(ROOT, places[extra], (unit + top_up)[extra])
    builder.offset += float(surplus @ means)
    for chosen, points, levels in _list_distributions(numbers, curved):
        marginals = (surplus + top_up)[chosen, None] * levels - surplus[chosen, None]
        builder.add_curves(arcs.start + chosen, points, marginals)
    products = places // expansion.shape[2] % expansion.shape[1]
    totals = sum_by(products, np.where(extendable, np.inf, limits), expansion.shape[1])
    return Supply(slice(arcs.start, last.stop), totals)


def define_demand(context: Context, supply: Supply) -> Demand:
    """Delivering y against a demand D costs `shortage_cost E(D - y)+ + overstock_cost E(y - D)+`.

    The node demands the most that may be delivered, and an arc from the root makes up what is not.
    """
    expansion, builder, network = context.expansion, context.builder, context.expansion.network
    table, (places, rows) = network.demand, expansion.spread_rows(network.demand, "destination")
    numbers = get_quantities(network, "demand")
    means = most = rank_quantities(numbers, context.options, cover=True)[rows]
    numbers, priced = numbers.take(rows), table.given("shortage_cost")[rows]
    shortage, overstock = (context.rank(table, f"{name}_cost")[rows] for name in ("shortage", "overstock"))
    if context.options.hedge:
        means, most = numbers.values(), round_up(numbers.upper(0)) if context.options.whole_units else numbers.upper(0)
        builder.offset += float(overstock @ (most - means))
    curved, products = (
        _find_curved(context, numbers, most, shortage + overstock),
        places // expansion.shape[2] % expansion.shape[1],
    )
    required = sum_by(products, most * ~priced, expansion.shape[1])
    soft = ~priced & (context.options.best_effort or (supply.totals < required * (1 - 1e-13))[products])
    # A demand far beyond all supply would leave no digits for what is delivered.
    within = np.where((priced & ~curved) | soft, np.minimum(most, 2 * np.ceil(supply.totals[products]) + 1), most)
    builder.demands[places] = within
    builder.offset += float(shortage @ (most - within))
    arcs = builder.add_arcs(ROOT, places[priced], np.where(curved, 0, shortage)[priced], within[priced])
    numbered = np.zeros(len(places), np.int32)
    numbered[priced] = list_numbers(arcs)
    for chosen, points, levels in _list_distributions(numbers, curved & priced):
        marginals = shortage[chosen, None] - (shortage + overstock)[chosen, None] * levels
        builder.add_curves(numbered[chosen], (most[chosen, None] - points)[:, ::-1], marginals[:, ::-1])
    if not soft.any():
        return Demand(arcs, None)
    pool = builder.add_nodes(np.array([-1]))
    last = builder.add_arcs(pool[0], places[soft], 0, within[soft])
    return Demand(
        slice(arcs.start, last.stop), builder.add_arcs(ROOT, pool, 0).start, float((most - within)[soft].sum())
    )


def _find_curved(context: Context, numbers: FuzzyArray, limits: Floats, rise: Floats) -> Mask:
    """The rows whose marginal cost changes elsewhere than at their limit."""
    if not context.options.hedge:
        return np.zeros(len(numbers), bool)
    return (rise > 0) & (find_uncertain(numbers) | np.not_equal(limits, numbers.values()))


def _list_distributions(numbers: FuzzyArray, chosen: Mask) -> list[tuple[Indices, Floats, Floats]]:
    """For each shape: the chosen numbers that have it, a row of corners for each, and F at those corners."""
    return [
        (block.places[own], block.points[own][:, columns], levels)
        for block in numbers.blocks
        for own, (columns, levels) in [(chosen[block.places], list_corners(block.shape))]
    ]
