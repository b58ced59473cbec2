"""The arrays that the general simplex works on. Costs and flows are whole numbers, so no comparison has a tolerance.

The basis is the tableau simplex's `Tree`, with these differences:

- An arc's reduced cost is `cost + potential[tail] - potential[head]`.
- The tree is strongly feasible downwards: `room_down` is positive everywhere. That rules out cycling, and makes each
  potential the cost of one more unit at the node.
- A sink, which no arc leaves, is kept as a destination is there: off the thread while it is a leaf, and with no stored
  potential. In a supply chain most nodes are sinks, and a pivot's work grows only with the others.
- A node whose `arc` is NO_ARC hangs from the root by an artificial arc. Once that has left the tree, it is gone.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...formulation.program import Flow
from ..simplex.kernels.layout import Array
from ..simplex.scaling import freeze

NO_ARC = -1


class Arcs(NamedTuple):
    """The problem, net of its minimums."""

    tails: Array
    heads: Array
    costs: Array
    capacities: Array
    states: Array  # EMPTY, FULL, or CLOSED where the capacity is 0.


class Pricing(NamedTuple):
    """The search for entering arcs, which reads the arcs a block at a time and remembers the best that it saw."""

    block: int
    keep: int  # The most candidates that are priced again after a pivot.
    has_sinks: bool
    candidates: Array
    gains: Array


def freeze_ends(flow: Flow) -> tuple[Array, Array]:
    """Tails and heads as the kernels take them: an unsigned index needs no check for being negative."""
    return freeze(flow.tails, np.int32).view(np.uint32), freeze(flow.heads, np.int32).view(np.uint32)
