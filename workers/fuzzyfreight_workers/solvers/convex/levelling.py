"""The exact optimum of a quadratic flow, once a nearby linear one has shown which level arcs are in the basis.

Those arcs form a forest, and fix the differences of the potentials within each tree. What remains is one level for
each tree, at which its sloping arcs bring just what it needs. That is a few steps of Newton's method.
"""

from __future__ import annotations

import numpy as np

from fuzzyfreight._typing import Floats, Indices

from ..flow import Forest, find_needs, get_minimums, sum_quantities
from .quadratic import Point, Quadratic
from .sifting import OF_COST

_NEWTON_STEPS = 6
_OF_TOTAL = 2.0**-46  # A flow below this share of all quantities is noise.


def level_trees(quadratic: Quadratic, basic: Indices, near: Point) -> Point | None:
    """None if the optimum has other level arcs than `basic` between their limits."""
    flow, first = quadratic.flow, quadratic.first
    forest, noise = Forest(flow, basic), _OF_TOTAL * sum_quantities(flow)
    if (found := _find_levels(quadratic, forest.tops, near, noise)) is None:
        return None
    fills, potentials = found
    flows = forest.balance(np.append(near.flows[:first], fills))
    least, most = get_minimums(flow), flow.capacities
    if ((flows < least - noise) | (flows > most + noise)).any():
        return None
    flows = np.where(flows <= least + noise, least, np.where(flows >= most - noise, most, flows))
    at_tails, at_heads = potentials[flow.tails[:first]], potentials[flow.heads[:first]]
    reduced, slack = flow.costs[:first] + at_tails - at_heads, OF_COST * (np.abs(at_tails) + np.abs(at_heads))
    would_gain = np.where(reduced < 0, (flows < most)[:first], (flows > least)[:first]) & (np.abs(reduced) > slack)
    return None if would_gain.any() else Point(flows, potentials)


def _find_levels(quadratic: Quadratic, tops: Indices, near: Point, noise: float) -> tuple[Floats, Floats] | None:
    """The sloping arcs' flows and the potentials at which every tree balances. The root's tree keeps its level."""
    flow, first, count = quadratic.flow, quadratic.first, len(tops)
    tails, heads = tops[flow.tails[first:]], tops[flow.heads[first:]]
    needs, levels = np.bincount(tops, find_needs(flow, near.flows[:first]), count), np.zeros(count)
    responses, give = quadratic.find_responses(near.potentials), (tails != heads) / quadratic.slopes
    for _ in range(_NEWTON_STEPS):
        fills = np.clip(responses, 0, quadratic.widths)
        excess = np.bincount(heads, fills, count) - np.bincount(tails, fills, count) - needs
        excess[-1] = 0
        if np.abs(excess).max() <= noise:
            return fills, near.potentials + levels[tops]
        free_give = give * (fills == responses)
        rates = np.bincount(heads, free_give, count) + np.bincount(tails, free_give, count)
        rises = np.divide(-excess, rates, out=np.zeros(count), where=rates > 0)
        levels, responses = levels + rises, responses + (rises[heads] - rises[tails]) * give
    return None
