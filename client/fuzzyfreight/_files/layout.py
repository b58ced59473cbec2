"""Where in a file each part of a problem stands. The finders make a Layout, and `assembly` reads it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from .._errors import InvalidInput
from .._text import join_names
from .._typing import Indices, Mask
from .cells.notation import Pattern
from .cells.scanning import Scan
from .grid import Grid, Line, fold_name, read_name
from .vocabulary import PARTS

OWN_PROBLEMS = "if each sheet is a problem of its own, choose one with --sheet"


@dataclass(frozen=True, eq=False)
class Run:
    """The cells where some rows meet some columns, row by row."""

    grid: Grid
    rows: Sequence[Line] | Indices
    columns: Sequence[Line] | Indices
    renamed: list[str] | None = None
    """The names, where the cells hold more than a name."""

    def __len__(self) -> int:
        return len(self.rows) * len(self.columns)

    @cached_property
    def index(self) -> tuple[Indices, ...]:
        return np.ix_(np.asarray(self.rows, int), np.asarray(self.columns, int))

    @cached_property
    def scan(self) -> Scan:
        return Scan(self.grid.cells[self.index].reshape(-1))

    @cached_property
    def names(self) -> list[str]:
        return self.renamed or [read_name(cell) for cell in self.grid.cells[self.index].flat]

    def sample(self, sheet: Mask) -> Mask:
        """This run's part of a mask over the whole sheet."""
        rows, columns = self.grid.row_numbers[self.index[0]] - 1, self.grid.column_numbers[self.index[1]] - 1
        return (sheet.T if self.grid.turned else sheet)[rows, columns].reshape(-1)

    def reorder(self, rows: list[int] | slice, columns: list[int] | slice) -> Run:
        return Run(self.grid, np.asarray(self.rows)[rows], np.asarray(self.columns)[columns])

    def find_cell(self, position: int) -> tuple[Line, Line]:
        row, column = divmod(position, len(self.columns))
        return self.rows[row], self.columns[column]

    def cite_pattern(self, word: Callable[[Pattern], str]) -> Iterator[tuple[str, str]]:
        """The first cell of each pattern that `word` has something to say about."""
        for code, pattern in enumerate(self.scan.patterns):
            if words := word(pattern):
                yield self.grid.cite(*self.find_cell(int((self.scan.codes == code).argmax())), words)

    def locate(self, position: int) -> str:
        return self.grid.locate(*self.find_cell(position))

    def read_text(self, position: int) -> str:
        return self.grid.read_text(*self.find_cell(position))


@dataclass
class Layout:
    """Each value is a list of runs: one of whole cells, or one for each point."""

    form: str
    sources: Run | None
    destinations: Run | None
    values: dict[str, list[Run]]
    """By the schema's name for the column."""
    objectives: dict[str, list[Run]]
    ends: tuple[Indices, Indices] | None = None
    """For a list of lanes, each one's source and destination."""
    repeats: list[tuple[str, list[Run]]] = field(default_factory=list)
    """Other sheets' copies of a value, which must agree with it."""
    notes: list[str] = field(default_factory=list)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.values["supply"][0]), len(self.values["demand"][0])


class Directory:
    """Finds names, whatever their case and spacing, as long as only one fits."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self._exact = {name: place for place, name in enumerate(names) if name}

    @cached_property
    def _loose(self) -> dict[str, int]:
        places: dict[str, int] = {}
        for name, place in self._exact.items():
            key = fold_name(name)
            places[key] = -1 if key in places else place
        return places

    def find(self, cell: object) -> int:
        """The place of the name in this cell, or -1."""
        name = read_name(cell)
        return self._exact[name] if name in self._exact else self._loose.get(fold_name(name), -1)


def order_parts(parts: Sequence[tuple[str, int]], what: str, places: Sequence[str]) -> list[int]:
    """The lines that hold one value, from low to high. `parts` has each line's part, or '' for none."""
    if [part for part, _ in parts] in ([], [""]):
        return [line for _, line in parts]
    lines = {part or "likely": line for part, line in parts}
    if len(lines) < len(parts):
        raise InvalidInput.of(
            places[-1], f"there is more than one {what}; remove one, or choose with --column {what}=HEADING"
        )
    found = [part for part in PARTS if part in lines]
    if found not in (["likely"], ["low", "high"], ["low", "likely", "high"], [*PARTS[:2], *PARTS[3:]]):
        raise InvalidInput.of(places[0], f"{what} needs low, likely and high, but has only {join_names(found)}")
    return [lines[part] for part in found]
