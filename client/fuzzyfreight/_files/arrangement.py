"""Works out what each sheet or file holds, and joins them into one Layout."""

from __future__ import annotations

from contextlib import suppress

from .._errors import InvalidInput
from .._wording.text import format_name, join_names, quote, suggest
from .cells.notation import Kind
from .cells.scanning import classify_cells
from .grid import Grid, fold_name
from .layout import Directory, Layout, Run
from .lists.finder import kind_of_list, read_lists
from .settings import Settings
from .tableau.finder import read_tableau
from .tableau.matrices import bare_matrix, find_matrix
from .tableau.placing import NoTableau
from .tableau.survey import Survey
from .vocabulary import TABLES, split_words

_LIMITS = {"capacity": "capacities", "minimum": "minimums"}
_OPTIONAL = {**_LIMITS, "shortage_cost": "shortage_costs", "surplus_cost": "surplus_costs"}


def arrange(grids: list[Grid], where: str, settings: Settings) -> Layout:
    if not grids:
        raise InvalidInput.of(where, "is empty")
    layout = _by_form(grids, where, settings)
    for role, field in _OPTIONAL.items():
        if role in settings.columns and field not in layout.values:
            raise InvalidInput.of(where, f"there is no heading {quote(settings.columns[role])} for the {role}")
    return layout


def _by_form(grids: list[Grid], where: str, settings: Settings) -> Layout:
    listed = [grid for grid in grids if kind_of_list(grid, settings) == "lanes"]
    if any(role_of(grid.title) == "lanes" for grid in listed):
        return _from_lists(grids, listed, where, settings)
    surveys = [Survey(grid, settings) for grid in grids if len(grids) == 1 or _limit_of(grid) is None]
    if labelled := [survey for survey in surveys if survey.labelled]:
        return _from_tableaux(grids, labelled, where, settings)
    if listed or {"supply", "demand"} <= {role_of(grid.title) for grid in grids} or not surveys:
        return _from_lists(grids, listed, where, settings)
    return _from_tableaux(grids, sorted(surveys, key=lambda survey: -survey.figures), where, settings)


def role_of(title: str) -> str | None:
    """What a sheet or a file holds, by its name: `lanes`, or `lanes_2024`."""
    roles = {TABLES[word] for word in split_words(title).split() if word in TABLES}
    if "lanes" in roles:
        roles -= {"cost"}
    return roles.pop() if len(roles) == 1 else None


def _limit_of(grid: Grid) -> str | None:
    return _LIMITS.get(TABLES.get(split_words(grid.title).removeprefix("lane "), ""))


def _from_lists(grids: list[Grid], listed: list[Grid], where: str, settings: Settings) -> Layout:
    lanes = _only([grid for grid in listed if role_of(grid.title) == "lanes"] or listed, "lanes", where)
    lanes = lanes or _only([grid for grid in grids if split_words(grid.title) == "lanes"], "lanes", where)
    sides = []
    for side in ("supply", "demand"):
        others = [grid for grid in grids if grid is not lanes]
        named = [grid for grid in others if role_of(grid.title) == side]
        found = _only(named or [grid for grid in others if kind_of_list(grid, settings) == side], side, where)
        if found is None:
            raise InvalidInput.of(
                where,
                f"there is no list of {side}; give the folder that holds lanes.csv, supply.csv and demand.csv, "
                "or a workbook with those sheets",
            )
        sides.append(found)
    layout = read_lists(sides[0], sides[1], lanes, settings)
    rest = [grid for grid in grids if grid not in (*sides, lanes)]
    if lanes is not None:
        _note_unread(rest, layout, where)
        return layout
    layout.form = "lists of supply and demand, with tables of costs"
    _add_matrices(layout, rest, {}, where, settings)
    return layout


def _only(grids: list[Grid], role: str, where: str) -> Grid | None:
    grids = [grid for grid in grids if split_words(grid.title) == role] or grids
    if len(grids) > 1:
        raise InvalidInput.of(where, f"the {role} could be in {join_names([grid.where for grid in grids])}; keep one")
    return grids[0] if grids else None


def _from_tableaux(grids: list[Grid], surveys: list[Survey], where: str, settings: Settings) -> Layout:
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
        limit = None if tableau else _limit_of(grid)
        if asked and not limit and fold_name(grid.title) not in asked:
            continue
        cells = own if own and tableau is layout else _matrix(grid, tableau, layout)
        if cells is None and limit:
            raise InvalidInput.of(grid.where, f"the {limit} need the sources' and destinations' names around them")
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


def _matrix(grid: Grid, tableau: Layout | None, layout: Layout) -> list[Run] | None:
    shape = len(layout.values["supply"][0]), len(layout.values["demand"][0])
    if tableau is None:
        found = None
        if layout.sources is not None and layout.destinations is not None:
            found = find_matrix(grid, Directory(layout.sources.names), Directory(layout.destinations.names))
        found = found or bare_matrix(grid, shape)
        return [found] if found else None
    cells = tableau.objectives["cost"][0]
    rows = _matching(layout.sources, tableau.sources, shape[0], len(cells.rows), "sources", grid)
    columns = _matching(layout.destinations, tableau.destinations, shape[1], len(cells.columns), "destinations", grid)
    for field, runs in tableau.values.items():
        by_source = field in ("supply", "surplus_costs")
        ordered = [run.reordered(rows, [0]) if by_source else run.reordered([0], columns) for run in runs]
        if layout.values.setdefault(field, ordered) is not ordered:
            layout.repeats.append((field, ordered))
    layout.notes += tableau.notes
    return [run.reordered(rows, columns) for run in tableau.objectives["cost"]]


def _matching(first: Run | None, second: Run | None, count: int, found: int, what: str, grid: Grid) -> list[int]:
    """Where each of the first tableau's names stands in the second."""
    order = list(range(count))
    odd: list[str] = []
    if first is not None and second is not None:
        order = list(map(Directory(second.names).find, first.names))
        odd = [name for name, place in zip(first.names, order, strict=True) if place < 0]
    if odd or count != found:
        difference = f"it lacks {join_names(odd)}" if odd else f"it has {found}, not {count}"
        raise InvalidInput.of(
            grid.where,
            f"its {what} differ from those of the first tableau ({difference}); "
            "if each sheet is a problem of its own, choose one with --sheet",
        )
    return order


def _note_unread(grids: list[Grid], layout: Layout, where: str) -> None:
    """A sheet of prose needs no mention."""
    if titles := [grid.title for grid in grids if (classify_cells(grid.cells[:100, :100]) == Kind.NUMBER).any()]:
        layout.notes.append(f"{where}: nothing was read from {join_names(titles)}")
