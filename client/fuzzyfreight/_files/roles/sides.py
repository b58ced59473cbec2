"""Finds the blocks that hold the supply and the demand, where they are not the margins of one tableau."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._errors import InvalidInput
from ..._text import join_names
from ..cells.notation import Kind
from ..grid import Grid
from ..layout import OWN_PROBLEMS, POINTING, SIDES, Columns, Directory, Layout, Repeat, Run
from ..lists.headed import HeadedList
from ..lists.rows import settle_rows
from ..lists.sides import find_quantity, take_prices
from ..settings import Settings
from ..tableau.margins import find_labels
from ..words.headings import BESIDE, HEADINGS, MARGINS, guess_source_cost, parse_heading, split_words
from ..words.titles import classify_title

_LONG = 2000


class Evidence(NamedTuple):
    """That a block holds one side, from the strongest kind to the weakest."""

    is_pointed: bool
    is_titled: bool
    """Exactly `supply` or `demand`."""
    has_names: bool
    """Those at this end of the lanes."""
    is_labelled: bool
    is_called_so: bool
    """`depots` or `customers`, in its title or over its names."""


class Offer(NamedTuple):
    evidence: Evidence
    block: Grid
    content: HeadedList | Run
    """A list, or a line of figures without names."""


def choose_side(side: str, blocks: list[Grid], known: Directory, has_lanes: bool, settings: Settings) -> Offer | None:
    offers = [offer for block in blocks if (offer := _make_offer(side, block, known, has_lanes, settings))]
    offers = [offer for offer in offers if offer.block.role != "sites"] or offers
    best = max((offer.evidence for offer in offers), default=None)
    rivals = [offer for offer in offers if offer.evidence == best]
    if len(rivals) > 1 and not (best and best.is_labelled and len({offer.block.where for offer in rivals}) == 1):
        places = join_names([offer.block.place for offer in rivals])
        raise InvalidInput.of(rivals[0].block.where, f"the {side} could be in {places}; keep one, or {POINTING}")
    return rivals[0] if rivals else None


def _make_offer(side: str, block: Grid, known: Directory, has_lanes: bool, settings: Settings) -> Offer | None:
    other = "demand" if side == "supply" else "supply"
    captions = block.captions[: -1 if block.is_block and block.role != classify_title(block.title) else None]
    titles = set(map(split_words, captions))
    if block.pointed not in ("", side) or (other in titles and side not in titles and not has_lanes):
        return None
    is_captioned = any(parse_heading(caption, MARGINS).role == side for caption in captions)
    is_called_so = block.role == side
    if not has_lanes and (line := _find_line(block)):
        is_labelled = is_captioned or parse_heading(line.label, MARGINS).role == side
        evidence = Evidence(bool(block.pointed), side in titles, False, is_labelled, is_called_so)
        return Offer(evidence, block, line) if any(evidence) else None
    table = orient(block, side, settings)
    names, is_labelled = table.find_names(SIDES[side], known), table.has_roles(side)
    listed = [] if names is None else list(table.list_cells([names]))
    has_names = 2 * known.count_known(listed) >= min(len(known.names), len(listed)) > 0
    is_called_so |= table.has_roles(SIDES[side])
    evidence = Evidence(bool(block.pointed), side in titles, has_names, is_labelled or is_captioned, is_called_so)
    if not (block.pointed or side in titles or block.role == side):
        table.used.update([] if names is None else [names])
        is_figure = any(map(table.is_numeric, find_quantity(table))) or (
            has_lanes and _has_other_side(block, other, settings)
        )
        table.used.clear()
        if not (is_figure and (has_names or evidence.is_labelled)):
            return None
    return Offer(evidence, block, table)


def _has_other_side(block: Grid, other: str, settings: Settings) -> bool:
    return orient(block, other, settings).has_roles(other)


def _find_line(block: Grid) -> Run | None:
    """The block's figures, if they are one row or one column, with at most a label before them."""
    if min(block.cells.shape) > 4:
        return None
    for grid in (block, block.transpose()):
        numeric, worded = grid.kinds == Kind.NUMBER, grid.kinds == Kind.TEXT
        columns, rows = np.flatnonzero(numeric.any(axis=0)), np.flatnonzero(numeric.any(axis=1))
        if len(columns) == 1 and not worded[rows].any():
            label = " ".join(grid.read_text(row, columns[0]) for row in range(rows[0]) if worded[row, columns[0]])
            if len(rows) > 1 or (np.count_nonzero(worded) < 2 and (not label or parse_heading(label, MARGINS).role)):
                return Run(grid, np.arange(rows[0], rows[-1] + 1), columns, label or block.captions[0])
    return None


def orient(block: Grid, side: str, settings: Settings) -> HeadedList:
    """The block as a list, turned if its names run along a row."""
    table = HeadedList(block, side, settings)
    if block.pointed or len(block.cells) > _LONG or table.has_roles(side, SIDES[side]):
        return table
    labels = [label for label in find_labels(block, block.kinds, settings) if label.heading.role in BESIDE[side]]
    labels = [label for label in labels if np.count_nonzero(block.kinds[label.row]) > 1 or label.column]
    figures = np.flatnonzero((block.kinds == Kind.NUMBER).any(axis=1))
    if labels:
        is_turned: object = not any(label.heads_column for label in labels)
    else:
        last = block.kinds[figures[-1]] if len(figures) else block.kinds[0]
        is_row = np.count_nonzero(last == Kind.NUMBER) > 1 + (len(figures) > 1) and Kind.TEXT not in last[1:]
        is_turned = (
            is_row and len(figures) <= 1 + (Kind.TEXT not in last) and not table.find_values(side, main=True)[1:]
        )
    if not is_turned:
        return table
    is_caption = (np.count_nonzero(block.kinds, axis=1) == 1) & ~(block.kinds == Kind.NUMBER).any(axis=1)
    is_caption[-2:] = False
    return HeadedList(
        replace(block.select(np.flatnonzero(~is_caption)).transpose(), given_captions=block.captions), side, settings
    )


def add_prices(layout: Layout, block: Grid, settings: Settings) -> bool:
    """Reads a further list of the same sources or destinations, such as one of production costs, if this is one."""
    for side, role in SIDES.items():
        names = layout.get_names(side)
        if names is None or len(names.labels[0]) < len(names):
            continue
        table, known = orient(block, side, settings), Directory(names.names)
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
