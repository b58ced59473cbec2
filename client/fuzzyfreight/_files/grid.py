"""A sheet or a text file as a rectangle of cells that remember where they came from."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._text import quote
from .._typing import Indices, Mask

Cells: TypeAlias = NDArray[np.object_]
Line: TypeAlias = int | np.integer

_INVISIBLE = dict.fromkeys(map(ord, "\0\u200b\u200e\u200f\u2060\ufeff"))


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
    covered: Mask | None = None
    """The cells that lie under a merged neighbour, in the whole sheet."""
    turned: bool = False

    @classmethod
    def of(
        cls, where: str, title: str, cells: Cells, delimiter: str | None = None, covered: Mask | None = None
    ) -> Grid:
        """From cells that start at A1."""
        filled = cells != ""
        rows, columns = np.flatnonzero(filled.any(axis=1)), np.flatnonzero(filled.any(axis=0))
        if (len(rows), len(columns)) != cells.shape:
            cells = cells[np.ix_(rows, columns)]
        return cls(where, title, cells, rows + 1, columns + 1, delimiter, covered)

    def transpose(self) -> Grid:
        rows, columns = self.column_numbers, self.row_numbers
        return replace(self, cells=self.cells.T, row_numbers=rows, column_numbers=columns, turned=not self.turned)

    def read_text(self, row: Line, column: Line) -> str:
        return read_name(self.cells[row, column])

    def locate(self, row: Line, column: Line) -> str:
        """A cell, as a message names it."""
        down, across = int(self.row_numbers[row]), int(self.column_numbers[column])
        if self.turned:
            down, across = across, down
        return f"{self.where}, row {down}, column {across} ({_spell_column(across)}{down})"

    def cite(self, row: Line, column: Line, words: str) -> tuple[str, str]:
        """A cell's place, and a message that starts with its text."""
        return self.locate(row, column), f"{quote(self.read_text(row, column))} {words}"

    def name_rows(self, rows: Sequence[Line] | Indices) -> str:
        """'row 3' or 'rows 1, 2, 9', as the user sees them."""
        numbers = self.row_numbers[np.asarray(rows[:6], int)].tolist()
        shown = ", ".join(_spell_column(number) if self.turned else str(number) for number in numbers)
        more = f" and {len(rows) - 6:,} more" if len(rows) > 6 else ""
        return f"{'column' if self.turned else 'row'}{'s' * (len(rows) > 1)} {shown}{more}"

    def name_columns(self, columns: Sequence[Line] | Indices) -> str:
        return self.transpose().name_rows(columns)

    def word_skipped(self, rows: Sequence[Line], columns: Sequence[Line]) -> list[str]:
        named = [name(lines) for name, lines in ((self.name_rows, rows), (self.name_columns, columns)) if lines]
        return [f"{self.where}: ignored as outside the table: {'; '.join(named)}"] if named else []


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


def _spell_column(column: int) -> str:
    letters = ""
    while column:
        column, last = divmod(column - 1, 26)
        letters = chr(ord("A") + last) + letters
    return letters
