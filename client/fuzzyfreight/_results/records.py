"""Results that are tables: a row for each place, product and period."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._model.names import Labels as Labels
from .._typing import Floats, Indices, Json, read_only
from .base import Rows


class Record(dict[str, Any]):
    """One row, as a dict whose keys are attributes too."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None


class Records(Rows[Record]):
    """A read-only sequence of rows. Each is a dict whose keys are attributes too, with None for an empty cell.

    `pandas.DataFrame(records.to_records())` makes a frame of it.
    """

    def __init__(self, **columns: Floats | Labels | None) -> None:
        self.columns = {
            name: cells if isinstance(cells, Labels) else read_only(np.asarray(cells, np.float64))
            for name, cells in columns.items()
            if cells is not None
        }

    def __len__(self) -> int:
        return max(map(len, self.columns.values()), default=0)

    def column(self, name: str) -> Any:
        """The column of this `name` as it is held: an array with NaN for an empty cell, or Labels. None if absent."""
        return self.columns.get(name)

    def take(self, rows: Indices | slice) -> Records:
        """The `rows` at these places."""
        return Records(**{n: c.take(rows) if isinstance(c, Labels) else c[rows] for n, c in self.columns.items()})

    def to_records(self) -> list[Json]:
        """A dict for each row."""
        return [dict(zip(self.columns, row, strict=True)) for row in zip(*list_columns(self).values(), strict=True)]

    to_json = to_records

    def _make_rows(self, span: slice) -> list[Record]:
        return list(map(Record, self.take(span).to_records()))


def list_columns(records: Records) -> dict[str, list[Any]]:
    """Each column as a list, with None for null. Trucks are counted in whole numbers."""
    return {
        name: cells.to_json() if isinstance(cells, Labels) else _list_numbers(cells, whole=name == "trucks")
        for name, cells in records.columns.items()
    }


def _list_numbers(numbers: Floats, *, whole: bool) -> list[Any]:
    """JSON has no infinity, so a limit that is none is null too."""
    cells: list[Any] = (numbers + 0.0).tolist()
    for row in np.flatnonzero(~np.isfinite(numbers)).tolist():
        cells[row] = None
    return [cell if cell is None else round(cell) for cell in cells] if whole else cells
