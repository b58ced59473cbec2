"""Reads a list of supply or of demand."""

from __future__ import annotations

from dataclasses import replace

from ..._errors import Faults
from ..layout import SIDES, Columns, Directory
from ..words.headings import (
    BESIDE,
    MARGINS,
    QUANTITIES,
    UNIT_HEADINGS,
    guess_source_cost,
    parse_heading,
    split_words,
    word_source_cost,
)
from ..words.titles import classify_title
from .headed import HeadedList
from .rows import fill_down, settle_rows


def find_quantity(table: HeadedList, names: int | None = None) -> list[int]:
    """The supply's or the demand's columns. Under an unknown heading, it is the only figure beside the names."""
    if columns := table.find_values(table.table, main=True):
        return columns
    spare = [at for at in table.list_free() if at != names and (table.texts[at] or table.is_numeric(at))]
    figures = [column for column in spare if table.is_numeric(column) and table.texts[column]] or spare
    counted = [column for column in figures if table.headings[column].subject in QUANTITIES]
    return counted or (figures if len({table.headings[column].subject for column in figures}) == 1 else [])


def take_side(table: HeadedList, known: Directory, quantity: list[int] | None = None) -> None:
    """`known` has the names that the lanes use."""
    side, role = table.table, SIDES[table.table]
    table.take_names(role, known)
    if not (quantity := quantity or find_quantity(table)):
        raise table.refuse_missing(side)
    table.take(side, quantity)
    take_prices(table)
    settle_rows(table, table.taken[role], known)
    if table.find_role("product") or table.find_role("period"):
        fill_down(table, table.taken[role][0])


def take_prices(table: HeadedList) -> None:
    """Takes a side's optional columns."""
    for column in BESIDE[table.table].values():
        if column.kind != "name" and not column.required:
            table.take_values(column.name)
    for at in table.list_free() if table.table == "supply" else ():
        role, subject = guess_source_cost(table.texts[at]), table.headings[at].subject
        if role and role not in table.taken and role not in table.header.chosen and table.is_numeric(at):
            table.take(role, [other for other in table.list_free() if table.headings[other].subject == subject])
            table.notes.append(word_source_cost(table.locate(at), table.texts[at], role))


def make_side(table: HeadedList, sign: float = 1.0) -> Columns:
    side, role, faults = table.table, SIDES[table.table], Faults()
    (names,) = table.taken[role]
    for row in table.rows[table.grid.cells[table.rows, names] == ""].tolist():
        faults.add(table.grid.locate(row, names), f"the {role}'s name is missing")
    faults.raise_any()
    columns = table.make_columns()
    columns[side] = [
        replace(run, label=f"{run.label} {_find_unit(table)}".strip(), scale=sign) for run in columns[side]
    ]
    return columns


def _find_unit(table: HeadedList) -> str:
    """The words beside the heading that may name the unit: a column of units, or else the caption."""
    for column in table.list_free() if "product" not in table.taken else ():
        if split_words(table.texts[column]) in UNIT_HEADINGS and table.is_worded(column):
            return f"({table.grid.read_text(table.rows[0], column)})"
    captions = [text for text in table.grid.captions if text not in table.texts]
    named = (text for text in captions if table.table in (classify_title(text), parse_heading(text, MARGINS).role))
    return next((text for text in named if split_words(text) != text.lower() or " " in text), "")
