"""The shipments of a plan."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import overload

import numpy as np

from .._fuzzy.array import FuzzyArray
from .._fuzzy.number import FuzzyNumber
from .._model.names import Names
from .._typing import Floats, Indices, Json, read_only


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


class Allocations(Sequence[Allocation]):
    """A read-only sequence of shipments, held as columns. An Allocation is only made when it is asked for."""

    def __init__(
        self,
        source_names: Names,
        destination_names: Names,
        source_indices: Indices | None = None,
        destination_indices: Indices | None = None,
        quantities: Floats | None = None,
        fuzzy_quantities: FuzzyArray | None = None,
    ) -> None:
        self.source_names, self.destination_names = source_names, destination_names
        self.source_indices: Indices = read_only(np.empty(0, np.int64) if source_indices is None else source_indices)
        self.destination_indices: Indices = read_only(
            np.empty(0, np.int64) if destination_indices is None else destination_indices
        )
        self.quantities: Floats = read_only(np.empty(0) if quantities is None else quantities)
        self.fuzzy_quantities = fuzzy_quantities if fuzzy_quantities else None

    def __len__(self) -> int:
        return len(self.quantities)

    @overload
    def __getitem__(self, place: int) -> Allocation: ...
    @overload
    def __getitem__(self, place: slice) -> list[Allocation]: ...
    def __getitem__(self, place: int | slice) -> Allocation | list[Allocation]:
        if isinstance(place, slice):
            return [self[at] for at in range(len(self))[place]]
        return Allocation(
            self.source_names[self.source_indices[place]],
            self.destination_names[self.destination_indices[place]],
            float(self.quantities[place]),
            None if self.fuzzy_quantities is None else self.fuzzy_quantities[place],
        )

    def __iter__(self) -> Iterator[Allocation]:
        sources, destinations = self.source_names.all, self.destination_names.all
        fuzzy = self.fuzzy_quantities or [None] * len(self)
        columns = self.source_indices.tolist(), self.destination_indices.tolist(), self.quantities.tolist()
        for source, destination, quantity, fuzzy_quantity in zip(*columns, fuzzy, strict=True):
            yield Allocation(sources[source], destinations[destination], quantity, fuzzy_quantity)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __repr__(self) -> str:
        return repr(list(self)) if len(self) <= 20 else f"<{len(self)} allocations>"

    def to_records(self) -> list[Json]:
        """A dict for each shipment, as `pandas.DataFrame` takes them."""
        return [allocation.to_json() for allocation in self]

    def to_array(self) -> Floats:
        """The quantities as a table, with a row for each source."""
        table = np.zeros((len(self.source_names), len(self.destination_names)))
        table[self.source_indices, self.destination_indices] = self.quantities
        return table
