"""Adds what a further block says of the same sources or destinations."""

from __future__ import annotations

import numpy as np

from ..._errors import InvalidInput
from ..._text import join_names
from ..grid import Grid
from ..layout import OWN_PROBLEMS, POINTING, SIDES, Columns, Directory, Layout, Repeat
from ..lists.rows import settle_rows
from ..lists.sides import find_quantity, take_prices
from ..settings import Settings
from ..words.headings import BESIDE, HEADINGS, guess_source_cost, parse_heading
from .sides import orient


def add_prices(layout: Layout, block: Grid, settings: Settings) -> bool:
    """Reads a further list of the same sources or destinations, such as one of production costs, if this is one."""
    for side, role in SIDES.items():
        names = layout.get_names(side)
        if names is None or len(names.labels[0]) < len(names):
            continue
        known = Directory(names.names)
        table = orient(block, side, known, settings)
        column = table.find_names(role, known)
        if column is None or known.count_known(list(table.list_cells([column]))) < len(names):
            continue
        table.take(role, [column])
        if table.has_roles(side) and block.is_block:
            table.take(side, table.find_values(side))
        take_prices(table)
        caption = next(filter(None, (_read_price(text, side) for text in block.captions)), "")
        if len(table.taken) == 1 and caption and (figures := find_quantity(table)):
            table.take(caption, figures)
        if len(table.taken) > 1:
            settle_rows(table, [column], known)
            merge_side(layout, side, table.make_columns(), block)
            layout.notes += table.notes
            return True
    return False


def _read_price(caption: str, side: str) -> str:
    role = parse_heading(caption, HEADINGS[side]).role or (guess_source_cost(caption) if side == "supply" else "")
    return role if role in BESIDE[side] and BESIDE[side][role].kind != "name" and role != side else ""


def merge_side(layout: Layout, side: str, other: Columns, block: Grid) -> list[int]:
    """Adds another block's columns for the same places. Gives where each place stands there."""
    role, table = SIDES[side], layout.tables[side]
    count, found = (len(next(iter(columns.values()))[0]) for columns in (table, other))
    order, odd = list(range(count)), []
    if role in table and role in other:
        order = list(map(Directory(other[role][0].names).find, table[role][0].names))
        odd = [name for name, place in zip(table[role][0].names, order, strict=True) if place < 0]
    if odd or count != found:
        difference = f"it lacks {join_names(odd)}" if odd else f"it has {found}, not {count}"
        fault = f"its {role}s differ from those of the first table ({difference})"
        raise InvalidInput.of(block.place, f"{fault}; {POINTING if block.is_block else OWN_PROBLEMS}")
    for column in [column for column in other if column != role]:
        runs = [run.take(order) for run in other[column]]
        if table.setdefault(column, runs) is not runs:
            layout.repeats.append(Repeat(side, column, runs, np.arange(count)))
    return order
