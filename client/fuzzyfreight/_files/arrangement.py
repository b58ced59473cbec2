"""Works out what each sheet or file holds, and joins them into one Layout."""

from __future__ import annotations

from contextlib import suppress

from .._errors import InvalidInput
from .._model.schema import LIMITS, TABLES, VECTORS
from .._text import format_name, join_names, quote, suggest
from .cells.notation import Kind
from .cells.scanning import classify_cells
from .grid import Grid, fold_name
from .layout import OWN_PROBLEMS, Directory, Layout, Run
from .lists.finder import classify_list, read_lists
from .settings import Settings
from .tableau.finder import read_tableau
from .tableau.matrices import find_bare_matrix, find_matrix
from .tableau.placing import NoTableau
from .tableau.survey import Survey
from .vocabulary import classify_limit, classify_title, split_words


def arrange(grids: list[Grid], where: str, settings: Settings) -> Layout:
    if not grids:
        raise InvalidInput.of(where, "is empty")
    layout = _choose_form(grids, where, settings)
    for role in settings.columns.keys() & {column.name for column in (*VECTORS, *LIMITS)} - layout.values.keys():
        raise InvalidInput.of(where, f"there is no heading {quote(settings.columns[role])} for the {role}")
    return layout


def _choose_form(grids: list[Grid], where: str, settings: Settings) -> Layout:
    listed = [grid for grid in grids if classify_list(grid, settings) == "lanes"]
    if any(classify_title(grid.title) == "lanes" for grid in listed):
        return _arrange_lists(grids, listed, where, settings)
    surveys = [Survey(grid, settings) for grid in grids if len(grids) == 1 or classify_limit(grid.title) is None]
    if labelled := [survey for survey in surveys if survey.labelled]:
        return _arrange_tableaux(grids, labelled, where, settings)
    if listed or {"supply", "demand"} <= {classify_title(grid.title) for grid in grids} or not surveys:
        return _arrange_lists(grids, listed, where, settings)
    return _arrange_tableaux(grids, sorted(surveys, key=lambda survey: -survey.figures), where, settings)


def _arrange_lists(grids: list[Grid], listed: list[Grid], where: str, settings: Settings) -> Layout:
    lanes = _choose_one([grid for grid in listed if classify_title(grid.title) == "lanes"] or listed, "lanes", where)
    lanes = lanes or _choose_one([grid for grid in grids if split_words(grid.title) == "lanes"], "lanes", where)
    sides = []
    others = [grid for grid in grids if grid is not lanes]
    for side in ("supply", "demand"):
        named = [grid for grid in others if classify_title(grid.title) == side]
        found = _choose_one(named or [grid for grid in others if classify_list(grid, settings) == side], side, where)
        if found is None:
            advice = "give the folder that holds lanes.csv, supply.csv and demand.csv, or a workbook with those sheets"
            raise InvalidInput.of(where, f"there is no list of {side}; {advice}")
        sides.append(found)
    layout = read_lists(sides[0], sides[1], lanes, settings)
    rest = [grid for grid in grids if grid not in (*sides, lanes)]
    if lanes is not None:
        _note_unread(rest, layout, where)
        return layout
    layout.form = "lists of supply and demand, with tables of costs"
    _add_matrices(layout, rest, {}, where, settings)
    return layout


def _choose_one(grids: list[Grid], role: str, where: str) -> Grid | None:
    grids = [grid for grid in grids if split_words(grid.title) == role] or grids
    if len(grids) > 1:
        raise InvalidInput.of(where, f"the {role} could be in {join_names([grid.where for grid in grids])}; keep one")
    return grids[0] if grids else None


def _arrange_tableaux(grids: list[Grid], surveys: list[Survey], where: str, settings: Settings) -> Layout:
    """The first tableau gives the names and the margins."""
    if asked := set(map(fold_name, settings.objectives)):
        surveys = [survey for survey in surveys if fold_name(survey.grid.title) in asked] or surveys[:1]
    first, *others = surveys
    layout = read_tableau(first)
    tableaux = {first.grid.where: layout}
    for survey in others:
        if survey.labelled:
            tableaux[survey.grid.where] = read_tableau(survey)
        elif layout.sources is None or layout.destinations is None:  # Otherwise its names will place its cells.
            with suppress(NoTableau):
                tableaux[survey.grid.where] = read_tableau(survey)
    if len(grids) > 1:
        layout.form += f", in sheet {format_name(first.grid.title)}"
    _add_matrices(layout, grids, tableaux, where, settings)
    return layout


def _add_matrices(
    layout: Layout, grids: list[Grid], tableaux: dict[str, Layout], where: str, settings: Settings
) -> None:
    """Each sheet with a cell for every lane is an objective, unless it is named for a limit."""
    asked = {fold_name(name): name for name in settings.objectives}
    own = layout.objectives.get("cost")
    found: dict[str, list[Run]] = {}
    unread = []
    for grid in grids:
        tableau = tableaux.get(grid.where)
        limit = None if tableau else classify_limit(grid.title)
        if asked and not limit and fold_name(grid.title) not in asked:
            continue
        cells = own if own and tableau is layout else _find_cells(grid, tableau, layout)
        if cells is None and limit:
            raise InvalidInput.of(
                grid.where,
                f"the {TABLES['lanes'][limit].argument} need the sources' and destinations' names around them",
            )
        if cells is None:
            unread.append(grid)
        elif limit:
            layout.values[limit] = cells
        else:
            found[asked.get(fold_name(grid.title), grid.title)] = cells
    if own and list(asked) == ["cost"] and len(grids) == 1:
        found = {asked["cost"]: own}
    for name in settings.objectives:
        if name not in found:
            choices = suggest(name, [grid.title for grid in grids])
            raise InvalidInput.of(where, f"there is no table for the objective {quote(name)}; {choices}")
    if not found:
        raise InvalidInput.of(where, "there is a supply and a demand, but no list of lanes and no table of costs")
    if len(found) > 1 and not asked:
        layout.notes.append(f"{where}: the objectives are {join_names(list(found))}; --objective NAME would choose")
    if not asked and len(found) == 1:
        found = {"cost": next(iter(found.values()))}
    layout.objectives = {name: found[name] for name in settings.objectives} or found
    _note_unread(unread, layout, where)


def _find_cells(grid: Grid, tableau: Layout | None, layout: Layout) -> list[Run] | None:
    if tableau is None:
        found = None
        if layout.sources is not None and layout.destinations is not None:
            found = find_matrix(grid, Directory(layout.sources.names), Directory(layout.destinations.names))
        found = found or find_bare_matrix(grid, layout.shape)
        return [found] if found else None
    rows, columns = (_match_names(layout, tableau, axis, grid) for axis in (0, 1))
    for field, runs in tableau.values.items():
        ordered = [run.reorder(rows, [0]) if field in TABLES["supply"] else run.reorder([0], columns) for run in runs]
        if layout.values.setdefault(field, ordered) is not ordered:
            layout.repeats.append((field, ordered))
    layout.notes += tableau.notes
    return [run.reorder(rows, columns) for run in tableau.objectives["cost"]]


def _match_names(layout: Layout, other: Layout, axis: int, grid: Grid) -> list[int]:
    """Where each of the first tableau's sources or destinations stands in the other."""
    what, count, found = ("sources", "destinations")[axis], layout.shape[axis], other.shape[axis]
    first, second, order = getattr(layout, what), getattr(other, what), list(range(count))
    odd: list[str] = []
    if first is not None and second is not None:
        order = list(map(Directory(second.names).find, first.names))
        odd = [name for name, place in zip(first.names, order, strict=True) if place < 0]
    if odd or count != found:
        difference = f"it lacks {join_names(odd)}" if odd else f"it has {found}, not {count}"
        fault = f"its {what} differ from those of the first tableau ({difference})"
        raise InvalidInput.of(grid.where, f"{fault}; {OWN_PROBLEMS}")
    return order


def _note_unread(grids: list[Grid], layout: Layout, where: str) -> None:
    """A sheet of prose needs no mention."""
    if titles := [grid.title for grid in grids if (classify_cells(grid.cells[:100, :100]) == Kind.NUMBER).any()]:
        layout.notes.append(f"{where}: nothing was read from {join_names(titles)}")
