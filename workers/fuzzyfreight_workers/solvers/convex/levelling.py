"""The exact optimum of a quadratic flow, once a nearby linear one has shown which level arcs are in the basis.

Those arcs form a forest, and fix the differences of the potentials within each tree. What remains is one level for
each tree, at which its sloping arcs bring just what it needs. That is a few steps of Newton's method.
"""

from __future__ import annotations

import numpy as np

from fuzzyfreight._typing import Floats, Indices

from ...formulation.program import Flow
from ..flow import Forest, find_needs, get_minimums, sum_quantities
from .quadratic import Point, Quadratic
from .sifting import OF_COST

_NEWTON_STEPS = 8
_OF_TOTAL = 2.0**-46


def level_trees(quadratic: Quadratic, basic: Indices, rough: Point) -> tuple[Point, bool]:
    """A better point, and whether it is the optimum. If not, its flows may be infeasible."""
    flows, potentials = rough.flows, rough.potentials
    flow, first, count = quadratic.flow, quadratic.first, len(potentials)
    forest, noise = Forest(flow, basic), _OF_TOTAL * sum_quantities(flow)
    tails, heads, widths = forest.tops[flow.tails[first:]], forest.tops[flow.heads[first:]], flow.capacities[first:]
    wanted, give = quadratic.find_responses(potentials), (tails != heads) / quadratic.slopes
    levels, needs = np.zeros(count), np.bincount(forest.tops, find_needs(flow, flows[:first]), count)
    for step in range(_NEWTON_STEPS + 1):
        fills = np.clip(wanted, 0, widths)
        excess = np.bincount(heads, fills, count) - np.bincount(tails, fills, count) - needs
        excess[-1] = 0
        if step == _NEWTON_STEPS or np.abs(excess).max() <= noise / 16:
            break
        active = give * (fills == wanted)
        response = np.bincount(heads, active, count) + np.bincount(tails, active, count)
        rise = np.divide(-excess, response, out=np.zeros(count), where=response > 0)
        levels, wanted = levels + rise, wanted + (rise[heads] - rise[tails]) * give
    is_level = np.abs(excess) <= noise
    flows = np.concatenate([flows[:first], np.where(is_level[tails] & is_level[heads], fills, flows[first:])])
    flows = forest.balance(flows)
    potentials = potentials + (levels * is_level)[forest.tops]
    least, most = get_minimums(flow), flow.capacities
    is_feasible = is_level.all() and ((flows >= least - noise) & (flows <= most + noise)).all()
    flows = np.where(flows <= least + noise, least, np.where(flows >= most - noise, most, flows))
    return Point(flows, potentials), bool(is_feasible) and _are_complementary(flow, first, flows, potentials)


def _are_complementary(flow: Flow, first: int, flows: Floats, potentials: Floats) -> bool:
    costs, at_tails, at_heads = flow.costs[:first], potentials[flow.tails[:first]], potentials[flow.heads[:first]]
    reduced, noise = costs + at_tails - at_heads, OF_COST * (np.abs(at_tails) + np.abs(at_heads))
    can_rise, can_fall = (flows < flow.capacities)[:first], (flows > get_minimums(flow))[:first]
    return not ((can_rise & (reduced < -noise)) | (can_fall & (reduced > noise))).any()
