"""The arrays that the simplex works on.

Nodes are numbered: sources 0..m-1, then the root m, then the destinations. Arcs are the lanes (source to destination),
and one slack arc for each other node (source to root for surplus, root to destination for shortage). Lanes keep their
numbers as arcs; the slack arc of node v is -1 - v. Costs and flows are whole numbers, so no comparison has a tolerance.

An arc's reduced cost is `cost - potential[tail] + potential[head]`.
"""

from __future__ import annotations

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ....compiler import step

Array: TypeAlias = NDArray[Any]

UNLIMITED = 1 << 62
ARTIFICIAL = 1 << 59  # The cost of a slack that is not allowed: more than any path of real arcs.

EMPTY, FULL, CLOSED = 1, -1, 0  # The direction in which a lane's flow can move. Lanes in the tree count as EMPTY.


class Table(NamedTuple):
    """The problem. An array is empty where the problem lacks the feature."""

    source_count: int
    destination_count: int
    costs: Array
    cost_scale: float
    lane_sources: Array  # Empty for a full table.
    lane_destinations: Array
    states: Array  # Empty if every lane is open and unlimited.
    capacities: Array
    minimums: Array
    unit_scale: float
    quantities: Array  # For each node, net of minimums.
    slack_costs: Array  # For each node.


class Tree(NamedTuple):
    """The basis: a spanning tree that hangs from the root. Each node holds the arc to its parent.

    The tree is strongly feasible: `room_up` is positive everywhere. With the leaving rule in `pivot`, that rules
    out cycling. It also makes each potential the cost of sending one more unit from that node to the root.

    Most destinations are leaves, so they get no upkeep: the thread (a circular list in preorder) skips them, and no
    destination's potential is stored, as it follows from its parent's.
    """

    parent: Array
    arc: Array
    cost: Array
    room_up: Array  # How much more can go from the node to its parent.
    room_down: Array
    potential: Array
    weight: Array  # Twice the sources in the subtree, plus one for a destination: it rises towards the root.
    following: Array
    preceding: Array
    last: Array  # The subtree's last node on the thread.


class Shortlist(NamedTuple):
    """Arcs outside the tree that are worth pricing. At a pivot, the leaving arc takes the entering arc's place."""

    arc: Array
    tail: Array
    head: Array
    cost: Array
    capacity: Array
    state: Array


def make_tree(node_count: int) -> Tree:
    links, figures = np.empty((5, node_count), np.uint32), np.empty((5, node_count), np.int64)
    return Tree(links[0], figures[0], figures[1], figures[2], figures[3], figures[4], *links[1:])


def make_shortlist(size: int) -> Shortlist:
    figures, ends = np.empty((3, size), np.int64), np.empty((2, size), np.uint32)
    return Shortlist(figures[0], ends[0], ends[1], figures[1], figures[2], np.empty(size, np.int8))


@step
def get_head_potential(tree: Tree, head: int) -> int:
    """Of a destination, or of the root, which is its own parent at no cost."""
    return int(tree.potential[tree.parent[head]] - tree.cost[head])


@step
def note_arc(shortlist: Shortlist, place: int, arc: int, tail: int, head: int) -> None:
    shortlist.arc[place], shortlist.tail[place], shortlist.head[place] = arc, tail, head
