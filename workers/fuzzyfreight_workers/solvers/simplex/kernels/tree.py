"""Moving a subtree of the basis. See `layout.Tree` for the invariants."""

from __future__ import annotations

from ....compiler import step
from .layout import Tree

LEAF = 1  # The weight of a destination with no source below it.
_DRIFT = 1 << 60


@step
def link(tree: Tree, first: int, second: int) -> None:
    tree.following[first] = second
    tree.preceding[second] = first


@step
def set_arc(tree: Tree, root: int, node: int, arc: int, cost: int, flow: int, capacity: int) -> None:
    """Gives a node the arc to its parent, which runs upwards from a source and downwards to a destination."""
    tree.arc[node], tree.cost[node] = arc, cost
    tree.room_up[node], tree.room_down[node] = (capacity - flow, flow) if node < root else (flow, capacity - flow)


@step
def _replace_last(tree: Tree, node: int, old: int, new: int) -> None:
    while tree.last[node] == old:
        tree.last[node] = new
        node = tree.parent[node]


@step
def unthread(tree: Tree, top: int) -> None:
    """Takes a subtree off the thread. Its own links stay as they are."""
    before, end = tree.preceding[top], tree.last[top]
    link(tree, before, tree.following[end])
    _replace_last(tree, tree.parent[top], end, before)


@step
def thread(tree: Tree, top: int) -> None:
    """Puts a subtree on the thread, right after its parent."""
    parent, end = tree.parent[top], tree.last[top]
    link(tree, end, tree.following[parent])
    link(tree, parent, top)
    _replace_last(tree, parent, parent, end)


@step
def turn_over(tree: Tree, bottom: int, top: int) -> None:
    """Makes `bottom` the top of the unthreaded subtree of `top`. The caller then gives `bottom` its new arc."""
    total = tree.weight[top] & ~1
    node, above, weight = bottom, tree.parent[bottom], tree.weight[bottom]
    arc, cost, room_up, room_down = tree.arc[node], tree.cost[node], tree.room_up[node], tree.room_down[node]
    end = old_end = tree.last[node]
    before, after = tree.preceding[node], tree.following[end]
    tree.weight[node] = total | (weight & 1)
    while node != top:
        # What is left of the old parent's subtree lies in two runs, either side of this node's. Both go to the end.
        above_end, above_before = tree.last[above], tree.preceding[above]
        link(tree, end, above)
        end = before
        if above_end != old_end:
            link(tree, end, after)
            end, after = above_end, tree.following[above_end]
        old_end, before = above_end, above_before

        arc, tree.arc[above] = tree.arc[above], arc
        cost, tree.cost[above] = tree.cost[above], cost
        old_up, old_down = tree.room_up[above], tree.room_down[above]
        tree.room_up[above], tree.room_down[above] = room_down, room_up
        room_up, room_down = old_up, old_down
        old_weight = tree.weight[above]
        tree.weight[above] = (total - (weight & ~1)) | (old_weight & 1)
        weight = old_weight
        old_parent = tree.parent[above]
        tree.parent[above] = node
        node, above = above, old_parent
    while node != bottom:
        tree.last[node] = end
        node = tree.parent[node]
    tree.last[bottom] = end


@step
def shift_potentials(tree: Tree, root: int, top: int, change: int) -> None:
    """Raises a subtree's potentials, or lowers all the others if they are fewer: only differences matter."""
    node, stop = top, tree.following[tree.last[top]]
    if 2 * tree.weight[top] > tree.weight[root]:
        node, stop, change = stop, node, -change
    end = tree.preceding[stop]
    while True:  # From both ends at once, so that two reads of memory are always on their way.
        after, before = tree.following[node], tree.preceding[end]
        tree.potential[node] += change
        if node == end:
            break
        tree.potential[end] += change
        if after == end:
            break
        node, end = after, before
    drift = tree.potential[root]
    if abs(drift) > _DRIFT:
        for source in range(root + 1):
            tree.potential[source] -= drift


@step
def send_up(tree: Tree, node: int, apex: int, amount: int) -> None:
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
def rehang(tree: Tree, head: int, top: int, inner: int, outer: int, apex: int) -> None:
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
