"""Fits a block's figures to the sources and the destinations, so that it has a cell for each lane."""

from __future__ import annotations

from contextlib import suppress

from ..._errors import InvalidInput
from ..cells.notation import Kind
from ..cells.scanning import classify_cells
from ..grid import Grid
from ..layout import SIDES, Directory, Layout, Run
from ..settings import Settings
from ..tableau.matrices import Body, find_body, find_matrix, is_turned
from .matrix import find_block_subject


def fit_matrix(layout: Layout, block: Grid, settings: Settings) -> list[Run] | None:
    """By the names, where both have them, and otherwise by the shape. A side that has no names takes the block's."""
    if block.pointed in SIDES:
        return None
    margins = [
        run for side in SIDES for column, runs in layout.tables[side].items() if column != SIDES[side] for run in runs
    ]
    is_forgiven = find_block_subject(block)[0] == "plan" or bool(block.pointed)
    block = _clear(block, margins)
    if Kind.NUMBER not in classify_cells(block.cells[:100, :100]):
        return None
    sources, destinations = map(layout.get_names, SIDES)
    if sources and destinations:
        with suppress(*[InvalidInput] * is_forgiven):
            known = Directory(sources.names), Directory(destinations.names)
            if cells := find_matrix(block, *known, settings, layout.notes):
                return [cells]
    if (body := find_body(block)) is None:
        return None
    fitting = [way for way in (body, body.transpose()) if _is_fit(layout, way, is_pointed=bool(block.pointed))]
    if not fitting:
        return None
    corner = int(body.cells.rows[0]) - 1, int(body.cells.columns[0]) - 1
    way = fitting[
        len(fitting) > 1 and (bool(body.side or settings.rows) and is_turned(block, *corner, settings, layout.notes))
    ]
    orders = []
    for (side, role), names in zip(SIDES.items(), way[1:], strict=True):
        own = layout.tables[side].setdefault(role, [names])[0] if names else None
        order = list(map(Directory(names.names).find, own.names)) if own and names else [-1]
        orders.append(slice(None) if -1 in order else order)
    return [way.cells.reorder(*orders)]


def _is_fit(layout: Layout, body: Body, *, is_pointed: bool) -> bool:
    if (len(body.cells.rows), len(body.cells.columns)) != layout.shape:
        return False
    pairs = [(own, names) for own, names in zip(map(layout.get_names, SIDES), body[1:], strict=True) if own and names]
    known = [Directory(own.names).count_known(names.names) / len(own) for own, names in pairs]
    return all(share == 1 or (is_pointed and share == 0) for share in known)


def _clear(block: Grid, runs: list[Run]) -> Grid:
    """The block without the figures of a margin."""
    for area in [run.area for run in runs if run.grid.where == block.where and not block.pointed]:
        rows, columns = block.find_lines(area)
        block = block.overwrite(rows, columns, "").select() if len(rows) and len(columns) else block
    return block
