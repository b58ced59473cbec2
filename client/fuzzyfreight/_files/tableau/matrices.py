"""Finds a table with a cell for each lane: by the names around it, or else by its shape."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._errors import Faults, InvalidInput
from ..._text import format_name, quote, suggest
from ..._typing import Indices
from ..cells.notation import Kind
from ..cells.scanning import classify_cells
from ..grid import Grid
from ..layout import Directory, Run
from ..settings import Settings
from ..sums import is_sum
from ..words.headings import MARGINS, parse_heading, split_words
from ..words.titles import read_corner
from .splits import join_parts
from .summaries import is_total

_LINES_SEARCHED = 20
_ROWS_FLAG = "--rows sources or --rows destinations"


class Body(NamedTuple):
    """A rectangle of figures, with the names down its side and along its top, where it has any."""

    cells: Run
    side: Run | None
    top: Run | None

    def transpose(self) -> Body:
        return Body(self.cells.transpose(), self.top, self.side)


class _Way(NamedTuple):
    """A grid with the sources down its side: the lines of names, and each of their cells' place among the names."""

    grid: Grid
    header: int
    across: Indices
    names: int
    down: Indices

    @property
    def known(self) -> tuple[int, int]:
        down, across = np.delete(self.down, self.header), np.delete(self.across, self.names)
        return len(set(down.tolist()) - {-1}), len(set(across.tolist()) - {-1})


def find_matrix(
    block: Grid, sources: Directory, destinations: Directory, settings: Settings, notes: list[str]
) -> Run | None:
    """The cells in the order of the names; None unless most of the names are there."""
    joined = join_parts(block)  # Or the first point of each would pass for the whole.
    upright, turned = (
        _Way(grid, *_find_header(grid, destinations), *_find_header(grid.transpose(), sources))
        for grid in (joined, joined.transpose())
    )
    way = max(upright, turned, key=lambda way: (sum(way.known), -way.header - way.names))
    if 2 * way.known[0] < len(sources.names) or 2 * way.known[1] < len(destinations.names):
        return None
    is_tie = upright.known == turned.known and upright.header + upright.names == turned.header + turned.names
    if is_tie and is_turned(joined, upright.header, upright.names, settings, notes):
        way = turned
    grid, header, across, names, down = way
    across[names] = down[header] = -1
    faults = Faults()
    rows = _order_rows(way, sources, "source", faults)
    columns = _order_rows(_Way(grid.transpose(), names, down, header, across), destinations, "destination", faults)
    faults.raise_any()
    return Run(grid, rows, columns)


def is_turned(grid: Grid, header: int, names: int, settings: Settings, notes: list[str]) -> bool:
    """Whether the destinations run down the side, where neither names nor shape can tell."""
    if settings.rows:
        return settings.rows == "destinations"
    corner = [(row, column) for row in range(header + 1) for column in range(names + 1)]
    beside = [(row, column) for row in range(header + 1, len(grid.cells))[:200] for column in range(names)]
    above = [(row, column) for row in range(header) for column in range(names + 1, grid.cells.shape[1])[:200]]
    for cells, turning in ((beside, "destination"), (above, "source"), (corner[::-1], "destination")):
        for cell in cells:
            text = grid.read_text(*cell)
            end = read_corner(text) or ("destination" if split_words(text) == "to" and cell not in corner else None)
            if end == turning:
                notes.append(": ".join(grid.cite(*cell, "shows that the destinations run down the side")))
            if end:
                return end == turning
    body = grid.cells[header + 1 :, names + 1 :]
    if np.array_equal(body, body.T):
        return False
    if min(header, names) >= 0 and split_words(grid.read_text(header, names)) == "to":
        raise InvalidInput.of(*grid.cite(header, names, f"may label the rows or the columns; say {_ROWS_FLAG}"))
    notes.append(f"{grid.where}: the rows were taken for the sources; --rows destinations would turn the table")
    return False


def find_body(block: Grid) -> Body | None:
    """The block's figures, if they fill a rectangle. Numbers pass for names if the corner between them has none."""
    kinds = block.kinds
    figures = (kinds == Kind.NUMBER) | (kinds == Kind.MARK)
    rows = np.flatnonzero(figures.sum(axis=1) >= np.maximum((kinds == Kind.TEXT).sum(axis=1), 1))
    if not len(rows) or not (kinds == Kind.NUMBER).any():
        return None
    columns = np.flatnonzero(figures[rows].any(axis=0))
    edges = figures[rows[0], columns[1:]], figures[rows[1:], columns[0]]
    if (
        not figures[rows[0], columns[0]]
        and not _find_names(block.transpose(), columns, rows[0])
        and all(edge.size and edge.all() for edge in edges)
    ):
        rows, columns = rows[1:], columns[1:]
    side = _find_names(block, rows, columns[0])
    return Body(Run(block, rows, columns), side, _find_names(block.transpose(), columns, rows[0]))


def _find_names(grid: Grid, rows: Indices, before: int) -> Run | None:
    lines = (Run(grid, rows, [column]) for column in range(before)[::-1])
    return next((line for line in lines if len(set(line.names) - {""}) == len(rows)), None)


def _find_header(grid: Grid, names: Directory) -> tuple[int, Indices]:
    """The row with the most of these names, and each of its cells' place among them."""
    rows = grid.cells[:_LINES_SEARCHED]
    start = rows[:, :200].tolist()
    best = max(range(len(rows)), key=lambda row: names.count_known(start[row]))
    return best, np.array([names.find(cell) for cell in rows[best]])


def _order_rows(way: _Way, names: Directory, kind: str, faults: Faults) -> Indices:
    """The row of each name."""
    grid, header, across, column, places = way
    rows, inner = np.full(len(names.names), -1), np.flatnonzero(across >= 0)
    for row, place in enumerate(places.tolist()):
        name = grid.read_text(row, column)
        if place >= 0 and rows[place] >= 0:
            faults.add(grid.locate(row, column), f"the name {quote(name)} is used twice")
        elif place >= 0:
            rows[place] = row
        elif name and row > header and not parse_heading(name, MARGINS).role:
            within = (places[row:] >= 0).any() or places[row - 1] >= 0
            is_full = 2 * np.count_nonzero(classify_cells(grid.cells[row, inner]) == Kind.NUMBER) > len(inner)
            if within and is_full and not (is_total(name) or ((rows >= 0).all() and is_sum(grid, rows, row, inner))):
                faults.add(grid.locate(row, column), f"there is no {kind} {quote(name)}; {suggest(name, names.names)}")
    for place in np.flatnonzero(rows < 0).tolist():
        faults.add(grid.where, f"the {kind} {format_name(names.names[place])} is missing")
    return rows
