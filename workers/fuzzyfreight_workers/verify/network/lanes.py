"""Looks up which row of the lanes' table holds for a lane, a period and a product."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from fuzzyfreight import Network
from fuzzyfreight._typing import Floats, Indices, Mask

from ...routing import LaneFigures
from ..proof import require


class LaneTable:
    """The distinct lanes between sites, with a row number, or -1, in each cell of a table that is filled in layers.

    `shared` has the axes (period, lane), and `own` and `pricing` (period, product, lane). An axis along which nothing
    changes has length 1.
    """

    def __init__(self, network: Network, shape: tuple[int, int, int]) -> None:
        self._network, self._table, self._shape = network, network.lanes, shape
        table, (rows, sources, destinations, vagueness) = self._table, self._list_pairs()
        periods, products = table.indices("period"), table.indices("product")
        self._keys: Indices | None = None
        if len(network.group_names) or "period" in table or "product" in table or "max_km" in table:
            self._keys, first, lanes = np.unique(self._make_keys(rows, sources, destinations), True, True)
            cells = np.full(
                (shape[0] if "period" in table else 1, 1 + shape[1] * ("product" in table), len(first)), -1, np.int32
            )
            for layer in (2, 1, 0):
                always, dated = ((vagueness == layer) & side for side in (periods[rows] < 0, periods[rows] >= 0))
                cells[:, products[rows[always]] + 1, lanes[always]] = rows[always]
                cells[periods[rows[dated]], products[rows[dated]] + 1, lanes[dated]] = rows[dated]
            rows, sources, destinations = rows[first], sources[first], destinations[first]
        else:
            cells = rows[None, None]
        self.sources, self.destinations, self._rows = sources, destinations, rows
        self.shared, self.own = cells[:, 0], cells[:, 1:] if cells.shape[1] > 1 else None
        self.pricing = cells if self.own is None else np.where(self.own >= 0, self.own, cells[:, :1])

    def __len__(self) -> int:
        return len(self.sources)

    @cached_property
    def modes(self) -> Indices:
        return self._table.indices("mode")[self._rows]

    @cached_property
    def arrivals(self) -> Indices:
        """By period and lane; past the last period where nothing may leave."""
        leaving = np.arange(self._shape[0])[:, None]
        arrivals: Indices = leaving + self.read(self.shared, "lead_time", 0.0).clip(max=self._shape[0]).astype(int)
        return arrivals

    @cached_property
    def usable(self) -> Mask:
        """By period, product and lane."""
        usable = np.append(self._table.given("cost") | self._table.given("cost_per_km"), False).take(self.pricing)
        if "lead_time" in self._table:
            usable = usable & (self.arrivals < self._shape[0])[:, None]
        return np.broadcast_to(usable, (*self._shape[:2], len(self)))

    def read(self, rows: Indices | None, column: str, absent: float) -> Floats:
        """A plain column at these rows. Where no row gives it, one figure stands for all."""
        if rows is None or column not in self._table:
            return np.full((1,) * (3 if rows is None else rows.ndim), absent)
        return np.append(self._table.numbers(column, absent), absent)[rows]

    def find(self, named: LaneFigures) -> Indices:
        """Each one's lane. Raises CheckFailed if there is none."""
        lanes = named.rows
        require(((lanes >= 0) & (lanes < len(self._table))).all(), "a lane does not exist")
        require(((named.periods >= 0) & (named.periods < self._shape[0])).all(), "a period does not exist")
        if self._keys is not None:
            keys = self._make_keys(named.rows, named.sources, named.destinations)
            lanes = np.searchsorted(self._keys, keys)
            require((np.append(self._keys, -1)[lanes] == keys).all(), "a lane does not exist")
        same = (self.sources[lanes] == named.sources) & (self.destinations[lanes] == named.destinations)
        require(same.all(), "a lane does not exist")
        return lanes

    def _make_keys(self, rows: Indices, sources: Indices, destinations: Indices) -> Indices:
        modes = self._table.indices("mode")[rows].astype(np.int64) + 1
        return (modes * self._shape[2] + sources) * self._shape[2] + destinations

    def _list_pairs(self) -> tuple[Indices, Indices, Indices, Indices]:
        """For each pair of sites that a row stands for: the row, the two sites, and how many were named by group."""
        network, table, count = self._network, self._table, self._shape[2]
        pairs = [np.arange(len(table), dtype=np.int32), table.indices("source"), table.indices("destination")]
        if not len(network.group_names) and "max_km" not in table:
            return pairs[0], pairs[1], pairs[2], np.broadcast_to(0, len(table))
        vagueness = np.sum([ends >= count for ends in pairs[1:]], axis=0)
        for side in (1, 2):
            parts = [[column[pairs[side] < count] for column in pairs]]
            for group in np.unique(pairs[side][pairs[side] >= count]):
                members, named = np.flatnonzero(network.sites.indices("group") == group - count), pairs[side] == group
                parts.append([np.repeat(column[named], len(members)) for column in pairs])
                parts[-1][side] = np.tile(members.astype(np.int32), np.count_nonzero(named))
            pairs = [np.concatenate(column) for column in zip(*parts, strict=True)]
        holds = pairs[1] != pairs[2]
        if "max_km" in table:
            holds &= ~(network.measure_km(pairs[1], pairs[2]) > table.numbers("max_km", np.inf)[pairs[0]])
        return pairs[0][holds], pairs[1][holds], pairs[2][holds], vagueness[pairs[0][holds]]
