"""A network of sites and lanes, with products and periods, whose costs, supplies and demands may be fuzzy."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from .._errors import Faults, InvalidInput
from .._text import join_names
from .._typing import Floats, Indices, Json, Mask
from .input.columns import read_table
from .input.lane_rules import check_lanes, count_lanes, measure_km
from .input.linking import ENDS, link_tables
from .names import Names
from .problem import Problem
from .problem_json import pick_keys
from .schema import COLUMNS, TABLES
from .table import Table

NETWORK_KEYS = ("periods", *TABLES)


class Network:
    """Sites that goods may pass through, and the lanes between them, as tables. Immutable.

    A table is a list of records, a mapping of columns, or a pandas or polars data frame. An absent key, None and NaN
    all mean an empty cell. Costs, supplies and demands may be fuzzy, as in a Problem. docs/networks.md lists the
    columns. Arrays of doubles are not copied: leave them unchanged while the network is in use.

    Args:
        supply: `source` and `supply`, by `product` and `period` if there are any, and what drawing on it costs.
        demand: `destination` and `demand`, likewise, and what falling short costs.
        lanes: `source`, `destination` and `cost`, with modes, limits, lead times, fixed costs and trucks.
        sites: `name`, with a group, coordinates, limits and costs.
        products: `name` and `size`.
        periods: their names in order. By default, the order in which they first appear, or date order for dates.
        sort_points: sort points that are out of order, instead of refusing them.

    Raises:
        InvalidInput: naming the table, row and column of each fault.

    >>> lanes = {"source": ["Mill", "Hub"], "destination": ["Hub", "Bath"], "cost": [[2, 3, 5], 4]}
    >>> supply, demand = [{"source": "Mill", "supply": 90}], [{"destination": "Bath", "demand": 60}]
    >>> Network(supply=supply, demand=demand, lanes=lanes).hubs
    ('Hub',)
    """

    site_names: Names
    """Those that `sites` lists, in order, and then the others. Tables refer to names by their place here."""
    group_names: Names
    """In the order in which `sites` first gives them."""
    product_names: Names
    """Those that `products` lists, and then the others. Empty if there are none."""
    period_names: Names
    """From first to last. Empty if there are none."""
    mode_names: Names
    """In the order in which the lanes first give them."""
    sites: Table
    """A row for every site, in the order of the names."""
    products: Table
    """A row for every product, likewise."""
    supply: Table
    demand: Table
    lanes: Table
    """An end that is the group g has the index `len(site_names) + g`."""
    lane_count: int
    """At most how many lanes there are, with groups, products and periods multiplied out."""
    _listed: Mapping[str, int]
    """How many sites, products and periods were listed, and not just named in other tables."""

    def __init__(
        self,
        *,
        supply: Any,
        demand: Any,
        lanes: Any,
        sites: Any = None,
        products: Any = None,
        periods: Any = None,
        sort_points: bool = False,
    ) -> None:
        given = {"sites": sites, "products": products, "supply": supply, "demand": demand, "lanes": lanes}
        tables = read_tables(given, sort_points)
        vars(self).update(link_tables(tables, periods))
        count = count_lanes(self.lanes, self.sites, len(self.product_names), len(self.period_names))
        check_lanes(self.lanes, self.sites)
        listed = {name: len(tables[name]) for name in ("sites", "products")}
        vars(self).update(lane_count=count, _listed=listed | {"periods": periods is not None})

    @property
    def tables(self) -> dict[str, Table]:
        """Internal: the checked tables by name, as the solvers read them."""
        return {name: getattr(self, name) for name in TABLES}

    @property
    def nbytes(self) -> int:
        """The memory that the network's arrays take."""
        return sum(table.nbytes for table in self.tables.values())

    @cached_property
    def hubs(self) -> tuple[str, ...]:
        """The sites on lanes that have neither supply nor demand."""
        return self._name_sites(self._mark_lane_ends() & ~self._mark_sites("supply") & ~self._mark_sites("demand"))

    @cached_property
    def features(self) -> tuple[str, ...]:
        """What makes it more than a Problem: columns, as `table.column`, and other facts in words."""
        supplies, demands = self._mark_sites("supply"), self._mark_sites("demand")
        facts = {
            "periods": len(self.period_names),
            "hubs": self.hubs,
            "a lane from a site without supply": (self._mark_sites("lanes", "source") & demands & ~supplies).any(),
            "a lane to a site without demand": (self._mark_sites("lanes", "destination") & supplies & ~demands).any(),
            "a site with both supply and demand": (supplies & demands).any(),
        }
        return (*list_network_columns(self.tables), *(fact for fact, holds in facts.items() if holds))

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What is allowed, but has no effect or is likely to be a slip."""
        lanes, periods, found = self.lanes, self.period_names.all, []
        if idle := self._name_sites(
            ~(self._mark_lane_ends() | self._mark_sites("supply") | self._mark_sites("demand"))
        ):
            found.append(f"No lane, supply or demand names {join_names(idle)}, which sites lists.")
        in_use = {*np.unique(self.supply.indices("product")), *np.unique(self.demand.indices("product"))}
        if unused := [name for place, name in enumerate(self.product_names.all) if place not in in_use]:
            found.append(f"No supply or demand names {join_names(unused)}, which products lists.")
        if "lead_time" in lanes:
            late = lanes.numbers("lead_time", 0) >= max(len(periods), 1)
            found += self._warn_of_lanes(late, "the lead time ends after the last period")
        unpriced = ~(lanes.given("cost") | lanes.given("cost_per_km"))
        if unpriced.any():  # That bars the lane, unless the row is one that products share.
            limited = lanes.given("fixed_cost") | lanes.given("truck_cost") | (lanes.numbers("capacity", 0) > 0)
            barred = unpriced & limited & (lanes.given("product") | ("product" not in lanes))
            found += self._warn_of_lanes(barred, "a row needs a cost for a unit, which may be 0")
        numbered = [re.fullmatch(r"(\D*)(\d{1,9})", name) for name in periods]
        if not self._listed["periods"] and all(numbered) and len({match[1] for match in numbered if match}) == 1:
            numbers = [int(match[2]) for match in numbered if match]
            if numbers != sorted(numbers):
                found.append(
                    f"The periods run as they first appear: {join_names(periods)}. List `periods` to change that."
                )
        return tuple(found)

    def measure_km(self, sources: Indices, destinations: Indices) -> Floats:
        """Internal: the great-circle distance from each of `sources` to its one of `destinations`, by their places."""
        return measure_km(self.sites, sources, destinations)

    def to_json(self) -> Json:
        """The network as a JSON file holds it."""
        return {key: part.to_json() if isinstance(part, Table) else part for key, part in list_given(self).items()}

    @staticmethod
    def from_json(document: Any, *, sort_points: bool = False) -> Network:
        """The network in a parsed JSON `document`. `sort_points` is as for the constructor."""
        arguments = pick_keys(document, "network", NETWORK_KEYS, ("supply", "demand", "lanes"))
        return Network(**arguments, sort_points=sort_points)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a Network cannot be changed; build another, or use Changes")

    def __repr__(self) -> str:
        counts = {"sites": len(self.sites), "products": len(self.products), "periods": len(self.period_names)}
        sizes = [f"{count} {name}" for name, count in counts.items() if count]
        return f"<Network: {', '.join(sizes)}, {self.lane_count} lanes>"

    def _mark_sites(self, table: str, column: str = "") -> Mask:
        """The sites that a column names, by themselves or by their group."""
        named = np.zeros(len(self.sites) + len(self.group_names) + 1, bool)
        named[self.tables[table].indices(column or ENDS[table])] = True
        marked: Mask = named[: len(self.sites)] | named[len(self.sites) :][self.sites.indices("group")]
        return marked

    def _mark_lane_ends(self) -> Mask:
        return self._mark_sites("lanes", "source") | self._mark_sites("lanes", "destination")

    def _name_sites(self, marked: Mask) -> tuple[str, ...]:
        return tuple(map(self.site_names.__getitem__, np.flatnonzero(marked).tolist()))

    def _warn_of_lanes(self, marked: Mask, reason: str) -> list[str]:
        rows = np.flatnonzero(marked)
        names = [self.lanes.describe_row(row) for row in rows[:3].tolist()]
        return [f"Nothing can go from {join_names(names, len(rows))}: {reason}."] if names else []


Instance: TypeAlias = Problem | Network


def read_tables(given: Mapping[str, Any], sort_points: bool) -> dict[str, Table]:
    """Each table, checked by itself. One that has been read already is taken as it is."""
    faults, tables = Faults(), {}
    for name in TABLES:
        table = given.get(name)
        tables[name] = table if isinstance(table, Table) else read_table(name, table, faults, sort_points)
        if name not in ("sites", "products") and not len(tables[name]):
            raise InvalidInput.of(name, "cannot be empty")
    faults.raise_any()
    return tables


def list_given(network: Network) -> dict[str, Any]:
    """What was given, by its key: the periods' names, and each table without the rows that others imply."""
    tables, listed = network.tables, network._listed
    tables |= {name: tables[name].take(np.arange(listed[name])) for name in ("sites", "products")}
    periods = {"periods": list(network.period_names)} if listed["periods"] else {}
    return periods | {name: table for name, table in tables.items() if len(table)}


def list_network_columns(tables: Mapping[str, Table]) -> list[str]:
    """The columns in use that a Problem lacks."""
    lacking = (column for column in COLUMNS if not column.argument and not column.required)
    return [f"{c.table}.{c.name}" for c in lacking if c.table in tables and c.name in tables[c.table]]


def replace_tables(network: Network, **fields: Any) -> Network:
    """A copy with some attributes replaced by values that are known to be sound, and to name the same places."""
    copy = Network.__new__(Network)
    vars(copy).update({name: value for name, value in vars(network).items() if not hasattr(Network, name)}, **fields)
    return copy
