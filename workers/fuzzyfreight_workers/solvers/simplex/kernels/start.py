"""Building a first basis."""

from __future__ import annotations

from ....compiler import kernel, step
from .arcs import get_arc_capacity, get_arc_cost, get_arc_ends, get_arc_state
from .layout import CLOSED, EMPTY, FULL, UNLIMITED, Array, Table, Tree
from .tree import LEAF, link, set_arc


@kernel
def plant(table: Table, tree: Tree, lanes: Array, left: Array, order: Array) -> None:
    """Ships all that it can on each of `lanes` in turn, and makes the result a basis. `left` and `order` are scratch.

    A node that is used up hangs from the other end of its last lane. The rest hang from the root by their slack.
    """
    root, placed = table.source_count, 0
    for node in range(len(left)):
        left[node], tree.parent[node] = table.quantities[node], root
        tree.weight[node] = 2 if node <= root else LEAF
    for lane in lanes:
        source, destination = get_arc_ends(table, lane)
        amount = min(left[source], left[destination])
        if not amount or get_arc_state(table, lane) != EMPTY:
            continue
        capacity = get_arc_capacity(table, lane)
        amount = min(amount, capacity)
        left[source] -= amount
        left[destination] -= amount
        if left[destination] and amount == capacity:
            table.states[lane] = FULL
            continue
        child, parent = (source, destination) if left[destination] else (destination, source)
        tree.parent[child] = parent
        set_arc(tree, root, child, lane, get_arc_cost(table, lane), amount, capacity)
        order[placed] = child
        placed += 1
    for node in range(len(left)):
        if node != root and tree.parent[node] == root:
            set_arc(tree, root, node, -1 - node, table.slack_costs[node], left[node], UNLIMITED)
            order[placed] = node
            placed += 1
    _thread_all(tree, root, order, placed)


@step
def _thread_all(tree: Tree, root: int, order: Array, count: int) -> None:
    """Weights, thread and potentials, from an `order` that has children before their parents."""
    for node in range(len(tree.last)):
        tree.last[node] = node
    for place in range(count):
        node = order[place]
        if tree.weight[node] != LEAF:
            parent = tree.parent[node]
            tree.weight[parent] += tree.weight[node] & ~1
            link(tree, tree.last[parent], node)
            tree.last[parent] = tree.last[node]
    link(tree, tree.last[root], root)
    tree.arc[root] = -1 - root
    tree.cost[root] = tree.potential[root] = tree.room_up[root] = tree.room_down[root] = 0
    for place in range(count - 1, -1, -1):
        node = order[place]
        rise = tree.cost[node] if node < root else -tree.cost[node]
        tree.potential[node] = tree.potential[tree.parent[node]] + rise


@kernel
def peel(tails: Array, heads: Array, degree: Array, mixed: Array, order: Array) -> int:
    """Orders the lanes of a forest from the leaves inwards, so that `plant` gives each its old flow again.

    `degree` comes in as 1 for a node with slack, which keeps it until last, and 0 for others; `mixed` as zeros.
    Returns how many places went into `order`: lanes on a cycle are left out.
    """
    for place in range(len(tails)):
        for node in (tails[place], heads[place]):
            degree[node] += 1
            mixed[node] ^= place + 1  # When one lane is left at a node, this names it.
    count = 0
    for first in range(len(degree) - 1, -1, -1):
        node = first
        while degree[node] == 1 and mixed[node]:
            place = mixed[node] - 1
            order[count] = place
            count += 1
            for end in (tails[place], heads[place]):
                degree[end] -= 1
                mixed[end] ^= place + 1
            node = tails[place] + heads[place] - node
    return count


@kernel
def close_unusable(table: Table) -> None:
    """Closes lanes whose capacity leaves no room above their minimum."""
    for lane in range(len(table.capacities)):
        if get_arc_capacity(table, lane) <= 0:
            table.states[lane] = CLOSED
