"""Removes the rows that only serve the eye, and the cells that are struck through if the user says so."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ..._typing import Mask
from ..cells.notation import Kind
from ..cells.scanning import classify_cells, classify_row
from ..grid import Grid
from ..settings import Settings

_DASHES = "-_=\u2013\u2014\u2500"
_RULE = re.compile(rf":?[{_DASHES}]+:?")
_ROWS_SEARCHED = 10


def tidy(grid: Grid, settings: Settings) -> Grid:
    if settings.struck == "skip" and grid.markup.struck is not None:
        grid = _drop_struck(grid, grid.markup.struck[np.ix_(grid.row_numbers - 1, grid.column_numbers - 1)])
    dropped = [*_find_rules(grid), *_find_repeated_headings(grid)] if grid.cells.size else []
    if not dropped:
        return grid
    kept = grid.select(np.setdiff1d(np.arange(len(grid.cells)), dropped))
    return replace(
        kept, markup=replace(grid.markup, dropped_rows={*grid.markup.dropped_rows, *grid.row_numbers[dropped].tolist()})
    )


def _drop_struck(grid: Grid, struck: Mask) -> Grid:
    """A struck name takes its row or column with it. Any other struck cell is left empty."""
    numeric = grid.kinds == Kind.NUMBER
    names, figures = struck & (grid.kinds == Kind.TEXT), numeric.sum(axis=1) > 0
    first = np.arange(numeric.shape[1]) < numeric.argmax(axis=1)[:, None]
    rows, columns = (names & first).any(axis=1), (names & ~figures[:, None]).any(axis=0) & numeric.any(axis=0)
    rows |= (struck == (grid.cells != "")).all(axis=1)
    kept = replace(grid, cells=np.where(struck, "", grid.cells)).select(np.flatnonzero(~rows), np.flatnonzero(~columns))
    return replace(kept, markup=replace(grid.markup, dropped_rows=set(grid.row_numbers[rows].tolist())))


def _find_rules(grid: Grid) -> list[int]:
    """Rows of dashes. Single ones might be blocked lanes or signs, but not where other rows have a name."""
    starts = grid.cells[:, 0].tolist()
    dashed = {cell for cell in set(starts) if isinstance(cell, str) and _RULE.fullmatch(cell)}
    if len(starts) < 1000:
        dashed.add("")
    rules = []
    for row in [row for row, cell in enumerate(starts) if cell in dashed] if dashed else ():
        cells = [str(cell) for cell in grid.cells[row] if cell != ""]
        if all(map(_RULE.fullmatch, cells)):
            has_names = Kind.TEXT in classify_row(starts[max(row - 2, 0) : row + 3]) and "=" not in cells[0]
            rules += [row] * (min(map(len, cells)) > 2 or has_names)
    return rules


def _find_repeated_headings(grid: Grid) -> list[int]:
    """A printed report repeats its headings on each page. Over names that stood before, they start another table."""
    top = classify_cells(grid.cells[:_ROWS_SEARCHED, :50])
    counts = np.where((top == Kind.NUMBER).any(axis=1), 0, (top == Kind.TEXT).sum(axis=1))
    header = int(counts.argmax())
    if counts[header] < 2 or header + 1 >= len(top):
        return []
    names, last = np.flatnonzero(top[header + 1] == Kind.TEXT)[:4], int(np.flatnonzero(top[header])[-1])
    alike = np.flatnonzero(grid.cells[:-1, last] == grid.cells[header, last])
    repeats = [row for row in alike[alike > header].tolist() if (grid.cells[row] == grid.cells[header]).all()]
    keys = [tuple(grid.cells[row + 1, names]) for row in (header, *repeats)]
    uncaptioned = all(np.count_nonzero(grid.cells[row - 1] != "") > 1 for row in repeats)
    if not repeats or not uncaptioned or len(set(keys)) < len(keys):
        return []
    before = set(map(tuple, grid.cells[header + 1 : repeats[0]][:, names].tolist()))
    return [] if keys[1] in before else repeats
