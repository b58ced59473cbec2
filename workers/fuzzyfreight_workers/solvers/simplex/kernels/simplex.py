"""The transportation simplex (MODI) over a shortlist of arcs."""

from __future__ import annotations

from ....compiler import kernel, step
from .layout import EMPTY, FULL, UNLIMITED, Array, Shortlist, Tree, get_head_potential
from .tree import LEAF, rehang, send_up, set_arc, shift_potentials


@kernel
def run_pivots(
    tree: Tree, shortlist: Shortlist, states: Array, root: int, count: int, block: int, cursor: int, most: int
) -> tuple[int, int]:
    """Pivots until none of the first `count` arcs improves, or `most` are done. Returns the pivots and the cursor."""
    for pivots in range(most):
        place, cursor = _find_entering_arc(tree, shortlist, count, block, cursor)
        if place < 0:
            return pivots, cursor
        _pivot(tree, shortlist, states, root, place)
    return most, cursor


@kernel
def join_parts(tree: Tree, shortlist: Shortlist, root: int) -> None:
    """For each arc, moves its tail, a source with nothing left, from the root to its head."""
    for place in range(len(shortlist.arc)):
        tail, head, reduced = shortlist.tail[place], shortlist.head[place], _price(tree, shortlist, place)
        rehang(tree, head, tail, tail, head, root)
        shift_potentials(tree, root, tail, reduced)
        set_arc(tree, root, tail, shortlist.arc[place], shortlist.cost[place], 0, shortlist.capacity[place])


@step
def _price(tree: Tree, shortlist: Shortlist, place: int) -> int:
    tail, head = shortlist.tail[place], shortlist.head[place]
    return int(shortlist.cost[place] - tree.potential[tail]) + get_head_potential(tree, head)


@step
def _find_entering_arc(tree: Tree, shortlist: Shortlist, count: int, block: int, cursor: int) -> tuple[int, int]:
    """The best arc of the first block, from the cursor on, that has an improving one."""
    best, best_gain, unseen = -1, 0, count
    while unseen > 0 and best < 0:
        stop = min(cursor + block, count)
        for place in range(max(cursor, 0), stop):  # The max spares each lookup a check for negative indices.
            gain = shortlist.state[place] * _price(tree, shortlist, place)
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
def _pivot(tree: Tree, shortlist: Shortlist, states: Array, root: int, place: int) -> None:
    arc, cost, capacity = shortlist.arc[place], shortlist.cost[place], shortlist.capacity[place]
    tail, head, filling = shortlist.tail[place], shortlist.head[place], shortlist.state[place] == EMPTY
    reduced = _price(tree, shortlist, place)
    start, end = (tail, head) if filling else (head, tail)
    apex, amount, leaving, above_start = _find_loop(tree, start, end, capacity)
    if amount:
        send_up(tree, end, apex, amount)
        send_up(tree, start, apex, -amount)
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
        rehang(tree, head, leaving, inner, outer, apex)
        shift_potentials(tree, root, inner, reduced if inner == tail else -reduced)
    set_arc(tree, root, inner, arc, cost, amount if filling else capacity - amount, capacity)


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
