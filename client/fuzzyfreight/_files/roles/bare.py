"""Reads lines of bare numbers, as programs and textbooks exchange them: the supplies, the demands and the costs.

Each order of the three is tried against the lines' lengths, a first line `m n` and the empty lines. Of those that fit,
the totals choose: supply and demand are equal in most such files, and of like size in the rest.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import product

import numpy as np

from ..._errors import InvalidInput
from ..cells.notation import Kind
from ..cells.scanning import Kinds, classify_cells
from ..grid import Grid, read_name
from ..layout import SIDES, Layout, Run
from ..settings import Settings
from ..tableau.finder import read_tableau
from ..tableau.survey import Survey

_FORM = "lines of numbers without names"
_USUAL_ORDERS = ("supply demand costs", "costs supply demand", "supply costs demand")
_OTHER_ORDERS = ("demand supply costs", "costs demand supply", "demand costs supply")
_CLEAR = 0.6
"""A reading is clearly worse than another if it scores less than this share of the other."""


def read_bare(sheet: Grid, settings: Settings) -> Layout | None:
    """None if the sheet has names, or can only be a plain tableau."""
    if _has_names(classify_cells(sheet.cells[:20, :50])) or _has_names(sheet.kinds) or Kind.NUMBER not in sheet.kinds:
        return None
    grid = sheet.select(np.flatnonzero((sheet.kinds == Kind.NUMBER).any(axis=1)))
    for start, size in _list_sizes(grid):
        rest = grid.select(slice(start, None))
        if readings := [
            each for each in (*_read_lines(rest, settings), *_read_tableau(rest, settings)) if each.shape == size
        ]:
            return _choose(readings, sheet.where)
    if not (readings := _read_lines(grid, settings)):
        return None
    tableaux = _read_tableau(grid, settings)
    if tableaux and grid.kinds[0, 0] == Kind.EMPTY:  # Only a tableau's corner indents the first line.
        return None
    return _choose(
        [*(each for each in readings if _is_usual(each) or not tableaux or _measure_balance(each) == 1), *tableaux],
        sheet.where,
    )


def _is_usual(layout: Layout) -> bool:
    """Whether the supply comes before the demand."""
    supply, demand = (layout.tables[side][side][0].rows[0] for side in SIDES)
    return bool(supply < demand)


def _has_names(kinds: Kinds) -> bool:
    """Whether there are words, other than titles."""
    return bool(((kinds == Kind.TEXT).any(axis=1) & (np.count_nonzero(kinds, axis=1) > 1)).any())


def _list_sizes(grid: Grid) -> Iterator[tuple[int, tuple[int, int]]]:
    """Where the first line, or the first two, may count the sources and the destinations."""
    for start in range(1, min(len(grid.cells), 3)):
        counts = [read_name(cell) for cell in grid.cells[:start].flat if cell != ""]
        if len(counts) == 2 and all(count.isdecimal() and len(count) < 8 and int(count) > 1 for count in counts):
            yield start, (int(counts[0]), int(counts[1]))
            yield start, (int(counts[1]), int(counts[0]))


def _read_tableau(grid: Grid, settings: Settings) -> list[Layout]:
    with suppress(InvalidInput):
        layout = read_tableau(Survey(grid, settings))
        if all((layout.tables[side][side][0].scan.kinds == Kind.NUMBER).all() for side in SIDES):
            return [layout]
    return []


def _read_lines(grid: Grid, settings: Settings) -> list[Layout]:
    """The supplies and the demands are a line each, or a line for each number."""
    if settings.supply_in or settings.demand_in:
        return []
    filled, count = grid.kinds != Kind.EMPTY, len(grid.cells)
    spans = list(map(range, filled.argmax(axis=1), filled.shape[1] - filled[:, ::-1].argmax(axis=1)))
    for orders in (_USUAL_ORDERS, _OTHER_ORDERS):
        readings = []
        for order, width, is_upright in product(orders, set(map(len, spans)), (False, True)):
            height = (count - width) // 2 if is_upright else count - 2
            shapes = (
                {"supply": (height, 1), "demand": (width, 1)}
                if is_upright
                else {"supply": (1, height), "demand": (1, width)}
            )
            if runs := _fit(grid, spans, {part: shapes.get(part, (height, width)) for part in order.split()}):
                tables = {side: {side: [runs[side]]} for side in SIDES}
                readings.append(Layout(_FORM, {**tables, "lanes": {}}, {"cost": [runs["costs"]]}))
        if readings:
            return list({_word_flags(layout): layout for layout in readings}.values())
    return []


def _fit(grid: Grid, spans: list[range], shapes: dict[str, tuple[int, int]]) -> dict[str, Run] | None:
    """The parts one under the other, if each has its shape and no empty line within it."""
    is_spaced = all(map(grid.has_gap_above, range(1, min(len(spans), 20))))
    runs, start = {}, 0
    for part, (height, width) in shapes.items():
        rows = range(start, start := start + height)
        if height < 1 or start > len(spans) or {spans[row] for row in rows} != {spans[rows[0]]}:
            return None
        if len(spans[rows[0]]) != width or (not is_spaced and any(map(grid.has_gap_above, rows[1:]))):
            return None
        runs[part] = Run(grid, rows, spans[rows[0]])
        if part in SIDES and not (runs[part].scan.kinds == Kind.NUMBER).all():
            return None
    return runs if start == len(spans) else None


def _choose(readings: list[Layout], where: str) -> Layout:
    balances = np.array(list(map(_measure_balance, readings)))
    scores = np.where(balances > 1 - 1e-9, 1e9, balances * list(map(_measure_evenness, readings)))
    kept = [each for each, score in zip(readings, scores, strict=True) if score >= _CLEAR * scores.max()]
    kept = kept if balances.max() > 0.3 else readings
    usual = [each for each in kept if each.form != _FORM and _is_usual(each)]
    if len(usual or kept) > 1:
        flags = "; or ".join(map(_word_flags, kept))
        raise InvalidInput.of(where, f"these numbers have no labels, and can be read in several ways; choose {flags}")
    (layout,) = usual or kept
    layout.is_guessed = True
    if layout.form == _FORM or len(readings) > 1:
        reason = "the lines' lengths" + (" and the totals" if len(readings) > 1 else "")
        layout.notes = [f"{where}: for want of labels, {reason} decided; it was read as with {_word_flags(layout)}"]
    return layout


def _measure_balance(layout: Layout) -> float:
    """The smaller total as a share of the larger."""
    totals = np.abs([layout.tables[side][side][0].estimates.sum(axis=(1, 2)) for side in SIDES])
    return float(np.nan_to_num(totals.min(axis=0) / np.maximum(totals.max(axis=0), 1e-300)).max())


def _measure_evenness(layout: Layout) -> float:
    """How alike the first and the last lines of the costs are. A line of quantities among them stands out."""
    costs, evenness = layout.objectives["cost"][0], 1.0
    for run in (costs, costs.transpose()):
        sums = np.nansum(np.abs(run.reorder([0, len(run.rows) // 2, -1], slice(None)).estimates[0]), axis=1)
        evenness *= sums.min() / sums.max() if sums.min() > 0 else 1
    return evenness


def _word_flags(layout: Layout) -> str:
    supply, demand = (layout.tables[side][side][0].area for side in SIDES)
    return f"--costs {layout.objectives['cost'][0].area} --supply {supply} --demand {demand}"
