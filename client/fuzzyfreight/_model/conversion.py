"""A Problem as a Network and back, and penalties for the rows that have none."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np

from .._errors import InvalidInput
from .._fuzzy.array import FuzzyArray
from .._text import format_name
from .._typing import Indices, read_only
from .input.linking import ENDS, get_names
from .names import Labels, Names
from .network import Network, replace_tables
from .problem import Problem, get_vector, replace_vector
from .schema import LIMITS, TABLES, VECTORS
from .table import Partial, Table

_Instance = TypeVar("_Instance", bound=Problem | Network)


def as_network(problem: Problem) -> Network:
    """The same problem, by its first objective, as tables. Nothing is checked again, and arrays are shared.

    Sources are the first sites and destinations the rest, even where names clash. Each open lane has a row, in order.
    """
    (rows, columns), lanes, none = problem.shape, problem.lanes.list_open(), Names.of(())
    sites = Names.of(problem.sources + problem.destinations, "site")

    def label(indices: Indices) -> Labels:
        return Labels(sites, read_only(indices.astype(np.int32, copy=False)))

    def keep_open(cells: Partial) -> Partial:
        return cells if problem.lanes.blocked is None else cells.take(lanes)

    starts, ends = problem.lanes.find_ends(lanes)
    tables: dict[str, dict[str, Labels | Partial]] = {
        "sites": {"name": label(np.arange(rows + columns))},
        "products": {},
        "supply": {"source": label(np.arange(rows))},
        "demand": {"destination": label(np.arange(rows, rows + columns))},
        "lanes": {"source": label(starts), "destination": label(ends + rows)},
    }
    tables["lanes"]["cost"] = keep_open(Partial(next(iter(problem.objectives.values()))))
    for column in VECTORS:
        if (cells := get_vector(problem, column.argument)) is not None:
            tables[column.table][column.name] = cells
    for limit in LIMITS:
        if (values := getattr(problem, limit.argument)) is not None:
            tables["lanes"][limit.name] = keep_open(Partial(values, values != limit.default))
    return replace_tables(
        Network.__new__(Network),
        **{name: Table(name, max(map(len, cells.values()), default=0), cells) for name, cells in tables.items()},
        **dict.fromkeys(("group_names", "product_names", "period_names", "mode_names"), none),
        site_names=sites,
        lane_count=len(lanes),
        _listed={"sites": 0, "products": 0, "periods": False},
    )


def to_network(problem: Problem) -> Network:
    """A checked network in which a source and a destination of one name are one site, which goods may pass through."""
    if len(problem.objectives) > 1:
        raise InvalidInput.of("objectives", "a network has one cost for each lane; choose one with --objective")
    for field in ("judgements", "lane_order"):
        if getattr(problem, field) is not None:
            raise InvalidInput.of(field, "is for the AHP methods, which do not solve a network")
    network = as_network(problem)
    sites, lanes = Names.of(dict.fromkeys(network.site_names.all)), network.lanes
    starts, ends = (Labels(network.site_names, lanes.indices(end)).recode(sites).indices for end in ENDS.values())
    if len(loops := np.flatnonzero(starts == ends)):  # The diagonal of a table of distances.
        costs = lanes.take(loops).fuzzy("cost")
        assert costs is not None
        if len(priced := loops[(costs.lower(0) != 0) | (costs.upper(0) != 0)]):
            name = format_name(sites[starts[priced[0]]])
            raise InvalidInput.of("costs", f"in a network {name} is one site, so a cost from it to itself must be 0")
        lanes = lanes.take(np.flatnonzero(starts != ends))
    return Network(supply=network.supply.columns, demand=network.demand.columns, lanes=lanes.columns)


def to_problem(tables: Mapping[str, Table], lanes: Any = None, sort_points: bool = False) -> Problem:
    """The Problem in tables that use nothing more. Lanes with several objectives are no table, and come apart."""
    arguments: dict[str, Any] = {column.argument: tables[column.table].columns.get(column.name) for column in VECTORS}
    sources, destinations = (Names.of(get_names(tables[table], end)) for table, end in ENDS.items())
    if lanes is None:
        table = tables["lanes"]
        lanes = {limit.name: table.numbers(limit.name, limit.default) for limit in LIMITS if limit.name in table}
        lanes |= {"cost": table.fuzzy("cost") or [None] * len(table), "blocked": ~table.given("cost")}
        for end, names in (("source", sources), ("destination", destinations)):
            lanes[f"{end}_index"] = Labels(Names.of(get_names(table, end)), table.indices(end)).recode(names).indices
    return Problem(
        sources=sources.all, destinations=destinations.all, lanes=lanes, sort_points=sort_points, **arguments
    )


def fill_penalties(instance: _Instance, **penalties: float | None) -> _Instance:
    """A copy in which each penalty, named as its column, stands in the rows that have none."""
    filled: Any = instance
    for column in VECTORS:
        if (penalty := penalties.get(column.name)) is None:
            continue
        if isinstance(filled, Problem):
            size = len(getattr(filled, column.table))
            filled = replace_vector(filled, column.argument, _fill(get_vector(filled, column.argument), size, penalty))
        else:
            table = filled.tables[column.table]
            cells = {**table.columns, column.name: _fill(table.columns.get(column.name), len(table), penalty)}
            ordered = {name: cells[name] for name in TABLES[table.name] if name in cells}
            filled = replace_tables(filled, **{table.name: Table(table.name, len(table), ordered)})
    return filled  # type: ignore[no-any-return]


def _fill(cells: Partial | None, size: int, penalty: float) -> Partial:
    if cells is not None and cells.given is None:
        return cells
    empty = np.arange(size) if cells is None or cells.given is None else np.flatnonzero(~cells.given)
    numbers = FuzzyArray.of(np.full(len(empty), float(penalty)))
    return Partial(cells.values.replace(empty, numbers) if cells and isinstance(cells.values, FuzzyArray) else numbers)
