"""Making a basis out of any list of arcs, and sums along it. An `order` lists all nodes but the root, parents first."""

from __future__ import annotations

from ...compiler import kernel, step
from ..simplex.kernels.layout import FULL, UNLIMITED, Array, Tree
from ..simplex.kernels.tree import LEAF, link, thread
from .layout import NO_ARC, Arcs


@step
def _find_leader(leaders: Array, node: int) -> int:
    while leaders[node] != node:
        leaders[node] = leaders[leaders[node]]
        node = leaders[node]
    return node


@kernel
def span_forest(tree: Tree, tails: Array, heads: Array, wanted: Array, spare: Array, order: Array) -> None:
    """Takes each wanted arc that closes no cycle, and hangs the trees from the root. Fills `order`.

    While a node has several arcs, `tree.arc` holds their exclusive or. Peeling off leaves then leaves it the last one.
    """
    root, leaders, degrees = len(order), spare[: len(tree.arc)], spare[len(tree.arc) :]
    for node in range(root + 1):
        leaders[node], degrees[node], tree.arc[node] = node, 0, 0
    for arc in wanted:
        tail, head = tails[arc], heads[arc]
        first, second = _find_leader(leaders, tail), _find_leader(leaders, head)
        if first != second:
            leaders[first] = second
            for node in (tail, head):
                degrees[node] += 1
                tree.arc[node] ^= arc
    place = root
    for node in range(root):
        while node != root and 0 <= degrees[node] <= 1:
            arc, parent = NO_ARC, root
            if degrees[node]:
                arc = tree.arc[node]
                parent = tails[arc] ^ heads[arc] ^ node
                degrees[parent] -= 1
                tree.arc[parent] ^= arc
            place -= 1
            order[place], tree.arc[node], tree.parent[node], degrees[node] = node, arc, parent, -1
            node = parent
    tree.arc[root], tree.parent[root] = NO_ARC, root


@kernel
def settle_flows(tree: Tree, arcs: Arcs, order: Array, needs: Array) -> None:
    """Gives each tree arc the flow that its subtree needs, beyond what the full arcs outside the tree bring.

    An arc that cannot carry that and leave room downwards stays at its limit, and an artificial arc carries the rest.
    """
    root = len(order)
    for node in order[::-1]:
        arc = tree.arc[node]
        if arc != NO_ARC:
            capacity, runs_down = arcs.capacities[arc], arcs.heads[arc] == node
            least, most = (0, capacity) if runs_down else (-capacity, 0)
            sent_down = min(max(needs[node], least), most)
            needs[tree.parent[node]] += sent_down
            if least <= needs[node] < most:
                tree.room_up[node], tree.room_down[node] = sent_down - least, most - sent_down
                continue
            if sent_down:
                arcs.states[arc] = FULL
            needs[node] -= sent_down
        tree.arc[node], tree.parent[node] = NO_ARC, root
        tree.room_up[node] = needs[node] if needs[node] >= 0 else UNLIMITED + needs[node]
        tree.room_down[node] = UNLIMITED - tree.room_up[node]


@kernel
def thread_tree(tree: Tree, order: Array) -> None:
    """Threads a new tree, whose weights are still each node's own."""
    root = len(order)
    for node in order[::-1]:
        tree.weight[tree.parent[node]] += tree.weight[node] & ~1
    tree.last[root] = root
    link(tree, root, root)
    for node in order:
        if tree.weight[node] != LEAF:
            tree.last[node] = node
            thread(tree, node)


@kernel
def list_nodes(tree: Tree, order: Array) -> None:
    root = len(order)
    count, node = 0, tree.following[root]
    while node != root:
        order[count], count, node = node, count + 1, tree.following[node]
    for leaf in range(root):
        if tree.weight[leaf] == LEAF:
            order[count], count = leaf, count + 1


@kernel
def sum_paths(tree: Tree, heads: Array, order: Array, costs: Array, potentials: Array) -> None:
    """Makes each tree arc's reduced cost 0. The root and the nodes with artificial arcs keep their potentials."""
    for node in order:
        arc = tree.arc[node]
        if arc != NO_ARC:
            potentials[node] = potentials[tree.parent[node]] + (costs[arc] if heads[arc] == node else -costs[arc])


@kernel
def sum_subtrees(parents: Array, order: Array, values: Array) -> None:
    for node in order[::-1]:
        values[parents[node]] += values[node]
