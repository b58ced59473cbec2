"""Decides whether a file holds a Problem or a Network: a network only if it uses something that a Problem lacks."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import islice
from typing import Any

from .._errors import Faults, InvalidInput
from .conversion import to_network, to_problem
from .input.columns import read_table
from .input.lane_lists import LANE_KEYS
from .input.linking import ENDS, get_names
from .input.tables import flatten_vector, is_list
from .names import Names
from .network import NETWORK_KEYS, Instance, Network, list_network_columns, read_tables
from .problem import Problem, read_places
from .problem_json import PROBLEM_KEYS, pick_keys
from .schema import TABLES, VECTORS
from .table import Table

_NETWORK_ONLY = [key for key in NETWORK_KEYS if key not in PROBLEM_KEYS]


def instance_from_json(document: Any, *, sort_points: bool = False, network: bool = False) -> Instance:
    """What a parsed JSON file holds. With `network`, that is a Network in any case."""
    given = pick_keys(document, "problem", [*PROBLEM_KEYS, *_NETWORK_ONLY], ("supply", "demand"))
    given = {key: value for key, value in given.items() if value is not None or key in ENDS}
    if not any(_is_table(name, given[name]) for name in ENDS) and not _has_network_parts(given):
        problem = Problem(**given, sort_points=sort_points)
        return to_network(problem) if network else problem
    for name in ENDS:
        if not _is_table(name, given[name]):
            given[name] = _tabulate(name, given)
    for key in given.keys() - NETWORK_KEYS:
        column = next((c for table in TABLES.values() for c in table.values() if c.argument == key), None)
        advice = f"give the column {column.name} in {column.table}" if column else "give supply, demand and lanes"
        raise InvalidInput.of(key, f"does not go with a file of tables; {advice}")
    return build_instance(given, sort_points=sort_points, network=network)


def build_instance(given: Mapping[str, Any], *, sort_points: bool = False, network: bool = False) -> Instance:
    """What the tables and `periods` hold. With `network`, that is a Network in any case."""
    if "objectives" in _list_keys(given.get("lanes")):
        return _build_with_objectives(given, sort_points, network)
    tables = read_tables(given, sort_points)
    if network or _is_given(given, "periods") or list_network_columns(tables) or not _is_bipartite(tables):
        return Network(**{**given, **tables})
    return to_problem(tables)


def _build_with_objectives(given: Mapping[str, Any], sort_points: bool, network: bool) -> Problem:
    faults = Faults()
    tables = {name: read_table(name, given[name], faults, sort_points) for name in ENDS}
    faults.raise_any()
    causes = [*list_network_columns(tables), *(key for key in _NETWORK_ONLY if _is_given(given, key))]
    causes += [f"lanes.{key}" for key in _list_keys(given["lanes"]) - {*LANE_KEYS} if key in TABLES["lanes"]]
    if causes or network:
        cause = causes[0] if causes else "--network"
        raise InvalidInput.of("lanes.objectives", f"{cause} makes this a network, which has one cost for each lane")
    return to_problem(tables, given["lanes"], sort_points)


def _is_given(given: Mapping[str, Any], key: str) -> bool:
    return (part := given.get(key)) is not None and not (is_list(part) and not len(part))


def _is_table(name: str, given: Any) -> bool:
    """Whether supply or demand is records or columns, and not a cell for each place."""
    if isinstance(given, Mapping):
        places = given.get(ENDS[name], ())
        return name in given and is_list(places) and any(isinstance(place, str) for place in places[:1])
    return bool(_list_keys(list(islice(given, 1)) if is_list(given) else None) & TABLES[name].keys())


def _list_keys(table: Any) -> set[Any]:
    if isinstance(table, Mapping):
        return set(table)
    return {key for record in table if isinstance(record, dict) for key in record} if isinstance(table, list) else set()


def _has_network_parts(given: Mapping[str, Any]) -> bool:
    """For a file that gives supply and demand as a Problem does: whether the rest needs a network."""
    lanes = given.get("lanes")
    if any(key in given for key in _NETWORK_ONLY) or _list_keys(lanes) & TABLES["lanes"].keys() - {*LANE_KEYS}:
        return True
    if not isinstance(lanes, list):
        return False
    starts, ends = ({str(lane.get(end)) for lane in lanes if isinstance(lane, dict)} for end in ENDS.values())
    return bool(passed := starts & ends) and bool(passed.difference(*(_name_places(name, given).all for name in ENDS)))


def _name_places(name: str, given: Mapping[str, Any]) -> Names:
    field = TABLES[name][ENDS[name]].argument
    return read_places(field, given.get(field), name, given[name], None)


def _tabulate(name: str, given: dict[str, Any]) -> dict[str, Any]:
    """Takes a Problem's keys for its sources or destinations out of `given`, and makes a table of them."""
    names = _name_places(name, given)
    given.pop(TABLES[name][ENDS[name]].argument, None)
    table: dict[str, Any] = {ENDS[name]: names.all}
    for column in VECTORS:
        if column.table == name and column.argument in given:
            table[column.name] = flatten_vector(column.argument, given.pop(column.argument), names, not column.required)
    return table


def _is_bipartite(tables: Mapping[str, Table]) -> bool:
    """Whether every lane runs from supply to demand, and nothing else is listed."""
    sources, destinations = (set(get_names(tables[name], end)) for name, end in ENDS.items())
    return (
        sources.issuperset(get_names(tables["lanes"], "source"))
        and destinations.issuperset(get_names(tables["lanes"], "destination"))
        and (sources | destinations).issuperset(get_names(tables["sites"], "name"))
        and not len(tables["products"])
    )
