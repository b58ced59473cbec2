"""Flattens lists, arrays, mappings and data frames into runs of cells, in the order of the names."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from ..._errors import Faults, InvalidInput
from ..._fuzzy.array import FuzzyArray
from ..._text import format_name, join_names, quote
from ..._typing import Mask
from ..names import Names, coerce_name
from ..table import Partial

_MOST_BLOCKED_CELLS = 1_000_000


def is_frame(value: Any) -> bool:
    """pandas is no dependency, so its types are known by their attributes."""
    return hasattr(value, "columns") and hasattr(value, "index") and hasattr(value, "to_numpy")


def is_list(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Sequence) and not isinstance(value, (str, bytes))


def is_gap(cell: Any) -> bool:
    """Whether this is one of the ways to write an empty cell: None, blank text, NaN, or pandas' NA and NaT."""
    if isinstance(cell, str):
        return not cell.strip()
    if isinstance(cell, float | np.floating | np.datetime64):
        return bool(cell != cell)
    return cell is None or type(cell).__name__ in ("NAType", "NaTType", "MaskedConstant")


def get_labels(value: Any, axis: str = "index") -> list[Any] | None:
    """The names that a mapping, series or data frame carries. Plain row numbers are not names."""
    if isinstance(value, Mapping):
        rows = [row for row in value.values() if isinstance(row, Mapping)]
        keys = value if axis == "index" else dict.fromkeys(chain.from_iterable(rows))
        return [coerce_name(key) for key in keys] or None
    labels: Any = getattr(value, axis, None) if hasattr(value, "to_numpy") else None
    if labels is None or (type(labels).__name__ == "RangeIndex" and (labels.start, labels.step) == (0, 1)):
        return None
    return [coerce_name(label) for label in labels]


def fill_gaps(value: Any, absent: float) -> Any:
    """A series' or data frame's gaps filled: among limits, a gap is pandas' only way to say that there is none."""
    return value.astype(object).where(value.notna(), absent).infer_objects() if hasattr(value, "notna") else value


def count_entries(field: str, vector: Any) -> int:
    if not (is_list(vector) or isinstance(vector, (Mapping, FuzzyArray, Partial)) or hasattr(vector, "to_numpy")):
        raise InvalidInput.of(field, f"must be a list, not {quote(vector)}")
    if not len(vector):
        raise InvalidInput.of(field, "cannot be empty")
    return len(vector)


def flatten_vector(field: str, vector: Any, names: Names, partial: bool = False) -> Any:
    """One cell for each name. If the vector may be `partial`, that is None for a name that it leaves out."""
    count, labels = count_entries(field, vector), get_labels(vector)
    if isinstance(vector, Mapping):
        vector = list(vector.values())
    elif hasattr(vector, "to_numpy"):
        vector = vector.to_numpy(object, na_value=None) if partial and hasattr(vector, "hasnans") else vector.to_numpy()
    if labels is not None:
        order = _find_order(field, labels, names, partial)
        whole = isinstance(vector, np.ndarray) and min(order) >= 0
        vector = vector[order] if whole else [None if place < 0 else vector[place] for place in order]
    elif count != len(names):
        raise InvalidInput.of(field, f"has {count} entries, but {len(names)} are needed")
    if isinstance(vector, np.ma.MaskedArray):
        return vector.tolist()
    if isinstance(vector, np.ndarray) and (vector.ndim > 2 or not vector.size):
        raise InvalidInput.of(field, f"must have the shape ({count},) or ({count}, points), not {vector.shape}")
    return vector


def flatten_table(field: str, table: Any, sources: Names, destinations: Names) -> tuple[Any, Mask | None]:
    """One cell for each lane, row by row, and the mask of a masked array."""
    rows, columns = len(sources), len(destinations)
    if isinstance(table, FuzzyArray):
        if len(table) != rows * columns:
            raise InvalidInput.of(
                field, f"has {len(table)} entries, but {rows} x {columns} lanes need {rows * columns}"
            )
        return table, None
    if isinstance(table, Mapping):
        table = _list_rows(field, table, sources, destinations)
    elif is_frame(table):
        table = _align(field, table, sources, destinations)
    if not is_list(table):
        raise InvalidInput.of(field, f"must be a table with a row for each source, not {quote(table)}")
    if isinstance(table, np.ndarray) and (table.dtype != object or table.ndim > 1):
        if table.shape[:2] != (rows, columns) or table.ndim > 3 or not table.size:
            raise InvalidInput.of(
                field, f"has the shape {table.shape}, but there are {rows} sources and {columns} destinations"
            )
        flat = np.asarray(table).reshape(rows * columns, *table.shape[2:])
        if isinstance(table, np.ma.MaskedArray):
            return flat, np.asarray(np.ma.getmaskarray(table).reshape(rows * columns, -1).any(axis=1))
        return flat, None
    if len(table) != rows:
        raise InvalidInput.of(field, f"has {len(table)} rows, but there are {rows} sources")
    faults = Faults()
    for place, row in enumerate(table):
        if not is_list(row):
            faults.add(
                f"{field}[{place}]", f"the row of {format_name(sources[place])} must be a list, not {quote(row)}"
            )
        elif len(row) != columns:
            fault = (
                f"the row of {format_name(sources[place])} has {len(row)} cells, but there are {columns} destinations"
            )
            faults.add(f"{field}[{place}]", fault)
    faults.raise_any()
    return list(chain.from_iterable(table)), None


def _list_rows(field: str, table: Mapping[Any, Any], sources: Names, destinations: Names) -> list[Any]:
    """From a mapping by source and then by destination, in which a pair that is left out is None."""
    given = sum(len(row) for row in table.values() if isinstance(row, Mapping) or is_list(row))
    if len(sources) * len(destinations) > 20 * given + _MOST_BLOCKED_CELLS:
        raise InvalidInput.of(field, "leaves out nearly all pairs; give so sparse a problem as a list of lanes")
    rows = flatten_vector(field, table, sources, partial=True) if table else [None] * len(sources)
    for place, row in enumerate(rows):
        if row is None or (isinstance(row, Mapping) and not row):
            rows[place] = [None] * len(destinations)
        elif isinstance(row, Mapping):
            rows[place] = flatten_vector(f"{field}.{format_name(sources[place])}", row, destinations, partial=True)
    return rows


def _align(field: str, frame: Any, sources: Names, destinations: Names) -> Any:
    table = frame.to_numpy()
    for axis, (attribute, names) in enumerate([("index", sources), ("columns", destinations)]):
        if (labels := get_labels(frame, attribute)) is not None and tuple(labels) != names.given:
            table = table.take(_find_order(field, labels, names), axis=axis)
    return table


def _find_order(field: str, labels: list[Any], names: Names, partial: bool = False) -> list[int]:
    """Where each name stands among the labels, which must be the same names, or if `partial` some of them."""
    faults = Faults()
    order = [-1] * len(names)
    for position, label in enumerate(labels):
        if (place := names.find(label)) < 0:
            faults.add(field, names.describe_unknown(label))
            if position > 100:
                break
        elif order[place] >= 0:
            faults.add(field, f"the name {quote(label)} is used twice")
        else:
            order[place] = position
    faults.raise_any()
    if not partial and (absent := [names[place] for place, position in enumerate(order) if position < 0]):
        raise InvalidInput.of(field, f"has no entry for {join_names(absent)}")
    return order
