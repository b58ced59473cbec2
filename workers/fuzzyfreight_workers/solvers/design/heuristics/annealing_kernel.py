"""Pivots on a spanning tree, judged by their true cost: fixed charges, whole trucks and penalties included.

A pivot pushes flow round the cycle that an arc closes, up to the first breakpoint: a limit, an empty load, a floor or a
full truck. The arc that meets it leaves the tree. Flows always keep the linear constraints. Floors and quotas may be
broken, at a penalty apiece.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from fuzzyfreight._typing import Floats, Indices

from ....compiler import kernel, step

COST, BROKEN, BEST_COST = range(3)
"""The places in `totals`."""


class Arcs(NamedTuple):
    """Arc a is in the loads `starts[a]` to `starts[a + 1]` of `loads` and `weights`."""

    tails: Indices
    heads: Indices
    costs: Floats
    minimums: Floats
    capacities: Floats
    flows: Floats
    best_flows: Floats
    charges: Floats
    """The cost of one of each switch that the arc needs."""
    rules: Floats
    """How many floors and quotas it can break."""
    starts: Indices
    loads: Indices
    weights: Floats


class Loads(NamedTuple):
    """Shared limits, whose owner is -1, and the loads of switches."""

    levels: Floats
    minimums: Floats
    capacities: Floats
    owners: Indices
    floors: Floats
    truck_sizes: Floats
    """Infinite for a switch that is only on or off."""


class Switches(NamedTuple):
    costs: Floats
    most: Floats
    needs: Floats
    """The trucks that its loads need, or how many of them are not empty."""
    choices: Indices
    vacancies: Floats
    """For each choice, its quota less the switches that are on."""


class Tree(NamedTuple):
    parents: Indices
    arcs: Indices
    """Between each node and its parent."""
    sizes: Indices
    """Of each node's subtree."""
    cycle: Indices
    signs: Floats
    """The arcs of the cycle in hand, and +1 or -1 for the way that flow goes along each."""


class State(NamedTuple):
    arcs: Arcs
    loads: Loads
    switches: Switches
    tree: Tree
    totals: Floats
    tolerance: float
    is_whole: bool


@kernel
def try_pivots(state: State, picks: Indices, allowances: Floats, penalty: float) -> int:
    """Tries arc `pick // 2` for each pick, and pivots if the cost is within its allowance. Counts the dearer moves."""
    arcs, tree, uphill = state.arcs, state.tree, 0
    for trial in range(len(picks)):
        arc = picks[trial] >> 1
        start, end = arcs.tails[arc], arcs.heads[arc]
        if tree.arcs[start] == arc or tree.arcs[end] == arc:
            continue
        sign = 1.0
        if arcs.flows[arc] > arcs.minimums[arc] + state.tolerance and picks[trial] & 1:
            start, end, sign = end, start, -1.0
        amount = _find_room(state, arc, sign)
        if amount <= state.tolerance:
            continue

        # Flow goes from `start` along the arc to `end`, up the tree to the apex, and down to `start`.
        tree.cycle[0], tree.signs[0] = arc, sign
        length, rate, saving = 1, sign * arcs.costs[arc], _find_saving(arcs, arc, sign, penalty)
        below_start, below_end, leaving, is_on_start_side = start, end, -1, False
        while below_start != below_end:
            is_start_side = tree.sizes[below_start] < tree.sizes[below_end]
            node = below_start if is_start_side else below_end
            along = tree.arcs[node]
            way = 1.0 if (arcs.heads[along] == node) == is_start_side else -1.0
            room = _find_room(state, along, way)
            if room < amount - state.tolerance:
                amount, leaving, is_on_start_side, saving = room, node, is_start_side, 0.0
            if room <= amount + state.tolerance:
                saving += _find_saving(arcs, along, way, penalty)
            tree.cycle[length], tree.signs[length] = along, way
            length, rate = length + 1, rate + way * arcs.costs[along]
            if is_start_side:
                below_start = tree.parents[node]
            else:
                below_end = tree.parents[node]

        if amount > state.tolerance:
            if amount == math.inf or amount * rate + _find_opening(state, arc) - saving > allowances[trial]:
                continue
            cost, broken = _push(state, length, amount)
            cost += amount * rate
            if cost + penalty * broken > allowances[trial]:
                _push(state, length, -amount)
                continue
            uphill += cost + penalty * broken > 0
            _record(state, cost, broken)
        if leaving >= 0:
            inside, outside = (start, end) if is_on_start_side else (end, start)
            _exchange(tree, arc, inside, outside, leaving, below_start)
    return uphill


@step
def _find_room(state: State, arc: int, sign: float) -> float:
    """How far an arc's flow can go before it meets a breakpoint."""
    arcs, loads = state.arcs, state.loads
    room: float = arcs.capacities[arc] - arcs.flows[arc] if sign > 0 else arcs.flows[arc] - arcs.minimums[arc]
    for entry in range(arcs.starts[arc], arcs.starts[arc + 1]):
        load, weight = arcs.loads[entry], arcs.weights[entry]
        level, size, floor = loads.levels[load], loads.truck_sizes[load], loads.floors[load]
        least = weight * (1 - 1e-9 if state.is_whole else 2 * state.tolerance)  # The least change that is a move.
        if sign > 0:
            target = loads.capacities[load]
            if size < math.inf:
                target = min(target, math.ceil((level + least) / size) * size)
            room = min(room, (target - level) / weight)
        else:
            target = floor if level - least >= floor else loads.minimums[load]
            if size < math.inf:
                target = max(target, math.floor((level - least) / size) * size)
            room = min(room, (level - target) / weight)
    return math.floor(room + 1e-9) if state.is_whole and room < math.inf else room


@step
def _find_saving(arcs: Arcs, arc: int, sign: float, penalty: float) -> float:
    """The most that an arc can save by meeting a breakpoint."""
    return float(penalty * arcs.rules[arc] + (arcs.charges[arc] if sign < 0 else 0.0))


@step
def _find_opening(state: State, arc: int) -> float:
    """The cost of the arc's switches that are off."""
    cost = 0.0
    for entry in range(state.arcs.starts[arc], state.arcs.starts[arc + 1]):
        switch = state.loads.owners[state.arcs.loads[entry]]
        if switch >= 0 and state.switches.needs[switch] == 0:
            cost += state.switches.costs[switch]
    return cost


@step
def _push(state: State, length: int, amount: float) -> tuple[float, int]:
    """Sends flow round the cycle. Gives the change in the switches' cost, and in the number of broken rules."""
    arcs, loads, switches = state.arcs, state.loads, state.switches
    cost, broken = 0.0, 0
    for place in range(length):
        arc, change = state.tree.cycle[place], state.tree.signs[place] * amount
        arcs.flows[arc] += change
        for entry in range(arcs.starts[arc], arcs.starts[arc + 1]):
            load = arcs.loads[entry]
            old, switch = loads.levels[load], loads.owners[load]
            loads.levels[load] = new = old + change * arcs.weights[entry]
            if switch < 0:
                continue
            broken += int(state.tolerance < new < loads.floors[load] - state.tolerance)
            broken -= int(state.tolerance < old < loads.floors[load] - state.tolerance)
            before, size = switches.needs[switch], loads.truck_sizes[load]
            after = before + _count_needs(new, size, state.tolerance) - _count_needs(old, size, state.tolerance)
            if after == before:
                continue
            switches.needs[switch], most = after, switches.most[switch]
            cost += switches.costs[switch] * (min(after, most) - min(before, most))
            choice = switches.choices[switch]
            if choice >= 0:
                were_vacant = switches.vacancies[choice]
                switches.vacancies[choice] = vacant = were_vacant + int(before > 0) - int(after > 0)
                broken += int(min(were_vacant, 0.0) - min(vacant, 0.0))
    return cost, broken


@step
def _count_needs(level: float, truck_size: float, tolerance: float) -> float:
    if level <= tolerance:
        return 0.0
    return 1.0 if level <= truck_size else math.ceil((level - tolerance) / truck_size)


@step
def _record(state: State, cost: float, broken: int) -> None:
    totals = state.totals
    totals[COST] += cost
    totals[BROKEN] += broken
    if totals[BROKEN] == 0 and totals[COST] < totals[BEST_COST]:
        totals[BEST_COST] = totals[COST]
        for arc in range(len(state.arcs.flows)):
            state.arcs.best_flows[arc] = state.arcs.flows[arc]


@step
def _exchange(tree: Tree, arc: int, inside: int, outside: int, top: int, apex: int) -> None:
    """Cuts off the subtree of `top`, and hangs it by `arc` from its node `inside` below `outside`."""
    moved = tree.sizes[top]
    _resize(tree, tree.parents[top], apex, -moved)
    _resize(tree, outside, apex, moved)
    node, parent, size = inside, outside, moved
    while parent != top:
        above, lower_size = tree.parents[node], tree.sizes[node]
        tree.parents[node], tree.sizes[node] = parent, size
        arc, tree.arcs[node] = tree.arcs[node], arc
        node, parent, size = above, node, moved - lower_size


@step
def _resize(tree: Tree, node: int, apex: int, change: int) -> None:
    while node != apex:
        tree.sizes[node] += change
        node = tree.parents[node]
