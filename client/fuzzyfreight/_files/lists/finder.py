"""Joins the lists of supply, demand and lanes into a Layout."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from ..grid import read_name
from ..layout import SIDES, Directory, Layout, NoReading
from ..settings import Settings
from .flat import add_flat, take_flat
from .headed import HeadedList
from .keys import take_keys
from .lanes import add_lanes, guess_ends, take_lanes
from .places import take_places
from .sides import make_side, take_side


def list_ends(lanes: HeadedList) -> dict[str, Directory]:
    """The names at each end of the lanes. A total or a footnote has no other end, in its row or in the next."""
    ends, cells = guess_ends(lanes), lanes.grid.cells[lanes.header.row + 1 :]
    first, second = sorted(ends, key=ends.__getitem__)
    found = {role: set(cells[:, columns].reshape(-1).tolist()) for role, columns in ends.items()}
    if "" in found[second]:
        named = (cells[:, ends[second]] != "").any(axis=1)
        named[:-1] |= named[1:] & (cells[1:, ends[first]] == "").all(axis=1)
        found[first] = set(cells[:, ends[first]][named].reshape(-1).tolist())
    return {role: Directory([read_name(cell) for cell in found[role] if cell != ""]) for role in ends}


def add_lists(
    layout: Layout,
    lists: Mapping[str, HeadedList],
    ends: dict[str, Directory],
    listed: Collection[str],
    settings: Settings,
) -> None:
    """`lists` has some of supply, demand and lanes. `listed` names the network's other tables that the file has."""
    sides, lanes = {side: lists[side] for side in SIDES if side in lists}, lists.get("lanes")
    flat = {side: take_flat(lanes, side, settings) for side in SIDES if lanes and side not in sides}
    for side in [side for side, columns in flat.items() if not columns]:
        advice = "give the folder that holds lanes.csv, supply.csv and demand.csv, or a workbook with those sheets"
        raise NoReading.of(lists["lanes"].grid.where, f"there is no {side}.csv, or other list of {side}; {advice}")
    sign = 0.0
    if len(sides) == 2 and len({(table.grid.where, table.grid.measure_area()) for table in sides.values()}) == 1:
        sign = take_places(sides["supply"], sides["demand"], ends)
    else:
        for side, table in sides.items():
            take_side(table, ends[SIDES[side]])
    known = ends | {SIDES[side]: _list_names(table) for side, table in sides.items()}
    objectives = take_lanes(lanes, known, settings) if lanes else {}
    take_keys(lists, listed)
    for side, table in sides.items():
        layout.tables[side] = make_side(table, (sign if side == "supply" else -sign) or 1)
    if lanes:
        add_lanes(layout, lanes, objectives)
        for side, columns in flat.items():
            add_flat(layout, lanes, side, columns)


def _list_names(side: HeadedList) -> Directory:
    return Directory(side.make_run(side.taken[SIDES[side.table]][0]).labels[0])
