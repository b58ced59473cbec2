"""Of many arcs, few can matter: those in use, and those whose reduced cost is near 0."""

from __future__ import annotations

import numpy as np

from fuzzyfreight._typing import Floats, Indices

from ...compiler import kernel
from ...formulation.program import Flow
from ..flow import freeze_ends
from ..simplex.kernels.layout import Array

_SAMPLE = 4096


def sift_arcs(flow: Flow, potentials: Floats, bar: float, kept: Indices) -> tuple[Indices, bool]:
    """The arcs `kept` and those whose reduced cost is below `bar`, and whether any of the latter alone would gain."""
    chosen = np.zeros(len(flow.tails), np.bool_)
    chosen[kept] = True
    gains = _mark_cheap(*freeze_ends(flow), flow.costs, flow.capacities, potentials, bar, chosen)
    return np.flatnonzero(chosen), gains


def find_bar(flow: Flow, potentials: Floats, count: int) -> float:
    """The reduced cost below which there are about `count` arcs."""
    if count >= len(flow.tails):
        return np.inf
    arcs = np.random.default_rng(0).integers(0, len(flow.tails), _SAMPLE)
    reduced = flow.costs[arcs] + potentials[flow.tails[arcs]] - potentials[flow.heads[arcs]]
    return max(float(np.quantile(reduced, count / len(flow.tails))), 0.0)


@kernel
def _mark_cheap(
    tails: Array, heads: Array, costs: Array, capacities: Array, potentials: Array, bar: float, chosen: Array
) -> bool:
    gains = False
    for arc in range(len(tails)):
        at_tail, at_head = potentials[tails[arc]], potentials[heads[arc]]
        reduced = costs[arc] + at_tail - at_head
        if reduced < bar and not chosen[arc] and capacities[arc] > 0:
            chosen[arc] = True
            gains |= reduced < -(2.0**-36) * (abs(at_tail) + abs(at_head))
    return gains
