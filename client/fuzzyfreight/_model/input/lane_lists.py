"""Reads a list of lanes, given as records or as columns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._errors import Faults, InvalidInput
from ..._fuzzy.array import FuzzyArray
from ..._text import format_name, quote, suggest
from ..._typing import Indices, read_only
from ..lanes import Lanes
from ..names import Names
from ..schema import LIMITS, TABLES
from .cells import Checker, find_places, find_repeats
from .tables import fill_gaps, is_list

LANE_KEYS = (*(name for name, column in TABLES["lanes"].items() if column.required or column.argument), "objectives")
_COLUMN_KEYS = (*LANE_KEYS, "source_index", "destination_index", "blocked")


@dataclass(frozen=True)
class LaneList:
    """The checked lanes, and their cells, still unchecked."""

    lanes: Lanes
    objectives: Mapping[Any, Any]
    limits: Mapping[str, Any]
    blocked: Any


def read_lane_list(given: Any, sources: Names, destinations: Names) -> LaneList:
    if hasattr(given, "columns") and hasattr(given, "to_numpy"):
        given = {key: given[key] for key in given.columns}
    columns = dict(given) if isinstance(given, Mapping) else _read_records(given)
    for key in columns:
        if key not in _COLUMN_KEYS:
            raise InvalidInput.of("lanes", f"{quote(key)} is not a column of lanes; {suggest(key, _COLUMN_KEYS)}")
    for limit in LIMITS:
        columns[limit.name] = fill_gaps(columns.get(limit.name), limit.default)
    objectives = columns.pop("objectives", None)
    if (objectives is None) == ("cost" not in columns) or not isinstance(objectives, Mapping | None):
        raise InvalidInput.of("lanes", "give each lane either a cost, or objectives by name")
    if objectives is None:
        objectives = {"cost": columns.pop("cost")}
    columns = {key: _get_cells(key, value) for key, value in columns.items() if value is not None}
    objectives = {name: _get_cells(name, value) for name, value in objectives.items()}
    lengths = {len(cells) for cells in (*columns.values(), *objectives.values())}
    if len(lengths) > 1:
        raise InvalidInput.of("lanes", f"the columns differ in length, from {min(lengths)} to {max(lengths)}")
    if not any(lengths):
        raise InvalidInput.of("lanes", "cannot be empty")

    faults = Faults()
    starts, ends = (
        _read_ends("source", columns, sources, faults),
        _read_ends("destination", columns, destinations, faults),
    )
    faults.raise_any()
    lanes = Lanes(len(sources), len(destinations), read_only(starts), read_only(ends))
    _refuse_repeats(lanes, sources, destinations)
    return LaneList(
        lanes, objectives, {limit.argument: columns.get(limit.name) for limit in LIMITS}, columns.get("blocked")
    )


def _get_cells(key: object, column: Any) -> Any:
    cells = column.to_numpy() if hasattr(column, "to_numpy") else column
    if isinstance(cells, np.ma.MaskedArray):
        return cells.tolist()
    if not (is_list(cells) or isinstance(cells, FuzzyArray)) or getattr(cells, "ndim", 1) > 2:
        raise InvalidInput.of("lanes", f"the column {quote(key)} must be a list with a cell for each lane")
    return cells


def _read_records(records: Any) -> dict[str, Any]:
    if not is_list(records):
        raise InvalidInput.of("lanes", f"must be a list of lanes, not {quote(records)}")
    if not len(records):
        raise InvalidInput.of("lanes", "cannot be empty")
    first = records[0].get("objectives") if isinstance(records[0], Mapping) else None
    names = list(first) if isinstance(first, Mapping) else None
    needed, known = {"source", "destination", "cost" if names is None else "objectives"}, set(LANE_KEYS)
    faults = Faults()
    used: set[str] = set()
    for place, record in enumerate(records):
        if not isinstance(record, Mapping):
            faults.add(f"lanes[{place}]", f"must hold source, destination and cost, not {quote(record)}")
            continue
        used.update(keys := record.keys())
        if unknown := keys - known:
            key = min(unknown, key=str)
            faults.add(f"lanes[{place}]", f"{quote(key)} is not a key of a lane; {suggest(key, LANE_KEYS)}")
        elif absent := needed - keys:
            faults.add(f"lanes[{place}].{min(absent)}", "is missing")
        elif names is not None and not (isinstance(own := record["objectives"], Mapping) and own.keys() == set(names)):
            faults.add(f"lanes[{place}].objectives", f"must hold the same objectives as the first lane: {quote(names)}")
    faults.raise_any()
    columns: dict[str, Any] = {key: [record.get(key) for record in records] for key in used}
    if names is not None:
        columns["objectives"] = {name: [cell[name] for cell in columns["objectives"]] for name in names}
    return columns


def _read_ends(key: str, columns: dict[str, Any], names: Names, faults: Faults) -> Indices:
    if (key in columns) == (f"{key}_index" in columns):
        raise InvalidInput.of("lanes", f"give either the column {key}, with names, or {key}_index, counted from 0")
    if key in columns:
        return find_places(f"lanes[{{}}].{key}", columns[key], names, faults)
    indices = np.asarray(columns[f"{key}_index"])
    if indices.dtype.kind not in "iu" or indices.ndim != 1:
        raise InvalidInput.of(f"lanes.{key}_index", "must be a list of whole numbers")
    checker = Checker(faults, lambda at: (f"lanes[{at}].{key}_index", ""))
    outside = np.flatnonzero((indices < 0) | (indices >= len(names)))
    checker.refuse_each(outside, lambda at: f"must lie in 0..{len(names) - 1}, not {indices[at]}")
    return np.ascontiguousarray(indices, np.int32)


def _refuse_repeats(lanes: Lanes, sources: Names, destinations: Names) -> None:
    cells = lanes.list_cells()
    repeats = find_repeats(cells)

    def describe(lane: int) -> str:
        source, destination = divmod(int(cells[lane]), len(destinations))
        return (
            f"the lane from {format_name(sources[source])} to {format_name(destinations[destination])} is listed twice"
        )

    faults = Faults()
    Checker(faults, lambda at: (f"lanes[{at}]", "")).refuse_each(repeats, describe)
    faults.raise_any()
