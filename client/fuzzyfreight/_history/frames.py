"""A history from Python: records, columns or a data frame."""

from __future__ import annotations

import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import Faults, InvalidInput
from .._files.cells.dates import read_dates
from .._files.records import HISTORY_TABLES, History
from .._files.settings import Settings
from .._fuzzy.number import LARGEST
from .._model.input.cells import Checker
from .._model.input.columns import read_column, split_columns
from .._model.input.labels import factorise
from .._model.input.tables import is_gap, is_list
from .._model.schema import TABLES, Column
from .._model.table import Table
from .._text import join_names, quote


def take_history(given: Any, settings: Settings) -> History:
    """Columns bear their own names, or those that `settings.columns` gives them."""
    cells = split_columns("history", given)
    if not any(map(len, cells.values())):
        raise InvalidInput.of("history", "cannot be empty")
    for role, heading in settings.columns.items():
        if heading not in cells:
            raise InvalidInput.of("columns", f"the history has no column {quote(heading)}")
        cells[role] = cells.pop(heading)
    fitting = [name for name, roles in HISTORY_TABLES.items() if cells.keys() >= {"date", *roles}]
    if not fitting:
        choices = "; or ".join(join_names([*keys, figure]) for figure, *keys in HISTORY_TABLES.values())
        fault = f"needs the column date, with {choices}. It has {join_names(list(map(str, cells)))}"
        raise InvalidInput.of("history", f"{fault}; name others as in columns={{'demand': 'qty'}}")
    fitting = [name for name in fitting if HISTORY_TABLES[name][0] in settings.columns] or fitting
    if len(fitting) > 1:
        figures = join_names([HISTORY_TABLES[name][0] for name in fitting])
        raise InvalidInput.of("history", f"has {figures}; keep the column of only one of them")
    (name,) = fitting
    figure, size, faults = HISTORY_TABLES[name][0], len(cells["date"]), Faults()

    def check(column: str) -> Checker:
        return Checker(faults, lambda row: (f"history[{row}].{column}", ""))

    wanted = [
        column for column in TABLES[name].values() if column.key and column.name != "period" and column.name in cells
    ]
    wanted.append(Column(name, figure, "number", "", required=True, least=-LARGEST))
    read = {column.name: read_column(column, cells.pop(column.name), check(column.name)) for column in wanted}
    table = Table(name, size, {column: found for column, found in read.items() if found is not None})
    dates = _read_dates(cells.pop("date"), check("date"), settings)
    faults.raise_any()
    for column in wanted:
        if column.required or (column.name in table and name != "lanes"):
            check(column.name).refuse_each(
                np.flatnonzero(~table.given(column.name)), lambda _: "a value is needed here"
            )
    faults.raise_any()
    if cells:
        settings.on_note(f"history: ignored the column{'s' * (len(cells) > 1)} {join_names(list(map(str, cells)))}")
    keys = Table(name, size, {column: found for column, found in table.columns.items() if column != figure})
    return History(keys, figure, dates, table.numbers(figure, 0))


def _read_dates(cells: Any, checker: Checker, settings: Settings) -> NDArray[np.datetime64]:
    """A time and its zone are dropped: the day is the one that is written."""
    if isinstance(cells, np.ndarray) and cells.dtype.kind == "M" and cells.ndim == 1:
        dates = cells.astype("datetime64[D]")
    else:
        distinct, codes = factorise([_drop_minutes(cell) for cell in cells] if is_list(cells) else cells)
        texts = ["" if is_gap(cell) else str(cell).strip() for cell in distinct]
        reading, *others = read_dates(texts, settings.dates, serials=True)
        if others:
            row = int(np.argmax(np.array([one != other for one, other in zip(reading, others[0], strict=True)])[codes]))
            checker.refuse(row, f"{quote(cells[row])} could be either; give dates='day-first' or dates='month-first'")
        dates = np.array(reading, "datetime64[D]")[codes]
    checker.refuse_each(np.flatnonzero(np.isnat(dates)), lambda row: f"{quote(cells[row])} is not a date")
    return dates


def _drop_minutes(cell: Any) -> Any:
    """So that few cells differ, and need to be parsed."""
    if isinstance(cell, str):
        return cell[: cell.find(":") + 1 or None]
    return cell.date() if isinstance(cell, datetime.datetime) else cell
