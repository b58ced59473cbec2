"""Finds a table of lanes by the names around it: a further objective, or the lanes' limits."""

from __future__ import annotations

import numpy as np

from ..._errors import Faults
from ..._text import format_name, quote, suggest
from ..._typing import Indices
from ..cells.notation import Kind
from ..cells.scanning import classify_cells
from ..grid import Grid
from ..layout import Directory, Run
from ..vocabulary import MARGINS, parse_heading
from .splits import join_parts

_LINES_SEARCHED = 20


def find_matrix(grid: Grid, sources: Directory, destinations: Directory) -> Run | None:
    """The cells in the order of the names; None unless most of the names are there."""
    grids = (joined := join_parts(grid)), joined.transpose()  # Or the first point of each would pass for the whole.
    ways = [(way, *_find_header(way, destinations), *_find_header(way.transpose(), sources)) for way in grids]
    grid, header, across, names, down = max(ways, key=lambda way: _count_known(way[2]) + _count_known(way[4]))
    if 2 * _count_known(across) < len(destinations.names) or 2 * _count_known(down) < len(sources.names):
        return None
    across[names] = down[header] = -1
    faults = Faults()
    rows = _order_rows(grid, names, down, np.flatnonzero(across >= 0), header, sources, "source", faults)
    turned, inner = grid.transpose(), np.flatnonzero(down >= 0)
    columns = _order_rows(turned, header, across, inner, names, destinations, "destination", faults)
    faults.raise_any()
    return Run(grid, rows, columns)


def find_bare_matrix(grid: Grid, shape: tuple[int, int]) -> Run | None:
    """A sheet that holds just a cell for each lane, and no names."""
    if grid.cells.shape != shape or (classify_cells(grid.cells) == Kind.TEXT).any():
        return None
    return Run(grid, np.arange(shape[0]), np.arange(shape[1]))


def _count_known(places: Indices) -> int:
    return len(np.unique(places[places >= 0]))


def _find_header(grid: Grid, names: Directory) -> tuple[int, Indices]:
    """The row with the most of these names, and each of its cells' place among them."""
    rows = grid.cells[:_LINES_SEARCHED]
    start = rows[:, :200].tolist()
    best = max(range(len(rows)), key=lambda row: len({names.find(cell) for cell in start[row]} - {-1}))
    return best, np.array([names.find(cell) for cell in rows[best]])


def _order_rows(
    grid: Grid, column: int, places: Indices, inner: Indices, header: int, names: Directory, kind: str, faults: Faults
) -> Indices:
    """The row of each name. `places` says which name, if any, each row has in `column`."""
    rows = np.full(len(names.names), -1)
    for row, place in enumerate(places.tolist()):
        name = grid.read_text(row, column)
        if place >= 0 and rows[place] >= 0:
            faults.add(grid.locate(row, column), f"the name {quote(name)} is used twice")
        elif place >= 0:
            rows[place] = row
        elif name and row > header and not parse_heading(name, MARGINS).role:
            within = (places[row:] >= 0).any() or places[row - 1] >= 0
            if within and 2 * np.count_nonzero(classify_cells(grid.cells[row, inner]) == Kind.NUMBER) > len(inner):
                hint = suggest(name, names.names)
                faults.add(grid.locate(row, column), f"there is no {kind} {quote(name)}; {hint}")
    for place in np.flatnonzero(rows < 0).tolist():
        faults.add(grid.where, f"the {kind} {format_name(names.names[place])} is missing")
    return rows
