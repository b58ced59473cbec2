"""Tells a table of shipments from one of costs."""

from __future__ import annotations

import numpy as np

from ..._errors import InvalidInput
from ..._text import quote
from ..layout import POINTING, SIDES, Layout, Run
from ..settings import Settings
from ..sums import LINES_SUMMED, is_equal
from ..words.headings import split_words
from .matrix import Matrix

_ZEROS = "all its cells are 0 or empty"


def drop_plans(layout: Layout, matrices: list[Matrix], settings: Settings, *, has_rivals: bool) -> list[Matrix]:
    """A plan shows itself by its figures, or else by its caption beside a table that is none.

    `has_rivals` says whether there are further figures, which fit nothing but may be the costs.
    """
    reasons = {matrix: "" if matrix.is_priced else _read_figures(layout, matrix) for matrix in matrices}
    for matrix in [matrix for matrix in matrices if matrix.subject == "plan" and not reasons[matrix]]:
        others = [other for other in matrices if other is not matrix and not reasons[other]]
        if others and (not matrix.has_margins or any(other.is_priced for other in others)):
            reasons[matrix] = f"it is headed {quote(matrix.caption)}"
    if all(reasons.values()):
        if not (settings.supply_in or settings.demand_in):
            _doubt_only_table(layout, matrices[0], reasons[matrices[0]], has_rivals or len(matrices) > 1)
        return matrices
    for matrix in filter(reasons.get, matrices):
        note = f"{matrix.runs[0].area} was taken for a plan and not for costs, since {reasons[matrix]}"
        layout.notes.append(f"{matrix.block.where}: {note}")
    return [matrix for matrix in matrices if not reasons[matrix]]


def _doubt_only_table(layout: Layout, matrix: Matrix, reason: str, has_rivals: bool) -> None:
    """A small table may add up by chance, costs may be 0, and any sheet may be called a plan."""
    cells, where = matrix.runs[0], matrix.block.where
    is_headed = matrix.subject == "plan" and "plan" not in split_words(matrix.caption)
    is_telling = reason != _ZEROS and (layout.is_guessed or len(set(cells.scan.cells[:99])) > 4)
    doubt = f"{cells.area} looks like a plan or a sum and not like costs, since {reason}"
    if has_rivals or is_headed or is_telling or matrix.block.is_constrained:
        advice = (
            "if the margins are only totals, add the supply and the demand" if layout.is_guessed else "add the costs"
        )
        raise InvalidInput.of(where, f"{doubt}, and no other table has a cell for each lane; {advice}, or {POINTING}")
    if len(cells) > 3:
        layout.notes.append(f"{where}: {doubt}; it was read as the costs all the same")


def _read_figures(layout: Layout, matrix: Matrix) -> str:
    """Why these figures must be a plan; nothing, if they need not be."""
    cells, first = matrix.runs[0], slice(LINES_SUMMED)
    if matrix.block.is_constrained:
        return "its sums stand beside signs such as <="
    if len(matrix.runs) > 1 or len(cells) < 2 or not _is_crisp(cells.reorder(first, first)):
        return ""
    rows, columns = cells.reorder(first, slice(None)).estimates, cells.reorder(slice(None), first).estimates
    if not rows.any() and not cells.estimates.any():
        return _ZEROS
    is_met, is_within = {}, {}
    for side, sums in zip(SIDES, (rows.sum(axis=2), columns.sum(axis=1)), strict=True):
        points = layout.tables[side][side]
        limits = points[len(points) // 2].take(range(sums.shape[1])).estimates.reshape(2, -1)
        is_met[side] = is_equal(sums, limits, 1e-6) and bool(limits.any())
        is_within[side] = bool((~(sums > limits * (1 + 1e-6))).all(axis=1).any())
    if is_met["demand"] and is_within["supply"]:
        return "its cells add up to the demand"
    if is_met["supply"] and is_within["demand"]:
        return "its cells add up to the supply"
    return "its cells add up to a margin that has no label" if _is_total(layout, is_met) else ""


def _is_total(layout: Layout, is_met: dict[str, bool]) -> bool:
    """Both of a pivot table's margins are totals, but one is proof enough if it is long."""
    return (
        layout.is_guessed
        and min(layout.shape) > 1
        and any(is_met[side] and count > 2 for side, count in zip(SIDES, layout.shape, strict=True))
    )


def _is_crisp(cells: Run) -> bool:
    is_plain = all(min((each.count for each in pattern.readings), default=1) == 1 for pattern in cells.scan.patterns)
    return is_plain and bool(np.all(cells.estimates[0] >= 0))
