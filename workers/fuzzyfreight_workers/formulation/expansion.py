"""Expands a network's rows over groups, periods and products, and settles which row holds where."""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from fuzzyfreight import Network
from fuzzyfreight._model.table import Table
from fuzzyfreight._typing import Floats, Indices, Mask

_Kind = TypeVar("_Kind", bound=np.generic)


@dataclass(frozen=True, eq=False)
class Routes:
    """Lanes between two sites, each in one period. `rows` are those of the lanes' table."""

    rows: Indices
    sources: Indices
    destinations: Indices
    periods: Indices

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, chosen: Indices | Mask) -> Self:
        return type(self)(*(getattr(self, field.name)[chosen] for field in fields(self)))


class Expansion:
    """Each route, and a *leg* for each product that can take it. A place is a site, for one product in one period.

    Of a route's rows, the one without a product gives what products share, and a leg's own row gives its cost.
    """

    def __init__(self, network: Network) -> None:
        self.network, lanes = network, network.lanes
        self.shape = max(len(network.period_names), 1), max(len(network.product_names), 1), len(network.site_names)
        self.sizes = network.products.numbers("size", 1.0) if len(network.product_names) else np.ones(1)
        routes, rows = self._merge_products(self._keep_most_specific(self._expand_periods(self._expand_groups())))
        self.routes, self.arrivals = routes, routes.periods
        usable = np.append(lanes.given("cost") | lanes.given("cost_per_km"), False).take(rows)
        if "lead_time" in lanes:
            self.arrivals = routes.periods + self.read_shared("lead_time", 0.0).clip(max=self.shape[0]).astype(np.int32)
            usable &= (self.arrivals < self.shape[0])[:, None]
        self._are_legs_routes = self.shape[1] == 1 and bool(usable.all())
        if self._are_legs_routes:
            self.leg_routes, self.leg_rows = np.arange(len(routes), dtype=np.int32), rows[:, 0]
            self.leg_products = np.zeros(len(routes), np.int32)
        else:
            legs = np.flatnonzero(usable).astype(np.int32)
            self.leg_routes = legs // self.shape[1]
            self.leg_products, self.leg_rows = legs - self.leg_routes * self.shape[1], rows.ravel().take(legs)

    def at_legs(self, by_route: NDArray[_Kind]) -> NDArray[_Kind]:
        return by_route if self._are_legs_routes else by_route.take(self.leg_routes)

    def number_places(self, periods: Indices, products: Indices, sites: Indices) -> Indices:
        return sites if self.shape[:2] == (1, 1) else (periods * self.shape[1] + products) * self.shape[2] + sites

    def spread_rows(self, table: Table, site_column: str) -> tuple[Indices, Indices]:
        """Each place that has a supply or a demand, and its row. A row with a period replaces one without."""
        periods, products, sites = (
            table.indices("period"),
            table.indices("product").clip(min=0),
            table.indices(site_column),
        )
        rows, always, dated = np.full(self.shape, -1), np.flatnonzero(periods < 0), np.flatnonzero(periods >= 0)
        rows[:, products[always], sites[always]] = always
        rows[periods[dated], products[dated], sites[dated]] = dated
        return np.flatnonzero(rows >= 0), rows[rows >= 0]

    def read_shared(self, column: str, absent: float, values: Floats | None = None) -> Floats:
        """For each route, what its products share. `values` stands in for a column that has had to be ranked."""
        values = self.network.lanes.numbers(column, absent) if values is None else values
        return np.where(self._is_shared, values[self.routes.rows], absent)

    def number_lanes(self, routes: Routes) -> Indices:
        """The same number for the same source, destination and mode."""
        ends = routes.sources.astype(np.int64) * self.shape[2] + routes.destinations
        return ends * (len(self.network.mode_names) + 1) + self.network.lanes.indices("mode")[routes.rows] + 1

    @cached_property
    def _is_shared(self) -> Mask:
        return self.network.lanes.indices("product")[self.routes.rows] < 0

    def _expand_groups(self) -> Routes:
        network, lanes, count = self.network, self.network.lanes, self.shape[2]
        sources, destinations = lanes.indices("source"), lanes.indices("destination")
        rows, periods = np.arange(len(lanes), dtype=np.int32), lanes.indices("period")
        if len(network.group_names):
            # An end is a run of `members`: each site alone, and then each group.
            groups = network.sites.indices("group")
            members = np.append(np.arange(count), np.argsort(groups, kind="stable")[np.count_nonzero(groups < 0) :])
            sizes = np.append(np.ones(count, int), np.bincount(groups[groups >= 0], minlength=len(network.group_names)))
            starts, pairs = np.cumsum(sizes) - sizes, sizes[sources] * sizes[destinations]
            rows = np.repeat(rows, pairs)
            near, far = np.divmod(np.arange(len(rows)) - (np.cumsum(pairs) - pairs)[rows], sizes[destinations][rows])
            sources = members[starts[sources][rows] + near].astype(np.int32)
            destinations, periods = members[starts[destinations][rows] + far].astype(np.int32), periods[rows]
        routes = Routes(rows, sources, destinations, periods)
        holds = sources != destinations
        if "max_km" in lanes:
            holds &= ~(network.measure_km(sources, destinations) > lanes.numbers("max_km", np.inf)[rows])
        return routes if holds.all() else routes.take(holds)

    def _expand_periods(self, routes: Routes) -> Routes:
        periods = routes.periods.clip(min=0)
        if self.shape[0] > 1:
            copies = np.where(routes.periods < 0, self.shape[0], 1)
            periods = np.arange(copies.sum()) - np.repeat(np.cumsum(copies) - copies - periods, copies)
            routes = routes.take(np.repeat(np.arange(len(routes)), copies))
        return Routes(routes.rows, routes.sources, routes.destinations, periods.astype(np.int32, copy=False))

    def _keep_most_specific(self, routes: Routes) -> Routes:
        """More ends named by site wins, and then having a period. Each route's rows end up together, shared first."""
        lanes = self.network.lanes
        if not (len(self.network.group_names) or "period" in lanes or "product" in lanes):
            return routes
        by_group = (lanes.indices("source") >= self.shape[2]) + 0 + (lanes.indices("destination") >= self.shape[2])
        vagueness = (2 * by_group + (lanes.indices("period") < 0))[routes.rows]
        keys = lanes.indices("product")[routes.rows], routes.periods, self.number_lanes(routes)
        order = np.lexsort((vagueness, *keys))
        return routes.take(order[_find_changes(*(key[order] for key in keys))])

    def _merge_products(self, routes: Routes) -> tuple[Routes, Indices]:
        """One entry for each route, and for each of its products the row that prices it."""
        lanes, count = self.network.lanes, self.shape[1]
        if "product" not in lanes:
            return routes, np.broadcast_to(routes.rows[:, None], (len(routes), count))
        first, products = (
            _find_changes(routes.periods, self.number_lanes(routes)),
            lanes.indices("product")[routes.rows],
        )
        # Where there is no shared row, products without their own point past the table, at no cost.
        rows = np.repeat(np.where(products[first] < 0, routes.rows[first], len(lanes))[:, None], count, axis=1)
        rows[(np.cumsum(first) - 1)[products >= 0], products[products >= 0]] = routes.rows[products >= 0]
        return routes.take(first), rows


def _find_changes(*keys: Indices) -> Mask:
    """The first of each run of equal keys."""
    first = np.zeros(len(keys[0]), bool)
    first[:1] = True
    for key in keys:
        first[1:] |= key[1:] != key[:-1]
    return first
