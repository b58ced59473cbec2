"""What a network's lanes must obey beyond their own cells, and how many they come to."""

from __future__ import annotations

import numpy as np

from ..._errors import Faults, InvalidInput
from ..._text import format_name
from ..._typing import Floats, Indices, Mask
from ..schema import TABLES
from ..table import Table, combine_keys
from .columns import make_checker
from .linking import get_names

MOST_LANES = 25_000_000
MOST_NODES = 10_000_000
_EARTH_RADIUS = 6371.0088


def count_lanes(lanes: Table, sites: Table, products: int, periods: int) -> int:
    """At most how many lanes there are for all products and periods. Too many are refused, before any is made."""
    times = f"{f' x {products:,} products' if products else ''}{f' x {periods:,} periods' if periods else ''}"
    factor = max(products, 1) * max(periods, 1)
    if len(sites) * factor > MOST_NODES:
        fault = f"{len(sites):,} sites{times} come to {len(sites) * factor:,}; the limit is {MOST_NODES:,}"
        raise InvalidInput.of("sites", fault)
    if "product" in lanes or "period" in lanes:
        lanes = lanes.take(np.unique(lanes.make_keys(["source", "destination", "mode"]), return_index=True)[1])
    pairs = len(lanes)
    if "group" in sites:
        sizes = np.append(np.ones(len(sites)), np.bincount(sites.indices("group") + 1)[1:])
        pairs = int((sizes[lanes.indices("source")] * sizes[lanes.indices("destination")]).sum())
    if pairs * factor > MOST_LANES:
        fault = f"{pairs:,} lanes{' (with groups)' * ('group' in sites)}{times} come to {pairs * factor:,}"
        raise InvalidInput.of("lanes", f"{fault}; the limit is {MOST_LANES:,}")
    return pairs * factor


def check_lanes(lanes: Table, sites: Table) -> None:
    faults = Faults()

    def refuse(wrong: Mask, column: str, fault: str, table: Table = lanes) -> None:
        make_checker(table, column, faults).refuse_each(np.flatnonzero(wrong), lambda _: fault)

    starts, ends = lanes.indices("source"), lanes.indices("destination")
    refuse((starts == ends) & (starts < len(sites)), "destination", "a lane cannot end where it starts")
    if "cost" not in lanes and "cost_per_km" not in lanes:
        faults.add("lanes", "no row has a cost or a cost_per_km, so no lane could be used; a cost may be 0")
    for column in lanes.columns if "product" in lanes else ():
        if TABLES["lanes"][column].shared:
            fault = "products share this, so it belongs on the lane's row without a product"
            refuse(lanes.given(column) & lanes.given("product"), column, fault)
    if "minimum" in lanes:
        above = lanes.numbers("minimum", 0) > lanes.numbers("capacity", np.inf)
        refuse(above, "minimum", "the minimum is above the capacity")
    if "truck_cost" in lanes:
        refuse(lanes.given("truck_cost") & ~lanes.given("truck_size"), "truck_size", "is needed with a truck_cost")
    for column, other in (("latitude", "longitude"), ("longitude", "latitude")):
        refuse(sites.given(other) & ~sites.given(column), column, f"is needed with a {other}", sites)
    for column in ("cost_per_km", "max_km"):
        if column in lanes:
            _check_coordinates(lanes, sites, column, faults)
    faults.raise_any()
    if "group" in sites:
        _check_ties(lanes, sites)


def _check_coordinates(lanes: Table, sites: Table, column: str, faults: Faults) -> None:
    unplaced = np.flatnonzero(~sites.given("latitude"))
    culprits = np.full(len(sites) + len(get_names(sites, "group")), -1)  # For a site or a group, a site without any.
    grouped = unplaced[sites.indices("group")[unplaced] >= 0]
    culprits[unplaced], culprits[len(sites) + sites.indices("group")[grouped]] = unplaced, grouped
    found = np.maximum(culprits[lanes.indices("source")], culprits[lanes.indices("destination")])
    names = get_names(sites, "name")
    make_checker(lanes, column, faults).refuse_each(
        np.flatnonzero((found >= 0) & lanes.given(column)),
        lambda row: f"needs a latitude and a longitude for {format_name(names[found[row]])}, in sites",
    )


def _check_ties(lanes: Table, sites: Table) -> None:
    """Refuses a row from a site to a group and one from a group to a site, if no row for that pair replaces both."""
    count, groups = len(sites), sites.indices("group")
    starts, ends = lanes.indices("source"), lanes.indices("destination")
    outward, inward = (
        np.flatnonzero((starts < count) & (ends >= count)),
        np.flatnonzero((starts >= count) & (ends < count)),
    )
    if not len(outward) or not len(inward):
        return
    as_group = np.append(np.where(groups < 0, -1, groups + count), np.arange(count, count + groups.max() + 1))
    others = [lanes.indices(column) for column in ("mode", "product", "period")]
    keys = combine_keys(len(lanes), [as_group[starts], as_group[ends], *others])
    inward = inward[np.argsort(keys[inward])]
    low, high = (np.searchsorted(keys[inward], keys[outward], side) for side in ("left", "right"))
    # Groups may tie for millions of pairs, so these are taken a million at a time.
    step = max(1_000_000 // max(int((high - low).max()), 1), 1)
    for at in range(0, len(outward), step):
        sizes = (high - low)[at : at + step]
        first = np.repeat(outward[at : at + step], sizes)
        second = inward[np.repeat(low[at : at + step] - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum())]
        if len(tied := _find_unsettled(lanes, sites, first, second)):
            row, other = int(first[tied[0]]), int(second[tied[0]])
            pair = " to ".join(format_name(get_names(sites, "name")[site]) for site in (starts[row], ends[other]))
            fault = f"this row and the one for {lanes.describe_row(other)} both hold for {pair}"
            raise InvalidInput.of(f"lanes[{row}]", f"{lanes.describe_row(row)}: {fault}; add a row for that pair")


def _find_unsettled(lanes: Table, sites: Table, first: Indices, second: Indices) -> Indices:
    """Where both rows hold from the first's source to the second's destination, and no row for that pair does."""
    starts, ends, reach = lanes.indices("source"), lanes.indices("destination"), lanes.numbers("max_km", np.inf)
    distances = measure_km(sites, starts[first], ends[second])
    tied = np.flatnonzero((starts[first] != ends[second]) & (distances <= np.minimum(reach[first], reach[second])))
    own = np.flatnonzero((starts < len(sites)) & (ends < len(sites)))
    own = own[measure_km(sites, starts[own], ends[own]) <= reach[own]]
    rows = np.concatenate([own, first[tied], first[tied]])
    periods = lanes.indices("period")[rows]
    periods[len(own) + len(tied) :] = -1  # A row without a period settles every period.
    columns = [starts[rows], ends[np.concatenate([own, second[tied], second[tied]])], periods]
    keys = combine_keys(len(rows), [*columns, lanes.indices("mode")[rows], lanes.indices("product")[rows]])
    return tied[~np.isin(keys[len(own) :], keys[: len(own)]).reshape(2, -1).any(axis=0)]


def measure_km(sites: Table, starts: Indices, ends: Indices) -> Floats:
    """Great-circle distances, by the haversine formula. They mean nothing for a site without coordinates."""
    north, east = (np.radians(sites.numbers(column, 0)) for column in ("latitude", "longitude"))
    rise, turn = np.sin((north[ends] - north[starts]) / 2), np.sin((east[ends] - east[starts]) / 2)
    chord = rise**2 + np.cos(north[starts]) * np.cos(north[ends]) * turn**2
    distances: Floats = 2 * _EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(chord, 1)))
    return distances
