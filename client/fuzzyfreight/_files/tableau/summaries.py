"""Finds the lines of a tableau that only sum up others, such as `North total` or `Average`."""

from __future__ import annotations

import math

from ..grid import Grid
from ..layout import Run
from ..vocabulary import split_words

_ALWAYS = ("average", "averages", "avg", "mean", "median")
_TOTALS = {"total", "totals", "subtotal", "subtotals", "summe", "gesamt"}


def drop_summaries(grid: Grid, rows: list[int], names: int | None, margin: int) -> list[int]:
    """The rows that are places. A name may hold the word `total`, so a total must also add up."""
    if names is None:
        return rows
    kept: list[int] = []
    start = 0
    for row in rows:
        name = split_words(grid.read_text(row, names))
        totals = not _TOTALS.isdisjoint(name.split())
        if totals and any(_is_sum(grid, above, row, margin) for above in (kept[start:], kept) if above):
            start = len(kept)
        elif name not in _ALWAYS:
            kept.append(row)
    return kept or rows


def _is_sum(grid: Grid, above: list[int], row: int, margin: int) -> bool:
    return any(map(math.isclose, *(Run(grid, lines, [margin]).scan.sum_middles() for lines in (above, [row]))))
