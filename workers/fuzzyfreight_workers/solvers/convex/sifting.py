"""Of many arcs, few can matter: those in use, and those whose reduced cost is near 0."""

from __future__ import annotations

import numpy as np

from fuzzyfreight._typing import Floats, Indices, Mask

from ...compiler import kernel
from ...formulation.program import Flow
from ..flow import freeze_ends
from ..simplex.kernels.layout import Array

OF_COST = 2.0**-36  # A reduced cost below this share of its potentials is noise.
_ARCS_FOR_A_NODE = 2
_IN_SAMPLE = 200


def sift_arcs(flow: Flow, potentials: Floats, bar: float, chosen: Mask) -> tuple[Indices, bool]:
    """The arcs `chosen` and those whose reduced cost is below `bar`, and whether any that this adds would gain."""
    gains = _choose_cheap(*freeze_ends(flow), flow.costs, flow.capacities, potentials, bar, chosen)
    return np.flatnonzero(chosen), gains


def find_bar(flow: Flow, potentials: Floats) -> float:
    """The reduced cost between which and 0 there are a few arcs for each node, judged by a sample."""
    stride = _ARCS_FOR_A_NODE * len(potentials) // _IN_SAMPLE + 1
    arcs = np.random.default_rng(0).integers(0, len(flow.tails) or 1, len(flow.tails) // stride)
    at_tails, at_heads = potentials[flow.tails[arcs]], potentials[flow.heads[arcs]]
    reduced = flow.costs[arcs] + at_tails - at_heads
    positive = reduced[reduced > OF_COST * (np.abs(at_tails) + np.abs(at_heads))]
    return float(np.partition(positive, _IN_SAMPLE)[_IN_SAMPLE]) if len(positive) > _IN_SAMPLE else np.inf


@kernel
def _choose_cheap(
    tails: Array, heads: Array, costs: Array, capacities: Array, potentials: Array, bar: float, chosen: Array
) -> bool:
    gains = False
    for arc in range(len(tails)):
        at_tail, at_head = potentials[tails[arc]], potentials[heads[arc]]
        reduced = costs[arc] + at_tail - at_head
        if reduced < bar and not chosen[arc] and capacities[arc] > 0:
            chosen[arc] = True
            gains |= reduced < -OF_COST * (abs(at_tail) + abs(at_head))
    return gains
