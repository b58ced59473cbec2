"""What labels and words show of a tableau: its margins, its lines of names, and its extent."""

from __future__ import annotations

import re
from functools import cached_property

import numpy as np

from ..._typing import Mask
from ..cells.notation import Kind
from ..cells.scanning import Scan
from ..grid import Grid, read_name
from ..settings import Settings
from ..words.headings import is_corner, split_words
from ..words.titles import read_corner
from .margins import Margins, find_labels
from .splits import join_parts

_UPRIGHT, _TURNED = {("supply", True), ("demand", False)}, {("supply", False), ("demand", True)}


class Survey:
    """A grid, turned if need be so that the sources run down its side."""

    def __init__(self, grid: Grid, settings: Settings) -> None:
        self.block, grid = grid, join_parts(grid)
        kinds = grid.kinds.copy()
        for row in np.flatnonzero(np.count_nonzero(kinds, axis=1) == 1)[:20]:  # A date on its own is a title.
            column = kinds[row].argmax()
            if kinds[row, column] == Kind.NUMBER and not Scan(grid.cells[row, [column]]).patterns[0].readings:
                kinds[row, column] = Kind.TEXT
        labels = find_labels(grid, kinds, settings)
        ways = {(label.heading.role, label.heads_column) for label in labels}
        if not ways & _UPRIGHT and (ways & _TURNED or _has_turned_corner(grid, settings)):
            grid, kinds, labels = grid.transpose(), kinds.T, [label.transpose() for label in labels]
        self.grid, self.settings, self._labels = grid, settings, labels
        self.numeric, self.worded, self.filled = kinds == Kind.NUMBER, kinds == Kind.TEXT, kinds != Kind.EMPTY
        self.figures = int(np.count_nonzero(self.numeric))
        self.labelled = ways >= _UPRIGHT or (ways >= _TURNED and not ways & _UPRIGHT)
        self.lists_side_by_side = {("supply", True), ("demand", True)} <= ways and not self.labelled

    @cached_property
    def margin_columns(self) -> Margins:
        return Margins(self.grid, self._labels, columns=True)

    @cached_property
    def margin_rows(self) -> Margins:
        return Margins(self.grid, self._labels, columns=False)

    @cached_property
    def header(self) -> int | None:
        """The row of the destinations' names."""
        width = int(self._busy.sum())
        numbers, filled = self.numeric[:, self._busy].sum(axis=1), self.filled[:, self._busy].sum(axis=1)
        worded = self.worded[:, self._busy].any(axis=1) & (filled > 2 * numbers)
        labelled = self.margin_rows.lines
        if supply := self.margin_columns.main:
            top = supply.row  # The label may be merged down over a second row, which has the names.
            end = next((row for row in range(top, len(worded)) if self.numeric[row, supply.column]), top)
            sparse = 2 * filled[top] <= width + 1 and np.count_nonzero(self.worded) > 2
            below = [row for row in range(top + 1, end) if worded[row] or (sparse and self._has_no_source(row))]
            candidates = [top, *(row for row in below if row not in labelled)]
        else:
            full = [row for row in np.flatnonzero(numbers >= max(width - 1, 2))[:9].tolist() if row not in labelled]
            end = full[1] if len(full) > 1 else int(np.flatnonzero(numbers)[-1])
            wide = worded & (2 * filled >= width - 1) & (filled >= min(2, width - 1))
            candidates = [row for row in np.flatnonzero(wide[:end]).tolist() if row not in labelled]
        columns = [column for column in np.flatnonzero(self._busy).tolist() if column not in self.margin_columns.lines]

        def count_names(row: int) -> tuple[int, int]:
            """Group names and units repeat; the names do not."""
            return len(set(self.grid.cells[row, columns].tolist()) - {""}), row if worded[row] else -row

        return max(candidates[:50], key=count_names, default=None)

    @cached_property
    def rows(self) -> list[int]:
        """The rows of the sources and of the demand, without titles and footnotes."""
        figures, filled, header = self.numeric.sum(axis=1), self.filled.sum(axis=1), self.header
        remarks = figures == 0
        if self._busy.sum() > 2:  # Such as a date, or `Week, 12`.
            reaches_the_end = self.filled[:, np.flatnonzero(self._busy)[-1]]
            pairs = (filled == 2) & self.worded[:, 0] & self.filled[:, 1] & ~reaches_the_end
            remarks |= ((filled == 1) & self.filled[:, 0]) | (pairs & (self.settings.supply_in != "first"))
        start = 0 if header is None else header + 1
        kept = start + np.flatnonzero(~remarks[start:])
        if not len(kept):
            return []
        if header is not None:  # Under the names, only a row of units is no source.
            marked = (self.filled & ~self.worded)[:, self._busy].any(axis=1)
            kept[0] = start + int((marked | (figures > 0))[start:].argmax())
        rows = list(range(kept[0], kept[-1] + 1))
        if header and not self.margin_rows.main:
            above = header - 1
            if not self.worded[above].any() and figures[above] >= max(self._busy.sum() - 1, 1):
                rows.insert(0, above)
        return rows

    @cached_property
    def names(self) -> int | None:
        """The column of the sources' names."""
        rows = [row for row in self.rows if row not in self.margin_rows.lines]
        label = self.margin_rows.main.column if self.margin_rows.main else None

        def count_names(column: int) -> int:
            return len(set(self.grid.cells[rows, column].tolist()) - {""})

        enough = max(len(rows) - (label is None), 1)
        worded = self.worded[rows].sum(axis=0) > self.numeric[rows].sum(axis=0)
        for column in np.flatnonzero(~self.numeric.any(axis=0) & ~worded)[:1].tolist():  # X and M are names here.
            worded[column] = count_names(column) >= enough
        if label is not None:
            worded[label] = True
        candidates = [column for column in np.flatnonzero(worded).tolist() if column not in self.margin_columns.lines]
        if label in candidates and count_names(label) >= enough:
            return label
        leading = [column for column in candidates if column == label or self._busy[:column].sum() <= 1]
        return max(leading or candidates, key=lambda column: min(count_names(column), enough), default=None)

    @cached_property
    def columns(self) -> list[int]:
        """The columns of the destinations and of the supply, without those that only hold remarks."""
        rows = sorted({*self.rows, *(label.line for label in self.margin_rows.labels.get("demand", ()))})
        numeric, worded = self.numeric[rows].any(axis=0), self.worded[rows].any(axis=0)
        kept = [column for column in np.flatnonzero(numeric).tolist() if column != self.names]

        def is_remark(column: int) -> bool:
            if worded[column]:
                return not any(re.match(r"[(\[]?\d", str(cell)) for cell in self.grid.cells[rows, column])
            return self.header is None or not self.filled[self.header, column]

        inside = range(kept[0], kept[-1]) if kept else ()
        return sorted(kept + [at for at in inside if not numeric[at] and at != self.names and not is_remark(at)])

    @cached_property
    def _busy(self) -> Mask:
        """The columns that seem to hold the table's numbers."""
        counts = self.numeric.sum(axis=0)
        busy: Mask = (counts > 1) | self.numeric[self.numeric.sum(axis=1).argmax()]
        return busy if busy.sum() > 1 else counts > 0

    def _has_no_source(self, row: int) -> bool:
        return all(map(is_corner, self.grid.cells[row, self.worded[row]]))


def _has_turned_corner(grid: Grid, settings: Settings) -> bool:
    """Without labels, only the user's word or a corner such as `To \\ From` puts the destinations down the side."""
    corners = [text for text in map(read_name, grid.cells[:8, :3].flat) if len(split_words(text).split()) > 1]
    return settings.rows == "destinations" if settings.rows else "destination" in map(read_corner, corners)
