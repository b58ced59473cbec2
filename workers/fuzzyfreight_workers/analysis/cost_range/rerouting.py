"""A kernel that keeps one plan optimal while its quantities step from case to case, by shortest paths.

Unmet demand travels backwards, from a destination to a source that has stock. The last node is the root, where surplus
and shortage end. Arcs come in pairs, `a` and `a ^ 1`, the second undoing the first. Throughout, no arc with room has a
negative reduced cost, so the plan is optimal whenever no need is left.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...compiler import kernel, step
from ...solvers.simplex.kernels.layout import Array

_ARCS_PER_CALL = 4_000_000


class Graph(NamedTuple):
    first: Array
    """Node v's arcs are `leaving[first[v] : first[v + 1]]`."""
    leaving: Array
    head: Array
    cost: Array
    room: Array
    need: Array
    """For each node, whole units of demand still to place; negative for stock."""
    potential: Array


class Search(NamedTuple):
    distance: Array
    """Infinite between searches."""
    via: Array
    seen: Array
    heap_keys: Array
    heap_nodes: Array


@kernel
def visit(
    graph: Graph,
    search: Search,
    nodes: Array,
    deviation: Array,
    cases: Array,
    costs: Array,
    tolerance: int,
    stuck: Array,
) -> int:
    """Moves `deviation`, at `nodes`, to each of `cases` in turn, and gives each one's cost.

    Returns how many cases it finished. At an infeasible one it stops, and marks in `stuck` nodes that need too much.
    """
    root, work = len(graph.need) - 1, 0
    for case in range(len(cases)):
        for place in range(len(nodes)):
            change = cases[case, place] - deviation[place]
            deviation[place] += change
            graph.need[nodes[place]] += change
            graph.need[root] -= change
        for node in range(root + 1):
            while graph.need[node] > 0:
                end, count = _search(graph, search, node)
                work += count * len(graph.head) // len(graph.need)
                if end >= 0:
                    _augment(graph, search, node, end)
                elif _sum_need(graph, search, count) > tolerance:
                    for place in range(count):
                        stuck[search.seen[place]] = True
                _settle(graph, search, count, end)
                if stuck[node]:
                    return case
                if end < 0:
                    break
        costs[case] = _price(graph)
        work += len(graph.head)
        if work > _ARCS_PER_CALL:
            return case + 1
    return len(cases)


@step
def _search(graph: Graph, search: Search, start: int) -> tuple[int, int]:
    """Dijkstra's. Returns the nearest node with stock, or -1, and how many nodes were seen."""
    distance = search.distance
    distance[start], search.seen[0] = 0.0, start
    count, size, nearest, reach = 1, _push_heap(search, 0, 0.0, start), -1, np.inf
    while size > 0 and search.heap_keys[0] < reach:
        far, node = search.heap_keys[0], search.heap_nodes[0]
        size = _pop_heap(search, size)
        if far > distance[node]:
            continue
        for place in range(graph.first[node], graph.first[node + 1]):
            arc = graph.leaving[place]
            if graph.room[arc] == 0:
                continue
            head = graph.head[arc]
            further = far + max(graph.cost[arc] + graph.potential[node] - graph.potential[head], 0.0)
            if further < min(distance[head], reach):
                if distance[head] == np.inf:
                    search.seen[count] = head
                    count += 1
                distance[head], search.via[head] = further, arc
                if graph.need[head] < 0:
                    nearest, reach = head, further
                else:
                    size = _push_heap(search, size, further, head)
    return nearest, count


@step
def _augment(graph: Graph, search: Search, start: int, end: int) -> None:
    amount, node = min(graph.need[start], -graph.need[end]), end
    while node != start:
        amount = min(amount, graph.room[search.via[node]])
        node = graph.head[search.via[node] ^ 1]
    graph.need[start] -= amount
    graph.need[end] += amount
    node = end
    while node != start:
        graph.room[search.via[node]] -= amount
        graph.room[search.via[node] ^ 1] += amount
        node = graph.head[search.via[node] ^ 1]


@step
def _settle(graph: Graph, search: Search, count: int, end: int) -> None:
    """Makes the path's reduced costs zero, and clears the search."""
    reach = search.distance[end] if end >= 0 else 0.0
    for place in range(count):
        node = search.seen[place]
        graph.potential[node] += min(search.distance[node] - reach, 0.0)
        search.distance[node] = np.inf


@step
def _sum_need(graph: Graph, search: Search, count: int) -> int:
    total = 0
    for place in range(count):
        total += graph.need[search.seen[place]]
    return total


@step
def _price(graph: Graph) -> float:
    total = 0.0
    for arc in range(0, len(graph.head), 2):
        total += graph.cost[arc] * graph.room[arc + 1]
    return total


@step
def _push_heap(search: Search, size: int, key: float, node: int) -> int:
    keys, nodes, place = search.heap_keys, search.heap_nodes, size
    while place > 0 and keys[(place - 1) >> 1] > key:
        parent = (place - 1) >> 1
        keys[place], nodes[place], place = keys[parent], nodes[parent], parent
    keys[place], nodes[place] = key, node
    return size + 1


@step
def _pop_heap(search: Search, size: int) -> int:
    keys, nodes, last, place = search.heap_keys, search.heap_nodes, size - 1, 0
    while 2 * place + 1 < last:
        child = 2 * place + 1
        if child + 1 < last and keys[child + 1] < keys[child]:
            child += 1
        if keys[child] >= keys[last]:
            break
        keys[place], nodes[place], place = keys[child], nodes[child], child
    keys[place], nodes[place] = keys[last], nodes[last]
    return last
