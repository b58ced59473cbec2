"""Tableaux that give each destination a column for each point (`Bath low`, `Bath likely`), or each source a row."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._errors import InvalidInput
from ..._text import format_name, join_names
from ..grid import Grid, fold_name, read_name
from ..layout import SIDES, Layout, Run, order_parts
from ..words.headings import PARTS, is_outlook, join_headings, split_name

_LINES_SEARCHED, _CELLS_SEARCHED = 30, 40


class Split(NamedTuple):
    names: list[str]
    places: list[list[int]]
    """For each point, from low to high: where each name has it, among the names as they were written."""


def join_parts(grid: Grid) -> Grid:
    """A name may be written once, over or beside `low`, `likely` and `high`. This makes one line of the two."""
    return _join_rows(_join_rows(grid).transpose()).transpose()


def _join_rows(grid: Grid) -> Grid:
    for row in range(1, min(len(grid.cells), _LINES_SEARCHED)):
        bare = [at for at, cell in enumerate(grid.cells[row, :_CELLS_SEARCHED]) if _is_bare_part(cell)]
        first, second = grid.cells[row - 1, bare[:2]] if len(bare) > 1 else ("", "")
        if first != "" and second in ("", first):
            above, below = (list(map(read_name, grid.cells[line])) for line in (row - 1, row))
            cells = np.delete(grid.cells, row, axis=0)
            cells[row - 1] = join_headings(above, below, list(map(_is_bare_part, below)))
            return replace(grid, cells=cells, row_numbers=np.delete(grid.row_numbers, row))
    return grid


def _is_bare_part(cell: object) -> bool:
    return isinstance(cell, str) and cell != "" and not split_name(cell)[0]


def _find_split(names: Run | None) -> Split | None:
    """None unless the names come in sets of points. Raises InvalidInput if only some of them do."""
    if names is None:
        return None
    written = list(map(split_name, names.names))
    groups: dict[str, list[int]] = {}
    for at, (name, part) in enumerate(written):
        groups.setdefault(fold_name(name) if part and name else f"\n{at}", []).append(at)
    parts = [sorted(written[at][1] for at in group) for group in groups.values()]
    # Two names such as `Mill Lower` and `Mill Upper` prove nothing among others.
    model = next((each for each in parts if len(each) > 2), parts[0])
    if len(model) < 2 or (len(model) == 2 and any(each != ["high", "low"] for each in parts)):
        return None
    ordered = []
    for group, own in zip(groups.values(), parts, strict=True):
        name, places = format_name(written[group[0]][0]), [names.locate(at) for at in group]
        if own != model:
            wanted = join_names(sorted(set(model), key=PARTS.index))
            raise InvalidInput.of(places[-1], f"{name} needs one each of {wanted}, as other names have")
        ordered.append(order_parts([(written[at][1], at) for at in group], name, places))
    bare = [written[group[0]][0] for group in groups.values()]
    return Split(bare, [list(each) for each in zip(*ordered, strict=True)])


def gather_points(layout: Layout) -> None:
    """Where a tableau's names come in sets of points, makes each set one place with fuzzy values."""
    by_source, by_destination = (_find_split(layout.get_names(side)) for side in SIDES)
    side = "supply" if by_source else "demand"
    split, names, table = by_source or by_destination, layout.get_names(side), layout.tables[side]
    if split is None or names is None:
        return
    if by_source and by_destination:
        raise InvalidInput.of(
            names.locate(0), "the sources and the destinations cannot both have a line for each point"
        )

    def split_run(run: Run) -> list[Run]:
        if by_source:
            parts = [run.reorder(places, slice(None)) for places in split.places]
        else:
            parts = [run.reorder(slice(None), places) for places in split.places]
        return [
            replace(part, label=f"{run.label} {names.names[at[0]]}") if is_outlook(names.names[at[0]]) else part
            for part, at in zip(parts, split.places, strict=True)
        ]

    def split_margin(run: Run) -> list[Run]:
        """A value may be written once for its whole set."""
        every = split_run(run)
        filled = [part for part in every if (part.scan.cells != "").any()]
        return filled if len(filled) == 1 else every

    for column in table.keys() - {SIDES[side]}:
        runs = table[column]
        table[column] = [part for run in runs for part in split_margin(run)]
        if len(table[column]) > len(runs) > 1:
            raise InvalidInput.of(runs[1].locate(0), "give this value's points either across or down, not both ways")
    layout.objectives["cost"] = split_run(layout.objectives["cost"][0])
    table[SIDES[side]] = [replace(split_run(names)[0], renamed=split.names)]
    first = join_names([names.names[places[0]] for places in split.places])
    layout.notes.append(f"{names.grid.where}: lines such as {first} were read as the points of one fuzzy value")
