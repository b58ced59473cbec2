"""A quick guess where many stores have sloping arcs from the root, and few sources feed them.

A store's potential moves with that of the source that feeds it. So each store's intake is held still, and what all of a
source's stores would give up at a higher potential is offered at the source, as one curve. Pivots then only move stores
between sources. The guess errs only for the stores that move, and ever fewer do.
"""

from __future__ import annotations

import numpy as np

from fuzzyfreight._typing import Floats, Indices

from ...compiler import kernel
from ...formulation.program import Flow
from ..flow import get_minimums
from ..simplex.kernels.layout import Array
from .quadratic import Point, Quadratic

_STEPS = np.array([1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 64, 256, 4096]) / 16  # In spacings.
_RISES = np.concatenate([-_STEPS[::-1], [0], _STEPS])
_ARCS_FOR_A_POOL = 4


def pool_stores(quadratic: Quadratic, near: Point, spacing: float) -> tuple[Flow, Floats] | None:
    """A linear flow that begins with the level arcs, and a start for it. None if there is little to pool."""
    flow, first, count = quadratic.flow, quadratic.first, len(near.potentials)
    stores, fills = flow.heads[first:], near.flows[first:]
    feeders = _find_feeders(flow, near.flows[:first])[stores]
    is_pool = np.bincount(feeders, minlength=count) > 0
    sources, pools = np.flatnonzero(is_pool), (np.cumsum(is_pool) - 1)[feeders]
    if len(sources) * _ARCS_FOR_A_POOL >= len(stores) or (flow.tails[first:] != count - 1).any():
        return None

    rises, offers = _RISES * spacing, np.zeros(len(sources) * len(_RISES))
    _sum_offers(pools, quadratic.find_responses(near.potentials), quadratic.slopes, quadratic.widths, rises, offers)
    held, most = (np.bincount(pools, amounts) for amounts in (fills, quadratic.widths))
    cuts = np.column_stack([np.zeros(len(sources)), offers.reshape(len(sources), -1), most])
    rows, places = np.nonzero(cuts[:, 1:] > cuts[:, :-1])
    middles = np.concatenate([rises[:1], (rises[1:] + rises[:-1]) / 2, rises[-1:]])
    demands = flow.demands - np.bincount(stores, fills, count)
    demands[sources] += held
    pooled = Flow(
        demands,
        np.append(flow.tails[:first], np.full(len(rows), count - 1, np.int32)),
        np.append(flow.heads[:first], sources[rows].astype(np.int32)),
        np.append(flow.costs[:first], near.potentials[sources[rows]] + middles[places]),
        np.append(flow.capacities[:first], cuts[rows, places + 1] - cuts[rows, places]),
        None if flow.minimums is None else np.append(flow.minimums[:first], np.zeros(len(rows))),
    )
    return pooled, np.append(near.flows[:first], held[rows] - cuts[rows, places])


def _find_feeders(flow: Flow, flows: Floats) -> Indices:
    """For each node, the tail of an arc into it that is between its limits; or else the node itself."""
    feeders, count = np.arange(len(flow.demands)), len(flows)
    is_free = (flows > get_minimums(flow)[:count]) & (flows < flow.capacities[:count])
    arcs = np.flatnonzero(is_free & (flow.tails[:count] != feeders[-1]))
    feeders[flow.heads[arcs]] = flow.tails[arcs]
    return feeders


@kernel
def _sum_offers(pools: Array, responses: Array, slopes: Array, widths: Array, rises: Array, offers: Array) -> None:
    """What each pool's arcs would carry after each rise in its potential."""
    for arc in range(len(pools)):
        row, response, give, width = offers[pools[arc] * len(rises) :], responses[arc], 1 / slopes[arc], widths[arc]
        for place in range(len(rises)):
            row[place] += min(max(response + rises[place] * give, 0.0), width)
