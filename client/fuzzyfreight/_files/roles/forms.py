"""The forms that a problem takes among a file's blocks, from the best attested to the least."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from ..._errors import InvalidInput
from ..._text import format_name, join_names
from ..grid import Grid, fold_name, read_name
from ..layout import POINTING, SIDES, Directory, Layout, NoReading, Run
from ..lists.finder import add_lists, list_ends
from ..lists.headed import HeadedList
from ..lists.lanes import guess_ends
from ..tableau.finder import read_tableau
from ..tableau.matrices import find_body
from ..tableau.survey import Survey
from ..words.headings import MARGINS, parse_heading, split_words
from .blocks import Blocks, Unfinished
from .matrix import find_block_subject
from .merging import merge_side
from .sides import Offer, choose_sides


def read_blocks(blocks: Blocks) -> Layout | None:
    """The first form that fits. None if no form was even begun; otherwise raises what stopped the first."""
    failures: list[NoReading] = []
    forms: tuple[Callable[[], Layout | None], ...] = (
        lambda: _read_lanes(blocks, [block for block in blocks.lanes if block.role == "lanes"]),
        lambda: _read_tableaux(blocks, [survey for survey in blocks.surveys if survey.labelled]),
        lambda: _read_lanes(blocks, blocks.lanes or _find_unheaded_lanes(blocks)),
        lambda: _read_parts(blocks),
        lambda: _read_tableaux(blocks, _list_unlabelled(blocks)),
    )
    titles = {split_words(block.title) for block in blocks.all if not block.is_block}
    for form in forms:
        if failures and titles >= {"lanes", *SIDES}:  # The three lists are there, so no other table is the problem.
            break
        try:
            if layout := form():
                return layout
        except Unfinished:
            raise
        except NoReading as failure:
            failures.append(failure)
    if failures:
        raise failures[0]
    return None


def _read_lanes(blocks: Blocks, found: list[Grid]) -> Layout | None:
    """A list of lanes, with the supply and the demand in lists of their own or in its rows."""
    found = [block for block in found if split_words(block.title) == "lanes"] or found
    found = [block for block in found if find_block_subject(block)[0] != "plan"] or found
    if len(found) > 1:
        places = join_names([block.place for block in found])
        raise InvalidInput.of(blocks.where, f"the lanes could be in {places}; keep one")
    if not found:
        return None
    lanes, others = HeadedList(found[0], "lanes", blocks.settings), [each for each in blocks.all if each not in found]
    ends = list_ends(lanes)
    offers = choose_sides(others, ends, blocks.settings, has_lanes=True)
    layout = Layout(
        "lists of supply, demand and lanes" if offers else "one list of lanes, with their supply and demand"
    )
    lists = _add_offers(layout, offers)
    add_lists(layout, {**lists, "lanes": lanes}, ends, {str(block.role) for block in others}, blocks.settings)
    layout.notes += [note for table in lists.values() for note in table.word_notes()]
    layout.notes += lanes.word_notes("; --objective NAME would minimise one")
    used = [*found, *(offer.block for offer in offers.values())]
    blocks.note_unread(layout, blocks.add_rest(layout, [block for block in others if block not in used], used))
    return layout


def _find_unheaded_lanes(blocks: Blocks) -> list[Grid]:
    """By the title, or else by two columns of names that other blocks use."""
    titled = [block for block in blocks.all if split_words(block.title).startswith("lanes") and not block.is_block]
    if titled and "costs" not in blocks.pointed:
        return titled
    found = []
    for table in [table for table in blocks.lists if table.grid.role not in SIDES]:
        ends, others = guess_ends(table), [block.cells[:50_000, :8] for block in blocks.all if block is not table.grid]
        is_worded = all(columns and table.is_worded(columns[0]) for columns in ends.values())
        if (
            others
            and len(table.rows)
            and (is_worded or (table.header.is_written and len(table.texts) == 3 and all(ends.values())))
        ):
            names = Directory([read_name(cell) for cell in {cell for cells in others for cell in cells.flat}])
            has_names_on_top = table.header.is_written and 2 * names.count_known(table.texts[2:]) > len(table.texts[2:])
            if not has_names_on_top and all(
                2 * names.count_known(end.names) > len(end.names) for end in list_ends(table).values()
            ):
                found.append(table.grid)
    return found


def _read_parts(blocks: Blocks) -> Layout | None:
    """The supply, the demand and a table of costs, each on its own or two of them together."""
    if len(blocks.all) == 1:
        return None
    ends = _find_edges(blocks)
    offers = choose_sides(blocks.all, ends, blocks.settings, has_lanes=False)
    for side in [side for side in SIDES if side not in offers]:
        if not offers or any(map(_is_tableau, blocks.surveys)):
            return None
        advice = f"head a list of the {SIDES[side]}s {side.title()}, or {POINTING}"
        raise NoReading.of(blocks.where, f"no {side} was found; {advice}")
    layout = Layout("a supply, a demand and a table of costs, each on its own")
    lists = _add_offers(layout, offers)
    is_shared = offers["supply"].block is offers["demand"].block
    if is_shared and not any(offer.evidence.has_words for offer in offers.values()):
        return None
    everyone = Directory([name for known in ends.values() for name in known.names])
    add_lists(layout, lists, ends if is_shared else dict.fromkeys(ends, everyone), (), blocks.settings)
    matrices = blocks.add_costs(layout, {}, [offer.block for offer in offers.values()])
    for side, table in lists.items():
        layout.notes += table.notes if offers[side].block in matrices else table.word_notes()
    return layout


def _find_edges(blocks: Blocks) -> dict[str, Directory]:
    """The names down the side of the largest table of figures, and along its top."""
    edges: list[tuple[list[str], list[str]]] = [([], [])]
    for body in filter(None, (find_body(block) for block in blocks.all if block.role not in SIDES or block.is_block)):
        side, top = (_drop_labels(run.names) if run else [] for run in body[1:])
        edges += [(side, top)] * (min(len(side), len(top)) > 1)
    largest = max(edges, key=lambda names: len(names[0]) * len(names[1]))
    return dict(zip(SIDES.values(), map(Directory, largest), strict=True))


def _drop_labels(names: list[str]) -> list[str]:
    """Those of margins stand at the ends."""
    inner = [at for at, name in enumerate(names) if not parse_heading(name, MARGINS).role]
    return names[: inner[-1] + 1] if inner else []


def _add_offers(layout: Layout, offers: dict[str, Offer]) -> dict[str, HeadedList]:
    """Adds the sides that are bare lines of figures, and gives those that are lists."""
    for side, (evidence, block, content) in offers.items():
        if isinstance(content, Run):
            layout.tables[side] = {side: [content]}
        if not evidence.has_words and len({offer.block for offer in offers.values()}) == len(offers):
            layout.notes.append(f"{block.place}: for want of labels, taken for the {side} by its names")
    return {side: offer.content for side, offer in offers.items() if isinstance(offer.content, HeadedList)}


def _list_unlabelled(blocks: Blocks) -> list[Survey]:
    """The largest first. A sheet that was cut for the sake of a title or a remark is better read whole."""
    surveys = sorted(blocks.surveys, key=lambda survey: -survey.figures)
    if not any(block.is_block for block in blocks.all):
        return surveys
    tables = [survey for survey in surveys if np.count_nonzero(survey.numeric.sum(axis=1) > 1) > 1]
    return sorted(surveys, key=lambda survey: not _is_tableau(survey)) if len(tables) > 1 else []


def _read_tableaux(blocks: Blocks, surveys: list[Survey]) -> Layout | None:
    """The first tableau gives the names and the margins."""
    if asked := set(map(fold_name, blocks.settings.objectives)):
        surveys = [survey for survey in surveys if fold_name(survey.grid.title) in asked] or surveys[:1]
    if not surveys:
        return None
    first, *others = surveys
    layout = read_tableau(first)
    cells = {first.block: layout.objectives["cost"]}
    for survey in others:  # Where there are names, they will place a further table's cells.
        if survey.labelled or (not all(map(layout.get_names, SIDES)) and _is_tableau(survey)):
            other = read_tableau(survey)
            rows, columns = (merge_side(layout, side, other.tables[side], survey.block) for side in SIDES)
            cells[survey.block] = [run.reorder(rows, columns) for run in other.objectives["cost"]]
            layout.notes += other.notes
    if len({block.where for block in blocks.all}) > 1:
        layout.form += f", in sheet {format_name(first.grid.title)}"
    blocks.add_costs(layout, cells, list(cells))
    return layout


def _is_tableau(survey: Survey) -> bool:
    with suppress(InvalidInput):
        return survey.figures > 3 and bool(read_tableau(survey))
    return False
