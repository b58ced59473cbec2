"""Reads a history: dated records of demand, of supply, or of lanes' costs."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._errors import Faults, InvalidInput
from .._text import format_name
from .assembly.names import settle_dates
from .assembly.safeguards import check_markup
from .assembly.values import ValueReader, learn_conventions, word_assumptions
from .blocks.tidying import tidy
from .cells.scanning import find_distinct
from .formats.documents import parse_document, tabulate_records
from .formats.opening import Source, open_source
from .grid import fold_name
from .layout import Directory, Run
from .lists.headed import HeadedList
from .lists.rows import settle_rows
from .settings import Settings
from .words.headings import QUANTITIES

_TABLES = {
    "lanes": ("cost", "source", "destination"),
    "demand": ("demand", "destination"),
    "supply": ("supply", "source"),
}
"""Each table's figure, and then the columns that name its rows."""


class History(NamedTuple):
    table: str
    """`demand`, `supply` or `lanes`."""
    columns: dict[str, Any]
    """The `date` as datetime64[D], the figure as floats, and each column of names as its names and each row's code."""
    locate: Callable[[int, str], str]
    """A row's cell in a column, as a message names it."""


def read_history(source: Source, settings: Settings) -> History:
    """Raises InvalidInput, naming each cell that is empty or holds no date or no number."""
    where, content = open_source(source, settings)
    sheets = tabulate_records(parse_document(content, where), where) if isinstance(content, str) else content
    lists = [
        HeadedList(sheet, "history", settings)
        for sheet in (tidy(each, settings) for each in sheets)
        if sheet.cells.size
    ]
    if not lists:
        raise InvalidInput.of(where, "is empty")
    table = max(lists, key=lambda table: (table.has_roles("date"), len(table.rows)))
    name = _take_columns(table)
    figure, *keys = _TABLES[name]
    settle_rows(table, [table.taken[role][0] for role in ("date", *keys)], Directory([]))
    runs = {role: found[0] for role, found in table.make_columns().items()}
    notes, faults = table.word_notes(), Faults()
    check_markup(list(runs.values()), settings, notes)
    conventions = learn_conventions([runs[figure]], settings)
    reader = ValueReader(conventions, lambda at: format_name(runs[keys[-1]].read_text(at)), faults, notes)
    values = reader.read([runs[figure]])
    reader.refuse(runs[figure], np.flatnonzero(values.blank), "a number is needed here; type 0, or remove the row")
    columns = {role: _read_names(run, reader) for role, run in runs.items() if role not in ("date", figure)}
    dates = _read_days(runs["date"], reader, settings)
    figures = reader.read_crisp(runs[figure], values)
    faults.raise_any()
    for note in (*notes, *word_assumptions([runs[figure]], conventions)):
        settings.on_note(note)
    return History(name, {"date": dates, **columns, figure: figures}, lambda row, column: runs[column].locate(row))


def _take_columns(table: HeadedList) -> str:
    """Gives the table that the headings call for. A bare `quantity` is of demand, unless only sources are named."""
    fitting = [name for name, roles in _TABLES.items() if table.has_roles(*roles)]
    fitting.sort(key=lambda name: _TABLES[name][0] not in table.header.chosen)
    is_supply = table.has_roles("supply") or (table.has_roles("source") and not table.has_roles("destination"))
    name = fitting[0] if fitting else "supply" if is_supply and not table.has_roles("demand") else "demand"
    figure, *keys = _TABLES[name]
    if not (dates := table.find_role("date")):
        raise table.refuse_missing("date")
    table.take("date", [min(dates, key=lambda column: "date" not in table.headings[column].subject.split())])
    columns = table.find_values(figure) or [at for at in table.list_free() if table.headings[at].subject in QUANTITIES]
    if not columns:
        raise table.refuse_missing(figure)
    table.take(figure, columns)
    if len(table.taken[figure]) > 1:
        raise InvalidInput.of(table.locate(columns[0]), f"a history has one plain {figure} in each row")
    for role in keys:
        table.take_names(role)
    if products := table.find_role("product"):
        table.take("product", products[:1])
    return name


def _read_names(run: Run, reader: ValueReader) -> tuple[list[str], Any]:
    """Names are one whatever their case and spacing."""
    typed, codes = run.labels
    reader.refuse(run, np.flatnonzero(np.array([not name for name in typed])[codes]), "a name is needed here")
    spellings = {fold_name(name): name for name in typed[::-1]}
    names, places = find_distinct(spellings[fold_name(name)] for name in typed)
    return names, places[codes]


def _read_days(run: Run, reader: ValueReader, settings: Settings) -> Any:
    typed, codes = run.labels
    days = settle_dates([run], settings, serials=True)
    dates = np.array([days.get(text) for text in typed], "datetime64[D]")[codes]
    reader.refuse(run, np.flatnonzero(np.isnat(dates)), "{cell} is not a date, such as 2031-03-09")
    return dates
