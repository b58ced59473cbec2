"""Which lanes a problem has, and how they are numbered."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._typing import Indices, Mask


@dataclass(frozen=True, eq=False)
class Lanes:
    """A full table, numbered row by row, or a list of distinct (source, destination) pairs.

    Every per-lane array has `count` entries in this order. Entries of `blocked` lanes are finite and mean nothing.
    """

    source_count: int
    destination_count: int
    sources: Indices | None = None
    destinations: Indices | None = None
    blocked: Mask | None = None

    @property
    def dense(self) -> bool:
        return self.sources is None

    @property
    def count(self) -> int:
        return self.source_count * self.destination_count if self.sources is None else len(self.sources)

    @property
    def complete(self) -> bool:
        """Whether every source can reach every destination."""
        return self.blocked is None and self.count == self.source_count * self.destination_count

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in (self.sources, self.destinations, self.blocked) if array is not None)

    def list_open(self) -> Indices:
        """The numbers of the lanes that are not blocked."""
        return np.arange(self.count) if self.blocked is None else np.flatnonzero(~self.blocked)

    def find_ends(self, lanes: Indices) -> tuple[Indices, Indices]:
        """The source and the destination of each of these lanes."""
        if self.sources is None or self.destinations is None:
            sources = lanes // self.destination_count
            return sources, lanes - sources * self.destination_count
        return self.sources[lanes], self.destinations[lanes]

    def find(self, sources: Indices, destinations: Indices) -> Indices:
        """The number of the lane between each pair, blocked or not; -1 where the list has none."""
        cells = sources.astype(np.int64) * self.destination_count + destinations
        if self.dense:
            return cells
        if not self.count:
            return np.full(len(cells), -1)
        ordered, order = self._by_cell
        at = np.minimum(np.searchsorted(ordered, cells), self.count - 1)
        return np.where(ordered[at] == cells, order[at], -1)

    def list_cells(self) -> Indices:
        """Each lane's place in the full table, row by row."""
        if self.sources is None or self.destinations is None:
            return np.arange(self.count)
        return self.sources.astype(np.int64) * self.destination_count + self.destinations

    @cached_property
    def _by_cell(self) -> tuple[Indices, Indices]:
        cells = self.list_cells()
        order = np.argsort(cells)
        return cells[order], order
