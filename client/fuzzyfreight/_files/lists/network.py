"""Reads the tables that only a network has: its sites, its products and its periods."""

from __future__ import annotations

import numpy as np

from ..._errors import InvalidInput
from ..._model.schema import TABLES
from ..grid import Grid
from ..layout import Directory, Layout, Run
from ..settings import Settings
from ..words.headings import HEADINGS, parse_heading, split_words
from .headed import HeadedList
from .rows import settle_rows

_NAMED_IN = {"sites": ("source", "destination"), "products": ("product",), "periods": ("period",)}


def add_network_table(layout: Layout, block: Grid, settings: Settings) -> bool:
    """Whether the block is one of them. Under another title than the schema's, it is only if other lists need it."""
    name = block.role or ""
    if name not in _NAMED_IN or name in layout.tables:
        return False
    runs = [table[role][0] for table in layout.tables.values() for role in _NAMED_IN[name] if role in table]
    known = Directory([label for run in runs for label in run.labels[0]])
    is_titled = name in map(split_words, block.captions)
    if name == "periods" and (runs or is_titled):
        layout.tables[name] = {"name": [_find_periods(block, known)]}
    elif is_titled or name == "products" or settings.network or layout.has_network_columns or layout.has_hubs:
        _add_list(layout, HeadedList(block, name, settings), known)
    return name in layout.tables


def _add_list(layout: Layout, table: HeadedList, known: Directory) -> None:
    if (names := table.find_names("name", known)) is None or not known.count_known(list(table.list_cells([names]))):
        return
    table.take("name", [names])
    for column in TABLES[table.table].values():
        if not column.required:
            table.take_values(column.name)
    if len(table.taken) == 1 and not layout.is_listed:
        return
    for role in layout.tables["supply"].keys() - TABLES["supply"].keys() if table.table == "sites" else ():
        place = layout.tables["supply"][role][0].locate(0)
        raise InvalidInput.of(place, f"a site's {role} belongs in {table.grid.place}, since there is such a list")
    settle_rows(table, table.taken["name"], known)
    layout.tables[table.table] = table.make_columns()
    layout.notes += table.word_notes()


def _find_periods(block: Grid, known: Directory) -> Run:
    """The row or the column that has most of the periods in use, without its heading."""
    grid = block.transpose() if len(block.cells) == 1 else block
    column = max(range(min(grid.cells.shape[1], 50)), key=lambda at: known.count_known(grid.cells[:5000, at].tolist()))
    rows = np.flatnonzero(grid.cells[:, column] != "")
    for at in reversed(range(min(len(rows), 5))):
        text = grid.read_text(rows[at], column)
        is_heading = parse_heading(text, HEADINGS["lanes"]).role == "period" or split_words(text) in (
            "name",
            "periods",
            "weeks",
        )
        if known.find(text) < 0 and is_heading:
            return Run(grid, rows[at + 1 :], [column])
    return Run(grid, rows, [column])
