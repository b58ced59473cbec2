"""Finds the lines of a tableau that are no places: totals, averages, and the headings of groups."""

from __future__ import annotations

import numpy as np

from ..._errors import InvalidInput
from ..._text import quote
from ..cells.notation import Kind
from ..grid import Grid
from ..layout import Run
from ..sums import is_equal, is_sum
from ..words.headings import split_words
from .placing import Placing

_ALWAYS = ("average", "averages", "avg", "mean", "median")
_TOTALS = {"total", "totals", "subtotal", "subtotals", "summe", "gesamt", "sum"}
_TOTALS |= {"shipped", "sent", "received", "delivered", "arrived"}
_DASHES = {"", "-", "--", "---", "\u2013", "\u2014"}


def drop_summaries(grid: Grid, rows: list[int], names: int | None, margin: int, columns: list[int]) -> list[int]:
    """The rows that are places. A name may hold the word `total`, so a total must also add up."""
    if names is not None:
        rows = _drop_totals(grid, _drop_headings(grid, rows, names, [*columns, margin]), names, margin)
    has_margin = grid.kinds[rows[-1], margin] == Kind.NUMBER
    is_named_so = names is not None and is_total(grid.read_text(rows[-1], names))
    if not has_margin and len(rows) > 2 - is_named_so and is_sum(grid, rows[:-1], rows[-1], columns):
        return rows[:-1]
    return rows


def question_summaries(grid: Grid, placing: Placing) -> list[str]:
    """A note for each row that was skipped for its name, but sums nothing up. Raises if the totals need that row."""
    rows, names, margin = placing.rows, placing.names, [placing.supply]
    if names is None:
        return []
    notes = []
    for row in np.setdiff1d(np.flatnonzero(grid.kinds[:, placing.supply] == Kind.NUMBER), rows)[:20].tolist():
        name = grid.read_text(row, names)
        is_summary = split_words(name) in (*_ALWAYS, "total", "sum")
        if row == placing.demand or not is_summary or Kind.NUMBER not in grid.kinds[row, placing.columns]:
            continue
        own, others = Run(grid, [row], margin).estimates[:, 0], Run(grid, rows, margin).estimates
        total, needed = others.sum(axis=1), Run(grid, [placing.demand], placing.columns).estimates.sum(axis=2)
        if is_sum(grid, [at for at in rows if at < row], row, margin) or any(
            is_equal(summary, own, 5e-3) for summary in (total, others.mean(axis=1), np.median(others, axis=1))
        ):
            continue
        doubt = f"{quote(name)} has figures of its own, which do not sum up the others"
        if is_equal(total + own, needed):
            raise InvalidInput.of(*grid.cite(row, names, f"{doubt}; rename it if it is a place, or else remove it"))
        notes.append(f"{grid.locate(row, names)}: {doubt}; it was skipped, so rename it if it is a place")
    return notes


def is_total(name: str) -> bool:
    return not _TOTALS.isdisjoint(split_words(name).split())


def _drop_totals(grid: Grid, rows: list[int], names: int, margin: int) -> list[int]:
    kept: list[int] = []
    start = 0
    for row in rows:
        name = grid.read_text(row, names)
        groups = filter(None, (kept[start:], kept)) if is_total(name) else ()
        if any(is_sum(grid, above, row, [margin]) for above in groups):
            start = len(kept)
        elif split_words(name) not in _ALWAYS:
            kept.append(row)
    return kept or rows


def _drop_headings(grid: Grid, rows: list[int], names: int, columns: list[int]) -> list[int]:
    """A name without figures heads a group if the first group has a heading too, or it stands out by a gap."""
    bare = [rows[at] for at in np.flatnonzero(~(grid.kinds[np.ix_(rows, columns)] > Kind.MARK).any(axis=1))]
    idle = {row for row in bare if grid.cells[row, columns[-1]] != "" and set(grid.cells[row, columns]) <= _DASHES}
    headings = {row for row in bare if not grid.kinds[row, columns].any() and row < rows[-1]}
    first = max(rows[0] - 1, 0) if rows[0] not in headings else rows[0]
    if not (np.count_nonzero(grid.kinds[first]) == 1 and first > 0):
        headings = {row for row in headings if grid.has_gap_above(row) or grid.read_text(row, names)[-1:] in ("", ":")}
    return [row for row in rows if row not in idle and row not in headings] or rows
