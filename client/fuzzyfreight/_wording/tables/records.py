"""Turns a solution's records into a table's columns."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..._results.records import Labels, Records
from ..._text import format_name
from ..._typing import Floats, Indices
from .table import Column, Table

MOST_PERIODS_ACROSS = 6
_KEYS = {"site": "at", "source": "from", "destination": "to", "mode": "by", "product": "for", "period": "in"}
"""The columns that name a row, each with its preposition."""


def get_labels(records: Records, key: str) -> Labels | None:
    labels: Labels | None = records.column(key)
    return labels


def get_figures(records: Records, key: str) -> Floats:
    """NaN for null, and throughout if the records lack the column."""
    figures = records.column(key)
    return np.full(len(records), np.nan) if figures is None else np.where(np.isfinite(figures), figures, np.nan)


def list_keys(records: Records) -> list[Column]:
    """The columns that name the records' rows."""
    keys = {key: labels for key in _KEYS if (labels := get_labels(records, key)) is not None}
    headings = {"source": "From", "destination": "To"} if keys.keys() >= {"source", "destination"} else {}
    return [Column(key, headings.get(key, key.capitalize()), labels) for key, labels in keys.items()]


def hide_zeros(weights: Floats) -> Floats:
    """Weights that keep from people the rows where there is nothing but rounding."""
    return np.where(weights > 1e-9 * np.nanmax(weights, initial=0), weights, np.nan)


def sort_records(records: Records) -> Records:
    """By place, and last by period."""
    return records.take(np.lexsort(_list_indices(list_keys(records))[::-1])) if records else records


def name_row(table: Table, row: int) -> str:
    """Such as `from Mill to Hub by rail in W2`."""
    names = {column.key: column.format_cells()[0] for column in table.take(np.array([row])).columns if column.is_text}
    words = _KEYS if names.keys() >= {"source", "destination"} else _KEYS | {"source": "at", "destination": "at"}
    return " ".join(f"{words[key]} {format_name(name)}" for key, name in names.items() if name)


def pivot_periods(table: Table, absent: float) -> Table:
    """A table of one figure, with its periods side by side if they are few. A cell with no row is `absent`."""
    *keys, figures = table.columns
    places, periods = keys[:-1], keys[-1].values
    if keys[-1].key != "period" or not isinstance(periods, Labels):
        return table
    first, members = group_rows(_list_indices(places))
    if not (spread := spread_periods(members, periods, figures, absent)):
        return table
    weights = np.full(len(first), np.nan)
    np.fmax.at(weights, members, table.weights)
    return replace(table, columns=[*(column.take(first) for column in places), *spread], weights=weights)


def spread_periods(members: Indices, periods: Labels | None, figures: Column, absent: float = 0) -> list[Column]:
    """A column for each period, with a row for each group. None at all if there are too many to read across."""
    if periods is None or not 1 < len(periods.names) <= MOST_PERIODS_ACROSS:
        return []
    columns = []
    for at, name in enumerate(periods.names.all):
        within = periods.indices == at
        sums = add_up(members, np.where(within, np.asarray(figures.values), 0))
        columns.append(Column(name, name, np.where(np.bincount(members, within) > 0, sums, absent), figures.kind))
    return columns


def group_rows(keys: list[Indices]) -> tuple[Indices, Indices]:
    """For each distinct key in order, its first row; and for each row, the number of its key."""
    order = np.lexsort(keys[::-1])
    starts = np.ones(len(order), bool)
    starts[1:] = np.any([np.diff(key[order]) != 0 for key in keys], axis=0)
    members = np.empty(len(order), np.int64)
    members[order] = starts.cumsum() - 1
    return order[starts], members


def add_up(members: Indices, figures: Floats) -> Floats:
    return np.bincount(members, figures).astype(float)


def _list_indices(keys: list[Column]) -> list[Indices]:
    return [column.values.indices for column in keys if isinstance(column.values, Labels)]
