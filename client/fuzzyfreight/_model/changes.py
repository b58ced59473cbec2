"""A few changes to a problem, for asking "what if?"."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar, cast

import numpy as np

from .._errors import Faults, InvalidInput
from .._fuzzy.array import FuzzyArray
from .._text import format_name, quote, suggest
from .edits import Edit, edit_network, edit_table, name_only_rows
from .input.cells import Checker, read_required
from .input.lane_lists import LANE_KEYS
from .input.linking import ENDS
from .input.tables import is_list
from .lane_changes import change_lanes, locate_names, read_lane_change, read_name, replace_numbers
from .names import Labels, Names
from .network import Instance, Network, list_network_columns
from .problem import Problem, get_vector, replace_fields, replace_vector
from .schema import TABLES, VECTORS
from .table import Partial, Table

_Instance = TypeVar("_Instance", bound=Instance)


@dataclass(frozen=True)
class Quantities:
    """New supplies or demands, by name."""

    names: tuple[str, ...]
    numbers: FuzzyArray


class Changes:
    """What differs in a what-if, for a Problem or a Network. All that is not named stays as it was.

    A record names a row, and gives the cells that change. None empties a cell, and so lifts a limit.

    Args:
        supply, demand: new quantities by name, or records, which may name a product and a period, and change costs.
        lanes: records with `source` and `destination`. A cost of None blocks the lane, and a cost on a blocked or
            absent lane opens it. For a Problem they may give `objectives` by name in place of `cost`.
        sites, products: for a Network, records with a `name`.

    >>> changes = Changes(demand={"Ely": [80, 90, 95]}, lanes=[{"source": "York", "destination": "Ely", "cost": None}])
    """

    def __init__(
        self,
        *,
        supply: Mapping[str, Any] | Sequence[Mapping[str, Any]] | None = None,
        demand: Mapping[str, Any] | Sequence[Mapping[str, Any]] | None = None,
        lanes: Sequence[Mapping[str, Any]] | None = None,
        sites: Sequence[Mapping[str, Any]] | None = None,
        products: Sequence[Mapping[str, Any]] | None = None,
    ) -> None:
        given: dict[str, Any] = {
            "sites": sites,
            "products": products,
            "supply": supply,
            "demand": demand,
            "lanes": lanes,
        }
        faults, self.edits = Faults(), dict[str, Edit]()
        for name, records in given.items():
            if name not in ENDS and records is not None and not is_list(records):
                raise InvalidInput.of(name, f"must be a list of {name}, not {quote(records)}")
            if is_list(records) and (name != "lanes" or any(map(_has_network_keys, records))):
                self.edits |= {name: Edit.from_records(name, records, faults)} if len(records) else {}
                given[name] = None
        self.supply, self.demand = (_read_quantities(name, given[name], faults) for name in ENDS)
        self.lanes = tuple(
            read_lane_change(f"lanes[{at}]", lane, faults)
            for at, lane in enumerate(() if given["lanes"] is None else given["lanes"])
        )
        faults.raise_any()

    @classmethod
    def from_json(cls, document: Any) -> Changes:
        """The changes in a parsed JSON document whose keys are the arguments of Changes."""
        if not isinstance(document, Mapping):
            raise InvalidInput.of("changes", f"must be an object with supply, demand or lanes, not {quote(document)}")
        for key in document.keys() - TABLES:
            raise InvalidInput.of("changes", f"{quote(key)} cannot be changed; {suggest(key, TABLES)}")
        return cls(**document)

    def apply(self, problem: _Instance) -> _Instance:
        """A new Problem or Network with these changes. It shares the arrays that did not change."""
        changed = self._change_network(problem) if isinstance(problem, Network) else self._change_problem(problem)
        return cast(_Instance, changed)

    def _change_problem(self, problem: Problem) -> Problem:
        for name, edit in self.edits.items():
            problem = _edit_vectors(problem, name, edit)
        return replace_fields(
            problem,
            supply=_change_quantities("supply", problem.supply, problem.source_names, self.supply),
            demand=_change_quantities("demand", problem.demand, problem.destination_names, self.demand),
            **(change_lanes(problem, self.lanes) if self.lanes else {}),
        )

    def _change_network(self, network: Network) -> Network:
        records = {"lanes": [lane.to_record(f"lanes[{at}]") for at, lane in enumerate(self.lanes)]}
        for name, new in (("supply", self.supply), ("demand", self.demand)):
            rows = name_only_rows(network.tables[name], ENDS[name], new.names, network.site_names) if new.names else []
            records[name] = [row | {name: cell} for row, cell in zip(rows, new.numbers.to_json(), strict=True)]
        faults = Faults()
        edits = {name: Edit.from_records(name, rows, faults) for name, rows in records.items() if rows}
        faults.raise_any()
        return edit_network(network, self.edits | edits)


def _has_network_keys(lane: Any) -> bool:
    return isinstance(lane, Mapping) and any(key in TABLES["lanes"] and key not in LANE_KEYS for key in lane)


def _edit_vectors(problem: Problem, name: str, edit: Edit) -> Problem:
    for column in [*edit.table.columns, *edit.mentioned] if name in ENDS else [""]:
        if name not in ENDS or not TABLES[name][column].argument:
            field = (list_network_columns({name: edit.table}) or [f"{name}.{column}".rstrip(".")])[0]
            raise InvalidInput.of(field, "only a Network has this; solve the problem as one, with --network")
    names = problem.source_names if name == "supply" else problem.destination_names
    vectors = {column: get_vector(problem, column.argument) for column in VECTORS if column.table == name}
    columns = {column.name: cells for column, cells in vectors.items() if cells is not None}
    table = Table(name, len(names), {ENDS[name]: Labels(names, np.arange(len(names))), **columns})
    table = edit_table(table, edit, {ENDS[name]: names})
    for vector in vectors:
        if isinstance(cells := table.columns.get(vector.name), Partial):
            problem = replace_vector(problem, vector.argument, cells)
    return problem


def _read_quantities(field: str, given: Any, faults: Faults) -> Quantities:
    if given is not None and not hasattr(given, "items"):
        raise InvalidInput.of(field, f"must map names to quantities, or be a list of records, not {quote(given)}")
    pairs = [] if given is None else list(given.items())
    names = tuple(read_name(field, name) for name, _ in pairs)
    if len(set(names)) < len(names):
        raise InvalidInput.of(field, "a name is used twice")
    checker = Checker(faults, lambda at: (f"{field}.{format_name(names[at])}", ""))
    return Quantities(names, read_required([cell for _, cell in pairs], checker, negative=False))


def _change_quantities(field: str, old: FuzzyArray, names: Names, new: Quantities) -> FuzzyArray:
    return replace_numbers(old, locate_names(field, new.names, names), new.numbers) if new.names else old
