"""Reads the tables that only a network has: its sites, its products and its periods."""

from __future__ import annotations

import numpy as np

from ..._errors import InvalidInput
from ..._model.schema import TABLES
from ..grid import Grid
from ..layout import SIDES, Directory, Layout, Run
from ..settings import Settings
from ..words.headings import HEADINGS, parse_heading, split_words
from .headed import HeadedList
from .rows import settle_rows


def add_network_table(layout: Layout, name: str, block: Grid, settings: Settings) -> bool:
    """Whether the block was read. Under another title than the schema's, it is only if the other lists need it."""
    roles = {"sites": SIDES.values(), "products": ["product"], "periods": ["period"]}[name]
    runs = [table[role][0] for table in layout.tables.values() for role in roles if role in table]
    known = Directory([label for run in runs for label in run.labels[0]])
    is_titled = name in {split_words(caption) for caption in block.captions}
    if name == "periods" and (runs or is_titled):
        layout.tables[name] = {"name": [_find_periods(block, known, settings)]}
        return True
    if not runs or (
        name == "sites" and not (is_titled or settings.network or layout.has_network_columns or layout.has_hubs)
    ):
        return False
    if name == "sites" and (stray := layout.tables["supply"].keys() - TABLES["supply"].keys()):
        run = layout.tables["supply"][role := stray.pop()][0]
        raise InvalidInput.of(run.locate(0), f"a site's {role} belongs in {block.where}, since there is such a list")
    table = HeadedList(block, name, settings)
    table.take_names("name", known)
    for column in TABLES[name].values():
        if not column.required:
            table.take_values(column.name)
    settle_rows(
        table,
        table.taken["name"],
        Directory([]) if len(table.taken) > 1 else Directory(table.make_run(table.taken["name"][0]).names),
    )
    layout.tables[name] = table.make_columns()
    layout.notes += table.word_notes()
    return True


def _find_periods(block: Grid, known: Directory, settings: Settings) -> Run:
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
