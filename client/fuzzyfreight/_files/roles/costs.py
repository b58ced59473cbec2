"""Gives each table with a cell for every lane its role: the costs, a further objective, or a column of the lanes."""

from __future__ import annotations

from collections.abc import Callable

from ..._errors import InvalidInput
from ..._text import join_names, quote, suggest
from ..grid import Grid, fold_name
from ..layout import Layout
from ..settings import Settings
from ..words.titles import LANE_SUBJECTS
from .matrix import Matrix, is_called
from .plans import drop_plans


def add_matrices(layout: Layout, matrices: list[Matrix], unread: list[Grid], where: str, settings: Settings) -> None:
    """Those that get no role join the `unread` blocks."""
    pointed = [matrix for matrix in matrices if matrix.block.pointed]
    rivals = pointed or [matrix for matrix in matrices if matrix.subject not in LANE_SUBJECTS]
    rivals = rivals or [matrix for matrix in matrices if matrix.has_margins][:1]
    if settings.objectives and not pointed:
        chosen = {name: _find_asked(name, matrices, where) for name in settings.objectives}
    elif rivals:
        chosen = _choose(
            layout, pointed or drop_plans(layout, rivals, settings, has_rivals=bool(unread)), where, settings
        )
    else:
        raise InvalidInput.of(where, "there is a supply and a demand, but no table of costs")
    for matrix in [matrix for matrix in matrices if matrix not in rivals and matrix not in chosen.values()]:
        if matrix.subject in LANE_SUBJECTS and matrix.subject != "other":
            layout.tables["lanes"][matrix.subject] = matrix.runs
        elif not matrix.has_margins:
            unread.append(matrix.block)
    layout.objectives = {name: matrix.runs for name, matrix in chosen.items()}
    for matrix in chosen.values():
        if matrix.subject == "profit":
            layout.profit = matrix.block.place, matrix.caption


def _find_asked(name: str, matrices: list[Matrix], where: str) -> Matrix:
    is_cost = fold_name(name) == "cost"
    found = [matrix for matrix in matrices if is_called(matrix.block, name)]
    found = found or [matrix for matrix in matrices if fold_name(matrix.block.title) == fold_name(name)]
    found = found or [matrix for matrix in matrices if is_cost and (matrix.subject == "cost" or len(matrices) == 1)]
    if len(found) != 1:
        choices = [matrix.block.captions[0] if matrix.block.is_block else matrix.block.title for matrix in matrices]
        raise InvalidInput.of(where, f"there is no table for the objective {quote(name)}; {suggest(name, choices)}")
    return found[0]


def _choose(layout: Layout, matrices: list[Matrix], where: str, settings: Settings) -> dict[str, Matrix]:
    """Each sheet gives one objective."""
    sheets: dict[str, list[Matrix]] = {}
    for matrix in matrices:
        sheets.setdefault(matrix.block.where, []).append(matrix)
    chosen = [_choose_in_sheet(layout, own, settings) for own in sheets.values()]
    chosen = _prefer(chosen, lambda matrix: settings.maximise and matrix.subject == "profit")
    if len(chosen) == 1:
        return {"cost": chosen[0]}
    titles = [matrix.block.title for matrix in chosen]
    layout.notes.append(f"{where}: the objectives are {join_names(titles)}; --objective NAME would choose")
    return dict(zip(titles, chosen, strict=True))


def _choose_in_sheet(layout: Layout, matrices: list[Matrix], settings: Settings) -> Matrix:
    """By names and formulas, then by captions, and then by which of them has the supply and the demand."""
    marked = _prefer(matrices, lambda matrix: matrix.is_marked)
    kept = _prefer(marked, lambda matrix: matrix.subject == ("profit" if settings.maximise else "cost"))
    kept = _prefer(kept, lambda matrix: matrix.is_priced)
    framed = [matrix for matrix in marked if matrix.has_margins]
    if len(framed) == 1 and not framed[0].is_priced:
        if not any(matrix.is_priced or matrix.is_marked for matrix in marked) and framed[0].subject != "plan":
            kept = framed
        elif len(framed[0].block.captions) == 1:  # The margins speak for one, and a caption for another.
            kept = marked
    where = kept[0].block.where
    if len(kept) > 1:
        places = join_names([matrix.place for matrix in kept])
        raise InvalidInput.of(where, f"the costs could be in {places}; choose with --costs RANGE")
    if others := [matrix.place for matrix in matrices if matrix is not kept[0]]:
        note = f"the costs were read from {kept[0].place}, and nothing from {join_names(others)}"
        layout.notes.append(f"{where}: {note}; --costs RANGE would choose")
    return kept[0]


def _prefer(matrices: list[Matrix], test: Callable[[Matrix], bool]) -> list[Matrix]:
    return list(filter(test, matrices)) or matrices
