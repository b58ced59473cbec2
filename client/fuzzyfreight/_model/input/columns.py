"""Reads a table of the schema, from records, columns or a data frame, and checks each cell."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from itertools import chain
from typing import Any

import numpy as np

from ..._errors import Faults, InvalidInput
from ..._fuzzy.array import FuzzyArray
from ..._fuzzy.number import LARGEST, is_number
from ..._text import quote, suggest
from ..._typing import Floats, read_only
from ..names import Labels
from ..schema import TABLES, Column
from ..table import Partial, Table
from .cells import Checker, find_repeats, read_partial
from .labels import read_labels
from .tables import is_gap, is_list


def read_table(name: str, given: Any, faults: Faults, sort_points: bool = False, *, only_keys: bool = False) -> Table:
    """Each column of names has its own Names. With `only_keys`, no cells are required but those that name a row."""
    schema, cells = TABLES[name], split_columns(name, given, TABLES[name])
    size = max(map(len, cells.values()), default=0)
    columns: dict[str, Labels | Partial] = {}
    table = Table(name, size, columns)
    for column in schema.values():
        checker = make_checker(table, column.name, faults, sort_points)
        if column.name in cells and size and (read := read_column(column, cells[column.name], checker)) is not None:
            columns[column.name] = read
    faults.raise_any()
    for column in schema.values():
        if not column.required or not size or (only_keys and not column.key):
            continue
        if column.name in cells:
            empty = np.flatnonzero(~table.given(column.name))
            make_checker(table, column.name, faults).refuse_each(empty, lambda _: "a value is needed here")
        else:
            faults.add(name, f"the column {quote(column.name)} is missing")
    faults.raise_any()
    keys = table.make_keys()
    make_checker(table, "", faults).refuse_each(find_repeats(keys), lambda _: "this row is listed twice")
    return table


def make_checker(table: Table, column: str, faults: Faults, sort_points: bool = False) -> Checker:
    """Faults are placed by table, row and column, and the row is named in words."""
    suffix = f".{column}" if column else ""
    return Checker(faults, lambda row: (f"{table.name}[{row}]{suffix}", table.describe_row(row)), sort_points)


def read_column(column: Column, cells: Any, checker: Checker) -> Labels | Partial | None:
    """None if every cell is empty."""
    if column.kind == "name":
        if isinstance(cells, Partial | FuzzyArray):
            raise InvalidInput.of(f"{column.table}.{column.name}", "must hold names, not numbers")
        labels = read_labels(cells, checker)
        return labels if len(labels.names) else None
    if isinstance(cells, Labels):
        raise InvalidInput.of(f"{column.table}.{column.name}", "must hold numbers, not names")
    if column.kind == "fuzzy":
        return read_partial(_mark_gaps(cells), checker, negative=column.least < 0)
    return _read_numbers(column, cells, checker)


def split_columns(name: str, given: Any, known: Collection[str] | None = None) -> dict[str, Any]:
    """Columns of one length, as lists or arrays. With `known`, other columns are refused."""
    if given is None:
        return {}
    if hasattr(given, "columns") and hasattr(given, "to_numpy"):
        given = _split_frame(name, given)
    elif isinstance(given, np.ndarray) and given.dtype.names:
        given = {key: given[key] for key in given.dtype.names}
    if not isinstance(given, Mapping):
        return _split_records(name, given, known)
    for key in given:
        if known is not None and key not in known:
            raise InvalidInput.of(name, f"{quote(key)} is not a column of {name}; {suggest(key, known)}")
    columns = {key: get_cells(f"{name}.{key}", cells) for key, cells in given.items() if cells is not None}
    if len({len(cells) for cells in columns.values()}) > 1:
        short, *_, long = sorted(columns, key=lambda key: len(columns[key]))
        fault = f"has {len(columns[short]):,} cells, but {long} has {len(columns[long]):,}"
        raise InvalidInput.of(f"{name}.{short}", fault)
    return columns


def get_cells(field: str, column: Any) -> Any:
    """A series as a list or an array. pandas and polars are no dependencies, so they are known by their attributes."""
    if hasattr(column, "hasnans"):
        if column.dtype.kind == "M" and "datetime64" in str(column.dtype):  # In local time, if it has a zone.
            return getattr(column, "dt", column).tz_localize(None).to_numpy()
        if column.dtype.kind not in "iuf":
            return column.to_numpy(object, na_value=None).tolist()
        return column.to_numpy(float, na_value=np.nan) if column.hasnans else column.to_numpy()
    if hasattr(column, "null_count") and hasattr(column, "to_list"):
        return column.to_numpy() if column.dtype.is_numeric() else column.to_list()
    if isinstance(column, np.ma.MaskedArray):
        return np.ma.filled(column.astype(float), np.nan) if column.dtype.kind in "iuf" else column.tolist()
    if isinstance(column, Labels | Partial | FuzzyArray) or (is_list(column) and getattr(column, "ndim", 1) <= 2):
        return column
    raise InvalidInput.of(field, f"must be a list with a cell for each row, not {quote(column)}")


def _split_frame(name: str, frame: Any) -> dict[Any, Any]:
    if hasattr(frame, "reset_index") and (named := [key for key in frame.index.names if key and key not in frame]):
        frame = frame.reset_index(named)
    if len(set(keys := list(frame.columns))) < len(keys):
        raise InvalidInput.of(name, f"the column {quote(max(keys, key=keys.count))} is given twice")
    return {key: frame[key] for key in keys}


def _split_records(name: str, records: Any, known: Collection[str] | None) -> dict[str, Any]:
    if not is_list(records):
        raise InvalidInput.of(name, f"must be a list of records, columns by name or a data frame, not {quote(records)}")
    if not set(map(type, records)) <= {dict}:
        for row, record in enumerate(records):
            if not isinstance(record, Mapping):
                raise InvalidInput.of(f"{name}[{row}]", f"must be a record of cells by column, not {quote(record)}")
    keys = dict.fromkeys(chain.from_iterable(records))
    for key in keys:
        if known is not None and key not in known:
            row = next(row for row, record in enumerate(records) if key in record)
            raise InvalidInput.of(f"{name}[{row}]", f"{quote(key)} is not a column of {name}; {suggest(key, known)}")
    return {key: [record.get(key) for record in records] for key in keys}


def _mark_gaps(cells: Any) -> Any:
    """Fuzzy cells in which an empty one, however it was written, is None or masked."""
    if isinstance(cells, Partial | FuzzyArray):
        return cells
    if (plain := _read_plain(cells)) is None:
        return [cell if type(cell) is list or not is_gap(cell) else None for cell in cells]
    gaps = np.asarray(np.isnan(plain).reshape(len(plain), -1).all(axis=1))
    return Partial(plain, ~gaps) if gaps.any() else plain


def _read_plain(cells: Any) -> Floats | None:
    """Doubles, with NaN for an empty cell, if there is nothing else."""
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "iuf":
        return np.ascontiguousarray(cells, np.float64) if cells.size else None
    try:
        return np.array(cells, np.float64) if set(map(type, cells)) <= {int, float, type(None)} else None
    except OverflowError:
        return None


def _read_numbers(column: Column, cells: Any, checker: Checker) -> Partial | None:
    marked = cells.given if isinstance(cells, Partial) else None
    cells = cells.values if isinstance(cells, Partial) else cells
    if isinstance(cells, FuzzyArray):
        cells = cells.values() if all(shape.arity == 1 for shape in cells.shapes) else cells.to_json()
    wanted = _describe_wanted(column)
    if (values := _read_plain(cells)) is None or values.ndim > 1:
        values = np.full(len(cells), np.nan)
        for row, cell in enumerate(cells):
            if isinstance(cell, bool | np.bool_) if column.kind == "flag" and not is_number(cell) else is_number(cell):
                values[row] = cell if cell != cell or abs(cell) <= LARGEST else np.inf if cell > 0 else -np.inf
            elif not is_gap(cell) and (marked is None or marked[row]):
                checker.refuse(row, f"must be {wanted}, not {quote(cell)}")
    given = ~np.isnan(values) if marked is None else marked & ~np.isnan(values)
    if column.default == np.inf or column.kind == "flag":  # No limit, or false, says the same as an empty cell.
        given &= values != column.default
    sound = (values >= column.least) & (values <= column.most)
    if column.kind != "number":
        sound &= values == np.floor(values)
    checker.refuse_each(np.flatnonzero(given & ~sound), lambda row: f"must be {wanted}, not {values[row]:g}")
    return Partial(read_only(values), None if given.all() else read_only(given)) if given.any() else None


def _describe_wanted(column: Column) -> str:
    if column.kind == "flag":
        return "true or false"
    kind = "a whole number" if column.kind == "whole" else "one plain number"
    return f"{kind} {'above 0 and up' if column.least > 0 else f'from {column.least:g}'} to {column.most:g}"
