"""Builds a Network from a Layout's figures."""

from __future__ import annotations

import re
from functools import partial
from typing import Any

import numpy as np

from ..._errors import InvalidInput
from ..._model.documents import build_instance
from ..._model.names import Labels, Names
from ..._model.network import Instance, Network
from ..._model.schema import TABLES
from ..._model.table import Partial
from ..._text import join_names
from ..._typing import Indices
from ..grid import fold_name
from ..layout import SIDES, Layout, Run
from .names import match_names, note_lookalikes, settle_dates
from .reader import LayoutReader

_NAMES = {
    "site": ("sites.name", "sites.group", "supply.source", "demand.destination", "lanes.source", "lanes.destination"),
    "product": ("products.name", "supply.product", "demand.product", "lanes.product"),
    "period": ("periods.name", "supply.period", "demand.period", "lanes.period"),
    "mode": ("lanes.mode",),
}
"""The columns that share their names. The first spelling of a name is kept."""


def build_network(reader: LayoutReader) -> Instance:
    """That is a Problem after all, if the network's own columns turn out to say nothing."""
    layout, settings = reader.layout, reader.settings
    if len(layout.objectives) > 1:
        causes = join_names(layout.list_network_columns() or ["--network" if settings.network else "its hubs"])
        fault = f"is a network because of {causes}, and a network has one objective; choose it with --objective NAME"
        raise InvalidInput.of(reader.where, fault)
    tables: dict[str, dict[str, Any]] = {table: dict(figures) for table, figures in reader.figures.items()}
    for values in reader.costs.values():
        tables["lanes"]["cost"] = Partial(values.numbers, ~values.blank)
    for kind, fields in _NAMES.items():
        _add_names(tables, reader, kind, fields)
    rows = {} if layout.is_listed else {"lanes": _list_lanes(tables, reader)}
    if moved := {name: tables["supply"].pop(name) for name in list(tables["supply"]) if name not in TABLES["supply"]}:
        rows["sites"] = np.sort(np.unique(tables["supply"]["source"].indices, return_index=True)[1])
        tables["sites"] = {
            name: cells.take(rows["sites"]) for name, cells in {"name": tables["supply"]["source"], **moved}.items()
        }
    periods = tables.pop("periods", {}).get("name")
    with reader.locate_faults(partial(_locate, layout, rows)):
        instance = build_instance(
            {**tables, "periods": periods and periods.to_json()},
            sort_points=settings.sort_points,
            network=settings.network,
        )
    if not tables["lanes"].keys() & {"product", "cost_per_km"}:  # With those, a row need have no cost of its own.
        reader.note_blocked()
    if isinstance(instance, Network) and not (settings.network or layout.has_network_columns):
        layout.notes.append(f"{reader.where}: read as a network, since it has {join_names(instance.features)}")
    return instance


def _add_names(tables: dict[str, dict[str, Any]], reader: LayoutReader, kind: str, fields: tuple[str, ...]) -> None:
    layout = reader.layout
    places = [(table, column) for table, column in (field.split(".") for field in fields)]
    runs = {
        (table, column): layout.tables[table][column][0]
        for table, column in places
        if column in layout.tables.get(table, ())
    }
    spellings = _spell_dates(list(runs.values()), reader) if kind == "period" else {}
    known: list[str] = []
    for (table, column), run in runs.items():
        typed, codes = run.labels
        found = match_names(run, known, layout.notes) if not spellings else np.full(len(typed), -1)
        own: dict[str, str] = {}
        names = [
            known[at]
            if at >= 0
            else spellings.get(name) or (name if column == "name" else own.setdefault(fold_name(name), name))
            for name, at in zip(typed, found.tolist(), strict=True)
        ]
        distinct = Names.of(dict.fromkeys(filter(None, names)), kind)
        tables[table][column] = Labels(
            distinct, np.array([distinct.places.get(name, -1) for name in names], np.int32)[codes]
        )
        known = list(dict.fromkeys([*known, *distinct.all]))
    note_lookalikes(known, reader.where, layout.notes)


def _spell_dates(runs: list[Run], reader: LayoutReader) -> dict[str, str]:
    """Periods that are all dates get one spelling, which also puts them in order."""
    has_text = not all(name.isdecimal() for run in runs for name in run.labels[0] if name)
    days = settle_dates(runs, reader.settings, serials=has_text)
    is_distinct = all(
        len({days[name] for name in run.labels[0] if name}) == len(set(run.labels[0]) - {""}) for run in runs
    )
    return {text: str(day) for text, day in days.items()} if all(days.values()) and is_distinct else {}


def _list_lanes(tables: dict[str, dict[str, Any]], reader: LayoutReader) -> Indices:
    """Makes a row of each open cell of a table of costs, and gives those cells."""
    layout = reader.layout
    for (side, role), count in zip(SIDES.items(), layout.shape, strict=True):
        tables[side].setdefault(
            role,
            Labels(Names.of(f"{role[0].upper()}{at + 1}" for at in range(count)), np.arange(count, dtype=np.int32)),
        )
    sources, destinations = (tables[side][role] for side, role in SIDES.items())
    if (shared := set(sources.names.all) & set(destinations.names.all)) and not (
        reader.settings.network or "sites" in layout.tables
    ):
        renamed = Names.of(f"{name} (destination)" if name in shared else name for name in destinations.names)
        destinations = tables["demand"]["destination"] = Labels(renamed, destinations.indices)
        layout.notes.append(
            f"{reader.where}: a source and a destination of one name stay two places; --network makes them one"
        )
    starts, ends = (labels.to_json() for labels in (sources, destinations))
    down, across = (np.unique(labels.indices, return_index=True)[1] for labels in (sources, destinations))
    is_open = ~reader.blocked.reshape(layout.shape) & (np.array(starts, object)[:, None] != np.array(ends, object))
    is_open &= np.isin(np.arange(len(starts)), down)[:, None] & np.isin(np.arange(len(ends)), across)
    cells = np.flatnonzero(is_open)
    tables["lanes"] = {name: column.take(cells) for name, column in tables["lanes"].items()}
    tables["lanes"] |= {"source": sources.take(cells // len(ends)), "destination": destinations.take(cells % len(ends))}
    return cells


def _locate(layout: Layout, rows: dict[str, Indices], field: str) -> str | None:
    """Network names a cell as `lanes[7].capacity`, and a row as `lanes[7]`. `rows` undoes a table's renumbering."""
    if not (match := re.fullmatch(r"(\w+)\[(\d+)\](?:\.(\w+))?", field)):
        return None
    table, row, column = match[1], int(match[2]), match[3]
    columns = layout.tables.get(table, layout.tables["supply"])
    if table == "lanes" and layout.objectives:
        columns = {**columns, "cost": next(iter(layout.objectives.values()))}
    name = next((name for name in (column, "source", "destination", "name", "cost") if name in columns), None)
    row = int(rows[table][row]) if table in rows else row
    if name is None or row >= len(columns[name][0]):
        return None
    return columns[name][0].locate(row) + f", {column}" * (column not in (None, name))
