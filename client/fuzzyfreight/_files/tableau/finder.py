"""Finds a tableau among the titles, notes and gaps of a sheet."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..._errors import InvalidInput
from ..layout import Layout, Run
from ..vocabulary import REMARKS, split_words
from .placing import NoTableau, Placing, measure_corner, place
from .splits import gather_points
from .summaries import drop_summaries
from .survey import Survey

_NEEDS_QUOTES = "a cell that holds a comma needs quotes"
_NO_NAME = "stands where a name should be"


def read_tableau(survey: Survey) -> Layout:
    """Raises NoTableau, or InvalidInput for a tableau with a fault in its form."""
    if survey.lists_side_by_side or survey.figures < 2 or not survey.rows or not survey.columns:
        raise NoTableau.of(
            survey.grid.where,
            "no tableau was found: it needs a row of costs for each source, a Supply column and a Demand row"
            + ("; if its cells run together, use --delimiter" if survey.grid.delimiter else ""),
        )
    placing = place(survey)
    rows = drop_summaries(survey.grid, placing.rows, placing.names, placing.supply)
    columns = drop_summaries(survey.grid.transpose(), placing.columns, placing.header, placing.demand)
    placing = replace(placing, rows=rows, columns=columns)
    _refuse_stray_columns(survey, placing)
    _refuse_stray_rows(survey, placing)
    if survey.grid.delimiter == ",":
        _refuse_slip_into_corner(survey, placing)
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


def _refuse_beyond(survey: Survey, row: int, column: int, margin: str) -> InvalidInput:
    grid = survey.grid
    slipped = grid.delimiter == "," and grid.turned == (margin == "demand")
    advice = _NEEDS_QUOTES if slipped else "put each table in a sheet or a file of its own"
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
    across = {"supply": [placing.supply], **survey.margin_columns.by_field}
    down = {"demand": [placing.demand], **survey.margin_rows.by_field}
    values = {field: [Run(grid, rows, [line]) for line in lines] for field, lines in across.items()}
    values |= {field: [Run(grid, [line], columns) for line in lines] for field, lines in down.items()}
    sources = None if placing.names is None else Run(grid, rows, [placing.names])
    destinations = None if placing.header is None else Run(grid, [placing.header], columns)
    places = f"supply in {grid.name_columns(across['supply'])} and demand in {grid.name_rows(down['demand'])}"
    named = [names if names and any(names.names) else None for names in (sources, destinations)]
    layout = Layout(f"a tableau with {places}", named[0], named[1], values, {"cost": [Run(grid, rows, columns)]})
    for names in filter(None, (sources, destinations)):  # A fuzzy name shows that a margin was taken for the names.
        for cited in names.cite_pattern(lambda each: _NO_NAME if each.bracketed and each.readings else ""):
            raise InvalidInput.of(*cited)
    gather_points(layout)
    if not survey.labelled and not (survey.settings.supply_in and survey.settings.demand_in):
        layout.notes.append(f"{grid.where}: for want of labels, read with {places}")

    used_rows = [*rows, *(line for lines in down.values() for line in lines)]
    used_columns = {*columns, *(line for lines in across.values() for line in lines), placing.names}
    other_rows = [row for row in np.setdiff1d(np.arange(len(grid.cells)), used_rows) if row != placing.header]
    other_columns = [at for at in np.flatnonzero(survey.filled[used_rows].any(axis=0)) if at not in used_columns]
    layout.notes += grid.word_skipped(other_rows, other_columns)
    return layout
