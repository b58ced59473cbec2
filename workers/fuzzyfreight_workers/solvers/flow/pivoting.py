"""The pivots of the primal network simplex. `layout` states the invariants."""

from __future__ import annotations

import numpy as np

from ...compiler import kernel, step
from ..simplex.kernels.layout import EMPTY, FULL, UNLIMITED, Tree
from ..simplex.kernels.tree import LEAF, rehang, send_up, shift_potentials
from .layout import NO_ARC, Arcs, Pricing

OPTIMAL, PAUSED = -1, -2
_OVERFLOW = UNLIMITED // 4
_WORK_IN_A_SLICE = 8_000_000  # Arcs priced and nodes visited.


@kernel
def run_pivots(tree: Tree, arcs: Arcs, pricing: Pricing, cursor: int) -> tuple[int, int, int]:
    """Pivots for one slice, reading arcs from the cursor on. Returns why it stopped, the pivots, and the cursor.

    The reason is OPTIMAL, PAUSED, or an arc whose cycle gains and could take more flow than the numbers can hold.
    """
    pivots = work = count = 0
    while work < _WORK_IN_A_SLICE:
        count, unseen = _reprice_candidates(tree, arcs, pricing, count), len(arcs.tails)
        while unseen > 0:
            stop = min(cursor + pricing.block, len(arcs.tails))
            count = _add_candidates(tree, arcs, pricing, count, cursor, stop)
            unseen, cursor = unseen - (stop - cursor), stop if stop < len(arcs.tails) else 0
            if count > pricing.keep // 4:
                break
        if not count:
            return OPTIMAL, pivots, cursor
        entering = _find_best_candidate(pricing, count)
        visited = _pivot(tree, arcs, entering)
        if visited < 0:
            return entering, pivots, cursor
        pivots, work = pivots + 1, work + len(arcs.tails) - unseen + visited
    return PAUSED, pivots, cursor


@step
def _find_reduced_cost(tree: Tree, arcs: Arcs, arc: int, has_sinks: bool) -> int:
    head = arcs.heads[arc]
    is_sink = has_sinks and tree.weight[head] & 1
    at_head = tree.potential[tree.parent[head]] + tree.cost[head] if is_sink else tree.potential[head]
    return int(arcs.costs[arc] + tree.potential[arcs.tails[arc]] - at_head)


@step
def _note_if_gaining(tree: Tree, arcs: Arcs, pricing: Pricing, count: int, arc: int, bar: int) -> int:
    gain = arcs.states[arc] * _find_reduced_cost(tree, arcs, arc, pricing.has_sinks)
    if gain >= bar:
        return count
    pricing.candidates[count], pricing.gains[count] = arc, gain
    return count + 1


@step
def _reprice_candidates(tree: Tree, arcs: Arcs, pricing: Pricing, count: int) -> int:
    """Of a list that is too long, only those that were better than its mean. That is far quicker than sorting."""
    kept, bar = 0, _find_mean_gain(pricing, count) if count > pricing.keep else 0
    for place in range(count):
        if pricing.gains[place] < bar and kept < pricing.keep:
            kept = _note_if_gaining(tree, arcs, pricing, kept, pricing.candidates[place], 0)
    return kept


@step
def _add_candidates(tree: Tree, arcs: Arcs, pricing: Pricing, count: int, start: int, stop: int) -> int:
    """To a list that is half full, only arcs better than its mean."""
    bar = _find_mean_gain(pricing, count) if count > pricing.keep // 2 else 0
    for arc in range(np.uint64(start), np.uint64(stop)):  # Unsigned, as in `freeze_ends`.
        count = _note_if_gaining(tree, arcs, pricing, count, arc, bar)
    return count


@step
def _find_mean_gain(pricing: Pricing, count: int) -> int:
    total = 0
    for place in range(count):
        total += pricing.gains[place] >> 16  # So that the sum fits.
    return total // count << 16


@step
def _find_best_candidate(pricing: Pricing, count: int) -> int:
    best_gain = best = 0
    for place in range(count):  # In two loops, so that the first is vectorised.
        best_gain = min(best_gain, pricing.gains[place])
    while pricing.gains[best] != best_gain:
        best += 1
    return int(pricing.candidates[best])


@step
def _find_cycle(tree: Tree, start: int, end: int, room: int) -> tuple[int, int, int, bool, int]:
    """The cycle that runs from `start` to `end` by an arc with `room`, up to the apex, and down to `start` again.

    Returns the apex, the most that can go round, the node whose arc then leaves (or the apex, for the entering arc
    itself), whether that lies above `start`, and the length. Of tied arcs the first from the apex leaves, which keeps
    the tree strongly feasible.
    """
    down_room = up_room = UNLIMITED + 1
    down_node, up_node, length = start, end, 0
    while start != end:
        length += 1
        if tree.weight[start] < tree.weight[end]:
            if tree.room_down[start] <= down_room:
                down_room, down_node = tree.room_down[start], start
            start = tree.parent[start]
        else:
            if tree.room_up[end] < up_room:
                up_room, up_node = tree.room_up[end], end
            end = tree.parent[end]
    if down_room <= min(room, up_room):
        return start, down_room, down_node, True, length
    if room <= up_room:
        return start, room, start, False, length
    return start, up_room, up_node, False, length


@step
def _pivot(tree: Tree, arcs: Arcs, arc: int) -> int:
    """Returns about how many nodes it visited, or -1 if the flow would overflow."""
    tail, head, capacity, filling = arcs.tails[arc], arcs.heads[arc], arcs.capacities[arc], arcs.states[arc] == EMPTY
    start, end = (tail, head) if filling else (head, tail)
    apex, amount, leaving, above_start, length = _find_cycle(tree, start, end, capacity)
    if amount > _OVERFLOW:
        return -1
    if amount:
        send_up(tree, end, apex, amount)
        send_up(tree, start, apex, -amount)
    if leaving == apex:
        arcs.states[arc] = FULL if filling else EMPTY
        return length

    arcs.states[arc], old = EMPTY, tree.arc[leaving]
    if old != NO_ARC:
        arcs.states[old] = FULL if (arcs.heads[old] == leaving) == above_start else EMPTY
    inner, outer = (start, end) if above_start else (end, start)
    moved = tree.weight[leaving] // 2
    if tree.weight[leaving] == LEAF:
        tree.parent[inner] = outer
    else:
        reduced = _find_reduced_cost(tree, arcs, arc, True)
        rehang(tree, head, leaving, inner, outer, apex)
        shift_potentials(tree, len(tree.parent) - 1, inner, reduced if inner == head else -reduced)
    flow = amount if filling else capacity - amount
    tree.arc[inner], tree.cost[inner] = arc, arcs.costs[arc]
    tree.room_up[inner], tree.room_down[inner] = (flow, capacity - flow) if inner == head else (capacity - flow, flow)
    return int(length + moved)
