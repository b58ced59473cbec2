"""The transportation simplex (MODI) over a shortlist of arcs."""

from __future__ import annotations

from ....compiler import kernel, step
from .layout import EMPTY, FULL, UNLIMITED, Array, Shortlist, Tree, get_head_potential
from .tree import LEAF, shift_potentials, thread, turn_over, unthread


@kernel
def run_pivots(
    tree: Tree, shortlist: Shortlist, states: Array, root: int, count: int, block: int, cursor: int, most: int
) -> tuple[int, int]:
    """Pivots until none of the first `count` arcs improves, or `most` are done. Returns the pivots and the cursor."""
    for pivots in range(most):
        place, cursor = _choose(tree, shortlist, count, block, cursor)
        if place < 0:
            return pivots, cursor
        _pivot(tree, shortlist, states, root, place)
    return most, cursor


@kernel
def join_parts(tree: Tree, shortlist: Shortlist, root: int, count: int) -> None:
    """For each of the first `count` arcs, moves its tail, a source with nothing left, from the root to its head."""
    for place in range(count):
        tail, head, reduced = shortlist.tail[place], shortlist.head[place], _reduced_cost(tree, shortlist, place)
        _rehang(tree, head, tail, tail, head, root)
        shift_potentials(tree, root, tail, reduced)
        tree.arc[tail], tree.cost[tail] = shortlist.arc[place], shortlist.cost[place]
        tree.room_up[tail], tree.room_down[tail] = shortlist.capacity[place], 0


@step
def _reduced_cost(tree: Tree, shortlist: Shortlist, place: int) -> int:
    return int(shortlist.cost[place] - tree.potential[shortlist.tail[place]]) + get_head_potential(
        tree, shortlist.head[place]
    )


@step
def _choose(tree: Tree, shortlist: Shortlist, count: int, block: int, cursor: int) -> tuple[int, int]:
    """The best arc of the first block, from the cursor on, that has an improving one."""
    best, best_gain, unseen = -1, 0, count
    while unseen > 0 and best < 0:
        stop = min(cursor + block, count)
        for place in range(max(cursor, 0), stop):  # The max spares each lookup a check for negative indices.
            gain = shortlist.state[place] * _reduced_cost(tree, shortlist, place)
            if gain < best_gain:
                best, best_gain = place, gain
        unseen -= stop - cursor
        cursor = stop if stop < count else 0
    return best, cursor


@step
def _find_loop(tree: Tree, start: int, end: int, room: int) -> tuple[int, int, int, bool]:
    """The loop that runs from `start` to `end` by an arc with `room`, up to the apex, and down to `start` again.

    Returns the apex, the most that can go round, the node whose arc then leaves (-1 for the entering arc itself), and
    whether that lies above `start`. Of tied arcs the last one from the apex leaves, which keeps the tree strongly
    feasible.
    """
    down_room = up_room = UNLIMITED + 1
    down_node = up_node = -1
    while start != end:
        if tree.weight[start] < tree.weight[end]:
            if tree.room_down[start] < down_room:
                down_room, down_node = tree.room_down[start], start
            start = tree.parent[start]
        else:
            if tree.room_up[end] <= up_room:
                up_room, up_node = tree.room_up[end], end
            end = tree.parent[end]
    if up_room <= min(room, down_room):
        return start, up_room, up_node, False
    if down_room < room:
        return start, down_room, down_node, True
    return start, room, -1, False


@step
def _send_up(tree: Tree, node: int, apex: int, amount: int) -> None:
    while node != apex:
        tree.room_up[node] -= amount
        tree.room_down[node] += amount
        node = tree.parent[node]


@step
def _add_weight(tree: Tree, node: int, apex: int, weight: int) -> None:
    while node != apex:
        tree.weight[node] += weight
        node = tree.parent[node]


@step
def _pivot(tree: Tree, shortlist: Shortlist, states: Array, root: int, place: int) -> None:
    arc, cost, capacity = shortlist.arc[place], shortlist.cost[place], shortlist.capacity[place]
    tail, head, filling = shortlist.tail[place], shortlist.head[place], shortlist.state[place] == EMPTY
    reduced = _reduced_cost(tree, shortlist, place)
    start, end = (tail, head) if filling else (head, tail)
    apex, amount, leaving, above_start = _find_loop(tree, start, end, capacity)
    if amount:
        _send_up(tree, end, apex, amount)
        _send_up(tree, start, apex, -amount)
    if leaving < 0:
        shortlist.state[place] = states[arc] = FULL if filling else EMPTY
        return

    if not filling:
        states[arc] = EMPTY
    _retire(tree, shortlist, states, root, place, leaving)
    inner, outer = (start, end) if above_start else (end, start)
    if tree.weight[leaving] == LEAF:
        tree.parent[inner] = outer
    else:
        _rehang(tree, head, leaving, inner, outer, apex)
        shift_potentials(tree, root, inner, reduced if inner == tail else -reduced)
    flow = amount if filling else capacity - amount
    tree.arc[inner], tree.cost[inner] = arc, cost
    tree.room_up[inner], tree.room_down[inner] = (capacity - flow, flow) if inner == tail else (flow, capacity - flow)


@step
def _retire(tree: Tree, shortlist: Shortlist, states: Array, root: int, place: int, node: int) -> None:
    """Moves a node's arc, now empty or full, to the shortlist."""
    parent, arc = tree.parent[node], tree.arc[node]
    shortlist.tail[place], shortlist.head[place] = (node, parent) if node < root else (parent, node)
    shortlist.arc[place], shortlist.cost[place] = arc, tree.cost[node]
    shortlist.capacity[place] = tree.room_up[node] + tree.room_down[node]
    flow = tree.room_down[node] if node < root else tree.room_up[node]
    shortlist.state[place] = FULL if flow else EMPTY
    if arc >= 0 and len(states):
        states[arc] = shortlist.state[place]


@step
def _rehang(tree: Tree, head: int, top: int, inner: int, outer: int, apex: int) -> None:
    """Cuts off the subtree of `top`, and hangs it from `outer` by its node `inner`. `head` is one of those two."""
    if tree.weight[head] == LEAF:
        tree.last[head] = head
        thread(tree, head)
    old_parent, weight = tree.parent[top], tree.weight[top] & ~1
    _add_weight(tree, old_parent, apex, -weight)
    _add_weight(tree, outer, apex, weight)
    unthread(tree, top)
    turn_over(tree, inner, top)
    tree.parent[inner] = outer
    thread(tree, inner)
    if tree.weight[top] == LEAF:
        unthread(tree, top)
    if tree.weight[old_parent] == LEAF:
        unthread(tree, old_parent)
