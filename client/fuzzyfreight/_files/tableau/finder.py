"""Finds a tableau among the titles, notes and gaps of a sheet."""

from __future__ import annotations

from dataclasses import replace
from typing import TypeAlias

import numpy as np

from ..._errors import InvalidInput
from ..grid import Grid
from ..layout import POINTING, SIDES, Layout, NoReading, Run
from ..sums import LINES_SUMMED, is_equal
from ..words.headings import REMARKS, guess_source_cost, split_words, word_source_cost
from .margins import Label, Margins
from .placing import Placing, measure_corner, place
from .splits import gather_points
from .summaries import drop_summaries, question_summaries
from .survey import Survey

_Margins: TypeAlias = dict[str, list[tuple[int, str]]]
"""The lines of each of the schema's columns, with their labels."""

_NEEDS_QUOTES = "a cell that holds a comma needs quotes"
_NO_NAME = "stands where a name should be"


def read_tableau(survey: Survey) -> Layout:
    """Raises NoReading, or InvalidInput for a tableau with a fault in its form."""
    if survey.lists_side_by_side or survey.figures < 2 or not survey.rows or not survey.columns:
        raise NoReading.of(
            survey.grid.where,
            "no tableau was found: it needs a row of costs for each source, a Supply column and a Demand row"
            + ("; if its cells run together, use --delimiter" if survey.grid.delimiter else ""),
        )
    placing = place(survey)
    rows = drop_summaries(survey.grid, placing.rows, placing.names, placing.supply, placing.columns)
    columns = drop_summaries(survey.grid.transpose(), placing.columns, placing.header, placing.demand, rows)
    placing = replace(placing, rows=rows, columns=columns)
    _refuse_stray_columns(survey, placing)
    _refuse_stray_rows(survey, placing)
    _refuse_totals(survey, placing)
    if survey.grid.delimiter == ",":
        _refuse_slip_into_corner(survey, placing)
    if not (survey.grid.delimiter == "," and _has_margin_last(survey, placing)):
        survey.grid.refuse_uneven([*rows, placing.demand], [*columns, placing.supply])
    return _make_layout(survey, placing)


def _refuse_stray_columns(survey: Survey, placing: Placing) -> None:
    """Numbers beyond the supply are ignored if they have a heading and no demand, and cannot have slipped there."""
    grid, columns, rows = survey.grid, placing.columns, [*placing.rows, placing.demand]
    for column in survey.margin_columns.drop_margins(list(range(grid.cells.shape[1]))):
        beyond = column < placing.supply < columns[0] or column > placing.supply > columns[-1]
        if beyond and column != placing.names and (numeric := survey.numeric[rows, column]).any():
            heading = "" if placing.header is None else grid.read_text(placing.header, column)
            for_words = survey.worded[rows, column].sum() >= numeric.sum() or split_words(heading) in REMARKS
            if numeric[-1] or not heading or (grid.delimiter == "," and column > placing.supply and for_words):
                raise _refuse_beyond(survey, rows[int(numeric.argmax())], column, "supply")


def _refuse_stray_rows(survey: Survey, placing: Placing) -> None:
    if placing.demand < placing.rows[-1]:
        return
    for row in survey.margin_rows.drop_margins(list(range(len(survey.numeric)))):
        if row <= placing.demand or not (numeric := survey.numeric[row, placing.columns]).any():
            continue
        if survey.numeric[row, placing.supply] or (survey.grid.turned and not survey.worded[row].any()):
            raise _refuse_beyond(survey, row, placing.columns[int(numeric.argmax())], "demand")


def _has_margin_last(survey: Survey, placing: Placing) -> bool:
    """Then a cell that slips along its row lands beyond the margin, where it shows."""
    last = np.flatnonzero((survey.numeric.T if survey.grid.turned else survey.numeric).any(axis=0))[-1]
    return bool(last == (placing.demand if survey.grid.turned else placing.supply))


def _refuse_totals(survey: Survey, placing: Placing) -> None:
    """A pivot table's margins only sum up its cells."""
    grid, rows, columns = survey.grid, placing.rows, placing.columns
    ways = (
        ("supply", survey.margin_columns, survey.settings.supply_in, grid.transpose(), columns, rows),
        ("demand", survey.margin_rows, survey.settings.demand_in, grid, rows, columns),
    )
    for side, margins, told, way, inner, along in ways:
        if margins.main and margins.is_total and not told and len(inner) > 1:
            cells, margin = (Run(way, lines, along[:LINES_SUMMED]).estimates for lines in (inner, [margins.main.line]))
            counts = np.maximum(np.count_nonzero(cells, axis=1), 1)
            summaries = cells.sum(axis=1), cells.sum(axis=1) / counts, cells.min(axis=1), cells.max(axis=1)
            if margin.any() and any(is_equal(each, margin[:, 0], 5e-3) for each in summaries[: 2 * len(along) - 1]):
                fault = f"only holds the total of the cells beside it, so the table has no {side}; add one"
                advice = f"or confirm that it is the {side} with --{side}-in last"
                raise InvalidInput.of(*grid.cite(margins.main.row, margins.main.column, f"{fault}, {advice}"))


def _refuse_beyond(survey: Survey, row: int, column: int, margin: str) -> InvalidInput:
    grid = survey.grid
    slipped = grid.delimiter == "," and grid.turned == (margin == "demand")
    advice = _NEEDS_QUOTES if slipped else f"put each table in a sheet of its own, or {POINTING}"
    return InvalidInput.of(*grid.cite(row, column, f"lies beyond the {margin}, which must be first or last; {advice}"))


def _refuse_slip_into_corner(survey: Survey, placing: Placing) -> None:
    """An unquoted 1,200 pushes the last value of a margin into the empty corner."""
    grid, corner = survey.grid, (placing.demand, placing.supply)
    at_the_end = placing.demand > placing.rows[0] if grid.turned else placing.supply > placing.columns[0]
    if at_the_end and survey.numeric[corner] and not (survey.settings.supply_in and survey.settings.demand_in):
        steady, slippery = measure_corner(survey, placing)[:: -1 if grid.turned else 1]
        if abs(steady - 1) > 0.1 and abs(slippery - 1) > 1e-6 and steady != 0:
            fault = f"stands in the corner, but is no grand total; clear it, or note that {_NEEDS_QUOTES}"
            raise InvalidInput.of(*grid.cite(*corner, fault))


def _make_layout(survey: Survey, placing: Placing) -> Layout:
    grid, rows, columns = survey.grid, placing.rows, placing.columns
    across = _list_margins(grid, survey.margin_columns, {"supply": [(placing.supply, "")]})
    down = _list_margins(grid, survey.margin_rows, {"demand": [(placing.demand, "")]})
    used_rows = [*rows, *(line for lines in down.values() for line, _ in lines)]
    used_columns = {*columns, *(line for lines in across.values() for line, _ in lines), placing.names}
    other_rows = [row for row in np.setdiff1d(np.arange(len(grid.cells)), used_rows) if row != placing.header]
    other_columns = [at for at in np.flatnonzero(survey.filled[used_rows].any(axis=0)) if at not in used_columns]
    supply, demand = ([line for line, _ in lines] for lines in (across["supply"], down["demand"]))
    places = f"supply in {grid.name_columns(supply)} and demand in {grid.name_rows(demand)}"
    layout = Layout(f"a tableau with {places}", objectives={"cost": [Run(grid, rows, columns)]})
    for column in [at for at in other_columns if placing.header is not None and survey.numeric[rows, at].any()]:
        heading = grid.read_label(placing.header or 0, column)
        if (role := guess_source_cost(heading)) and role not in across and role not in survey.settings.columns:
            across[role] = [(int(column), heading)]
            other_columns.remove(column)
            layout.notes.append(word_source_cost(grid.locate(placing.header or 0, column), heading, role))
    layout.tables["supply"] = {role: [Run(grid, rows, [at], label) for at, label in across[role]] for role in across}
    layout.tables["demand"] = {role: [Run(grid, [at], columns, label) for at, label in down[role]] for role in down}
    sources = None if placing.names is None else Run(grid, rows, [placing.names])
    destinations = None if placing.header is None else Run(grid, [placing.header], columns)
    for (side, role), names in zip(SIDES.items(), (sources, destinations), strict=True):
        if names and any(names.names):  # A fuzzy name shows that a margin was taken for the names.
            for cited in names.cite_pattern(lambda each: _NO_NAME if each.bracketed and each.readings else ""):
                raise InvalidInput.of(*cited)
            layout.tables[side][role] = [names]
    gather_points(layout)
    if not survey.labelled and not (survey.settings.supply_in and survey.settings.demand_in):
        layout.is_guessed = True
        layout.notes.append(f"{grid.where}: for want of labels, read with {places}")
    layout.notes += question_summaries(grid, placing) + question_summaries(grid.transpose(), placing.transpose())
    layout.notes += grid.word_skipped(other_rows, other_columns)
    return layout


def _list_margins(grid: Grid, margins: Margins, unlabelled: _Margins) -> _Margins:
    def read_label(label: Label) -> str:
        if label.heads_column:
            return grid.read_label(label.row, label.column)
        return grid.transpose().read_label(label.column, label.row)

    return unlabelled | {
        role: [(each.line, read_label(each)) for each in found] for role, found in margins.labels.items()
    }
