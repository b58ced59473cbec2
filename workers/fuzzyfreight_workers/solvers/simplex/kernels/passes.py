"""Simple passes over every lane, for scaling and for first guesses at the potentials."""

from __future__ import annotations

import numpy as np

from ....compiler import kernel, reduction
from .arcs import get_arc_state
from .layout import CLOSED, Array, Table

NO_LANE = 1e300
_STRETCH = 1024


@reduction
def find_largest_magnitude(values: Array) -> float:
    largest = 0.0
    for at in range(len(values)):
        largest = max(largest, abs(values[at]))
    return largest


@reduction
def lower_column_minima(table: Table, row_offsets: Array, minima: Array) -> None:
    """Lowers each destination's entry to its least scaled cost less the source's offset, among open lanes."""
    width = table.destination_count
    for lane in range(len(table.lane_sources)):
        if get_arc_state(table, lane) != CLOSED:
            cost, column = table.costs[lane] * table.cost_scale, table.lane_destinations[lane]
            minima[column] = min(minima[column], cost - row_offsets[table.lane_sources[lane]])
    for source in range(0 if len(table.lane_sources) else table.source_count):
        costs, offset = table.costs[source * width :], row_offsets[source]
        states = table.states[source * width :]
        for column in range(width):
            closed = len(states) > 0 and states[column] == CLOSED
            minima[column] = min(minima[column], NO_LANE if closed else costs[column] * table.cost_scale - offset)


@reduction
def lower_row_minima(table: Table, column_offsets: Array, minima: Array) -> None:
    """Lowers each source's entry to its least scaled cost less the destination's offset, among open lanes."""
    width = table.destination_count
    for lane in range(len(table.lane_sources)):
        if get_arc_state(table, lane) != CLOSED:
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
def has_gain(table: Table, potentials: Array) -> bool:
    """Whether a lane of a full table improves. Exact if `potentials` are whole doubles below 2**51."""
    width, heads = table.destination_count, potentials[table.source_count + 1 :]
    for source in range(table.source_count):
        costs, states, own = table.costs[source * width :], table.states[source * width :], potentials[source]
        found = 0
        if len(states):
            for at in range(width):
                found += (np.rint(costs[at] * table.cost_scale) - own + heads[at]) * states[at] < 0
        else:
            for at in range(width):
                found += np.rint(costs[at] * table.cost_scale) + heads[at] < own
        if found:
            return True
    return False


@kernel
def lower_offers(table: Table, row_offsets: Array, floors: Array, offers: Array, lanes: Array) -> None:
    """Lowers each destination's offer to its least cost less offset that is above its floor, and notes the lane."""
    width, listed = table.destination_count, len(table.lane_sources) > 0
    source = column = 0
    for lane in range(len(table.costs)):
        if listed:
            source, column = table.lane_sources[lane], table.lane_destinations[lane]
        offer = table.costs[lane] * table.cost_scale - row_offsets[source]
        if (floors[column] < offer) & (offer < offers[column]) and get_arc_state(table, lane) != CLOSED:
            offers[column], lanes[column] = offer, lane
        column += 1
        if column == width:
            source, column = source + 1, 0


@kernel
def are_whole(values: Array, scale: float, ceiling: float) -> bool:
    """Whether each value below `ceiling` is a whole number once scaled, but for the rounding of a decimal."""
    for start in range(0, len(values), _STRETCH):
        broken, stretch = False, values[start : start + _STRETCH]
        for at in range(len(stretch)):
            scaled = stretch[at] * scale
            broken |= (stretch[at] < ceiling) & (abs(scaled - np.rint(scaled)) > scaled * 2.0**-51)
        if broken:
            return False
    return True
