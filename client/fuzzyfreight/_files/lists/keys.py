"""Decides which columns name a network's products, periods and modes.

Exports are full of columns such as `Item`, `Date` and `Carrier` that only describe their rows. So a column counts if it
bears the schema's own name, or if rows cannot be told apart without it.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping

import numpy as np
from numpy.typing import NDArray

from ..._errors import InvalidInput
from ..._model.schema import TABLES
from ..._text import quote
from ..cells.scanning import find_distinct
from ..grid import fold_name
from ..words.headings import REMARKS, split_words
from ..words.units import read_measure
from .headed import HeadedList


def take_keys(lists: Mapping[str, HeadedList], listed: Collection[str]) -> None:
    """`listed` has those of `products` and `periods` that have a table of their own."""
    for key in ("product", "period", "mode"):
        columns = {name: found for name, table in lists.items() if (found := _find_key(table, key))}
        if columns and _is_key(key, lists, columns, is_listed=f"{key}s" in listed):
            for name, found in columns.items():
                lists[name].take(key, found)
    if lanes := lists.get("lanes"):
        _find_mode(lanes)
        _settle_lead_time(lanes, "periods" in listed or any("period" in table.taken for table in lists.values()))


def _find_key(table: HeadedList, key: str) -> list[int]:
    """Of `date` and `week`, or of a product's id and its name, one is enough."""
    columns = [column for column in table.find_role(key) if not table.headings[column].part]
    filled = [column for column in columns if any(table.make_run(column).labels[0])]
    table.used.update(set(columns) - set(filled))
    return sorted(filled, key=lambda column: table.headings[column].subject != key)[:1]


def _is_key(key: str, lists: Mapping[str, HeadedList], columns: Mapping[str, list[int]], *, is_listed: bool) -> bool:
    tables = {name: lists[name] for name in columns}
    names = [set(tables[name].make_run(column).labels[0]) for name, (column,) in columns.items()]
    is_varied = is_listed or len(set().union(*names)) > 1
    if any(key in table.header.chosen for table in tables.values()):
        return True
    if any(tables[name].headings[column].subject == key for name, (column,) in columns.items()):
        return is_varied or key == "mode"
    if (key == "product" and {"supply", "demand"} <= tables.keys() and is_varied) or (key == "period" and is_listed):
        return True
    return any(_count_rows(table, columns[name]) > _count_rows(table, []) for name, table in tables.items())


def _count_rows(table: HeadedList, more: list[int]) -> int:
    """How many rows the keys tell apart, with these further columns."""
    keys = [
        columns[0]
        for role, columns in table.taken.items()
        if role in TABLES[table.table] and TABLES[table.table][role].key
    ]
    return len(np.unique(combine_labels(table, [*keys, *more])))


def combine_labels(table: HeadedList, columns: list[int]) -> NDArray[np.int64]:
    """A number for each row, which is the same where these columns are."""
    combined = np.zeros(len(table.rows), np.int64)
    for column in columns:
        typed, codes = table.make_run(column).labels
        names, places = find_distinct(map(fold_name, typed))
        if combined.max() > 1 << 36:
            combined = np.unique(combined, return_inverse=True)[1]
        combined = combined * len(names) + places[codes]
    return combined


def _find_mode(lanes: HeadedList) -> None:
    """Lanes that are listed twice are parallel if a column of a few words tells them apart."""
    free = [column for column in lanes.list_free() if lanes.is_worded(column)]
    free = [column for column in free if split_words(lanes.texts[column]) not in REMARKS]
    if "mode" in lanes.taken or not free or _count_rows(lanes, []) == len(lanes.rows):
        return
    for column in free:
        if len(lanes.make_run(column).labels[0]) < _count_rows(lanes, [column]) == len(lanes.rows):
            lanes.take("mode", [column])
            fault = (
                f"lanes that differ only in {quote(lanes.texts[column])} were read as parallel, each a mode of its own"
            )
            lanes.notes.append(f"{lanes.locate(column)}: {fault}")
            return


def _settle_lead_time(lanes: HeadedList, has_periods: bool) -> None:
    """A lead time counts periods. Without any it says nothing about the plan, and in days it may mean either."""
    if "lead_time" not in lanes.taken or "lead_time" in lanes.header.chosen:
        return
    column = lanes.taken["lead_time"][0]
    if not has_periods:
        lanes.used.difference_update(lanes.taken.pop("lead_time"))
    elif (unit := read_measure(lanes.texts[column]).unit) and unit.size < 168:
        fault = (
            f"is in {unit.name}, but a lead time counts periods; if they are the same, use --column lead_time=HEADING"
        )
        raise InvalidInput.of(lanes.locate(column), f"{quote(lanes.texts[column])} {fault}")
