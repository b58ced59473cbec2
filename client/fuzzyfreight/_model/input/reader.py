"""Reads all of one problem's cells."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import reduce
from types import MappingProxyType
from typing import Any

import numpy as np

from ..._errors import Faults, InvalidInput
from ..._fuzzy.array import FuzzyArray
from ..._text import format_name
from ..._typing import Floats, Mask, read_only
from ..lanes import Lanes
from ..names import Names, find_name_fault
from ..schema import LIMITS, Column
from ..table import Partial
from .cells import Checker, read_fuzzy, read_limits, read_partial, read_required
from .lane_lists import read_lane_list
from .tables import fill_gaps, flatten_table, flatten_vector

MOST_OBJECTIVES = 64


class Reader:
    """Gathers the faults of all of one problem's cells, so that a single error names them together."""

    def __init__(self, sources: Names, destinations: Names, sort_points: bool, *, several: bool) -> None:
        self._sources, self._destinations = sources, destinations
        self._sort_points, self._several = sort_points, several
        self._faults = Faults()
        self._objectives: dict[str, FuzzyArray] = {}
        self._limits: dict[str, Floats | None] = {}
        self.lanes = Lanes(len(sources), len(destinations))

    def read_vector(self, column: Column, given: Any) -> Partial | None:
        if given is None:
            return None
        checker = self.check_vector(column)
        cells = flatten_vector(column.argument, given, self._get_names(column), partial=not column.required)
        if column.required and isinstance(cells, Partial) and cells.given is not None:
            checker.refuse_each(np.flatnonzero(~cells.given), lambda _: "a value is needed here")
        if column.required:
            return Partial(
                read_required(cells.values if isinstance(cells, Partial) else cells, checker, negative=False)
            )
        return read_partial(cells, checker, negative=column.least < 0)

    def take_tables(self, tables: Mapping[Any, Any], blocked: Any, limits: Mapping[str, Any]) -> None:
        _check_objective_names(tables)
        flat = {
            name: flatten_table(self._name_field(name), table, self._sources, self._destinations)
            for name, table in tables.items()
        }
        masks = [mask for _, mask in flat.values() if mask is not None]
        if blocked is not None:
            masks.append(_read_mask(flatten_table("blocked", blocked, self._sources, self._destinations)[0]))
        self._take_objectives({name: cells for name, (cells, _) in flat.items()}, masks)
        self._take_limits({limit.argument: self._flatten_limits(limit, limits[limit.argument]) for limit in LIMITS})

    def take_list(self, given: Any) -> None:
        listed = read_lane_list(given, self._sources, self._destinations)
        _check_objective_names(listed.objectives)
        self.lanes = listed.lanes
        self._several = list(listed.objectives) != ["cost"]
        self._take_objectives(listed.objectives, [] if listed.blocked is None else [_read_mask(listed.blocked)])
        self._take_limits(listed.limits)

    def finish(self) -> dict[str, Any]:
        self._faults.raise_any()
        return {"lanes": self.lanes, "objectives": MappingProxyType(self._objectives), **self._limits}

    def _take_objectives(self, objectives: Mapping[str, Any], masks: list[Mask]) -> None:
        """A lane that is missing from any objective is blocked in all."""
        ignored = reduce(np.logical_or, masks) if masks else None
        missing = []
        for name, cells in objectives.items():
            self._objectives[name], absent = read_fuzzy(cells, self.check_costs(name), ignored)
            missing += [] if absent is None else [absent]
        if missing:
            self.lanes = replace(self.lanes, blocked=read_only(reduce(np.logical_or, missing)))

    def _flatten_limits(self, limit: Column, table: Any) -> Any:
        if table is None:
            return None
        cells, mask = flatten_table(limit.argument, fill_gaps(table, limit.default), self._sources, self._destinations)
        return cells if mask is None or cells.ndim > 1 else np.where(mask, limit.default, cells)

    def _take_limits(self, given: Mapping[str, Any]) -> None:
        for limit in LIMITS:
            cells, checker = given[limit.argument], self._make_checker(limit.argument, limit.name)
            self._limits[limit.argument] = None if cells is None else read_limits(cells, checker, limit.default)
        checker, least = self._make_checker("minimums", "minimum"), self._limits["minimums"]
        if least is not None and (most := self._limits["capacities"]) is not None:
            above = np.flatnonzero((least > most) & (most >= 0))
            checker.refuse_each(above, lambda at: f"the minimum, {least[at]:g}, is above the capacity, {most[at]:g}")
        if least is not None and self.lanes.blocked is not None:
            closed = np.flatnonzero((least > 0) & self.lanes.blocked)
            checker.refuse_each(closed, lambda _: "a blocked lane cannot have a minimum")

    def check_vector(self, column: Column) -> Checker:
        field, names = column.argument, self._get_names(column)
        return Checker(self._faults, lambda at: (f"{field}[{at}]", format_name(names[at])), self._sort_points)

    def check_costs(self, objective: str) -> Checker:
        field = self._name_field(objective)
        return self._make_checker(field, field if self._several else "cost")

    def _get_names(self, column: Column) -> Names:
        return self._sources if column.table == "supply" else self._destinations

    def _name_field(self, objective: str) -> str:
        return f"objectives.{format_name(objective)}" if self._several else "costs"

    def _make_checker(self, table_field: str, lane_key: str) -> Checker:
        def locate(lane: int) -> tuple[str, str]:
            source, destination = (int(end[0]) for end in self.lanes.find_ends(np.array([lane])))
            field = f"{table_field}[{source}][{destination}]" if self.lanes.dense else f"lanes[{lane}].{lane_key}"
            return field, f"{format_name(self._sources[source])} to {format_name(self._destinations[destination])}"

        return Checker(self._faults, locate, self._sort_points, of_lanes=True)


def check_objective_count(count: int) -> None:
    if not 1 <= count <= MOST_OBJECTIVES:
        raise InvalidInput.of("objectives", f"there must be from 1 to {MOST_OBJECTIVES}, not {count}")


def _check_objective_names(objectives: Mapping[Any, Any]) -> None:
    check_objective_count(len(objectives))
    for name in objectives:
        if fault := find_name_fault(name):
            raise InvalidInput.of("objectives", fault)


def _read_mask(flags: Any) -> Mask:
    typed = isinstance(flags, np.ndarray) and flags.dtype.kind == "b" and flags.ndim == 1
    if not (typed or all(isinstance(flag, (bool, np.bool_)) for flag in flags)):
        raise InvalidInput.of("blocked", "must hold True or False for each lane")
    return np.array(flags, bool)
