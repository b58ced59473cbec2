"""Passes over every lane, which find the few that are worth a place on the shortlist."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .compiler import kernel, reduction, step
from .layout import (
    CLOSED,
    Array,
    Shortlist,
    Table,
    Tree,
    arc_capacity,
    arc_cost,
    arc_ends,
    arc_state,
    head_potential,
)

STRETCH = 1024  # Lanes screened at once; a multiple of 8.
NO_LANE = 1e300


class Picks(NamedTuple):
    """For each source, or each destination, its few best lanes so far, best first."""

    gain: Array  # (nodes, slots): the reduced cost in the direction in which the lane can move; lower is better.
    lane: Array
    filled: Array
    bar: Array  # What a lane's gain must be below to get in.


@kernel
def read_potentials(tree: Tree, root: int, potentials: Array) -> None:
    """Every node's potential, with the root's at 0."""
    for node in range(len(potentials)):
        own = tree.potential[node] if node <= root else head_potential(tree, node)
        potentials[node] = own - tree.potential[root]


@step
def _offer(picks: Picks, node: int, gain: float, lane: int) -> None:
    slots = picks.gain.shape[1]
    slot = min(picks.filled[node], slots - 1)
    picks.filled[node] = slot + 1
    while slot > 0 and picks.gain[node, slot - 1] > gain:
        picks.gain[node, slot], picks.lane[node, slot] = picks.gain[node, slot - 1], picks.lane[node, slot - 1]
        slot -= 1
    picks.gain[node, slot], picks.lane[node, slot] = gain, lane
    if picks.filled[node] == slots:
        picks.bar[node] = picks.gain[node, slots - 1]


@step
def _consider(
    table: Table, tree: Tree, potentials: Array, rows: Picks, columns: Picks, source: int, column: int, lane: int
) -> None:
    destination = table.source_count + 1 + column
    if tree.parent[destination] == source or tree.parent[source] == destination or not table.quantities[destination]:
        return
    gain = float(arc_state(table, lane) * (arc_cost(table, lane) - potentials[source] + potentials[destination]))
    if gain < columns.bar[column]:
        _offer(columns, column, gain, lane)
    if gain < rows.bar[source]:
        _offer(rows, source, gain, lane)


@kernel
def scan_table(
    table: Table,
    tree: Tree,
    potentials: Array,
    rough: Array,
    margin: float,
    rows: Picks,
    columns: Picks,
    flags: Array,
    flag_words: Array,
) -> None:
    """Fills the picks from a full table. A loop that vectorises screens the lanes by `rough` potentials, which are
    doubles and off by at most `margin`; the few that pass are priced exactly. `flag_words` is `flags`, 8 at a time."""
    width, first_destination = table.destination_count, table.source_count + 1
    for start in range(0, width, STRETCH):
        count = min(STRETCH, width - start)
        heads, bars = rough[first_destination + start :], columns.bar[start:]
        for word in range(len(flag_words)):
            flag_words[word] = 0
        for source in range(table.source_count):
            first = source * width + start
            costs, own, row_bar = table.costs[first:], rough[source], rows.bar[source]
            if len(table.states):
                states = table.states[first:]
                for at in range(count):
                    gain = (costs[at] * table.cost_scale - own + heads[at]) * states[at] - margin
                    flags[at] = ((gain < bars[at]) | (gain < row_bar)) & (states[at] != CLOSED)
            else:
                own += margin
                for at in range(count):
                    gain = costs[at] * table.cost_scale - own + heads[at]
                    flags[at] = (gain < bars[at]) | (gain < row_bar)
            for word in range((count + 7) // 8):
                if flag_words[word]:
                    for at in range(8 * word, 8 * word + 8):
                        if flags[at]:
                            _consider(table, tree, potentials, rows, columns, source, start + at, first + at)


@kernel
def scan_list(table: Table, tree: Tree, potentials: Array, rows: Picks, columns: Picks) -> None:
    """Fills the picks from a list of lanes."""
    heads = potentials[table.source_count + 1 :]
    for lane in range(len(table.costs)):
        state = arc_state(table, lane)
        if state != CLOSED:
            source, column = table.lane_sources[lane], table.lane_destinations[lane]
            gain = float(state * (arc_cost(table, lane) - potentials[source] + heads[column]))
            if gain < columns.bar[column] or gain < rows.bar[source]:
                _consider(table, tree, potentials, rows, columns, source, column, lane)


@kernel
def gather(table: Table, rows: Picks, columns: Picks, arcs: Array, gains: Array) -> int:
    """Lists the picks, each once, so that neighbours in the list belong to different nodes. Returns their count."""
    count = 0
    for slot in range(columns.gain.shape[1]):
        for column in range(table.destination_count):
            if slot < columns.filled[column]:
                arcs[count], gains[count] = columns.lane[column, slot], columns.gain[column, slot]
                count += 1
    for slot in range(rows.gain.shape[1]):
        for source in range(table.source_count):
            if slot < rows.filled[source]:
                lane = rows.lane[source, slot]
                column = arc_ends(table, lane)[1] - table.source_count - 1
                listed = False
                for other in range(columns.filled[column]):
                    listed |= columns.lane[column, other] == lane
                if not listed:
                    arcs[count], gains[count] = lane, rows.gain[source, slot]
                    count += 1
    return count


@kernel
def fill_shortlist(table: Table, tree: Tree, arcs: Array, shortlist: Shortlist) -> int:
    """Copies in those of `arcs` that can enter the tree. Returns their count."""
    count = 0
    for arc in arcs:
        tail, head = arc_ends(table, arc)
        state = arc_state(table, arc)
        idle = head > table.source_count and not table.quantities[head]
        if state != CLOSED and not idle and tree.arc[tail] != arc and tree.arc[head] != arc:
            shortlist.arc[count], shortlist.tail[count], shortlist.head[count] = arc, tail, head
            shortlist.cost[count], shortlist.capacity[count] = arc_cost(table, arc), arc_capacity(table, arc)
            shortlist.state[count] = state
            count += 1
    return count


@reduction
def largest_magnitude(values: Array) -> float:
    largest = 0.0
    for at in range(len(values)):
        largest = max(largest, abs(values[at]))
    return largest


@reduction
def column_minima(table: Table, row_offsets: Array, minima: Array) -> None:
    """Lowers each destination's entry to its least scaled cost less the source's offset, among open lanes."""
    width = table.destination_count
    for lane in range(len(table.lane_sources)):
        if arc_state(table, lane) != CLOSED:
            cost, column = table.costs[lane] * table.cost_scale, table.lane_destinations[lane]
            minima[column] = min(minima[column], cost - row_offsets[table.lane_sources[lane]])
    for source in range(0 if len(table.lane_sources) else table.source_count):
        costs, offset = table.costs[source * width :], row_offsets[source]
        states = table.states[source * width :]
        for column in range(width):
            closed = len(states) > 0 and states[column] == CLOSED
            minima[column] = min(minima[column], NO_LANE if closed else costs[column] * table.cost_scale - offset)


@reduction
def row_minima(table: Table, column_offsets: Array, minima: Array) -> None:
    """Lowers each source's entry to its least scaled cost less the destination's offset, among open lanes."""
    width = table.destination_count
    for lane in range(len(table.lane_sources)):
        if arc_state(table, lane) != CLOSED:
            cost, source = table.costs[lane] * table.cost_scale, table.lane_sources[lane]
            minima[source] = min(minima[source], cost - column_offsets[table.lane_destinations[lane]])
    for source in range(0 if len(table.lane_sources) else table.source_count):
        costs, least = table.costs[source * width :], minima[source]
        states = table.states[source * width :]
        for column in range(width):
            closed = len(states) > 0 and states[column] == CLOSED
            least = min(least, NO_LANE if closed else costs[column] * table.cost_scale - column_offsets[column])
        minima[source] = least


@kernel
def all_whole(values: Array, scale: float, ceiling: float) -> bool:
    """Whether each value below `ceiling` is a whole number once scaled, but for the rounding of a decimal."""
    for start in range(0, len(values), STRETCH):
        broken, stretch = False, values[start : start + STRETCH]
        for at in range(len(stretch)):
            scaled = stretch[at] * scale
            broken |= (stretch[at] < ceiling) & (abs(scaled - np.rint(scaled)) > scaled * 2.0**-51)
        if broken:
            return False
    return True
