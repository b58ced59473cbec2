"""Exact prices of arcs against a tree, and the filling of shortlists."""

from __future__ import annotations

import numpy as np

from ....compiler import kernel, step
from .arcs import get_arc_capacity, get_arc_cost, get_arc_ends, get_arc_state
from .layout import CLOSED, Array, Shortlist, Table, Tree, get_head_potential, note_arc


@kernel
def read_potentials(tree: Tree, root: int, potentials: Array) -> None:
    """Every node's potential, with the root's at 0."""
    for node in range(len(potentials)):
        own = tree.potential[node] if node <= root else get_head_potential(tree, node)
        potentials[node] = own - tree.potential[root]


@kernel
def reprice_slack(table: Table, tree: Tree) -> None:
    """Brings the tree up to date after a change to the table's slack costs."""
    root = table.source_count
    for node in range(len(tree.parent)):
        if tree.parent[node] == root and node != root:
            tree.cost[node] = table.slack_costs[node]
    node = tree.following[root]
    while node != root:
        if node < root:
            tree.potential[node] = get_head_potential(tree, tree.parent[node]) + tree.cost[node]
        node = tree.following[node]


@step
def _can_enter(table: Table, tree: Tree, arc: int, tail: int, head: int) -> bool:
    idle = head > table.source_count and not table.quantities[head]
    return not (idle or get_arc_state(table, arc) == CLOSED or tree.arc[tail] == arc or tree.arc[head] == arc)


@kernel
def price_arcs(table: Table, tree: Tree, potentials: Array, arcs: Array, gains: Array) -> None:
    """Each arc's gain: its reduced cost in the direction in which it can move. Infinite if it cannot enter."""
    for place, arc in enumerate(arcs):
        tail, head = get_arc_ends(table, arc)
        gains[place] = np.inf
        if _can_enter(table, tree, arc, tail, head):
            gains[place] = get_arc_state(table, arc) * (get_arc_cost(table, arc) - potentials[tail] + potentials[head])


@kernel
def sift_list(table: Table, tree: Tree, potentials: Array, bar: int, shortlist: Shortlist, gains: Array) -> int:
    """Notes the arc and ends of each listed lane that can enter with a gain below `bar`. Returns their count."""
    first, count = table.source_count + 1, 0
    heads = potentials[first:]
    for lane in range(len(table.costs)):
        tail, column = table.lane_sources[lane], table.lane_destinations[lane]
        gain = get_arc_state(table, lane) * (get_arc_cost(table, lane) - potentials[tail] + heads[column])
        shortlist.arc[count], gains[count] = lane, gain
        count += gain < bar
    kept = 0
    for place in range(count):
        lane = shortlist.arc[place]
        tail, head = table.lane_sources[lane], first + table.lane_destinations[lane]
        shortlist.arc[kept], shortlist.tail[kept], shortlist.head[kept], gains[kept] = lane, tail, head, gains[place]
        kept += _can_enter(table, tree, lane, tail, head)
    return kept


@kernel
def fill_shortlist(table: Table, tree: Tree, arcs: Array, shortlist: Shortlist, count: int) -> int:
    """Adds those of `arcs` that can enter to the `count` entries that are noted, and completes all. Gives the count."""
    for arc in arcs:
        tail, head = get_arc_ends(table, arc)
        note_arc(shortlist, count, arc, tail, head)
        count += _can_enter(table, tree, arc, tail, head)
    for place in range(count):
        arc = shortlist.arc[place]
        shortlist.cost[place], shortlist.capacity[place] = get_arc_cost(table, arc), get_arc_capacity(table, arc)
        shortlist.state[place] = get_arc_state(table, arc)
    return count
