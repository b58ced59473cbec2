"""One checked table of a network, held as columns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from .._fuzzy.array import Block, FuzzyArray
from .._text import format_name
from .._typing import Floats, Indices, Json, Mask, read_only
from .names import Labels, Names
from .schema import TABLES

_PREFIXES = {"mode": " by ", "product": " for ", "period": " in "}


@dataclass(frozen=True, eq=False)
class Partial:
    """Fuzzy or plain numbers, of which only those that `given` marks count. Without a mask, all do."""

    values: FuzzyArray | Floats
    given: Mask | None = None

    def __len__(self) -> int:
        return len(self.values)

    @property
    def nbytes(self) -> int:
        return self.values.nbytes + (0 if self.given is None else self.given.nbytes)

    def take(self, rows: Indices) -> Partial:
        return Partial(self.values.take(rows), None if self.given is None else self.given[rows])

    def to_json(self) -> list[Any]:
        """A cell for each number, or None."""
        cells: list[Any] = self.values.to_json() if isinstance(self.values, FuzzyArray) else self.values.tolist()
        for row in [] if self.given is None else np.flatnonzero(~self.given).tolist():
            cells[row] = None
        return cells


class Table:
    """Rows whose cells are looked up by the schema's column names. `columns` holds those that some row gives."""

    def __init__(self, name: str, size: int, columns: Mapping[str, Labels | Partial]) -> None:
        self.name, self._size, self.columns = name, size, columns

    def __len__(self) -> int:
        return self._size

    def __contains__(self, column: str) -> bool:
        """Whether any row gives the column."""
        return self._get(column) is not None

    def __repr__(self) -> str:
        return f"<Table {self.name}: {self._size} rows of {', '.join(self.columns)}>"

    @property
    def nbytes(self) -> int:
        return sum(cells.nbytes for cells in self.columns.values())

    def indices(self, column: str) -> Indices:
        """Each row's place among the column's names, or -1."""
        cells = self._get(column)
        return cells.indices if isinstance(cells, Labels) else np.broadcast_to(np.int32(-1), self._size)

    def numbers(self, column: str, absent: float) -> Floats:
        """Each row's plain number, or `absent`. Flags are 0 and 1."""
        if not isinstance(cells := self._get(column), Partial):
            return np.broadcast_to(np.float64(absent), self._size)
        assert isinstance(cells.values, np.ndarray)
        return cells.values if cells.given is None else np.where(cells.given, cells.values, absent)

    def fuzzy(self, column: str) -> FuzzyArray | None:
        """Each row's fuzzy number, or 0. None if no row gives one."""
        if not isinstance(cells := self._get(column), Partial):
            return None
        assert isinstance(cells.values, FuzzyArray)
        return cells.values

    def given(self, column: str) -> Mask:
        """Which rows give the column."""
        if isinstance(cells := self._get(column), Labels):
            return cells.indices >= 0
        return np.broadcast_to(cells is not None, self._size) if cells is None or cells.given is None else cells.given

    def take(self, rows: Indices) -> Table:
        return Table(self.name, len(rows), {name: cells.take(rows) for name, cells in self.columns.items()})

    def make_keys(self, columns: Sequence[str] | None = None) -> Indices:
        """A number for each row, equal where rows are named alike in these columns, or else in all that name a row."""
        named = [name for name, column in TABLES[self.name].items() if column.key] if columns is None else columns
        return combine_keys(self._size, [self.indices(name) for name in named if name in self])

    def describe_row(self, row: int) -> str:
        """Such as `Mill to Hub by rail for Oats in W2`."""
        words = ""
        for name, cells in self.columns.items():
            if isinstance(cells, Labels) and TABLES[self.name][name].key and (place := cells.indices[row]) >= 0:
                words += (_PREFIXES.get(name, " to ") if words else "") + format_name(cells.names[place])
        return words

    def to_json(self) -> list[Json]:
        """A record for each row, without its empty cells."""
        columns = {name: cells.to_json() for name, cells in self.columns.items()}
        for name, cells in columns.items():
            if convert := {"whole": int, "flag": bool}.get(TABLES[self.name][name].kind):
                cells[:] = [None if cell is None else convert(cell) for cell in cells]
        rows = zip(*columns.values(), strict=True)
        return [{name: cell for name, cell in zip(columns, row, strict=True) if cell is not None} for row in rows]

    def _get(self, column: str) -> Labels | Partial | None:
        return self.columns.get(TABLES[self.name][column].name)


def combine_keys(size: int, columns: Sequence[Indices]) -> Indices:
    """One number for each row of indices from -1 up, equal only where all of them are."""
    keys: Indices = np.zeros(size, np.int64)
    for indices in columns:
        span = int(indices.max(initial=0)) + 2
        if (int(keys.max(initial=0)) + 1) * span >= 2**63:
            keys = np.unique(keys, return_inverse=True)[1]
        keys *= span
        keys += indices
        keys += 1
    return keys


def find_rows(table: Table, keys: Mapping[str, Indices]) -> Indices:
    """The row that each key names, or -1."""
    columns = [np.append(table.indices(name), indices) for name, indices in keys.items()]
    old, new = np.split(combine_keys(len(columns[0]), columns), [len(table)])
    if not len(old):
        return np.full(len(new), -1)
    order = np.argsort(old)
    rows = order[np.minimum(np.searchsorted(old, new, sorter=order), len(old) - 1)]
    return np.where(old[rows] == new, rows, -1)


def join_columns(column: str, *tables: Table) -> Labels | Partial:
    """One column over the rows of all these tables in turn."""
    kind, parts = TABLES[tables[0].name][column].kind, [table.columns.get(column) for table in tables]
    if kind == "name":
        labels = [
            part if isinstance(part, Labels) else Labels(Names.of(()), table.indices(column))
            for part, table in zip(parts, tables, strict=True)
        ]
        names = Names.of(dict.fromkeys(chain.from_iterable(part.names for part in labels)), column)
        return Labels(names, read_only(np.concatenate([part.recode(names).indices for part in labels])))
    given = np.concatenate([table.given(column) for table in tables])
    mask = None if given.all() else read_only(given)
    if kind != "fuzzy":
        return Partial(read_only(np.concatenate([table.numbers(column, 0) for table in tables])), mask)
    blocks, start = [], 0
    for table in tables:
        numbers = table.fuzzy(column) or FuzzyArray.of(np.zeros(len(table)))
        blocks += [Block(block.shape, block.points, start + block.places) for block in numbers.blocks]
        start += len(table)
    return Partial(FuzzyArray(blocks), mask)
