"""Passes over a full table in single precision, which find the few lanes worth a place on the shortlist.

`recentre` rounds each lane's exact reduced cost, so signs are exact at the potentials that it was given. At other
potentials the screen is a guide, and can only miss a lane, never admit a wrong pivot.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....compiler import kernel, step
from .layout import CLOSED, Array, Shortlist, Table, Tree, note_arc

STRETCH = 1024  # Destinations screened at once: a power of two that keeps their figures in the fastest cache.
FAR = np.float32(1e30)
NO_KEY = np.int32(2**31 - 1)


class Keys(NamedTuple):
    """The least key in each of a few groups of each node's lanes.

    A key is a lane's gain, as an integer that sorts the same way, with `source ^ destination` in its last bits.
    So a plain minimum also says which lane won, and equal costs spread their picks over the table.
    """

    by_destination: Array  # (groups, destinations)
    by_source: Array  # (sources, groups); a power of two, or none
    columns: Array  # 0, 1, 2, ...: loading these vectorises better than counting them.
    scratch: Array
    mask: int


@kernel
def recentre(table: Table, high: Array, low: Array, rough: Array) -> None:
    """Each lane's reduced cost plus a half. Potentials come in two parts, each of which a double holds exactly."""
    width, first = table.destination_count, table.source_count + 1
    head_high, head_low = high[first:], low[first:]
    for source in range(table.source_count):
        costs, states, row = table.costs[source * width :], table.states[source * width :], rough[source]
        own_high, own_low = high[source], low[source] - 0.5
        for at in range(width):
            gain = (head_high[at] - own_high) + (np.rint(costs[at] * table.cost_scale) - own_low + head_low[at])
            row[at] = FAR if len(states) > 0 and states[at] == CLOSED else np.float32(gain)


@step
def _order_bits(bits: np.int32) -> np.int32:
    """Maps a float's bits to an integer that sorts as the float does, and back."""
    return np.int32(bits ^ ((bits >> 31) & NO_KEY))


@step
def _decode_gain(key: np.int32) -> np.float32:
    return np.int32(_order_bits(key)).view(np.float32)


@step
def _enter(keys: Keys, best: Array, at: int, gain: np.float32, tag: int, in_tree: bool) -> None:
    key = np.int32(_order_bits(np.float32(gain).view(np.int32)) & ~keys.mask | tag & keys.mask)
    keys.scratch[at] = key = NO_KEY if in_tree else key
    best[at] = min(best[at], key)


@kernel
def screen(table: Table, tree: Tree, rough: Array, drift: Array, keys: Keys) -> None:
    """Fills the keys, for potentials that have moved by `drift` since `recentre`."""
    rows, width, groups = table.source_count, table.destination_count, len(keys.by_destination)
    for start in range(0, width, STRETCH):
        count = min(STRETCH, width - start)
        heads, parents, columns = drift[rows + 1 + start :], tree.parent[rows + 1 + start :], keys.columns[start:]
        for group in range(groups):
            best = keys.by_destination[group, start:]
            for at in range(count):
                best[at] = NO_KEY
            for source in range(group, rows, groups):
                row, own, number = rough[source, start:], drift[source], np.uint32(source)
                if len(table.capacities):
                    states = table.states[source * width + start :]
                    for at in range(count):
                        gain = (row[at] - own + heads[at]) * np.float32(states[at] | 1)  # Only FULL flips the sign.
                        _enter(keys, best, at, gain, columns[at] ^ source, parents[at] == number)
                else:
                    for at in range(count):
                        _enter(keys, best, at, row[at] - own + heads[at], columns[at] ^ source, parents[at] == number)
                if keys.by_source.shape[1]:
                    _fold(keys.scratch, count, keys.by_source[source], start == 0)


@step
def _fold(scratch: Array, count: int, best: Array, first: bool) -> None:
    """Halves the row of keys, keeping minima, until one is left for each of `best`."""
    half = STRETCH // 2
    while half >= len(best):
        upper = scratch[half:]
        for at in range(count - half):
            scratch[at] = min(scratch[at], upper[at])
        count, half = min(count, half), half // 2
    for at in range(len(best)):
        key = scratch[at] if at < count else NO_KEY
        best[at] = key if first else min(best[at], key)


@kernel
def collect(table: Table, tree: Tree, keys: Keys, bar: int, shortlist: Shortlist, gains: Array) -> int:
    """Notes the arc and ends of each lane outside the tree whose key is below `bar`, once. Returns their count."""
    rows, width, groups, count = table.source_count, table.destination_count, len(keys.by_destination), 0
    for group in range(groups):
        best, first = keys.by_destination[group], count
        for column in range(width):  # Without a branch, which would be guessed wrong too often.
            shortlist.head[count] = column
            count += best[column] < bar
        last, count = count, first
        for place in range(first, last):
            column = shortlist.head[place]
            source = (best[column] ^ column) & keys.mask
            note_arc(shortlist, count, source * width + column, source, rows + 1 + column)
            gains[count] = _decode_gain(best[column])
            count += tree.parent[source] != rows + 1 + column
    for group in range(keys.by_source.shape[1]):
        for source in range(rows):
            key = keys.by_source[source, group]
            if key < bar:
                column = (key ^ source) & keys.mask
                note_arc(shortlist, count, source * width + column, source, rows + 1 + column)
                gains[count] = _decode_gain(key)
                listed = keys.by_destination[source % groups, column] == key
                count += (not listed) & (tree.parent[source] != rows + 1 + column)
    return count
