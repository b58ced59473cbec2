"""Where in a file each part of a problem stands. `roles` makes a Layout, and `assembly` reads it."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from .._errors import InvalidInput
from .._model.schema import COLUMNS
from .._text import join_names
from .._typing import Floats, Indices, Mask
from .cells.notation import Pattern
from .cells.scanning import Scan, find_distinct
from .grid import Grid, Line, Lines, fold_name, pick, read_name
from .markup import Area
from .words.headings import PARTS

SIDES = {"supply": "source", "demand": "destination"}
"""The two lists of places, and the column that names the places of each."""
OWN_PROBLEMS = "if each sheet is a problem of its own, choose one with --sheet"
POINTING = "point at the cells with --costs, --supply and --demand, each with a range such as B3:F7"


class NoReading(InvalidInput):
    """The cells are not laid out in the way that was tried. Another way may still fit."""


@dataclass(frozen=True, eq=False)
class Run:
    """The cells where some rows meet some columns, row by row."""

    grid: Grid
    rows: Lines
    columns: Lines
    label: str = ""
    """The heading or caption, which may name a unit."""
    renamed: list[str] | None = None
    """The names, where the cells hold more than a name."""
    scale: float = 1.0
    """What the cells are multiplied by: -1 for a supply that is typed as a negative demand, or a change of unit."""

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

    @cached_property
    def labels(self) -> tuple[list[str], Indices]:
        """The distinct names, and where each cell's stands among them."""
        cells, codes = find_distinct(self.renamed or self.grid.cells[self.index].reshape(-1).tolist())
        return list(map(read_name, cells)), codes

    @cached_property
    def estimates(self) -> Floats:
        """The cells' middle points under either decimal mark, which is enough to tell whether lines add up."""
        both = np.array([self.scan.estimate(mark) for mark in ("point", "comma")])
        return both.reshape(2, len(self.rows), len(self.columns))

    @property
    def area(self) -> Area:
        return self.grid.measure_area(self.rows, self.columns)

    def sample(self, sheet: Mask) -> Mask:
        """This run's part of a mask over the whole sheet."""
        rows, columns = self.grid.row_numbers[self.index[0]] - 1, self.grid.column_numbers[self.index[1]] - 1
        return (sheet.T if self.grid.turned else sheet)[rows, columns].reshape(-1)

    def reorder(self, rows: Lines | slice, columns: Lines | slice) -> Run:
        return replace(self, rows=pick(self.rows, rows), columns=pick(self.columns, columns), renamed=None)

    def take(self, positions: Lines) -> Run:
        """Some cells of a single row or column."""
        return self.reorder(positions, [0]) if len(self.columns) == 1 else self.reorder([0], positions)

    def transpose(self) -> Run:
        return replace(self, grid=self.grid.transpose(), rows=self.columns, columns=self.rows)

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


Columns: TypeAlias = dict[str, list[Run]]
"""By the schema's names. Each has one run of whole cells, or a run for each point of its fuzzy numbers."""


class Repeat(NamedTuple):
    """A second copy of some of a column's values, which must agree with the first."""

    table: str
    column: str
    runs: list[Run]
    positions: Indices
    """The value that each cell repeats."""


@dataclass
class Layout:
    form: str
    """In words."""
    tables: dict[str, Columns] = field(default_factory=lambda: {"supply": {}, "demand": {}, "lanes": {}})
    """The lanes are a list if they have a source column, and otherwise have a cell for each source and destination."""
    objectives: Columns = field(default_factory=dict)
    repeats: list[Repeat] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    is_guessed: bool = False
    """Whether the supply and the demand were placed without labels."""
    profit: tuple[str, str] | None = None
    """Where the file says that its figures are profits, and in which words."""

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.tables["supply"]["supply"][0]), len(self.tables["demand"]["demand"][0])

    @property
    def is_listed(self) -> bool:
        return "source" in self.tables["lanes"]

    @property
    def runs(self) -> list[Run]:
        return [run for table in (self.objectives, *self.tables.values()) for runs in table.values() for run in runs]

    @property
    def has_network_columns(self) -> bool:
        return bool(self.list_network_columns())

    @property
    def has_hubs(self) -> bool:
        """Whether goods may pass through a place: lanes leave one that has no supply, or reach one with no demand.

        A name that is nowhere else, and at just one end of the lanes, is no hub but a slip.
        """
        if not self.is_listed:
            return False
        ends = [self.tables["lanes"][role][0].labels[0] for role in SIDES.values()]
        places = [Directory(self.tables[side][role][0].labels[0]) for side, role in SIDES.items()]
        odd = [
            [name for name in names if name and known.find(name) < 0] for names, known in zip(ends, places, strict=True)
        ]
        if any(len(strangers) == len(names) for strangers, names in zip(odd, ends, strict=True)):
            return False
        return any(Directory([*ends[1 - at], *places[1 - at].names]).count_known(odd[at]) for at in (0, 1) if odd[at])

    def list_network_columns(self) -> list[str]:
        """The columns that a Problem lacks, as `table.column`."""
        own = {(column.table, column.name) for column in COLUMNS if column.argument}
        own |= {("lanes", role) for role in SIDES.values()}
        return [f"{table}.{name}" for table, names in self.tables.items() for name in names if (table, name) not in own]

    def list_cells(self, where: str) -> list[tuple[str, str]]:
        """Each column, and the ranges that it was read from, with their sheet or file if there are several."""
        columns = {
            f"objective {name}" if len(self.objectives) > 1 else "costs": runs for name, runs in self.objectives.items()
        }
        for table, found in self.tables.items():
            columns |= {name if name == table else f"{table}.{name}": runs for name, runs in found.items()}
        cells = []
        for name, runs in columns.items():
            grid, areas = runs[0].grid, ", ".join(dict.fromkeys(str(run.area) for run in runs))
            sheet = grid.where.removeprefix(where).lstrip(", /\\")
            cells.append((name, ", ".join(filter(None, [sheet, areas if grid.markup.has_addresses else ""]))))
        return cells

    def get_names(self, side: str) -> Run | None:
        return self.tables[side].get(SIDES[side], [None])[0]


class Directory:
    """Finds names, whatever their case, spacing and leading zeros, as long as only one fits."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self._exact = {name: place for place, name in enumerate(names) if name}

    @cached_property
    def _loose(self) -> dict[str, int]:
        places: dict[str, int] = {}
        for name, place in self._exact.items():
            key = _loosen(name)
            places[key] = -1 if key in places else place
        return places

    def find(self, cell: object) -> int:
        """The place of the name in this cell, or -1."""
        name = read_name(cell)
        return self._exact[name] if name in self._exact else self._loose.get(_loosen(name), -1)

    def count_known(self, cells: Sequence[object]) -> int:
        return len(set(map(self.find, cells)) - {-1})


def _loosen(name: str) -> str:
    """A spreadsheet turns the code 00412 into 412, and a data frame into 412.0."""
    code = re.fullmatch(r"0*(\d+?)(?:\.0)?", name) if name[:1].isdigit() and len(name) < 40 else None
    return code[1] if code else fold_name(name)


def order_parts(parts: Sequence[tuple[str, int]], what: str, places: Sequence[str]) -> list[int]:
    """The lines that hold one value, from low to high. `parts` has each line's part, or '' for none."""
    if [part for part, _ in parts] in ([], [""]):
        return [line for _, line in parts]
    lines = {part or "likely": line for part, line in parts}
    if len(lines) < len(parts):
        fault = f"there is more than one {what}; remove one, or choose with --column {what}=HEADING"
        raise InvalidInput.of(places[-1], fault)
    found = [part for part in PARTS if part in lines]
    if found not in (["likely"], ["low", "high"], ["low", "likely", "high"], [*PARTS[:2], *PARTS[3:]]):
        raise InvalidInput.of(places[0], f"{what} needs low, likely and high, but has only {join_names(found)}")
    return [lines[part] for part in found]
