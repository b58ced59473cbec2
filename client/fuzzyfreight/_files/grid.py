"""A sheet or a text file, or a block of one, as a rectangle of cells that remember where they came from."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import takewhile
from typing import TypeAlias

import numpy as np

from .._errors import InvalidInput
from .._text import quote
from .._typing import Indices
from .cells.notation import Kind
from .cells.scanning import Cells, Kinds, classify_cells, classify_row
from .markup import Area, Markup, name_lines
from .words.titles import classify_title, find_subject

Line: TypeAlias = int | np.integer
Lines: TypeAlias = Sequence[Line] | Indices

_INVISIBLE = dict.fromkeys(map(ord, "\0\u200b\u200e\u200f\u2060\ufeff"))
_CAPTION_ROWS = 12


@dataclass(frozen=True, eq=False)
class Grid:
    """Each cell is stripped text, or a float where a workbook stored a number. No row or column is empty."""

    where: str
    """The file, and the sheet if any, as messages name them."""
    title: str
    """The sheet's name, or the file's without its extension."""
    cells: Cells
    row_numbers: Indices
    column_numbers: Indices
    delimiter: str | None = None
    """None for a sheet of a workbook."""
    markup: Markup = field(default_factory=Markup)
    turned: bool = False
    is_block: bool = False
    """Whether the sheet holds other tables too."""
    is_constrained: bool = False
    """Whether its own sums stood beside signs such as <=, as those of a Solver model's plan do."""
    pointed: str = ""
    """`costs`, `supply` or `demand`, if the user pointed at it."""
    given_captions: Sequence[str] = ()
    """In place of those that it shows, where it was made of another block."""

    @classmethod
    def from_sheet(
        cls, where: str, title: str, cells: Cells, delimiter: str | None = None, markup: Markup | None = None
    ) -> Grid:
        """From cells that start at A1."""
        rows, columns = (np.arange(1, count + 1) for count in cells.shape)
        return cls(where, title, cells, rows, columns, delimiter, markup or Markup()).select()

    @cached_property
    def kinds(self) -> Kinds:
        return classify_cells(self.cells)

    @cached_property
    def captions(self) -> list[str]:
        """The words over and under the figures that are no names, the nearest first, and then the title."""
        if self.given_captions:
            return list(self.given_captions)
        count = len(self.cells)
        top, foot = (self._list_captions(rows[:_CAPTION_ROWS]) for rows in (range(count), range(count)[::-1]))
        return list(dict.fromkeys([*top[::-1], *foot[::-1], self.title]))

    def _list_captions(self, rows: range) -> list[str]:
        kinds = classify_cells(self.cells[rows, :50])
        numeric = (kinds == Kind.NUMBER) | (kinds == Kind.MARK)
        is_figures = numeric.sum(axis=1) > 1
        is_figures[:-1] |= (numeric[:-1] & numeric[1:]).any(axis=1)  # A list has one in each row.
        end = int(np.append(is_figures, True).argmax())
        over_figures = numeric[end : end + 1].any(axis=0)
        firsts = [(row, int(line.astype(bool).argmax()), line) for row, line in zip(rows, kinds[:end], strict=False)]
        captions = [
            self.read_text(row, first)
            for row, first, line in firsts
            if line[first] == Kind.TEXT and (np.count_nonzero(line) == 1 or not over_figures[first])
        ]
        is_corner = rows.step > 0 and end < len(rows) and not kinds[:end, 1:][:, over_figures[1:]].any()
        corner = self.read_text(rows[end], 0) if is_corner else ""  # Beside numbers as names.
        return captions + [corner] * bool(find_subject([corner])[0] or classify_title(corner))

    @cached_property
    def role(self) -> str | None:
        """The table that the title or a caption names. A sheet is known by its title, and a block by its caption."""
        captions = self.captions if self.is_block else [self.title, *self.captions]
        return next(filter(None, map(classify_title, captions)), None)

    @property
    def label(self) -> str:
        """The sheet, or the block's range in it, as a list of what was not read names it."""
        return f"{self.title} {self.measure_area()}" if self.is_block else self.title

    @property
    def place(self) -> str:
        """The sheet, or the block's range in it, as a message names it."""
        return f"{self.where}, {self.measure_area()}" if self.is_block else self.where

    def select(self, rows: Lines | slice = slice(None), columns: Lines | slice = slice(None)) -> Grid:
        """These lines, less those that are left empty."""
        down, across = pick(range(len(self.cells)), rows), pick(range(self.cells.shape[1]), columns)
        whole = (len(down), len(across)) == self.cells.shape
        filled = (self.cells if whole else self.cells[np.ix_(down, across)]) != ""
        down, across = down[filled.any(axis=1)], across[filled.any(axis=0)]
        if (len(down), len(across)) == self.cells.shape:
            return self
        index = np.ix_(down, across)
        part = replace(
            self,
            cells=self.cells[index],
            row_numbers=self.row_numbers[down],
            column_numbers=self.column_numbers[across],
        )
        if "kinds" in vars(self):
            vars(part)["kinds"] = self.kinds[index]
        return part

    def transpose(self) -> Grid:
        rows, columns = self.column_numbers, self.row_numbers
        turned = replace(self, cells=self.cells.T, row_numbers=rows, column_numbers=columns, turned=not self.turned)
        if "kinds" in vars(self):
            vars(turned)["kinds"] = self.kinds.T
        return turned

    def overwrite(self, rows: Lines, columns: Lines, content: object) -> Grid:
        """A copy with other content where these rows meet these columns."""
        cells = self.cells.copy()
        cells[np.ix_(np.asarray(rows, int), np.asarray(columns, int))] = content
        return replace(self, cells=cells)

    def measure_area(self, rows: Lines | None = None, columns: Lines | None = None) -> Area:
        """The range that spans these lines, as the user sees it."""
        down = self.row_numbers if rows is None else self.row_numbers[np.asarray(rows, int)]
        across = self.column_numbers if columns is None else self.column_numbers[np.asarray(columns, int)]
        if self.turned:
            down, across = across, down
        return Area(int(down.min()), int(across.min()), int(down.max()), int(across.max()))

    def find_lines(self, area: Area) -> tuple[Indices, Indices]:
        """The rows and the columns that a range covers."""
        spans = (area.top, area.bottom), (area.left, area.right)
        rows, columns = (
            np.flatnonzero((numbers >= first) & (numbers <= last))
            for numbers, (first, last) in zip(
                (self.row_numbers, self.column_numbers), spans[:: -1 if self.turned else 1], strict=True
            )
        )
        return rows, columns

    def has_gap_above(self, row: Line) -> bool:
        """Whether the sheet has an empty row just before this one."""
        number = int(self.row_numbers[row]) - 1
        while not self.turned and number in self.markup.dropped_rows:
            number -= 1
        return bool(row > 0 and number > self.row_numbers[row - 1])

    def read_label(self, row: Line, column: Line) -> str:
        """A heading, with the unit that may stand under it."""
        below = self.cells[row + 1 : row + 3, column].tolist()
        units = takewhile(lambda cell: classify_row([cell]) != [Kind.NUMBER], below)
        return " ".join([self.read_text(row, column), *(f"({unit})" for unit in map(read_name, units) if unit)])

    def read_text(self, row: Line, column: Line) -> str:
        return read_name(self.cells[row, column])

    def locate(self, row: Line, column: Line) -> str:
        """A cell, as a message names it."""
        cell = self.measure_area([row], [column])
        return f"{self.where}, row {cell.top}, column {cell.left} ({cell})" if self.markup.has_addresses else self.where

    def cite(self, row: Line, column: Line, words: str) -> tuple[str, str]:
        """A cell's place, and a message that starts with its text."""
        return self.locate(row, column), f"{quote(self.read_text(row, column))} {words}"

    def refuse_uneven(self, rows: Lines, columns: Lines) -> None:
        """Refuses these lines if the text file has too many or too few cells in one of them."""
        numbers = self.column_numbers[np.asarray(columns)] if self.turned else self.row_numbers[np.asarray(rows)]
        for number in np.intersect1d(list(self.markup.uneven), numbers) if self.markup.uneven else ():
            raise InvalidInput.of(f"{self.where}, row {number}", self.markup.uneven[number])

    def name_rows(self, rows: Lines) -> str:
        """'row 3' or 'rows 1, 2, 9', as the user sees them."""
        return name_lines(self.row_numbers[np.asarray(rows, int)].tolist(), are_columns=self.turned)

    def name_columns(self, columns: Lines) -> str:
        return self.transpose().name_rows(columns)

    def word_skipped(self, rows: Sequence[Line], columns: Sequence[Line]) -> list[str]:
        named = [name(lines) for name, lines in ((self.name_rows, rows), (self.name_columns, columns)) if lines]
        return [f"{self.where}: ignored as outside the table: {'; '.join(named)}"] if named else []


def pick(lines: Lines, chosen: Lines | slice) -> Indices:
    every = np.arange(lines.start, lines.stop) if isinstance(lines, range) else np.asarray(lines, int)
    return every[chosen if isinstance(chosen, slice) else np.asarray(chosen, int)]


def read_name(cell: object) -> str:
    """A cell as a name: store 101 is not 101.0, and an accent is the same however it was stored."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    text = str(cell)
    if not text.isprintable():
        text = " ".join(text.translate(_INVISIBLE).split())
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def fold_name(name: str) -> str:
    """What is left of a name when case, spacing and the width of letters do not count."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
