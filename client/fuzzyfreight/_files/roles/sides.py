"""Finds the blocks that hold the supply and the demand, where they are not the margins of one tableau."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._errors import InvalidInput
from ..._text import join_names
from ..cells.notation import Kind
from ..cells.scanning import classify_cells
from ..grid import Grid
from ..layout import POINTING, SIDES, Directory, Run
from ..lists.headed import HeadedList
from ..lists.sides import find_quantity
from ..settings import Settings
from ..tableau.margins import find_labels
from ..words.headings import BESIDE, MARGINS, QUANTITIES, parse_heading, split_words
from ..words.titles import classify_title

_LONG = 2000
"""A list with more rows than this does not run along them."""
_OTHER = {"supply": "demand", "demand": "supply"}


class Evidence(NamedTuple):
    """That a block holds one side, from the strongest kind to the weakest."""

    is_pointed: bool
    is_titled: bool
    """With just `supply` or `demand`."""
    has_places: bool
    """The names that lanes have, at either end."""
    is_labelled: bool
    has_own_places: bool
    """The names at this end of the lanes."""
    is_called_so: bool
    """`depots` or `customers`, in its title or over its names."""

    @property
    def has_words(self) -> bool:
        return self.is_pointed or self.is_titled or self.is_labelled or self.is_called_so


class Offer(NamedTuple):
    evidence: Evidence
    block: Grid
    content: HeadedList | Run
    """A list, or a line of figures without names."""


def choose_sides(
    blocks: list[Grid], ends: dict[str, Directory], settings: Settings, *, has_lanes: bool
) -> dict[str, Offer]:
    """The best offer for each side that has one. `ends` has the names that the lanes or a table of costs use."""
    everyone = Directory([name for known in ends.values() for name in known.names])
    chosen = {}
    for side, role in SIDES.items():
        found = (_make_offer(side, block, ends[role], everyone, has_lanes, settings) for block in blocks)
        if offers := list(filter(None, found)):
            chosen[side] = _choose(side, [offer for offer in offers if offer.block.role != "sites"] or offers)
    return chosen


def _choose(side: str, offers: list[Offer]) -> Offer:
    """A Solver sheet may have the same list twice, and the second is then compared with the first."""
    best = max(offer.evidence for offer in offers)
    rivals = [offer for offer in offers if offer.evidence == best]
    is_repeat = best.is_labelled and best.has_places and len({offer.block.where for offer in rivals}) == 1
    if len(rivals) > 1 and not is_repeat:
        places = join_names([offer.block.place for offer in rivals])
        raise InvalidInput.of(rivals[0].block.where, f"the {side} could be in {places}; keep one, or {POINTING}")
    return rivals[0]


def _make_offer(
    side: str, block: Grid, own: Directory, everyone: Directory, has_lanes: bool, settings: Settings
) -> Offer | None:
    has_own_title = block.is_block and block.role != classify_title(block.title)
    captions = block.captions[:-1] if has_own_title else block.captions
    titles = set(map(split_words, captions))
    if block.pointed not in ("", side) or (_OTHER[side] in titles and side not in titles and not has_lanes):
        return None
    is_captioned = any(parse_heading(caption, MARGINS).role == side for caption in captions)
    evidence = Evidence(bool(block.pointed), side in titles, False, is_captioned, False, block.role == side)
    if not has_lanes and (line := _find_line(block)):
        evidence = evidence._replace(is_labelled=is_captioned or parse_heading(line.label, MARGINS).role == side)
        return Offer(evidence, block, line) if evidence.has_words else None
    table = orient(block, side, everyone, settings)
    names = table.find_names(SIDES[side], own if table.has_roles(SIDES[side]) else everyone)
    listed = [] if names is None else list(table.list_cells([names]))
    has_places, has_own = (
        2 * known.count_known(listed) >= min(len(own.names), len(listed)) > 0 for known in (everyone, own)
    )
    has_both = any(parse_heading(text, MARGINS).role == _OTHER[side] for text in table.texts)
    is_labelled = is_captioned or (table.has_roles(side) and (has_own or not has_both or not has_places))
    has_figures = any(table.is_numeric(column) for column in find_quantity(table, names)) or (has_lanes and has_both)
    if not (
        evidence.is_pointed
        or evidence.is_titled
        or evidence.is_called_so
        or (has_figures and (has_places or is_labelled))
    ):
        return None
    evidence = Evidence(
        *evidence[:2], has_places, is_labelled, has_own, evidence.is_called_so or table.has_roles(SIDES[side])
    )
    is_others = has_both or block.role == _OTHER[side]
    if (
        not evidence.has_words
        and (is_others or has_lanes)
        and not (has_own and (has_lanes or len(listed) > len(own.names)))
    ):
        return None
    return Offer(evidence, block, table)


def _find_line(block: Grid) -> Run | None:
    """The block's figures, if they are one row or one column, with at most a label before them."""
    for grid in (block, block.transpose()) if min(block.cells.shape) <= 4 else ():
        numeric, worded = grid.kinds == Kind.NUMBER, grid.kinds == Kind.TEXT
        columns, rows = np.flatnonzero(numeric.any(axis=0)), np.flatnonzero(numeric.any(axis=1))
        if len(columns) == 1 and not worded[rows].any():
            label = " ".join(grid.read_text(row, columns[0]) for row in range(rows[0]) if worded[row, columns[0]])
            if len(rows) > 1 or not label or parse_heading(label, MARGINS).role:  # `Leeds, 100` is a list.
                return Run(grid, np.arange(rows[0], rows[-1] + 1), columns, label or block.captions[0])
    return None


def orient(block: Grid, side: str, known: Directory, settings: Settings) -> HeadedList:
    """The block as a list, turned if its names run along a row."""
    block = _drop_captions(block)
    table = HeadedList(block, side, settings)
    headed = [at for at, found in enumerate(table.headings) if found.role == side or found.subject in QUANTITIES]
    if block.pointed or len(block.cells) > _LONG or (table.header.is_written and any(map(table.is_numeric, headed))):
        return table
    down, across = (max(map(known.count_known, lines[:20].tolist())) for lines in (block.cells.T, block.cells))
    is_one_list = min(down, across) <= 1 <= max(down, across)  # A table of costs has names both ways.
    if not (across > down if is_one_list and not _has_label_in_row(block, side) else _is_along_rows(table, settings)):
        return table
    return HeadedList(replace(block.transpose(), given_captions=block.captions), side, settings)


def _drop_captions(block: Grid) -> Grid:
    """Without the rows at its top that hold one word, unless that word heads the figures under it."""
    kinds = classify_cells(block.cells[:20, :50])
    start = int(np.append((np.count_nonzero(kinds, axis=1) > 1) | (kinds == Kind.NUMBER).any(axis=1), True).argmax())
    if 0 < start < len(kinds) and np.count_nonzero(kinds[start]) > 2:
        start -= int(kinds[start, kinds[start - 1].argmax()] == Kind.NUMBER and Kind.TEXT in kinds[start])
    if not 0 < start < len(kinds) or len(block.cells) > _LONG:
        return block
    return replace(block.select(slice(start, None)), given_captions=block.captions)


def _has_label_in_row(block: Grid, side: str) -> bool:
    """As in `Demand, 50`, under a single destination's name."""
    return len(block.cells) > 1 and parse_heading(block.read_text(-1, 0), MARGINS).subject == side


def _is_along_rows(table: HeadedList, settings: Settings) -> bool:
    """By where its label stands; without one, by whether its figures fill one row."""
    kinds = table.grid.kinds
    labels = [label for label in find_labels(table.grid, kinds, settings) if label.heading.role in BESIDE[table.table]]
    if labels := [label for label in labels if label.column or np.count_nonzero(kinds[label.row]) > 1]:
        return not any(label.heads_column for label in labels)
    figures = kinds[(kinds == Kind.NUMBER).any(axis=1)]
    if not 0 < len(figures) <= 2 or Kind.TEXT in figures[:, 1:] or len(table.find_values(table.table, main=True)) > 1:
        return False
    return bool(
        np.count_nonzero(figures[-1] == Kind.NUMBER) > len(figures) and (len(figures) == 1 or Kind.TEXT not in figures)
    )
