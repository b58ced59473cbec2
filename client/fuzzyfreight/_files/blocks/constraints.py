"""Takes a Solver model's constraints out of a block: `Shipped <= Supply` leaves just the supply."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._typing import Indices
from ..cells.notation import SIGNS, Kind
from ..grid import Grid
from ..sums import is_sum
from ..words.headings import MARGINS, parse_heading
from .cutting import SMALL


class _Constraint(NamedTuple):
    """Columns of a grid, which is turned for a row of signs."""

    signs: int
    load: int | None
    """What the plan ships or receives."""
    margin: int
    rows: Indices
    role: str
    """What the sign suggests that the margin is."""


def strip_constraints(block: Grid) -> Grid:
    if (block.cells.size > SMALL and not block.is_block) or not (block.kinds == Kind.SIGN).any():
        return block
    across, down = _find_constraint(block), _find_constraint(block.transpose())
    if across and down:  # The total cost often stands in the corner beyond both.
        height, width = block.cells.shape
        block = block.overwrite(range(across.rows[-1] + 1, height), range(down.rows[-1] + 1, width), "")
    labels = {_read_label(way, found)[1] for way, found in ((block, across), (block.transpose(), down)) if found}
    is_telling = not (across and down and across.role == down.role)
    for found in (across, down):
        if found and found.role and is_telling and found.role not in labels:
            block = _label_margin(block, found)
        block = block.transpose()
    rows, columns = (
        [line for line in range(count) if not found or line not in (found.signs, found.load)]
        for found, count in zip((down, across), block.cells.shape, strict=True)
    )
    is_plan = any(found and _has_own_sums(way, found) for way, found in ((block, across), (block.transpose(), down)))
    return replace(block.select(rows, columns), is_constrained=is_plan)


def _has_own_sums(grid: Grid, found: _Constraint) -> bool:
    """Whether the loads add up this block's figures, and not those of a plan elsewhere."""
    numeric = (grid.kinds[found.rows] == Kind.NUMBER).any(axis=0)
    columns = np.flatnonzero(numeric[: min(found.margin, found.load or 0)])
    bodies = (columns, columns[1:])  # The first may hold names.
    return any(is_sum(grid.transpose(), body, found.load or 0, found.rows) for body in bodies)


def _find_constraint(grid: Grid) -> _Constraint | None:
    """The last column of signs that has numbers on both sides."""
    signs, numeric = grid.kinds == Kind.SIGN, grid.kinds == Kind.NUMBER
    for column in np.flatnonzero(signs.sum(axis=0) > numeric.sum(axis=0))[::-1].tolist():
        rows = np.flatnonzero(signs[:, column])
        figures = np.flatnonzero(2 * numeric[rows].sum(axis=0) > len(rows))
        before, after = figures[figures < column], figures[figures > column]
        if not len(before) or not len(after):
            continue
        sign = SIGNS.get(grid.read_text(rows[0], column).lstrip("'"))
        found = _Constraint(
            column, int(before[-1]), int(after[0]), rows, {"<": "supply", ">": "demand"}.get(sign or "", "")
        )
        flipped = _Constraint(column, found.margin, int(before[-1]), rows, "")
        if _read_label(grid, flipped)[1] and not _read_label(grid, found)[1]:  # As in `Supply >= Shipped`.
            return flipped
        return found._replace(load=None) if signs[:, before[-1]].any() else found  # Only a place has a sign under it.
    return None


def _read_label(grid: Grid, found: _Constraint) -> tuple[str, str]:
    """The words over the margin, and whether they say supply or demand."""
    above = np.flatnonzero(grid.kinds[: found.rows[0], found.margin] == Kind.TEXT)
    text = grid.read_text(above[-1], found.margin) if len(above) else ""
    role = parse_heading(text, MARGINS).role
    return text, role if role in ("supply", "demand") else ""


def _label_margin(grid: Grid, found: _Constraint) -> Grid:
    """Writes over an unknown label what its sign shows. In a list of lanes, the sign stands before a capacity."""
    text, role = _read_label(grid, found)
    worded = grid.kinds == Kind.TEXT
    if role or not found.rows[0] or worded[found.rows].sum(axis=1).min() > 1:
        return grid
    row = np.flatnonzero(worded[: found.rows[0], found.margin])[-1] if text else found.rows[0] - 1
    return grid.overwrite([row], [found.margin], f"{found.role} ({text})")
