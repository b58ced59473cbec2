"""Changes to the rows of a table."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from .._errors import Faults, InvalidInput
from .._text import quote
from .._typing import Indices, Json, Mask
from .input.columns import make_checker, read_table
from .input.linking import get_names, link_table
from .names import Labels, Names
from .network import Network
from .schema import TABLES
from .table import Table, find_rows, join_columns

# The ends that a row may name by group: the fewer, the more it counts.
_GROUPED_ENDS: list[list[tuple[str, ...]]] = [[()], [("source",), ("destination",)], [("source", "destination")]]


@dataclass(frozen=True, eq=False)
class Edit:
    """Rows that name other rows and give their new cells. A cell that is `mentioned` but empty is to be emptied."""

    table: Table
    mentioned: Mapping[str, Mask]

    @classmethod
    def from_records(cls, name: str, records: Sequence[Any], faults: Faults) -> Edit:
        table = read_table(name, records, faults, only_keys=True)
        changed = (column for column in TABLES[name].values() if not column.key)
        masks = {column.name: np.array([column.name in record for record in records], bool) for column in changed}
        return cls(table, {column: mask for column, mask in masks.items() if mask.any()})

    def to_records(self) -> list[Json]:
        records = self.table.to_json()
        for column, mask in self.mentioned.items():
            for row in np.flatnonzero(mask).tolist():
                records[row].setdefault(column, None)
        return records


def edit_network(network: Network, edits: Mapping[str, Edit]) -> Network:
    """A new network, checked as a whole. Its sites, products and periods keep their order."""
    tables: dict[str, Any] = {name: table.columns for name, table in network.tables.items()}
    for name, edit in edits.items():
        modes = Names.of(dict.fromkeys([*network.mode_names, *get_names(edit.table, "mode")]), "mode")
        places = Names.of([*network.site_names, *(network.group_names if name == "lanes" else ())], "site")
        names = {"source": places, "destination": places, "mode": modes}
        names |= {"product": network.product_names, "period": network.period_names}
        names["name"] = network.site_names if name == "sites" else network.product_names
        tables[name] = edit_table(network.tables[name], edit, names, network).columns
    return Network(**tables, periods=network.period_names.all or None)


def edit_table(table: Table, edit: Edit, names: Mapping[str, Names], network: Network | None = None) -> Table:
    """A row that the table lacks is added, as a copy of the row that has stood for it, if one has."""
    faults = Faults()
    new = link_table(edit.table, names, faults)
    faults.raise_any()
    keys = {name: new.indices(name) for name, column in TABLES[table.name].items() if column.key}
    targets = find_rows(table, keys)
    models = targets.copy()
    for wider in _widen(keys, network):
        found = find_rows(table, wider)
        if network is not None and "max_km" in table.columns:
            found[~_is_within_reach(network, keys, found)] = -1
        models = np.where(models < 0, found, models)
    mentioned = dict(edit.mentioned) | dict.fromkeys(keys, np.ones(len(new), bool))
    if table.name == "lanes":
        mentioned |= _check_lanes(table, new, edit, models, faults)
    for column in TABLES[table.name].values():
        if column.required and not column.key:
            needed = ~new.given(column.name) & (mentioned.get(column.name, False) | (models < 0))
            make_checker(new, column.name, faults).refuse_each(
                np.flatnonzero(needed), lambda _: "a value is needed here"
            )
    faults.raise_any()

    # Each cell is picked from the old rows followed by the new.
    own, added = len(table) + np.arange(len(new)), np.flatnonzero(targets < 0)
    origins = np.append(np.arange(len(table)), np.where(models < 0, own, models)[added])
    targets[added] = len(table) + np.arange(len(added))
    columns = dict(table.columns)
    for name in TABLES[table.name]:
        changed = np.flatnonzero(mentioned.get(name, False))
        if (len(added) or (len(changed) and name not in keys)) and (name in table or name in new):
            picks = origins.copy()
            picks[targets[changed]] = own[changed]
            columns[name] = join_columns(name, table, new).take(picks)
    return Table(table.name, len(origins), columns)


def _widen(keys: Mapping[str, Indices], network: Network | None) -> Iterator[dict[str, Indices]]:
    """The keys of the rows that may stand for these, the one that would win first."""
    if network is None or "period" not in keys:
        return
    groups = network.sites.indices("group")
    as_group = np.append(
        np.where(groups < 0, -1, groups + len(groups)), np.arange(len(network.group_names)) + len(groups)
    )
    grouped = "mode" in keys and len(network.group_names)
    for level in _GROUPED_ENDS if grouped else _GROUPED_ENDS[:1]:
        for timeless, ends in product([False, True] if len(network.period_names) else [False], level):
            if timeless or ends:
                period = {"period": np.full_like(keys["period"], -1)} if timeless else {}
                yield {**keys, **{end: as_group[keys[end]] for end in ends}, **period}


def _is_within_reach(network: Network, keys: Mapping[str, Indices], rows: Indices) -> Mask:
    starts, ends, count = keys["source"], keys["destination"], len(network.sites)
    pairs = (starts < count) & (ends < count)
    distances = network.measure_km(np.where(pairs, starts, 0), np.where(pairs, ends, 0))
    return distances <= network.lanes.numbers("max_km", np.inf)[rows]


def _check_lanes(table: Table, new: Table, edit: Edit, models: Indices, faults: Faults) -> dict[str, Mask]:
    """Refuses what would not do as it seems to. A cost of None blocks the lane, so it empties the cost per km too."""

    def refuse(wrong: Mask, fault: str) -> None:
        make_checker(new, "", faults).refuse_each(np.flatnonzero(wrong), lambda _: fault)

    def is_among(rows: Mask, *columns: str) -> Mask:
        return find_rows(table.take(np.flatnonzero(rows)), {name: new.indices(name) for name in columns}) >= 0

    priced = new.given("cost") | new.given("cost_per_km")
    blocked = edit.mentioned.get("cost", False) & ~priced
    own_costs = table.given("product") & (table.given("cost") | table.given("cost_per_km"))
    for_products = is_among(own_costs, "source", "destination", "mode") & ~new.given("product")
    by_mode = (models < 0) & ~new.given("mode") & is_among(table.given("mode"), "source", "destination")
    refuse(by_mode, "name the lane's mode")
    refuse((models < 0) & ~(priced | for_products | by_mode), "there is no such row; to add it, give its cost")
    refuse(blocked & for_products, "products have their own costs on this lane; to close it, set its capacity to 0")
    return {"cost_per_km": edit.mentioned.get("cost_per_km", False) | blocked}


def name_only_rows(table: Table, column: str, given: Sequence[str], names: Names) -> list[Json]:
    """What names the one row that each of these sites has."""
    places = Labels(Names.of(given), np.arange(len(given))).recode(names).indices
    counts = np.append(np.bincount(table.indices(column), minlength=len(names)), 0)[places]
    for at in np.flatnonzero(counts > 1)[:1].tolist():
        fault = f"{quote(given[at])} has {counts[at]} rows; give records that say for which product or period"
        raise InvalidInput.of(table.name, fault)
    rows = find_rows(table, {column: places})
    found = table.take(rows).to_json()
    keys = [name for name, each in TABLES[table.name].items() if each.key]
    return [
        {key: found[at].get(key) for key in keys if rows[at] >= 0} | {column: name} for at, name in enumerate(given)
    ]
