"""Reads a history: dated records of demand, of supply, or of lanes' costs."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._errors import Faults, InvalidInput
from .._model.names import Labels, Names
from .._model.schema import TABLES
from .._model.table import Table
from .._text import format_name, quote
from .._typing import Floats
from .assembly.names import settle_dates
from .assembly.safeguards import check_markup
from .assembly.values import ValueReader, learn_conventions, word_assumptions
from .blocks.tidying import tidy
from .cells.dates import read_dates
from .cells.scanning import find_distinct
from .formats.documents import parse_document, tabulate_records
from .formats.opening import Source, open_source
from .grid import fold_name, read_name
from .layout import Directory, Run
from .lists.headed import HeadedList
from .lists.rows import settle_rows
from .settings import Settings
from .words.headings import HEADINGS, QUANTITIES, split_words

HISTORY_TABLES = {
    "lanes": ("cost", "source", "destination"),
    "demand": ("demand", "destination"),
    "supply": ("supply", "source"),
}
"""Each table's figure, and then the columns that name its rows."""
_STAMP = re.compile(r"\bdate\b|ed (at|on)$")  # Such as `Invoice date` and `created_at`.
_REFERENCE = re.compile(r"\b(id|no|nr|number|code|ref|name)$")  # `Order ID` is no demand.


class History(NamedTuple):
    """Records, as columns."""

    keys: Table
    """What names each record, as the table of demand, supply or lanes would."""
    column: str
    """What the values are: `demand`, `supply` or `cost`."""
    dates: NDArray[np.datetime64]
    values: Floats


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
    figure, *keys = HISTORY_TABLES[name]
    settle_rows(table, [table.taken[role][0] for role in ("date", *keys)], Directory([]))
    runs = {role: found[0] for role, found in table.make_columns().items()}
    notes, faults = table.word_notes(), Faults()
    check_markup(list(runs.values()), settings, notes)
    conventions = learn_conventions([runs[figure]], settings)

    def describe(at: int) -> str:
        name = runs[keys[-1]].read_text(at)
        return format_name(name) if name and table.grid.markup.has_addresses else f"record {at + 1:,}"

    reader = ValueReader(conventions, describe, faults, notes)
    values = reader.read([runs[figure]])
    reader.refuse(runs[figure], np.flatnonzero(values.blank), "a number is needed here; type 0, or remove the row")
    columns = {role: _read_names(runs[role], reader) for role in TABLES[name] if role in runs and role != figure}
    dates = _read_days(runs["date"], reader, settings)
    figures = reader.read_crisp(runs[figure], values)
    faults.raise_any()
    for note in (*notes, *word_assumptions([runs[figure]], conventions)):
        settings.on_note(note)
    return History(Table(name, len(dates), columns), figure, dates, figures)


def _take_columns(table: HeadedList) -> str:
    """Gives the table that the headings call for."""
    table.take("date", [_find_dates(table)])
    name, columns = _choose_figure(table)
    figure, *keys = HISTORY_TABLES[name]
    table.take(figure, columns)
    if len(table.taken[figure]) > 1:
        raise InvalidInput.of(
            table.locate(columns[0]),
            f"a history has one plain {figure} in each row; choose it with --column {figure}=HEADING",
        )
    for role in keys:
        table.take_names(role)
        (column,) = table.taken[role]
        if not table.headings[column].role and not table.is_worded(column):  # As likely an order's number as a store's.
            raise table.refuse_missing(role)
    if products := table.find_role("product"):
        table.take("product", products[:1])
    for column in [at for at in range(len(table.texts)) if name == "lanes" and _is_mode(table, at)][:1]:
        table.taken["mode"] = [column]
        table.used.add(column)
    return name


def _find_dates(table: HeadedList) -> int:
    """The column that is headed as dates, or else the only one that holds any."""
    stamped = [at for at, text in enumerate(table.texts) if _STAMP.search(split_words(text))]
    if headed := table.find_role("date") or stamped:
        return min(
            headed, key=lambda at: (not _holds_dates(table, at), "date" not in table.headings[at].subject.split())
        )
    if len(found := [at for at, text in enumerate(table.texts) if text and _holds_dates(table, at)]) != 1:
        raise table.refuse_missing("date")
    return found[0]


def _holds_dates(table: HeadedList, column: int) -> bool:
    """Bare numbers do not count, since they may as well be order numbers."""
    cells = [read_name(cell) for cell in table.grid.cells[table.rows[:20], column]]
    days = read_dates([cell for cell in cells if not cell.isdigit()], None)[0]
    return 2 * sum(day is not None for day in days) > len(cells)


def _choose_figure(table: HeadedList) -> tuple[str, list[int]]:
    """The table, and the columns of its figure. A bare `quantity` is of demand, unless only sources are named."""
    found = {}
    for name, (figure, *_) in HISTORY_TABLES.items():
        if figure in table.header.chosen:
            return name, table.find_values(figure)
        found[name] = [at for at in table.find_values(figure) if not _REFERENCE.search(split_words(table.texts[at]))]
    amounts = [at for at in table.list_free() if table.headings[at].subject in QUANTITIES]
    amounts = [at for at in amounts if table.headings[at].subject not in ("amount", "value")] or amounts
    side = "supply" if table.has_roles("source") and not table.has_roles("destination") else "demand"
    for name in (side, "lanes") if amounts else ():  # Beside a quantity, these are an order's number and its price.
        found[name] = [at for at in found[name] if table.headings[at].subject not in ("order", "price")]
    found[side] = found[side] or ([] if found["supply"] and not table.has_roles("destination") else amounts)
    fitting = [name for name, (_, *keys) in HISTORY_TABLES.items() if found[name] and table.has_roles(*keys)]
    if len(fitting) > 1:
        flags = (f"--column {HISTORY_TABLES[name][0]}={quote(table.texts[found[name][0]])}" for name in fitting)
        raise InvalidInput.of(table.grid.where, f"has more than one figure to fit; choose with {' or '.join(flags)}")
    name = next((name for name in (*fitting, side, "demand", "supply") if found[name]), side)
    if not found[name]:
        raise table.refuse_missing(side)
    return name, found[name]


def _is_mode(table: HeadedList, column: int) -> bool:
    words = split_words(table.texts[column])
    is_headed = words == "mode" or HEADINGS["lanes"].get(words) == "mode"
    return is_headed and column not in table.used and table.is_worded(column)


def _read_names(run: Run, reader: ValueReader) -> Labels:
    """Names that differ only in case, spacing or a final stop take their commonest spelling. 101.0 is store 101."""
    typed, codes = run.labels
    if all(re.fullmatch(r"\d+(\.0)?", name) for name in typed):
        typed = [name.removesuffix(".0") for name in typed]
    reader.refuse(run, np.flatnonzero(np.array([not name for name in typed])[codes]), "a name is needed here")
    folded, counts = [fold_name(name).removesuffix(".") for name in typed], np.bincount(codes)
    spellings = {folded[at]: typed[at] for at in np.argsort(-counts, kind="stable")[::-1].tolist()}
    names, places = find_distinct(map(spellings.__getitem__, folded))
    return Labels(Names.of(names), places[codes])


def _read_days(run: Run, reader: ValueReader, settings: Settings) -> NDArray[np.datetime64]:
    # Cut to the hour, a million time stamps are a few thousand, and only those are parsed.
    cells = run.grid.cells[run.index].reshape(-1).tolist()
    hours = replace(
        run, renamed=[cell[: cell.find(":") + 1 or None] if type(cell) is str else cell // 1 for cell in cells]
    )
    typed, codes = hours.labels
    days = settle_dates([hours], settings, serials=True)
    dates = np.array([days.get(text) for text in typed], "datetime64[D]")[codes]
    reader.refuse(run, np.flatnonzero(np.isnat(dates)), "{cell} is not a date, such as 2031-03-09")
    return dates
