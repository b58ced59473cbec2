"""Smaller tables whose potentials are near a large one's. They change the search's speed, never its optimum."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fuzzyfreight._typing import Floats, Indices

from .kernels.layout import Array, Table
from .kernels.passes import NO_LANE, lower_row_minima
from .scaling import freeze

_LARGE = 16  # Times the median demand.
_GROUP = 6
_LANDMARKS, _SAMPLE, _AXES, _BITS = 12, 256, 3, 10
_EXPLAINED = 0.75  # Of the variance. Places on a map reach about 0.95, and random costs 0.35.
_SPREAD_BITS = (np.arange(1 << _BITS)[:, None] >> np.arange(_BITS) & 1) @ (1 << _AXES * np.arange(_BITS))


def thin_table(table: Table, stride: int) -> Table:
    """Every `stride`-th destination, with supplies cut to match. Its potentials are near the whole table's.

    A destination so large that a sample would misjudge it is always kept, and cut like a supply.
    """
    rows, columns, demand = table.source_count, table.destination_count, table.quantities[table.source_count + 1 :]
    large = demand > _LARGE * np.median(demand[demand > 0] if demand.any() else 0)
    large &= 8 * large.sum() < columns
    kept = large.copy()
    kept[::stride] = True
    share = float(demand[kept & ~large].sum()) / max(float(demand[~large].sum()), 1)
    chosen = np.flatnonzero(kept[table.lane_destinations])

    def thin(array: Array) -> Array:
        if not len(array):
            return array
        return array[chosen] if len(table.lane_sources) else array.reshape(rows, columns).compress(kept, 1).ravel()

    finer = 1 << max(40 - int(table.quantities.sum()).bit_length(), 0)  # So that cutting a supply hardly rounds it.
    nodes, whole = np.append(np.ones(rows + 1, bool), kept), np.append(np.zeros(rows + 1, bool), ~large)
    quantities = np.where(whole, table.quantities * finer, (table.quantities * (share * finer)).astype(np.int64))
    return table._replace(
        destination_count=int(kept.sum()),
        costs=freeze(thin(table.costs), np.float64),
        lane_sources=freeze(thin(table.lane_sources), np.uint32),
        lane_destinations=freeze((np.cumsum(kept) - 1)[thin(table.lane_destinations)], np.uint32),
        states=thin(table.states),
        capacities=freeze(thin(table.capacities), np.float64),
        minimums=freeze(thin(table.minimums), np.float64),
        unit_scale=table.unit_scale * finer,
        quantities=quantities[nodes],
        slack_costs=table.slack_costs[nodes],
    )


class Merged(NamedTuple):
    table: Table
    columns: Indices
    """Those of the whole table that stand for its groups of destinations."""

    def extend_potentials(self, whole: Table, potentials: Array) -> Floats:
        """Those of the whole table's sources, from those of this one's destinations."""
        first, prices = self.table.source_count + 1, np.full(whole.destination_count, -NO_LANE)
        prices[self.columns] = np.where(self.table.quantities[first:] > 0, -potentials[first:], -NO_LANE)
        sources = np.full(whole.source_count, NO_LANE)
        lower_row_minima(whole, prices, sources)
        return sources


def merge_table(table: Table, *, rows_too: bool) -> Merged | None:
    """A full table with each group of like lines as one. None if lines are not alike, as with random costs."""
    root = table.source_count
    costs, supply = table.costs.reshape(root, -1), table.quantities[:root]
    across = _group_lines(costs.T, table.quantities[root + 1 :], table.cost_scale)
    down = across and (_group_lines(costs, supply, table.cost_scale) if rows_too else (np.arange(root), supply))
    if across is None or down is None:
        return None
    (rows, supply), (columns, demand) = down, across
    merged = table._replace(
        source_count=len(rows),
        destination_count=len(columns),
        costs=freeze((costs[rows] if rows_too else costs).take(columns, axis=1).ravel(), np.float64),
        quantities=np.concatenate([supply, [0], demand]),
        slack_costs=table.slack_costs[np.concatenate([rows, [root], root + 1 + columns])],
    )
    return Merged(merged, columns)


def _group_lines(lines: Floats, quantities: Array, scale: float) -> tuple[Indices, Array] | None:
    """Each group's largest line, and its total quantity. None unless a few principal axes tell the lines apart."""
    sample = _profile(lines[:: len(lines) // _SAMPLE + 1], scale)
    variances, axes = np.linalg.eigh(sample @ sample.T)
    if not variances[-_AXES:].sum() > _EXPLAINED * variances.sum():
        return None
    places = np.einsum("la,lp->ap", axes[:, -_AXES:], _profile(lines, scale))  # A matmul would wake BLAS's threads.
    order = _order_along_curve(places)
    groups = np.append(quantities[order], np.zeros(-len(order) % _GROUP, np.int64)).reshape(-1, _GROUP)
    return order[_GROUP * np.arange(len(groups)) + groups.argmax(axis=1)], groups.sum(axis=1)


def _profile(lines: Floats, scale: float) -> Floats:
    """A column for each line: its costs to a few landmarks, but for constants, which change no plan."""
    profiles: Floats = lines.T[np.linspace(0, lines.shape[1] - 1, _LANDMARKS).astype(int)] * scale
    profiles -= profiles.mean(axis=0)
    profiles -= profiles.mean(axis=1, keepdims=True)
    return profiles


def _order_along_curve(places: Floats) -> Indices:
    """Morton's order, in which most neighbours are near each other: the bits of the coordinates are interleaved."""
    places = places - places.min(axis=1, keepdims=True)
    cells = _SPREAD_BITS[(places * (((1 << _BITS) - 1) / max(places.max(), 1))).astype(int)]
    return np.argsort((cells << np.arange(_AXES)[:, None]).sum(axis=0))
