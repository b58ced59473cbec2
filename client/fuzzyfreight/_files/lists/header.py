"""Finds a list's row of headings, and what each of them means."""

from __future__ import annotations

import numpy as np

from ..cells.notation import Kind
from ..cells.scanning import classify_cells
from ..grid import Grid, fold_name, read_name
from ..settings import Settings
from ..words.headings import BESIDE, HEADINGS, Heading, join_headings, parse_heading

_ROWS_SEARCHED, _MOST_COLUMNS = 30, 300
_BARE = {
    "lanes": ("source", "destination", "cost"),
    "supply": ("source", "supply"),
    "demand": ("destination", "demand"),
}


class Header:
    """`row` is the last row before the records, which is -1 or a caption if the list has no headings."""

    def __init__(self, grid: Grid, table: str, settings: Settings) -> None:
        self._grid, self._vocabulary = grid, HEADINGS[table]
        roles = BESIDE.get(table) or set(self._vocabulary.values())
        self.chosen = {role: text for role, text in settings.columns.items() if role in roles}
        self._kinds = classify_cells(grid.cells[: _ROWS_SEARCHED + 1, :_MOST_COLUMNS])
        self.row = max(range(min(len(grid.cells), _ROWS_SEARCHED)), key=self._rate_row)
        self.texts = self._read_row(self.row)
        self.headings = self._parse(self.texts)
        self.is_written = True
        self._join_second_row()
        self._name_bare_columns(_BARE.get(table, ()))

    def _rate_row(self, row: int) -> tuple[int, bool, bool, int]:
        """How much a row looks like the headings. A word on its own is a caption, unless it stands over figures."""
        filled = np.flatnonzero(self._kinds[row])
        if len(filled) < 2 <= self._kinds.shape[1] and not (
            filled.any() and Kind.NUMBER in self._kinds[row + 1 : row + 2, filled]
        ):
            return 0, False, False, 0
        headings = self._parse(self._read_row(row))
        known = len({(each.role, each.part) for each in headings if each.role or (each.part and not each.subject)})
        is_worded = Kind.NUMBER not in self._kinds[row]
        return known * (known > 1), is_worded, known > 0, len(filled) * is_worded or 1

    def _read_row(self, row: int) -> list[str]:
        return [read_name(cell) for cell in self._grid.cells[row, :_MOST_COLUMNS]]

    def _parse(self, texts: list[str]) -> list[Heading]:
        headings = [parse_heading(text, self._vocabulary) for text in texts]
        for role, chosen in self.chosen.items():
            for column, found in enumerate(headings):
                if fold_name(texts[column]) == fold_name(chosen):
                    headings[column] = Heading(role, "", role)
                elif found.part and found.subject and found.subject == parse_heading(chosen, self._vocabulary).subject:
                    headings[column] = Heading(role, found.part, role)
                elif found.role == role:
                    headings[column] = found._replace(role="")
        return headings

    def _join_second_row(self) -> None:
        """`Cost` may be written once, over `low`, `likely` and `high`."""
        for upper in (self.row, self.row - 1):
            if not 0 <= upper < len(self._grid.cells) - 1:
                continue
            above, below = self._read_row(upper), self._read_row(upper + 1)
            bare = [bool(found.part) and not found.subject for found in self._parse(below)]
            if sum(bare) < 2 or not above[bare.index(True)]:
                continue
            texts = join_headings(above, below, bare)
            if upper == self.row or any(found.role and found.part for found in self._parse(texts)):
                self.row, self.texts, self.headings = upper + 1, texts, self._parse(texts)
                return

    def _name_bare_columns(self, roles: tuple[str, ...]) -> None:
        """A list without headings is understood if it has just the names and one value."""
        first = int((np.count_nonzero(self._kinds, axis=1) > 1).argmax())
        kinds = self._kinds[first]
        is_headed = Kind.NUMBER not in self._kinds[self.row] and self.row >= first and len(set(self.texts) - {""}) > 1
        if (
            len(kinds) == len(roles)
            and kinds.all()
            and kinds[-1] == Kind.NUMBER
            and not (is_headed and self._has_roles())
        ):
            self.row, self.is_written = first - 1, False
            self.texts, self.headings = list(roles), [Heading(role, "", role) for role in roles]

    def _has_roles(self) -> bool:
        return any(found.role for found in self.headings)
