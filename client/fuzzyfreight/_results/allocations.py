"""The shipments of a plan."""

from __future__ import annotations

from dataclasses import dataclass, fields
from itertools import repeat
from typing import Any

import numpy as np

from .._fuzzy.array import FuzzyArray
from .._fuzzy.number import FuzzyNumber
from .._model.names import Labels, Names
from .._typing import Floats, Indices, Json, read_only
from .base import Rows, describe_briefly, to_plain
from .records import Records, list_columns

DETAILS = ("mode", "product", "period", "trucks")
_NO_PLACES, _NO_FIGURES = np.empty(0, np.int64), np.empty(0)


@dataclass(frozen=True, slots=True)
class Allocation:
    """One shipment: a `quantity` of units from a `source` to a `destination`. A network adds `mode` and `product`."""

    source: str
    destination: str
    quantity: float
    fuzzy_quantity: FuzzyNumber | None = None
    """Set by the methods that keep quantities fuzzy."""
    mode: str | None = None
    product: str | None = None
    period: str | None = None
    """The period in which it leaves."""
    trucks: int | None = None
    """The trucks on its lane in that period, which all products share."""

    def __repr__(self) -> str:
        return describe_briefly(self, DETAILS)

    def to_json(self) -> Json:
        """The fields that are set."""
        values = {part.name: getattr(self, part.name) for part in fields(self)}
        return {name: to_plain(value) for name, value in values.items() if value is not None}


class Allocations(Rows[Allocation]):
    """A read-only sequence of shipments. Solves make it; it is held as columns, so a large plan takes little memory.

    `source_indices` and `destination_indices` are arrays of places among `source_names` and `destination_names`, and
    `quantities` is an array too. `fuzzy_quantities` and `details` hold the other fields of each Allocation.
    """

    def __init__(
        self,
        source_names: Names,
        destination_names: Names,
        source_indices: Indices = _NO_PLACES,
        destination_indices: Indices = _NO_PLACES,
        quantities: Floats = _NO_FIGURES,
        fuzzy_quantities: FuzzyArray | None = None,
        details: Records | None = None,
    ) -> None:
        self.source_names, self.destination_names = source_names, destination_names
        self.source_indices, self.destination_indices = read_only(source_indices), read_only(destination_indices)
        self.quantities = read_only(quantities)
        self.fuzzy_quantities = fuzzy_quantities if fuzzy_quantities else None
        self.details = Records() if details is None else details

    def __len__(self) -> int:
        return len(self.quantities)

    def take(self, rows: Indices | slice) -> Allocations:
        """The shipments in these `rows`."""
        rows = np.arange(*rows.indices(len(self))) if isinstance(rows, slice) else rows
        fuzzy = self.fuzzy_quantities and self.fuzzy_quantities.take(rows)
        columns = self.source_indices[rows], self.destination_indices[rows], self.quantities[rows]
        return Allocations(self.source_names, self.destination_names, *columns, fuzzy, self.details.take(rows))

    def _list_columns(self) -> dict[str, list[Any]]:
        return {
            "source": Labels(self.source_names, self.source_indices).to_json(),
            "destination": Labels(self.destination_names, self.destination_indices).to_json(),
            "quantity": self.quantities.tolist(),
            **({} if self.fuzzy_quantities is None else {"fuzzy_quantity": list(self.fuzzy_quantities)}),
            **list_columns(self.details),
        }

    def _make_rows(self, span: slice) -> list[Allocation]:
        columns = self.take(span)._list_columns()
        return list(map(Allocation, *(columns.get(part.name, repeat(None)) for part in fields(Allocation))))

    def to_records(self) -> list[Json]:
        """A dict for each shipment, as `pandas.DataFrame` takes them."""
        columns = self._list_columns()
        if "fuzzy_quantity" in columns:
            columns["fuzzy_quantity"] = to_plain(columns["fuzzy_quantity"])
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    to_json = to_records

    def to_array(self) -> Floats:
        """The quantities as a table, with a row for each source. Modes, products and periods are added up."""
        table = np.zeros((len(self.source_names), len(self.destination_names)))
        np.add.at(table, (self.source_indices, self.destination_indices), self.quantities)
        return table
