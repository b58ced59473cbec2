"""The shipments of a plan."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._fuzzy.array import FuzzyArray
from .._fuzzy.number import FuzzyNumber
from .._model.names import Names
from .._typing import Floats, Indices, Json, read_only
from .base import Rows

_NO_PLACES, _NO_FIGURES = np.empty(0, np.int64), np.empty(0)


@dataclass(frozen=True, slots=True)
class Allocation:
    """One shipment. `fuzzy_quantity` is set by the methods that keep quantities fuzzy."""

    source: str
    destination: str
    quantity: float
    fuzzy_quantity: FuzzyNumber | None = None

    def to_json(self) -> Json:
        record: Json = {"source": self.source, "destination": self.destination, "quantity": self.quantity}
        if self.fuzzy_quantity is not None:
            record["fuzzy_quantity"] = self.fuzzy_quantity.to_json()
        return record


class Allocations(Rows[Allocation]):
    """A read-only sequence of shipments, held as columns."""

    def __init__(
        self,
        source_names: Names,
        destination_names: Names,
        source_indices: Indices = _NO_PLACES,
        destination_indices: Indices = _NO_PLACES,
        quantities: Floats = _NO_FIGURES,
        fuzzy_quantities: FuzzyArray | None = None,
    ) -> None:
        self.source_names, self.destination_names = source_names, destination_names
        self.source_indices, self.destination_indices = read_only(source_indices), read_only(destination_indices)
        self.quantities = read_only(quantities)
        self.fuzzy_quantities = fuzzy_quantities if fuzzy_quantities else None

    def __len__(self) -> int:
        return len(self.quantities)

    def _make_rows(self, span: slice) -> list[Allocation]:
        columns: list[Iterable[Any]] = [
            map(self.source_names.__getitem__, self.source_indices[span].tolist()),
            map(self.destination_names.__getitem__, self.destination_indices[span].tolist()),
            self.quantities[span].tolist(),
        ]
        if self.fuzzy_quantities is not None:
            columns.append(map(self.fuzzy_quantities.__getitem__, range(len(self))[span]))
        return list(map(Allocation, *columns))

    def to_records(self) -> list[Json]:
        """A dict for each shipment, as `pandas.DataFrame` takes them."""
        return [allocation.to_json() for allocation in self]

    def to_array(self) -> Floats:
        """The quantities as a table, with a row for each source."""
        table = np.zeros((len(self.source_names), len(self.destination_names)))
        table[self.source_indices, self.destination_indices] = self.quantities
        return table
